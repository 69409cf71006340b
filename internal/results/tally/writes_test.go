package tally

import (
	"maps"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

func TestWritesAreSmallAndLoseNothing(t *testing.T) {
	t.Parallel()
	sizes := rapid.SliceOfN(rapid.SampledFrom([]int{1, 2, countersPerWrite - 1, countersPerWrite, countersPerWrite + 1, 2 * countersPerWrite}), 0, 5)
	testenv.Property(t, func(t *rapid.T) {
		given, written := store.Sums{}, store.Sums{}
		drawn := sizes.Draw(t, "sizes")
		for range rapid.IntRange(0, 2*setsPerWrite).Draw(t, "small sets") {
			drawn = append(drawn, 1)
		}
		for set, size := range drawn {
			for counter := range size {
				given.Add(store.Addition{CounterSet: store.CounterSet{Name: strconv.Itoa(set)}, Counter: strconv.Itoa(counter), Amount: int64(counter)})
			}
		}
		for _, write := range splitIntoWrites(given.List()) {
			counters, sets := 0, map[store.CounterSet]bool{}
			for _, part := range write {
				sets[part.CounterSet] = true
				counters += len(part.Amounts)
				for name, amount := range part.Amounts {
					written.Add(store.Addition{CounterSet: part.CounterSet, Counter: name, Amount: amount})
				}
			}
			if counters > countersPerWrite || len(write) > setsPerWrite || len(sets) != len(write) {
				t.Fatalf("a write has %d counters in %d parts of %d sets", counters, len(write), len(sets))
			}
		}
		if !maps.EqualFunc(given, written, func(a, b store.Counts) bool { return maps.Equal(a.Amounts, b.Amounts) }) {
			t.Fatal("the writes do not add up to what was given")
		}
	})
}
