package results

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/store"
)

// Hour is the clicks, opens, store taps and installs of one hour of the app's clock.
type Hour struct {
	Hour int `json:"hour"`
	Counts
}

func (q Query) hours(ctx context.Context, read reader) ([]Hour, error) {
	day := q.Period.From()
	if _, isParam := q.Row.By.Param(); isParam || day != q.Period.To() || !LastDays(q.App, q.Now, hourlyDays).Holds(day) {
		return nil, nil
	}
	row := cmp.Or(q.Row, Row{By: wholeApp})
	switch {
	case q.Link != nil:
		row = Row{ByLink, linkKey(q.Link.Code, BirthOf(q.Link))}
	case q.Batch != nil:
		row = Row{ByLink, linkKey(q.Batch.ID, batchBirth)}
	case q.Campaign != "" && q.Row.By == "":
		row = Row{ByCampaign, q.Campaign}
	}
	hours := make([]Hour, 24)
	for i := range hours {
		hours[i].Hour = i
	}
	if q.Link != nil && q.Link.Batch != "" {
		return hours, read.ofBatchLink(ctx, q.App, q.Link, func(c rowCount) {
			if c.date == day && slices.Contains(charted, c.metric) {
				hours[c.at.Hour()].add(c.metric, c.amount)
			}
		})
	}
	sets := []store.CounterSet{read.sets.hours(day, row.By)}
	if row.By != wholeApp {
		whole, err := read.hoursAreWhole(ctx, q.Period, sets)
		if err != nil || !whole {
			return nil, err
		}
	}
	return hours, read.each(ctx, sets, row.prefix(), func(_ int, name string, amount int64) {
		key, rest, _ := strings.Cut(name, keyEnd)
		campaign, rest, _ := strings.Cut(rest, keyEnd)
		hourText, metric, _ := strings.Cut(rest, " ")
		hour, err := strconv.Atoi(hourText)
		if err == nil && hour < len(hours) && row.Has(key) && inCampaign(q.Campaign, campaign) {
			hours[hour].add(Metric(metric), amount)
		}
	})
}

// hoursAreWhole notes the gap if a day's set of hours lacks something. Such hours would contradict the totals, so they are left out.
func (r reader) hoursAreWhole(ctx context.Context, day Period, sets []store.CounterSet) (bool, error) {
	r.noteDropped(InHours, day)
	if _, err := r.noteOmitted(ctx, InHours, day, fromRows); err != nil {
		return false, err
	}
	overflowed, err := r.store.Overflowed(ctx, sets)
	if err != nil {
		return false, err
	}
	if overflowed[0] {
		r.gaps.add(InHours, TooManyValues, day, day.From())
	}
	return len(r.gaps.In(InHours)) == 0, nil
}
