package bulk

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

const linksFile, resultsFile = "links.csv", "results.csv"

// Files are what can be downloaded of a batch.
var Files = []string{linksFile, resultsFile}

// resultCounts is how many of the columns of resultsFile are counts. They come first.
const resultCounts = 3

var fileColumns = map[string][]string{
	linksFile:   {"path", "params", "expires_at"},
	resultsFile: {"clicks", "opens", "installs", "first_click_at", "first_open_at", "first_install_at"},
}

// Download answers with one of Files, which has a row for each row of the upload, in its order. If it returns an error it has not answered.
func (b *Batches) Download(c *gin.Context, app *link.App, id, name string) error {
	ctx, hosts, now := c.Request.Context(), b.hosts.Of(app), b.catalog.Now()
	style, known := tableFormats[cmp.Or(c.Query("format"), "csv")]
	if !known {
		return problem.Invalid("format", "must be csv, plain-csv or xlsx").Named("file_format")
	}
	units, err := handlers.Units(c)
	if err != nil {
		return err
	}
	whole, err := b.catalog.LoadBatch(ctx, app, id)
	if err != nil {
		return err
	}
	var resultsFrom func(first int) ([]results.RowResult, error)
	var figures []results.Metric
	// incomplete has the cell of a last column, which the file has only if its results may lack something.
	var incomplete []string
	if name == resultsFile {
		resultsFrom, err = b.results.BatchRows(ctx, app, id)
		if err != nil {
			return err
		}
		names, err := b.results.BatchNames(ctx, app, id, whole.CreatedAt.Add(-attribution.MaxEventAge), now)
		if err != nil {
			return err
		}
		figures = slices.Concat(names.Metrics(), names.ReengagedMetrics())
		gaps, err := b.results.BatchGaps(ctx, app, whole.CreatedAt, now)
		if err != nil {
			return err
		}
		handlers.WarnOfGaps(c, gaps)
		if len(gaps) > 0 {
			incomplete = []string{gaps.Cell("")}
		}
	}
	file := sheet.Download(c.Writer, app.ID+"_"+id+"_"+name[:len(name)-len(".csv")], style)
	labels := []string{"short_url", "ref"}
	header := slices.Concat(labels, fileColumns[name], []string{"status"}, results.Headings(figures))
	figuresEnd := len(header)
	if incomplete != nil {
		header = append(header, results.GapsHeading)
	}
	_ = file.Write(header...) // A failure shows again below.
	if name == resultsFile {
		file.SetNumeric(len(labels), len(labels)+resultCounts)
		file.SetNumeric(figuresEnd-len(figures), figuresEnd)
	}
	err = b.catalog.EachBatchPart(ctx, whole, func(first int, rows []store.BatchRow, links []*link.Link) (err error) {
		var reached []results.RowResult
		if resultsFrom != nil {
			reached, err = resultsFrom(first)
			if err != nil {
				return err
			}
		}
		for i := range rows {
			l := cmp.Or(links[i], &link.Link{Code: rows[i].Code, Host: whole.Common().Host})
			cells := []string{hosts.ShortURL(l), rows[i].Ref}
			status := statusOf(links[i], now)
			if reached != nil {
				cells = slices.Concat(cells, resultCells(app, reached[i]), []string{status}, reached[i].Figures.Cells(figures, units), incomplete)
			} else {
				cells = append(cells, l.Path, link.EncodeParams(l.Params), timeCell(app, l.ExpiresAt), status)
			}
			if err := file.Write(cells...); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		file.Discard()
		abortDownload(c, err)
	}
	if err := file.Close(); err != nil {
		abortDownload(c, err)
	}
	return nil
}

// abortDownload ends an answer that has been begun, so that half a file cannot pass for a whole one. It does not return.
// The router logs the cause, and answers with it if nothing has reached the client yet.
func abortDownload(c *gin.Context, cause error) {
	_ = c.Error(cause)
	panic(http.ErrAbortHandler)
}

func resultCells(app *link.App, r results.RowResult) []string {
	count := func(of results.Reached) string { return strconv.FormatInt(of.Count, 10) }
	return []string{
		count(r.Clicks), count(r.Opens), count(r.Installs),
		timeCell(app, r.Clicks.First), timeCell(app, r.Opens.First), timeCell(app, r.Installs.First),
	}
}

func timeCell(app *link.App, at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.In(app.Zone()).Format(time.RFC3339)
}

func statusOf(l *link.Link, now time.Time) string {
	switch {
	case l == nil:
		return "deleted"
	case l.Disabled:
		return "disabled"
	case !l.Live(now):
		return "expired"
	}
	return "live"
}
