package state

import (
	"bytes"
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/ticks"
)

// DefaultJobsInterval is how often a server looks for jobs that failed, or that another server left.
const DefaultJobsInterval = 2 * time.Second

var (
	// ErrNotYet from a job's steps leaves the job for a later run, and is not logged.
	ErrNotYet = errors.New("the job cannot be done yet")
	// errWithdrawn means that the intent has been deleted or replaced, as an import does to an app's deletion.
	errWithdrawn = errors.New("the job has been withdrawn")
	errLeaseLost = errors.New("another server has taken the job over")
)

// Jobs is one kind of work that must finish, whichever server started it. A job's intent is stored
// before anything else is done. Some server then takes its lease, runs its steps, and deletes the
// intent only if they all succeeded. Otherwise the steps run again from the start, so each must be repeatable.
type Jobs[T any] struct {
	// Name says in the log what the jobs do, such as "clean up after a deleted app".
	Name  string
	Store Store
	// Intents and Locks each have one placeholder left, for the job's id.
	Intents Kind[T]
	Locks   Kind[Holder]
	// FreesRoom is for jobs that only delete. Their leases, progress and steps are written even to a full store.
	FreesRoom bool
	// Steps does one job. Its context ends if the job is withdrawn, or if the lease is lost.
	Steps func(ctx context.Context, job *Job[T]) error
}

// Job is one run of a job's steps.
type Job[T any] struct {
	ID string
	// Intent is as it was stored when the run began.
	Intent T
	// Log is that of the Runner.
	Log *slog.Logger

	progress struct {
		sync.Mutex
		intent *T
	}
	// stored is the encoded intent as this run last saw it in the store.
	stored []byte
}

// Report has the intent stored with the job's progress in it, at the next renewal of the lease.
func (j *Job[T]) Report(intent T) {
	j.progress.Lock()
	defer j.progress.Unlock()
	j.progress.intent = &intent
}

func (j *Job[T]) reported() *T {
	j.progress.Lock()
	defer j.progress.Unlock()
	return j.progress.intent
}

// Queue is a Jobs of any type.
type Queue interface {
	runPending(ctx context.Context, log *slog.Logger)
}

// runPending goes on after a job that fails, so that it cannot hold up the others.
func (q Jobs[T]) runPending(ctx context.Context, log *slog.Logger) {
	intents, err := q.Intents.List(ctx, q.Store)
	if err != nil && intents != nil {
		log.Error("cannot "+q.Name, "error", err) // Some intent is damaged. The catalog reports an outage.
	}
	for id := range intents {
		err := q.run(ctx, id, log)
		expected := errors.Is(err, ErrNotYet) || errors.Is(err, errWithdrawn) || errors.Is(err, errLeaseLost)
		if err != nil && !expected && ctx.Err() == nil {
			log.Warn("cannot "+q.Name+" now; it will be tried again", "id", id, "error", err)
		}
	}
}

func (q Jobs[T]) run(ctx context.Context, id string, log *slog.Logger) error {
	if q.FreesRoom {
		ctx = capacity.Essential(ctx)
	}
	lease := NewLease(q.Store, q.Locks.At(id))
	taken, err := lease.Take(ctx)
	if err != nil || !taken {
		return err
	}
	defer lease.Release(ctx)

	// The lease's last holder may have finished the job since it was listed.
	intent, err := q.Intents.At(id).Get(ctx, q.Store)
	if err != nil || intent == nil {
		return err
	}
	job := &Job[T]{ID: id, Intent: *intent, Log: log, stored: encode(intent)}
	job.Report(*intent)
	if err := q.runSteps(ctx, job, lease); err != nil {
		return err
	}
	return q.replaceIntent(ctx, job, nil)
}

// runSteps renews the lease while the steps run, and stops them if that fails.
func (q Jobs[T]) runSteps(ctx context.Context, job *Job[T], lease *Lease) error {
	working, stopWorking := context.WithCancelCause(ctx)
	var renewals sync.WaitGroup
	renewals.Go(func() {
		for range ticks.Every(working, q.Locks.Lifetime()/5) {
			// A renewal outlasts the steps, since a write that is cut off would leave job.stored in doubt.
			if err := q.renew(ctx, job, lease); err != nil {
				stopWorking(err)
			}
		}
	})
	// Only the steps are heavy. A renewal that waited behind reports could lose the lease.
	err := q.Steps(heavy.Mark(working), job)
	stopped := context.Cause(working)
	stopWorking(nil)
	renewals.Wait()
	if stopped != nil {
		return stopped
	}
	return err
}

func (q Jobs[T]) renew(ctx context.Context, job *Job[T], lease *Lease) error {
	held, err := lease.Take(ctx)
	if err != nil {
		return err
	}
	if !held {
		return errLeaseLost
	}
	return q.replaceIntent(ctx, job, job.reported())
}

// replaceIntent stores the next intent, or with nil deletes it. It leaves alone an intent that someone else has written.
func (q Jobs[T]) replaceIntent(ctx context.Context, job *Job[T], next *T) error {
	err := q.Intents.At(job.ID).Edit(ctx, q.Store, func(current *T) (*T, error) {
		if current == nil || !bytes.Equal(encode(current), job.stored) {
			return nil, errWithdrawn
		}
		return next, nil
	})
	if err == nil && next != nil {
		job.stored = encode(next)
	}
	return err
}

// Runner runs one server's share of the jobs.
type Runner struct {
	wake chan struct{}
}

// NewRunner returns a runner whose Run must be called.
func NewRunner() *Runner { return &Runner{wake: make(chan struct{}, 1)} }

// Wake has the runner look for jobs now. Call it after storing an intent.
func (r *Runner) Wake() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// Run does the jobs of some queues, one at a time, until the context ends. It looks for them once an interval.
func (r *Runner) Run(ctx context.Context, log *slog.Logger, interval time.Duration, queues ...Queue) {
	for {
		for _, queue := range queues {
			queue.runPending(ctx, log)
		}
		select {
		case <-r.wake:
		case <-time.After(interval):
		case <-ctx.Done():
			return
		}
	}
}
