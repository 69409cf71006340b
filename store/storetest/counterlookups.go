package storetest

import (
	"strconv"
	"testing"

	"github.com/deferlink/deferlink/store"
)

func testNamedCounts(t *testing.T, s store.Store) {
	const odd = "春\"*\\<\x1f"
	app := unique()
	increment := store.Increment{Writer: app, Sequence: 1}
	sets := []store.CounterSet{{App: app, Name: "missing"}}
	for i := 1; i < 40; i++ {
		sets = append(sets, store.CounterSet{App: app, Name: strconv.Itoa(i)})
		amounts := map[string]int64{odd: int64(i), "7": -1, odd + "longer": 1000, "Other": 1000}
		increment.Counts = append(increment.Counts, store.Counts{CounterSet: sets[i], Amounts: amounts})
	}
	must(t, s.Increment(t.Context(), increment))

	// So many names take Redis more than one round trip.
	names := []string{odd, "other"}
	for i := range 1000 {
		names = append(names, strconv.Itoa(i))
	}
	sums := make([]int64, len(sets))
	must(t, s.EachNamedCount(t.Context(), sets, names, func(set int, _ string, amount int64) { sums[set] += amount }))
	for i, sum := range sums {
		same(t, "the sum of a set", sum, int64(max(0, i-1)))
	}
	must(t, s.EachNamedCount(t.Context(), sets, nil, func(int, string, int64) { t.Error("no name found a counter") }))
}
