package console

import (
	"net/url"
	"time"

	"github.com/deferlink/deferlink/internal/results"
)

// The chosen days are kept in a cookie, but only the menu's links take them from there. A page's URL therefore always says what it shows.
const (
	daysCookie = "deferlink_days"
	// daysLifetime is short, so that tomorrow's first look is not at today's "Today".
	daysLifetime = 4 * time.Hour
)

func recallDays(v visit) error {
	remembered, _ := v.Request.Cookie(daysCookie)
	if remembered != nil {
		query, _ := url.ParseQuery(remembered.Value)
		v.page.Days = v.validDays(query)
	}
	return nil
}

// rememberDays is for the screens on which days are chosen.
func rememberDays(v visit) error {
	v.page.Days = v.validDays(v.Request.URL.Query())
	if v.page.Days == nil {
		v.setCookie(daysCookie, "", -daysLifetime)
		return nil
	}
	v.setCookie(daysCookie, v.page.Days.Encode(), daysLifetime)
	return nil
}

// validDays returns a query's days, or nil if it has none that every screen takes.
func (v visit) validDays(query url.Values) url.Values {
	period, err := results.ParsePeriod(v.page.App, v.page.Now, query.Get("from"), query.Get("to"))
	if err != nil || query.Get("from") == "" {
		return nil
	}
	return url.Values{"from": {period.From()}, "to": {period.To()}}
}
