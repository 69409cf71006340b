package bulk

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/handlers/internal/response"
	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/store"
)

const linksFile, resultsFile, qrFile = "links.csv", "results.csv", "qr.zip"

// Files are what can be downloaded of a batch.
var Files = []string{linksFile, resultsFile, qrFile}

// batchFile is linksFile or resultsFile as a request asks for it.
type batchFile struct {
	app   *link.App
	batch *link.Batch
	hosts link.Hosts
	now   time.Time
	style sheet.Style
	units results.Units
	// isResults tells resultsFile from linksFile.
	isResults bool
	// responded is "yes" or "no" if only such rows are wanted.
	responded string

	// resultsFrom is nil if the file needs no results.
	resultsFrom func(first int) ([]results.RowResult, error)
	figures     []results.Metric
	gaps        results.Gaps
}

// Download answers with one of Files, which has the rows of the upload in their order. If it returns an error it has not answered.
func (b *Batches) Download(c *gin.Context, app *link.App, id, name string) error {
	if name == qrFile {
		return b.downloadQRCodes(c, app, id)
	}
	return b.downloadTable(c, app, id, name)
}

func (b *Batches) downloadTable(c *gin.Context, app *link.App, id, name string) error {
	ctx := c.Request.Context()
	f := &batchFile{app: app, hosts: b.hosts.Of(app), now: b.catalog.Now(), isResults: name == resultsFile}
	err := f.readOptions(c)
	if err != nil {
		return err
	}
	f.batch, err = b.catalog.LoadBatch(ctx, app, id)
	if err != nil {
		return err
	}
	if f.isResults || f.responded != "" {
		if err := f.openResults(ctx, b.results); err != nil {
			return err
		}
	}
	header := f.header()
	chosen, err := sheet.ChooseColumns(header, c.Query("columns"))
	if err != nil {
		return err
	}

	handlers.WarnOfGaps(c, f.gaps)
	suffix := map[string]string{"yes": "_responded", "no": "_not-responded"}[f.responded]
	file := handlers.StartDownload(c, app.ID+"_"+id+"_"+strings.TrimSuffix(name, ".csv")+suffix, f.style)
	file = sheet.WithColumns(file, chosen)
	_ = file.Write(header...) // A failure shows again below.
	for i, heading := range header {
		if figure := results.Metric(heading); slices.Contains(countColumns, figure) || slices.Contains(f.figures, figure) {
			file.SetNumeric(i, i+1)
		}
	}
	err = b.catalog.EachBatchPart(ctx, f.batch, func(first int, rows []store.BatchRow, links []*link.Link) error {
		return f.writePart(file, first, rows, links)
	})
	if err != nil {
		file.Discard()
		response.Abort(c, err)
	}
	if err := file.Close(); err != nil {
		response.Abort(c, err)
	}
	return nil
}

func (f *batchFile) readOptions(c *gin.Context) (err error) {
	f.style, err = sheet.ParseStyle(c.Query("format"))
	if err != nil {
		return err
	}
	switch strings.ToLower(strings.TrimSpace(c.Query("responded"))) {
	case "":
	case "yes", "true":
		f.responded = "yes"
	case "no", "false":
		f.responded = "no"
	default:
		return problem.Invalid("responded", "must be yes or no").Named("responded")
	}
	f.units, err = handlers.Units(c)
	return err
}

func (f *batchFile) openResults(ctx context.Context, counts *results.Results) (err error) {
	f.resultsFrom, err = counts.BatchRows(ctx, f.app, f.batch.ID)
	if err != nil {
		return err
	}
	names, err := counts.BatchNames(ctx, f.app, f.batch.ID, f.batch.CreatedAt.Add(-attribution.MaxEventAge), f.now)
	if err != nil {
		return err
	}
	f.figures = slices.Concat(names.Metrics(), names.ReengagedMetrics())
	f.gaps, err = counts.BatchGaps(ctx, f.app, f.batch.CreatedAt, f.now)
	return err
}

var countColumns = []results.Metric{results.Clicks, results.Opens, results.Installs}

// header has a last column for the gaps only if the results may lack something.
func (f *batchFile) header() []string {
	header := []string{"short_url", "ref", "path", "params", "expires_at", "status"}
	if f.isResults {
		header = slices.Concat(
			[]string{"short_url", "ref"}, results.Headings(countColumns),
			[]string{"first_click_at", "first_open_at", "first_install_at", "status"},
			results.Headings(f.figures), []string{"responded", "first_os"},
		)
	}
	if len(f.gaps) > 0 {
		header = append(header, results.GapsHeading)
	}
	return header
}

func (f *batchFile) writePart(to sheet.Writer, first int, rows []store.BatchRow, links []*link.Link) (err error) {
	var reached []results.RowResult
	if f.resultsFrom != nil {
		reached, err = f.resultsFrom(first)
		if err != nil {
			return err
		}
	}
	for i, row := range rows {
		if f.responded != "" && f.responded != yesOrNo(reached[i].Responded) {
			continue
		}
		l := cmp.Or(links[i], &link.Link{Code: row.Code, Host: f.batch.Common().Host})
		status := f.statusOf(links[i])
		var cells []string
		if f.isResults {
			cells = f.resultCells(l, row.Ref, status, reached[i])
		} else {
			cells = []string{f.batch.WorkingURL(f.hosts, l), row.Ref, l.Path, link.EncodeParams(l.Params), f.timeCell(l.ExpiresAt), status}
		}
		if len(f.gaps) > 0 {
			cells = append(cells, f.gaps.Cell(""))
		}
		if err := to.Write(cells...); err != nil {
			return err
		}
	}
	return nil
}

func (f *batchFile) resultCells(l *link.Link, ref, status string, r results.RowResult) []string {
	count := func(of results.Reached) string { return strconv.FormatInt(of.Count, 10) }
	cells := []string{
		f.batch.SentURL(f.hosts, l), ref, count(r.Clicks), count(r.Opens), count(r.Installs),
		f.timeCell(r.Clicks.First), f.timeCell(r.Opens.First), f.timeCell(r.Installs.First), status,
	}
	return slices.Concat(cells, r.Figures.Cells(f.figures, f.units), []string{yesOrNo(r.Responded), r.FirstOS})
}

func (f *batchFile) timeCell(at time.Time) string {
	if at.IsZero() {
		return ""
	}
	return at.In(f.app.Zone()).Format(time.RFC3339)
}

func yesOrNo(is bool) string {
	if is {
		return "yes"
	}
	return "no"
}

func (f *batchFile) statusOf(l *link.Link) string {
	switch {
	case l == nil:
		return "deleted"
	case f.app.Over(l).Disabled:
		return "disabled"
	case !l.Live(f.now):
		return "expired"
	}
	return "live"
}
