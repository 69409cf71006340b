// Package reports serves results, to the API and to the console.
package reports

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

var systems = []fingerprint.OS{fingerprint.Android, fingerprint.IOS, fingerprint.Harmony, fingerprint.Desktop, fingerprint.UnknownOS}

// Reports reads results for requests.
type Reports struct {
	Catalog *catalog.Catalog
	Results *results.Results
	Now     func() time.Time
	Hosts   link.Hosts
}

// Mount adds the API's routes.
func (r Reports) Mount(routes *handlers.Routes) {
	routes.App.GET("/results", func(c *gin.Context) {
		_, report, err := r.Read(c, handlers.AppOf(c))
		handlers.Respond(c, http.StatusOK, report, err)
	})
	routes.App.GET("/results/detail", r.showDetail)
	routes.AppAdmin().DELETE("/results/detail", r.dropDetail)
	for path, answer := range map[string]func(*gin.Context, *link.App) error{
		"/results.csv": r.Download, "/breakdown": r.breakdown, "/breakdown.csv": r.DownloadBreakdown, "/links/:code/shares": r.shares,
	} {
		routes.App.GET(path, func(c *gin.Context) {
			if err := answer(c, handlers.AppOf(c)); err != nil {
				handlers.Fail(c, err)
			}
		})
	}
}

// Read returns the report that a request's query asks for.
func (r Reports) Read(c *gin.Context, app *link.App) (results.Query, *results.Report, error) {
	query, err := r.query(c, app)
	if err != nil {
		return query, nil, err
	}
	report, err := r.Results.Report(c.Request.Context(), query)
	return query, report, err
}

func (r Reports) query(c *gin.Context, app *link.App) (q results.Query, err error) {
	given := c.Request.URL.Query()
	value := func(name string) string { return strings.TrimSpace(given.Get(name)) }
	q = results.Query{App: app, Campaign: value("campaign"), OS: strings.ToLower(value("os")), Environment: strings.ToLower(value("environment"))}
	q.Now = r.Now()
	compare := strings.ToLower(value("compare"))
	if compare != "" && compare != "previous" {
		return q, problem.Invalid("compare", "must be previous")
	}
	q.Compare = compare != ""
	rows := RowsIn(given)
	switch q.Period, err = results.ParsePeriod(app, r.Now(), value("from"), value("to")); {
	case err != nil:
	case !slices.Contains(systems, cmp.Or(fingerprint.OS(q.OS), fingerprint.Android)):
		err = problem.Invalid("os", "must be android, ios, harmony, desktop or unknown")
	case q.Environment != "" && q.Environment != results.NoEnvironment && !slices.Contains(fingerprint.Environments(), fingerprint.Environment(q.Environment)):
		err = problem.Invalid("environment", "must be the name of a browser, such as wechat, or none")
	case value("link") != "" && q.Campaign != "":
		err = problem.Invalid("link", "cannot be given together with a campaign")
	case value("batch") != "" && (value("link")+q.Campaign != "" || len(rows) > 0):
		err = problem.Invalid("batch", "can be given together with a system or a browser, but with no other filter").Named("batch_filter")
	case value("batch") != "":
		q.Batch, err = r.Catalog.LoadBatch(c.Request.Context(), app, value("batch"))
	case len(rows) > 1 || len(rows) == 1 && value("link")+q.OS+q.Environment != "":
		err = problem.Invalid(string(rows[0].By), "can be given together with a campaign, but with no other filter")
	case len(rows) == 1:
		q.Row = rows[0]
	case value("link") != "":
		q.Link, err = r.countedLink(c.Request.Context(), app, value("link"))
	}
	return q, err
}

// countedLink reads a link that has results of its own.
func (r Reports) countedLink(ctx context.Context, app *link.App, code string) (*link.Link, error) {
	l, err := r.Catalog.LoadLink(ctx, app, code)
	if err != nil {
		return nil, err
	}
	return l, results.RefuseShare(l)
}

// RowsIn returns the rows of breakdowns that a query names: source=, medium= and param.NAME=.
func RowsIn(query url.Values) (rows []results.Row) {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		by, err := results.ParseDimension(name)
		if key := strings.TrimSpace(query.Get(name)); err == nil && key != "" && by != results.ByCampaign && by != results.ByLink {
			rows = append(rows, results.Row{By: by, Key: key})
		}
	}
	return rows
}
