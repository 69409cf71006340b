package results

import (
	"iter"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

const (
	// DefaultDays is the length of a period that is not given.
	DefaultDays = 30
	maxDays     = 366
)

// Period is a run of days in an app's time zone, both ends included. The days are
// held as midnights in UTC, where no change of the clocks skips or repeats one.
type Period struct{ from, to time.Time }

// LastDays is the period that ends on the app's today.
func LastDays(app *link.App, now time.Time, days int) Period {
	year, month, day := now.In(app.Zone()).Date()
	return Period{to: time.Date(year, month, day, 0, 0, 0, 0, time.UTC)}.last(days)
}

// LastWeek is the Monday to Sunday before the app's present week.
func LastWeek(app *link.App, now time.Time) Period {
	const week = 7
	today := LastDays(app, now, 1).to
	sinceMonday := (int(today.Weekday()) - int(time.Monday) + week) % week
	return Period{to: today.AddDate(0, 0, -sinceMonday-1)}.last(week)
}

// Month is the app's present month up to today, or with some months back the whole of an earlier one.
func Month(app *link.App, now time.Time, back int) Period {
	today := LastDays(app, now, 1).to
	first := time.Date(today.Year(), today.Month()-time.Month(back), 1, 0, 0, 0, 0, time.UTC)
	if back == 0 {
		return Period{first, today}
	}
	return Period{first, first.AddDate(0, 1, -1)}
}

// Since is the period from a time to the app's today, or as much of its end as a period may have.
func Since(app *link.App, now, start time.Time) Period {
	days := LastDays(app, now, 1).to.Sub(LastDays(app, start, 1).to)/(24*time.Hour) + 1
	return LastDays(app, now, min(max(1, int(days)), maxDays))
}

// ParsePeriod reads two dates such as 2027-01-31. The end defaults to today, and the length to DefaultDays.
func ParsePeriod(app *link.App, now time.Time, from, to string) (p Period, err error) {
	p = LastDays(app, now, DefaultDays)
	if p.to, err = parseDay("to", to, p.to); err != nil {
		return p, err
	}
	switch p.from, err = parseDay("from", from, p.last(DefaultDays).from); {
	case err != nil:
		return p, err
	case p.from.After(p.to):
		return p, problem.Invalid("from", "is after the last day, %s", p.To()).Named("period_reversed")
	case p.from.Before(p.last(maxDays).from):
		return p, problem.Invalid("from", "makes the period longer than the limit of %d days", maxDays).Named("period_too_long")
	}
	return p, nil
}

// ParseDate reads a field's day as ParsePeriod does, and writes it as 2027-01-31. An empty one stays empty.
func ParseDate(field, text string) (string, error) {
	day, err := parseDay(field, text, time.Time{})
	if err != nil || day.IsZero() {
		return "", err
	}
	return day.Format(time.DateOnly), nil
}

func parseDay(field, text string, otherwise time.Time) (time.Time, error) {
	text = strings.TrimSpace(text)
	if text == "" {
		return otherwise, nil
	}
	day, err := time.Parse("2006-1-2", strings.ReplaceAll(text, "/", "-"))
	if err != nil || day.Year() < 2000 {
		return day, problem.Invalid(field, "must be a date such as 2027-01-31").Named("date")
	}
	return day, nil
}

// spanOf returns the days of a span, which is a day or a month.
func spanOf(span string) Period {
	day, err := time.Parse(time.DateOnly, span)
	if err == nil {
		return Period{day, day}
	}
	first, _ := time.Parse("2006-01", span)
	return Period{first, first.AddDate(0, 1, -1)}
}

// From is the first day, as 2027-01-31.
func (p Period) From() string { return p.from.Format(time.DateOnly) }

// To is the last day.
func (p Period) To() string { return p.to.Format(time.DateOnly) }

// Previous is the period of the same length that ends the day before this one starts.
func (p Period) Previous() Period {
	to := p.from.AddDate(0, 0, -1)
	return Period{to.Add(p.from.Sub(p.to)), to}
}

// last is the period of some days that ends with this one.
func (p Period) last(days int) Period { return Period{p.to.AddDate(0, 0, 1-days), p.to} }

// Days yields each day in order, as 2027-01-31.
func (p Period) Days() iter.Seq[string] {
	return func(yield func(string) bool) {
		for day := p.from; !day.After(p.to) && yield(day.Format(time.DateOnly)); {
			day = day.AddDate(0, 0, 1)
		}
	}
}

func (p Period) months() (months []string) {
	for first := p.from.AddDate(0, 0, 1-p.from.Day()); !first.After(p.to); first = first.AddDate(0, 1, 0) {
		month, _ := monthAndDay(first.Format(time.DateOnly))
		months = append(months, month)
	}
	return months
}

// Holds reports whether a day, written as 2027-01-31, is in the period.
func (p Period) Holds(date string) bool { return p.From() <= date && date <= p.To() }
