package storetest

import (
	"crypto/rand"
	"slices"
	"strconv"
	"testing"

	"github.com/deferlink/deferlink/store"
)

func testCounterSets(t *testing.T, s store.Store) {
	app := rand.Text()
	sets := []store.CounterSet{{App: app, Name: "large"}, {App: app, Name: "small"}, {App: app + "2", Name: "large"}}
	many := make(map[string]int64)
	for i := range 1200 {
		many[strconv.Itoa(i)] = 1
	}
	must(t, s.Increment(t.Context(), store.Increment{Writer: app, Sequence: 1, Counts: []store.Counts{
		{CounterSet: sets[0], Amounts: many, Limit: 1100},
		{CounterSet: sets[1], Amounts: map[string]int64{store.Overflow + "x": 1}},
		{CounterSet: sets[2], Amounts: map[string]int64{"a": 1}},
	}}))
	overflowed, err := s.Overflowed(t.Context(), sets)
	must(t, err)
	if !slices.Equal(overflowed, []bool{true, false, false}) {
		t.Errorf("overflowed: %v", overflowed)
	}

	must(t, s.DeleteCounterSets(t.Context(), app, func(name string) (bool, error) { return name == "large", nil }))
	left, err := s.Counts(t.Context(), sets)
	must(t, err)
	if len(left[0]) != 0 || len(left[1]) != 1 || len(left[2]) != 1 {
		t.Errorf("the sets have %d, %d and %d counters, want 0, 1 and 1", len(left[0]), len(left[1]), len(left[2]))
	}
}
