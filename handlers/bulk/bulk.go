// Package bulk serves batches of links, to the API and to the console.
package bulk

import (
	"fmt"
	"math"
	"net/http"
	"sync"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/upload"
	"github.com/deferlink/deferlink/internal/batch"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

var uploadLimits = upload.Limits{
	MaxBytes: batch.MaxBytes,
	TooLarge: problem.New(problem.TooLarge, "the file is larger than the limit of %d MB; split it into several batches", batch.MaxBytes>>20).Named("file"),
	AtOnce:   8,
	// Another app's file waits behind at most this many large ones.
	AtOncePerApp: 2,
}

// Batches takes requests for many links. A server has one, which bounds the memory of all of them.
type Batches struct {
	catalog *catalog.Catalog
	results *results.Results
	hosts   link.Hosts
	uploads *upload.Queue
	// drawing is held while a QR code is drawn for an archive, so that all archives together keep at most one core busy.
	drawing       sync.Mutex
	largeArchives *heavy.Queue
}

// Mount adds the batch routes, but for those of MountFiles.
func Mount(r *handlers.Routes, links *catalog.Catalog, hosts link.Hosts) *Batches {
	b := &Batches{catalog: links, hosts: hosts, uploads: upload.NewQueue(uploadLimits)}
	// Each of these downloads has a turn of the routes' own too, so only a few can wait here.
	b.largeArchives = heavy.NewQueue(heavy.Limits{Running: 1, RunningPerApp: 1, WaitingPerApp: math.MaxInt32})
	r.App.POST("/batches", b.create)
	r.App.GET("/batches", b.list)
	r.App.POST("/batches/clear-expired", b.clearExpired)
	r.App.GET("/batches/:key", b.get)
	r.App.PATCH("/batches/:key", b.patch)
	r.App.DELETE("/batches/:key", b.delete)
	return b
}

// MountFiles adds the routes of Files, and lets Download read results.
func (b *Batches) MountFiles(r *handlers.Routes, counts *results.Results) *Batches {
	b.results = counts
	for _, file := range Files {
		r.App.GET("/batches/:key/"+file, func(c *gin.Context) {
			if err := b.Download(c, handlers.AppOf(c), c.Param("key"), file); err != nil {
				handlers.Fail(c, err)
			}
		})
	}
	return b
}

// Progress answers with how far the batch has come whose key is the path parameter "key".
func (b *Batches) Progress(c *gin.Context, app *link.App) {
	progress, err := batch.ProgressOf(c.Request.Context(), b.catalog, app, c.Param("key"))
	handlers.Respond(c, http.StatusOK, progress, err)
}

func (b *Batches) create(c *gin.Context) {
	request, err := b.Check(c, handlers.AppOf(c))
	if err != nil {
		handlers.Fail(c, err)
		return
	}
	defer request.Close()
	if _, err := request.chosenColumns(c); err != nil {
		handlers.Fail(c, err)
		return
	}
	switch {
	case request.Verdict.BadRows > 0:
		refuse(c, request.Verdict)
	case request.dryRun:
		handlers.Unrecorded(c)
		summary := gin.H{"count": request.Verdict.Rows, "expired": request.Verdict.Expired}
		if request.Table != nil {
			summary["columns"], summary["header_row"] = request.Table.Columns, request.Table.HeaderRow()
		}
		if warnings := request.warnings(); warnings != nil {
			summary["warnings"] = warnings
		}
		handlers.Respond(c, http.StatusOK, summary, nil)
	default:
		if err := request.Create(c); err != nil {
			handlers.Fail(c, err)
		}
	}
}

func refuse(c *gin.Context, verdict batch.Verdict) {
	first := verdict.Faults[0]
	described := handlers.ProblemOf(c, problem.Invalid(first.Field, "%s", first.Detail))
	described.Detail = fmt.Sprintf("no link was made, because %d of %d rows are bad; line %d: %s", verdict.BadRows, verdict.Rows, first.Line, described.Detail)
	c.Header("Content-Type", "application/problem+json")
	c.PureJSON(described.Status, struct {
		handlers.Problem
		BadRows int           `json:"bad_rows"`
		Errors  []batch.Fault `json:"errors"`
	}{described, verdict.BadRows, verdict.Faults})
}
