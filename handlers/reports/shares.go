package reports

import (
	"context"
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/results"
)

// MostShared returns the ranking of a template's shares, and the links of its first few. Those that have been deleted are left out.
func (r Reports) MostShared(ctx context.Context, app *link.App, template *link.Link, limit int) (*results.ShareRanking, []*link.Link, error) {
	ranking, err := r.Results.RankShares(ctx, app, template, r.Now())
	if err != nil {
		return nil, nil, err
	}
	shares := make([]*link.Link, min(limit, len(ranking.Codes)))
	err = parallel.Each(ctx, len(shares), func(ctx context.Context, i int) error {
		l, err := r.Catalog.LoadLink(ctx, app, ranking.Codes[i])
		if problem.Is(err, problem.NotFound) {
			return nil
		}
		if err == nil && l.IsShareOf(template) {
			shares[i] = l
		}
		return err
	})
	return ranking, slices.DeleteFunc(shares, func(l *link.Link) bool { return l == nil }), err
}

func (r Reports) shares(c *gin.Context, app *link.App) error {
	limit, err := handlers.PageSize(c)
	if err != nil {
		return err
	}
	template, err := r.countedLink(c.Request.Context(), app, c.Param("code"))
	if err != nil {
		return err
	}
	ranking, shares, err := r.MostShared(c.Request.Context(), app, template, limit)
	if err != nil {
		return err
	}
	type row struct {
		Code string `json:"code"`
		URL  string `json:"url"`
		*link.Share
		results.ShareCounts
	}
	rows := make([]row, len(shares))
	for i, l := range shares {
		rows[i] = row{l.Code, r.Hosts.Of(app).ShortURL(l), l.Share, ranking.ByCode[l.Code]}
	}
	handlers.Respond(c, http.StatusOK, gin.H{"from": ranking.From, "made": ranking.Made, "totals": ranking.Totals, "partial": ranking.Partial, "shares": rows}, nil)
	return nil
}
