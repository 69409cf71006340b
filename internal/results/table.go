package results

import (
	"cmp"
	"context"
	"hash/maphash"
	"slices"
	"strings"
)

// A table's memory is bounded, whatever visitors have sent in a year. It takes no new keys beyond
// maxBytesForKeys, which is about 450,000 short ones, and no new amounts at all beyond maxTableBytes.
const (
	maxBytesForKeys = 36 << 20
	maxTableBytes   = 44 << 20
	// Only one table at a time may grow beyond smallTableBytes. Others wait there until it is closed.
	smallTableBytes = 8 << 20
	// lineBytes includes the line's share of the slots, and the rounding of its key.
	lineBytes   = 56
	amountBytes = 24
)

// table adds up the cells of a dimension. Most keys have few of the metrics, so a line holds only those.
type table struct {
	by      Dimension
	metrics []Metric
	indexOf map[Metric]int
	// metricOf has the index in metrics of each column.
	metricOf []int
	// slots is a hash table of the lines by their folded keys, with linear probing. A map would take three times the memory.
	slots []*line
	lines int
	bytes int
	// rest has what no key of its own could be kept for.
	rest line
	// full is set once a cell has gone to rest for lack of memory.
	full bool
	// largeTurn is shared by all tables, and holds a value while one of them is large.
	largeTurn chan struct{}
	large     bool
}

type line struct {
	key     string
	amounts *amount
	// rank is the figure that the table is sorted by.
	rank int64
}

// amount is an element of a linked list, which unlike a slice has no room to spare.
type amount struct {
	metric int
	value  int64
	next   *amount
}

// newTable returns a table that must be closed.
func (r reader) newTable(by Dimension, columns []column) *table {
	t := &table{by: by, largeTurn: r.largeTable, indexOf: make(map[Metric]int), slots: make([]*line, 64)}
	for _, c := range columns {
		t.metricOf = append(t.metricOf, t.index(c.metric))
	}
	return t
}

func (t *table) index(metric Metric) int {
	i, known := t.indexOf[metric]
	if !known {
		i = len(t.metrics)
		t.indexOf[metric] = i
		t.metrics = append(t.metrics, metric)
	}
	return i
}

// add counts a cell in the line of its key, or else in rest.
func (t *table) add(ctx context.Context, c cell) {
	if t.bytes >= smallTableBytes && !t.large {
		select {
		case t.largeTurn <- struct{}{}:
			t.large = true
		case <-ctx.Done():
			return // The reader reports it.
		}
	}
	metric := t.metricOf[c.column]
	if c.key == "" {
		t.rest.add(metric, c.amount)
		return
	}
	l := t.lineOf(c.key)
	if l == nil || t.bytes >= maxTableBytes && l.find(metric) == nil {
		t.full = true
		t.rest.add(metric, c.amount)
		return
	}
	if l.add(metric, c.amount) {
		t.bytes += amountBytes
	}
}

// close lets another table grow large. It can be repeated.
func (t *table) close() {
	if t.large {
		t.large = false
		<-t.largeTurn
	}
}

// lineOf returns nil if there is no room for a new key. A key that has been written in several ways is shown in lower case.
func (t *table) lineOf(key string) *line {
	slot := t.slotOf(key)
	if l := *slot; l != nil {
		if l.key != key {
			l.key = t.by.Fold(l.key)
		}
		return l
	}
	if t.bytes >= maxBytesForKeys {
		return nil
	}
	l := &line{key: strings.Clone(key)}
	*slot = l
	t.lines++
	t.bytes += lineBytes + len(key)
	if 4*t.lines > 3*len(t.slots) {
		t.grow()
	}
	return l
}

// slotOf returns the slot that has a key's line, or the empty one where it belongs.
func (t *table) slotOf(key string) **line {
	folded := t.by.Fold(key)
	for i := maphash.String(hashSeed, folded); ; i++ {
		slot := &t.slots[i%uint64(len(t.slots))]
		if *slot == nil || t.by.Fold((*slot).key) == folded {
			return slot
		}
	}
}

func (t *table) grow() {
	old := t.slots
	t.slots = make([]*line, 2*len(old))
	for _, l := range old {
		if l != nil {
			*t.slotOf(l.key) = l
		}
	}
}

func (l *line) all(yield func(*amount) bool) {
	for a := l.amounts; a != nil && yield(a); {
		a = a.next
	}
}

func (l *line) find(metric int) *amount {
	for a := range l.all {
		if a.metric == metric {
			return a
		}
	}
	return nil
}

// add reports whether the metric is new to the line.
func (l *line) add(metric int, value int64) bool {
	if a := l.find(metric); a != nil {
		a.value += value
		return false
	}
	l.amounts = &amount{metric, value, l.amounts}
	return true
}

// empty is true of a key whose installs have all been taken back.
func (l *line) empty() bool {
	for a := range l.all {
		if a.value != 0 {
			return false
		}
	}
	return true
}

// sorted returns the lines with the most of a figure first. It reuses the slots, so no cell can be added afterwards.
func (t *table) sorted(by Metric) []*line {
	counts := make([]bool, len(t.metrics))
	for i, metric := range t.metrics {
		counts[i] = metric.partOf(by)
	}
	lines := slices.DeleteFunc(t.slots, func(l *line) bool { return l == nil || l.empty() })
	t.slots = nil
	for _, l := range lines {
		for a := range l.all {
			if counts[a.metric] {
				l.rank += a.value
			}
		}
	}
	slices.SortFunc(lines, compareLines)
	return lines
}

func compareLines(a, b *line) int {
	if a.rank != b.rank {
		return cmp.Compare(b.rank, a.rank)
	}
	return cmp.Compare(a.key, b.key)
}

func (t *table) figures(l *line) Figures {
	figures := newFigures()
	for a := range l.all {
		figures.add(t.metrics[a.metric], a.value)
	}
	return figures
}
