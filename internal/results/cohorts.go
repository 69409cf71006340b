package results

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/deferlink/deferlink/internal/link"
)

// TooYoung is how many installs have not reached each day of retention. A rate leaves them out.
type TooYoung Retained

func (y *TooYoung) add(app *link.App, now time.Time, date string, installs int64) {
	for days, count := range map[int]*int64{1: &y.Day1, 7: &y.Day7, 30: &y.Day30} {
		if date >= LastDays(app, now, days).From() {
			*count += installs
		}
	}
}

// TooYoung counts the report's installs that have not yet reached each day of retention.
func (r *Report) TooYoung(q Query) (young TooYoung) {
	for _, day := range r.Days {
		young.add(q.App, q.Now, day.Date, day.Installs)
	}
	return young
}

// TooYoung counts the installs that have not yet reached each day of retention, for some rows of a breakdown and for its totals.
func (r *Results) TooYoung(ctx context.Context, q BreakdownQuery, now time.Time, rows []BreakdownRow) (ofRows []TooYoung, total TooYoung, _ error) {
	read, err := r.reader(ctx, q.App)
	if err != nil {
		return nil, total, err
	}
	counters, err := q.totals(ctx, read)
	if err != nil {
		return nil, total, err
	}
	counters = slices.DeleteFunc(within(LastDays(q.App, now, 30), within(q.Period, counters)), func(c counter) bool { return !c.metric.partOf(Installs) })

	// byDay has the installs of each wanted row. The special ones go by their kind, after a keyEnd, which no key holds.
	special := func(kind Kind) string { return keyEnd + string(kind) }
	byDay, keys := make(map[string]map[string]int64), make([]string, len(rows))
	for i, row := range rows {
		keys[i] = q.By.Fold(row.Key)
		if row.LinkBirth != "" {
			keys[i] = linkKey(row.Key, row.LinkBirth)
		} else if row.Kind != "" {
			keys[i] = special(row.Kind)
		}
		byDay[keys[i]] = make(map[string]int64)
	}
	add := func(key, date string, amount int64) {
		if days := byDay[key]; days != nil {
			days[date] += amount
		}
	}
	none, other := special(KindNone), special(KindOther)
	for _, c := range counters {
		total.add(q.App, now, c.date, c.amount)
		switch {
		case c.metric == OrganicInstalls:
			add(special(KindOrganic), c.date, c.amount)
		case read.dropped(c.date):
			add(other, c.date, c.amount)
		default:
			add(none, c.date, c.amount)
		}
	}
	columns := read.dayColumns(counters)
	err = read.cells(ctx, Row{By: q.By}, columns, func(c cell) {
		if inCampaign(q.Campaign, c.campaign) {
			add(cmp.Or(q.By.Fold(c.key), other), columns[c.column].span, c.amount)
			add(none, columns[c.column].span, -c.amount)
		}
	})
	ofRows = make([]TooYoung, len(rows))
	for i, key := range keys {
		for date, installs := range byDay[key] {
			ofRows[i].add(q.App, now, date, installs)
		}
	}
	return ofRows, total, err
}
