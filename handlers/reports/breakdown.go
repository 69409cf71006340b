package reports

import (
	"cmp"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

// rowsPerStep bounds the rows of a download that are in memory in their full form.
const rowsPerStep = 1000

// ReadBreakdown returns the breakdown that a request's query asks for. The caller must close it.
func (r Reports) ReadBreakdown(c *gin.Context, app *link.App) (q results.BreakdownQuery, _ *results.Breakdown, err error) {
	q = results.BreakdownQuery{App: app, Campaign: strings.TrimSpace(c.Query("campaign"))}
	if q.By, err = results.ParseDimension(c.Query("by")); err != nil {
		return q, nil, err
	}
	if q.Sort, err = results.ParseSort(c.Query("sort")); err != nil {
		return q, nil, err
	}
	if q.Period, err = results.ParsePeriod(app, r.Now(), c.Query("from"), c.Query("to")); err != nil {
		return q, nil, err
	}
	breakdown, err := r.Results.Breakdown(c.Request.Context(), q)
	return q, breakdown, err
}

// Page is Breakdown.Page with batches named, and the links marked that have been deleted.
func (r Reports) Page(ctx context.Context, app *link.App, breakdown *results.Breakdown, cursor string, limit int) ([]results.BreakdownRow, string, error) {
	rows, next, err := breakdown.Page(cursor, limit)
	if err != nil {
		return nil, "", err
	}
	if !slices.ContainsFunc(rows, func(row results.BreakdownRow) bool { return row.LinkBirth != "" }) {
		return rows, next, nil
	}
	return rows, next, parallel.Each(ctx, len(rows), func(ctx context.Context, i int) error {
		if rows[i].LinkBirth == "" {
			return nil
		}
		if rows[i].Kind == results.KindBatch {
			b, err := r.Catalog.LoadBatch(ctx, app, rows[i].Key)
			if err == nil {
				rows[i].Name = cmp.Or(b.Name, b.ID)
			} else if !problem.Is(err, problem.NotFound) {
				return err
			}
			return nil
		}
		l, err := r.Catalog.LoadLink(ctx, app, rows[i].Key)
		if problem.Is(err, problem.NotFound) || err == nil && (l.Code != rows[i].Key || results.BirthOf(l) != rows[i].LinkBirth) {
			rows[i].Kind, err = results.KindDeleted, nil
		}
		return err
	})
}

func (r Reports) breakdown(c *gin.Context, app *link.App) error {
	limit, err := handlers.PageSize(c)
	if err != nil {
		return err
	}
	q, breakdown, err := r.ReadBreakdown(c, app)
	if err != nil {
		return err
	}
	defer breakdown.Close()
	rows, next, err := r.Page(c.Request.Context(), app, breakdown, c.Query("cursor"), limit)
	breakdown.Close()
	handlers.Respond(c, http.StatusOK, struct {
		From     string                 `json:"from"`
		To       string                 `json:"to"`
		Timezone string                 `json:"timezone"`
		Totals   results.Figures        `json:"totals"`
		Rows     []results.BreakdownRow `json:"rows"`
		Next     string                 `json:"next_cursor,omitempty"`
		Gaps     results.Gaps           `json:"incomplete,omitempty"`
	}{q.Period.From(), q.Period.To(), app.Timezone, breakdown.Totals, rows, next, breakdown.Gaps}, err)
	return nil
}

// DownloadBreakdown answers with all rows as CSV, or with one page if the query has a limit. If it returns an error it has not answered.
func (r Reports) DownloadBreakdown(c *gin.Context, app *link.App) error {
	units, err := handlers.Units(c)
	if err != nil {
		return err
	}
	limit, whole := rowsPerStep, c.Query("limit") == ""
	if !whole {
		if limit, err = handlers.PageSize(c); err != nil {
			return err
		}
	}
	q, breakdown, err := r.ReadBreakdown(c, app)
	if err != nil {
		return err
	}
	defer breakdown.Close()
	rows, next, err := r.Page(c.Request.Context(), app, breakdown, c.Query("cursor"), limit)
	if err != nil {
		return err
	}
	// A parameter's name may be unfit for a file's.
	by, _, _ := strings.Cut(string(q.By), ".")
	// The figures of re-engagement come last, so that the others keep their places.
	columns, reengaged := slices.Concat(fixedColumns, breakdown.Names().Metrics()), breakdown.Names().ReengagedMetrics()
	header := slices.Concat([]string{"key"}, results.Headings(columns), []string{"kind"}, results.Headings(reengaged))
	d := startDownload(c, []string{app.ID, by, q.Period.From(), q.Period.To()}, breakdown.Gaps, header)
	d.file.SetNumeric(1, 1+len(columns))
	d.file.SetNumeric(len(header)-len(reengaged), len(header))
	if len(rows) == 0 && len(breakdown.Gaps) > 0 {
		d.write("", make([]string, len(header))) // A file with no rows would say that nothing happened.
	}
	for {
		for _, row := range rows {
			d.write("", slices.Concat([]string{row.Key}, row.Cells(columns, units), []string{string(row.Kind)}, row.Cells(reengaged, units)))
		}
		if next == "" || !whole {
			d.finish()
			return nil
		}
		rows, next, err = r.Page(c.Request.Context(), app, breakdown, next, limit)
		d.check(err)
	}
}
