package results

import (
	"context"
	"hash/maphash"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// batchBirth takes the place of a link's birth in a breakdown by link, to mark the one row that a whole batch gets.
const batchBirth = "batch"

func batchScope(id string) string { return "batch/" + id }

func (s appSets) rows(batch string, row int) store.CounterSet {
	return store.CounterSet{App: s.space, Name: s.root + rowsFolder + "/" + batch + "/" + strconv.Itoa(row/store.RowsPerPart)}
}

func rowPrefix(row int) string { return strconv.Itoa(row) + keyEnd }

// rowCount is a count of one link of a batch.
type rowCount struct {
	row int
	at  time.Time
	counter
}

// rowCounts visits the counts that start with a prefix in a set of rows.
func (r reader) rowCounts(ctx context.Context, app *link.App, set store.CounterSet, prefix string, visit func(rowCount)) error {
	return r.each(ctx, []store.CounterSet{set}, prefix, func(_ int, name string, amount int64) {
		rowText, rest, _ := strings.Cut(name, keyEnd)
		secondText, metric, label, ok := splitCounter(rest)
		row, rowErr := strconv.Atoi(rowText)
		second, err := strconv.ParseInt(secondText, 10, 64)
		if ok && rowErr == nil && err == nil {
			at := time.Unix(second, 0).In(app.Zone())
			visit(rowCount{row, at, counter{date: at.Format(time.DateOnly), label: label, metric: metric, amount: amount}})
		}
	})
}

// ofBatchLink visits all counts of one link of a batch.
func (r reader) ofBatchLink(ctx context.Context, app *link.App, l *link.Link, visit func(rowCount)) error {
	return r.rowCounts(ctx, app, r.sets.rows(l.Batch, l.BatchRow), rowPrefix(l.BatchRow), visit)
}

// BatchTotals returns the counts of each batch in a period.
func (r *Results) BatchTotals(ctx context.Context, app *link.App, period Period, batches []*link.Batch) ([]Counts, error) {
	scopes := make([]string, len(batches))
	for i, b := range batches {
		scopes[i] = batchScope(b.ID)
	}
	_, totals, err := r.totals(ctx, app, period, scopes)
	return totals, err
}

// Reached is how often a link has led to something, and when first.
type Reached struct {
	Count int64
	First time.Time
}

// RowResult is what has come of one link of a batch, over all time.
type RowResult struct {
	Clicks, Opens, Installs Reached
	// Figures has its events and revenue.
	Figures Figures
	// Responded is set if the link was followed on a phone, or led to anything in the app. A visit
	// from a computer is not enough, since the scanners of mail and SMS gateways look like that.
	Responded bool
	// FirstOS is the system of the first click, open or install, or "" if there was none.
	FirstOS string
	firstAt time.Time
}

// noteVisit keeps Responded and FirstOS up to date.
func (r *RowResult) noteVisit(c rowCount) {
	if c.amount <= 0 {
		return
	}
	os, _, _ := strings.Cut(c.label, " ")
	onPhone := os != string(fingerprint.Desktop) && os != string(fingerprint.UnknownOS)
	if onPhone || c.metric != Clicks && c.metric != StoreTaps {
		r.Responded = true
	}
	if c.metric != Clicks && c.metric != Opens && !c.metric.partOf(Installs) {
		return
	}
	// Times are kept to the second. Within one, a scanner is taken to have come before the recipient.
	if r.firstAt.IsZero() || c.at.Before(r.firstAt) || c.at.Equal(r.firstAt) && os == string(fingerprint.Desktop) {
		r.FirstOS, r.firstAt = os, c.at
	}
}

// BatchNames returns the events and currencies that the links of a batch may have had, from one time to another.
func (r *Results) BatchNames(ctx context.Context, app *link.App, batch string, from, to time.Time) (Names, error) {
	read, err := r.reader(ctx, app)
	if err != nil {
		return Names{}, err
	}
	counters, err := read.scopes(ctx, around(app, from, to), "", batchScope(batch))
	if err != nil {
		return Names{}, err
	}
	return namesOfCounters(counters), nil
}

// BatchGaps returns what BatchRows may lack, from one time to another.
func (r *Results) BatchGaps(ctx context.Context, app *link.App, from, to time.Time) (Gaps, error) {
	read, err := r.reader(ctx, app)
	if err != nil {
		return nil, err
	}
	_, err = read.noteOmitted(ctx, InTotals, around(app, from, to), fromBatchLinks, fromRevenue)
	return *read.gaps, err
}

// around is the days from one time to another. A day more at each end covers a change of the app's time zone.
func around(app *link.App, from, to time.Time) Period {
	return Period{LastDays(app, from, 2).from, LastDays(app, to, 1).to.AddDate(0, 0, 1)}
}

// BatchRows returns a function that gives the results of the store.RowsPerPart rows of a batch from first on.
func (r *Results) BatchRows(ctx context.Context, app *link.App, batch string) (func(first int) ([]RowResult, error), error) {
	read, err := r.reader(ctx, app)
	return func(first int) ([]RowResult, error) {
		rows := make([]RowResult, store.RowsPerPart)
		return rows, read.rowCounts(ctx, app, read.sets.rows(batch, first), "", func(c rowCount) {
			row := &rows[c.row%store.RowsPerPart]
			row.noteVisit(c)
			switch {
			case c.metric == Clicks:
				row.Clicks.add(c)
			case c.metric == Opens:
				row.Opens.add(c)
			case c.metric.partOf(Installs):
				row.Installs.add(c)
			case !c.metric.inCounts():
				if row.Figures.Events == nil {
					row.Figures = newFigures() // Most rows have no event, and need no maps.
				}
				row.Figures.add(c.metric, c.amount)
			}
		})
	}, err
}

func (r *Reached) add(c rowCount) {
	r.Count += c.amount
	if c.amount > 0 && (r.First.IsZero() || c.at.Before(r.First)) {
		r.First = c.at
	}
}

// firstSeconds limits the counters of a busy link in a batch, such as one on a poster. A row's counters are
// named by the second, so all that a link counts on one system within an hour is put under the second of its first count.
// If another link takes its slot, it only gets one more counter.
type firstSeconds struct {
	mu    sync.Mutex
	slots [4096]struct {
		key firstKey
		at  time.Time
	}
}

type firstKey struct {
	batch  string
	row    int
	metric Metric
	os     string
	Moment
}

func (f *firstSeconds) of(key firstKey, at time.Time) time.Time {
	f.mu.Lock()
	defer f.mu.Unlock()
	slot := &f.slots[maphash.Comparable(hashSeed, key)%uint64(len(f.slots))]
	if slot.key != key || at.Before(slot.at) {
		slot.key, slot.at = key, at
	}
	return slot.at
}
