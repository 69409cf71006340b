package bulk

import (
	"fmt"
	"net/http"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
)

// Create makes the links of a request that has no bad row, and answers with them. If it returns an error it has not answered.
// Afterwards the request can only be closed.
func (r *Request) Create(c *gin.Context) error {
	columns, err := r.chosenColumns(c)
	if err != nil {
		return err
	}
	r.job.Origin = r.hosts.Default()
	if r.isComplete() {
		r.job.Origin = r.Begun.Origin
	}
	codes, err := r.job.Create(c.Request.Context(), r.Verdict)
	if err != nil {
		return err
	}
	if r.job.Batch.Repeated() {
		c.Header("Idempotent-Replayed", "true")
	}
	if id := r.job.Batch.ID(); id != "" {
		c.Header("Deferlink-Batch", id)
		c.Header("Location", "/v1/apps/"+r.job.App.ID+"/batches/"+id)
	}
	for _, warning := range r.warnings() {
		c.Writer.Header().Add(handlers.WarningHeader, fmt.Sprintf("%s; line=%d; count=%d", warning.Code, warning.Line, warning.Count))
	}
	c.Header("Cache-Control", "no-store")
	write := func(w http.ResponseWriter) error {
		if style, err := sheet.ParseStyle(r.format); err == nil {
			return r.Table.Write(sheet.WithColumns(sheet.Download(w, "links", style), columns), r.shortURL, codes)
		}
		w.Header().Set("Content-Type", "application/json")
		return r.writeLinks(w, codes)
	}
	err = r.upload.Answer(http.StatusCreated, write, r.dropRows)
	if err != nil {
		response.Abort(c, err)
	}
	return nil
}

// isComplete reports whether the request only asks for the links of a finished batch again.
func (r *Request) isComplete() bool { return r.Begun != nil && r.Begun.Created == r.Begun.Total }

// shortURL gives the links of a batch that was complete already as they were first given out, though the app has had a host added.
func (r *Request) shortURL(l *link.Link) string {
	if r.isComplete() {
		return r.Begun.WorkingURL(r.hosts, l)
	}
	return r.hosts.ShortURL(l)
}

// dropRows lets the collector have the file while a slow client reads the answer.
func (r *Request) dropRows() {
	r.Verdict, r.Table, r.job = batch.Verdict{}, nil, batch.Job{}
}
