package heavy_test

import (
	"context"
	"errors"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/testenv"
)

func TestOneAppsPileDoesNotDelayAnother(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		queue := heavy.NewQueue(heavy.Limits{Running: 1, RunningPerApp: 1, WaitingPerApp: 4})
		var order []string
		var all sync.WaitGroup
		for _, app := range []string{"shop", "shop", "shop", "shop", "shop", "news"} {
			all.Go(func() {
				done, err := queue.Wait(t.Context(), app)
				if err != nil {
					t.Error(err)
					return
				}
				defer done()
				order = append(order, app)
				time.Sleep(time.Second)
			})
			synctest.Wait()
		}
		if _, err := queue.Wait(t.Context(), "shop"); !errors.Is(err, heavy.ErrTooMany) {
			t.Errorf("a sixth of one app got %v", err)
		}
		all.Wait()
		if place := slices.Index(order, "news"); place != 1 {
			t.Errorf("the turns went %v", order)
		}
	})
}

func TestLimitsHoldWhoeverGivesUp(t *testing.T) {
	t.Parallel()
	testenv.Property(t, func(t *rapid.T) {
		rapid.SyncTest(t, func(t *rapid.T) {
			limits := heavy.Limits{Running: 3, RunningPerApp: 2, WaitingPerApp: 5}
			queue := heavy.NewQueue(limits)
			seconds := rapid.Map(rapid.IntRange(0, 5), func(n int) time.Duration { return time.Duration(n) * time.Second })
			var mu sync.Mutex
			running, total, broken := map[string]int{}, 0, false
			count := func(app string, change int) {
				mu.Lock()
				defer mu.Unlock()
				running[app] += change
				total += change
				broken = broken || running[app] > limits.RunningPerApp || total > limits.Running
			}
			var all sync.WaitGroup
			for _, app := range rapid.SliceOf(rapid.SampledFrom([]string{"a", "b", "c"})).Draw(t, "apps") {
				start, patience, takes := seconds.Draw(t, "start"), seconds.Draw(t, "patience"), seconds.Draw(t, "takes")
				all.Go(func() {
					time.Sleep(start)
					ctx, cancel := context.WithTimeout(context.Background(), patience)
					defer cancel()
					done, err := queue.Wait(ctx, app)
					if err != nil {
						return
					}
					count(app, 1)
					time.Sleep(takes)
					count(app, -1)
					done()
					done()
				})
			}
			all.Wait()
			if broken || queue.Len() != 0 {
				t.Fatalf("a limit was broken: %t; %d are left in the queue", broken, queue.Len())
			}
		})
	})
}
