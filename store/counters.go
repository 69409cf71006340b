package store

import (
	"context"
	"maps"
	"slices"
	"time"
)

// CounterSet names a group of an app's counters that are read, and expire, together.
type CounterSet struct {
	App  string `json:"app"`
	Name string `json:"name"`
}

// Counts are amounts for the counters of one set.
type Counts struct {
	CounterSet
	// Keep of 0 is for good.
	Keep    time.Duration    `json:"keep"`
	Amounts map[string]int64 `json:"amounts"`
	// Continued, in an export, marks more counters of the set before, so that no record is large.
	Continued bool `json:"continued,omitempty"`
	// Limit, unless 0, is how many counters the set may have. Amounts for any more go to Overflow.
	Limit int `json:"-"`
}

// Overflow is the counter that takes what a full set has no room for.
const Overflow = "\x1f\x1f"

// Addition is an amount for one counter. Its Keep and Limit are those of Counts.
type Addition struct {
	CounterSet
	Keep    time.Duration
	Limit   int
	Counter string
	Amount  int64
}

// Sums gathers additions by their set.
type Sums map[CounterSet]Counts

// Add adds to a counter, and reports whether it is a new one.
func (s Sums) Add(a Addition) bool {
	counts, known := s[a.CounterSet]
	if !known {
		counts = Counts{CounterSet: a.CounterSet, Keep: a.Keep, Limit: a.Limit, Amounts: make(map[string]int64)}
		s[a.CounterSet] = counts
	}
	before := len(counts.Amounts)
	counts.Amounts[a.Counter] += a.Amount
	return len(counts.Amounts) > before
}

// List returns the sets in no order.
func (s Sums) List() []Counts { return slices.Collect(maps.Values(s)) }

// WriterKeep is how late the repeat of an increment is still recognised.
const WriterKeep = 24 * time.Hour

// Increment is one writer's additions. Each writer numbers its increments from 1
// and repeats one until it succeeds; a repeat is not added twice.
type Increment struct {
	Writer   string
	Sequence int64
	Counts   []Counts
}

// Counters stores counts.
type Counters interface {
	Increment(ctx context.Context, increment Increment) error
	// Counts returns the counters of each set, in the order asked.
	Counts(ctx context.Context, sets []CounterSet) ([]map[string]int64, error)
}

// CounterScans is what reports need beyond Counters.
type CounterScans interface {
	// Settle applies pending writes: it returns once the counters include the Additions of every write of the
	// app that has succeeded. Without it, a store may take a while to add them.
	Settle(ctx context.Context, app string) error
	// EachCount visits, in no order, the counters of the sets whose names start with prefix. It holds few in memory.
	EachCount(ctx context.Context, sets []CounterSet, prefix string, visit func(set int, counter string, amount int64)) error
}

// CounterSets works on whole sets.
type CounterSets interface {
	// Overflowed reports for each set whether it has the counter Overflow.
	Overflowed(ctx context.Context, sets []CounterSet) ([]bool, error)
	// DeleteCounterSets deletes those of an app's sets whose names choose accepts. It works in small steps, and can be repeated.
	DeleteCounterSets(ctx context.Context, app string, choose func(name string) (bool, error)) error
}

// CounterLookups reads counters by their whole names. Unlike EachCount on Redis, that costs the same however large a set is.
type CounterLookups interface {
	// EachNamedCount visits, in no order, the counters of the sets that have one of some distinct names.
	EachNamedCount(ctx context.Context, sets []CounterSet, names []string, visit func(set int, counter string, amount int64)) error
}
