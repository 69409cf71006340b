package results

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// reader reads one app's counters, as they are once everything so far has been added.
type reader struct {
	store Store
	sets  appSets
	// droppedTo is the last day whose detail has been dropped, or "".
	droppedTo string
	// gaps gathers what the reads so far have found to be missing.
	gaps       *Gaps
	largeTable chan struct{}
}

func (r *Results) reader(ctx context.Context, app *link.App) (reader, error) {
	if _, err := r.counts.UpToDate(ctx, app.Space()); err != nil {
		return reader{}, err
	}
	droppedTo, err := state.DetailDropped.At(app.Space()).GetOrZero(ctx, r.store)
	return reader{r.store, setsOf(app), droppedTo, new(Gaps), r.largeTable}, err
}

// dropped reports whether a day has lost its detail, or a month any of it. Late events and resets still write there, so it must not be read.
func (r reader) dropped(span string) bool { return span <= r.droppedTo }

// each is the store's EachCount, but does no more work once the context has ended, however much the store has fetched.
func (r reader) each(ctx context.Context, sets []store.CounterSet, prefix string, visit func(set int, counter string, amount int64)) error {
	err := r.store.EachCount(ctx, sets, prefix, func(set int, counter string, amount int64) {
		if ctx.Err() == nil {
			visit(set, counter, amount)
		}
	})
	if err != nil {
		return err
	}
	return store.Failure(ctx.Err())
}

// counter is a count of a scope. Its label is its system and browser.
type counter struct {
	scope       int
	date, label string
	metric      Metric
	amount      int64
}

// scopes returns the counters that start with a prefix, for all of the months that a period touches.
func (r reader) scopes(ctx context.Context, period Period, prefix string, scopes ...string) (counters []counter, _ error) {
	err := r.eachOfScopes(ctx, period, prefix, scopes, func(c counter) { counters = append(counters, c) })
	return counters, err
}

// dayTotals returns the app's counters as scopes does, but summed over systems and browsers, and so far fewer.
func (r reader) dayTotals(ctx context.Context, period Period) ([]counter, error) {
	sums := make(map[column]int64)
	err := r.eachOfScopes(ctx, period, "", []string{appScope}, func(c counter) { sums[column{c.date, c.metric}] += c.amount })
	return countersOf(sums), err
}

// countersOf turns the sums of days' columns into counters without a label.
func countersOf(sums map[column]int64) []counter {
	counters := make([]counter, 0, len(sums))
	for at, amount := range sums {
		counters = append(counters, counter{date: at.span, metric: at.metric, amount: amount})
	}
	return counters
}

func (r reader) eachOfScopes(ctx context.Context, period Period, prefix string, scopes []string, visit func(counter)) error {
	months := period.months()
	var sets []store.CounterSet
	for _, scope := range scopes {
		for _, month := range months {
			sets = append(sets, r.sets.month(month, scope))
		}
	}
	// The counters have few different texts among them, so they share one copy of each.
	texts := make(map[string]string)
	shared := func(text string) string {
		known, found := texts[text]
		if !found {
			known = strings.Clone(text)
			texts[known] = known
		}
		return known
	}
	return r.each(ctx, sets, prefix, func(i int, name string, amount int64) {
		if day, metric, label, ok := splitCounter(name[len(prefix):]); ok {
			visit(counter{i / len(months), shared(months[i%len(months)] + "-" + day), shared(label), Metric(shared(string(metric))), amount})
		}
	})
}

// splitCounter reads "WHEN METRIC OS ENVIRONMENT". An event's name may hold spaces, so the label is found from the end.
func splitCounter(name string) (when string, metric Metric, label string, ok bool) {
	when, rest, _ := strings.Cut(name, " ")
	end := strings.LastIndexByte(rest[:max(0, strings.LastIndexByte(rest, ' '))], ' ')
	return when, Metric(rest[:max(0, end)]), rest[end+1:], end >= 0
}

func within(period Period, counters []counter) []counter {
	from, to := period.From(), period.To()
	return slices.DeleteFunc(slices.Clone(counters), func(c counter) bool { return c.date < from || c.date > to })
}

// column is one metric over a day or a month: a set of each dimension.
type column struct {
	span   string
	metric Metric
}

func (c column) month() column {
	month, _ := monthAndDay(c.span)
	return column{month, c.metric}
}

// dayColumns are those that hold any of a scope's counters, and have not been dropped.
func (r reader) dayColumns(counters []counter) []column {
	columns := make(map[column]bool)
	for _, c := range counters {
		if !r.dropped(c.date) {
			columns[column{c.date, c.metric}] = true
		}
	}
	return distinct(slices.Collect(maps.Keys(columns)))
}

// fewestColumns returns the columns that cover a period. It reads a month's set in place of its
// days if the app counted nothing in that month outside the period.
func (r reader) fewestColumns(period Period, ofApp []counter) []column {
	var inside []column
	partial := make(map[column]bool)
	for _, day := range r.dayColumns(ofApp) {
		if period.Holds(day.span) {
			inside = append(inside, day)
		} else {
			partial[day.month()] = true
		}
	}
	for i, day := range inside {
		if !partial[day.month()] {
			inside[i] = r.widest(day)
		}
	}
	return distinct(inside)
}

// widest returns the month of a day's column, or the day itself if the month's set has been dropped.
func (r reader) widest(day column) column {
	if r.dropped(day.month().span) {
		return day
	}
	return day.month()
}

func distinct(columns []column) []column {
	slices.SortFunc(columns, func(a, b column) int { return cmp.Or(cmp.Compare(a.metric, b.metric), cmp.Compare(a.span, b.span)) })
	return slices.Compact(columns)
}

// cell is a count of a dimension. Its key is "" if the set had no room for it.
type cell struct {
	column        int
	key, campaign string
	amount        int64
}

// cells visits the counts of a dimension, or only those of one key.
func (r reader) cells(ctx context.Context, of Row, columns []column, visit func(cell)) error {
	return r.each(ctx, r.setsBy(of.By, columns), of.prefix(), func(i int, name string, amount int64) {
		key, campaign, _ := strings.Cut(name, keyEnd)
		if of.Key == "" || of.Has(key) {
			visit(cell{i, key, campaign, amount})
		}
	})
}

func (r reader) setsBy(by Dimension, columns []column) []store.CounterSet {
	sets := make([]store.CounterSet, len(columns))
	for i, c := range columns {
		sets[i] = r.sets.by(c.span, by, c.metric)
	}
	return sets
}
