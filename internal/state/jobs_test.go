package state

import (
	"context"
	"errors"
	"log/slog"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/store"
)

var (
	chores = newKind[note]("chores/{id}", forGood)
	silent = slog.New(slog.DiscardHandler)
)

func choreJobs(t *testing.T, data store.Store, steps func(context.Context, *Job[note]) error, ids ...string) Jobs[note] {
	for _, id := range ids {
		testenv.Must(t, chores.At(id).Set(t.Context(), data, note{"begun"}))
	}
	return Jobs[note]{Name: "do a chore", Store: data, Intents: chores, Locks: newKind[Holder]("chores/{id}/turn", 2*time.Second), Steps: steps}
}

func pendingChores(t *testing.T, data store.Store) map[string]*note {
	pending, err := chores.List(t.Context(), data)
	testenv.Must(t, err)
	return pending
}

func TestAJobThatFailsRunsAgainAndHoldsUpNoOther(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store) {
		failure := errors.New("the step failed")
		jobs := choreJobs(t, data, func(_ context.Context, job *Job[note]) error {
			if job.ID == "hard" {
				return failure
			}
			return nil
		}, "easy", "hard", "simple")
		var log testenv.Output
		jobs.runPending(t.Context(), slog.New(slog.NewTextHandler(&log, nil)))
		if pending := pendingChores(t, data); len(pending) != 1 || pending["hard"] == nil || !strings.Contains(log.String(), failure.Error()) {
			t.Fatalf("%v are pending, and the log has %q", pending, &log)
		}

		failure = nil
		jobs.runPending(t.Context(), silent)
		if pending := pendingChores(t, data); len(pending) != 0 {
			t.Errorf("%v are still pending", pending)
		}
	})
}

func TestStepsAreHeavyAndOnlyThoseThatFreeRoomAreEssential(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store) {
		for _, freesRoom := range []bool{false, true} {
			var marked, essential bool
			jobs := choreJobs(t, data, func(ctx context.Context, _ *Job[note]) error {
				marked, essential = heavy.Marked(ctx), capacity.IsEssential(ctx)
				return nil
			}, "one")
			jobs.FreesRoom = freesRoom
			jobs.runPending(t.Context(), silent)
			if !marked || essential != freesRoom {
				t.Errorf("with FreesRoom %t, the steps are heavy: %t, and essential: %t", freesRoom, marked, essential)
			}
		}
	})
}

func TestALongJobStaysWithOneServerAndStoresItsProgress(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store) {
		var runs atomic.Int64
		finish := make(chan struct{})
		jobs := choreJobs(t, data, func(_ context.Context, job *Job[note]) error {
			if runs.Add(1) > 1 {
				return nil // A second run is on the test's own goroutine, where waiting would hang the test.
			}
			job.Report(note{"half way"})
			<-finish
			return nil
		}, "long")
		// With a shorter lease, a busy machine could miss the renewals.
		jobs.Locks = jobs.Locks.For(jobLease)
		var first sync.WaitGroup
		first.Go(func() { jobs.runPending(t.Context(), silent) })
		testenv.Eventually(t, "the progress is stored", func() bool { return pendingChores(t, data)["long"].Text == "half way" })
		for end := time.Now().Add(jobs.Locks.Lifetime()); time.Now().Before(end); time.Sleep(50 * time.Millisecond) {
			jobs.runPending(t.Context(), silent)
		}
		close(finish)
		first.Wait()
		if pending := pendingChores(t, data); runs.Load() != 1 || len(pending) != 0 {
			t.Errorf("the job ran %d times, and %v are pending", runs.Load(), pending)
		}
	})
}

func TestAWithdrawnJobStopsAndIsNotBroughtBack(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store) {
		choreJobs(t, data, func(ctx context.Context, job *Job[note]) error {
			job.Report(note{"half way"})
			testenv.Must(t, chores.At(job.ID).Delete(ctx, data))
			<-ctx.Done()
			return nil
		}, "withdrawn").runPending(t.Context(), silent)
		if pending := pendingChores(t, data); len(pending) != 0 {
			t.Errorf("%v are pending", pending)
		}
	})
}

func TestAJobThatIsAskedForAgainMeanwhileRunsAgain(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store) {
		choreJobs(t, data, func(ctx context.Context, job *Job[note]) error {
			return chores.At(job.ID).Set(ctx, data, note{"again"})
		}, "twice").runPending(t.Context(), silent)
		if pending := pendingChores(t, data)["twice"]; pending == nil || pending.Text != "again" {
			t.Errorf("the new intent is %v", pending)
		}
	})
}
