package console

import (
	"net/http"

	"github.com/deferlink/deferlink/internal/results"
	web "github.com/deferlink/deferlink/web/console"
)

const breakdownRows = 50

func (s *console) breakdown(v visit) error {
	if query := v.Request.URL.Query(); query.Get("by") == "" {
		query.Set("by", string(results.BySource))
		v.Redirect(http.StatusSeeOther, v.page.Base()+"/breakdown?"+query.Encode())
		return nil
	}
	query, breakdown, err := s.Reports.ReadBreakdown(v.Context, v.page.App)
	if err != nil {
		return err
	}
	defer breakdown.Close()
	names := breakdown.Names()
	view := web.Breakdown{
		Query: query, Totals: breakdown.Totals, Gaps: breakdown.Gaps, Events: names.Events, Currencies: names.Currencies,
		ReengagedEvents: names.ReengagedEvents, ReengagedCurrencies: names.ReengagedCurrencies,
		Verified: v.Query("figures") == "verified" || query.Sort.Verified(),
	}
	if view.Rows, view.Next, err = s.Reports.Page(v.ctx(), v.page.App, breakdown, v.Query("cursor"), breakdownRows); err != nil {
		return err
	}
	breakdown.Close()
	if view.Young, view.TotalYoung, err = s.Reports.Results.TooYoung(v.ctx(), query, v.page.Now, view.Rows); err != nil {
		return err
	}
	return v.show(http.StatusOK, "breakdown", view)
}
