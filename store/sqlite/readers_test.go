package sqlite_test

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/sqlite"
)

func TestReportsThatHoldEveryConnectionOfTheirsLeaveVisitorsTheirOwn(t *testing.T) {
	t.Parallel()
	data, err := sqlite.Open(t.Context(), t.TempDir())
	testenv.Must(t, err)
	defer data.Close()
	set := store.CounterSet{App: "shop", Name: "month"}
	sums := store.Sums{}
	sums.Add(store.Addition{CounterSet: set, Counter: "clicks", Amount: 1})
	testenv.Must(t, data.Increment(t.Context(), store.Increment{Writer: "test", Sequence: 1, Counts: sums.List()}))

	const reports, connections = 12, 4
	reading, release := make(chan struct{}, reports), make(chan struct{})
	var all sync.WaitGroup
	defer all.Wait()
	defer close(release)
	for range reports {
		all.Go(func() {
			_ = data.EachCount(heavy.Mark(t.Context()), []store.CounterSet{set}, "", func(int, string, int64) {
				reading <- struct{}{}
				<-release
			})
		})
	}
	for range connections {
		<-reading
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if _, err := data.Link(ctx, "spring"); !store.Refused(err) {
		t.Errorf("a visitor's read of an unknown link gave %v", err)
	}
}
