package heavy

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"
)

// ErrTooMany means that an app has as much work waiting as its queue allows.
var ErrTooMany = errors.New("too much work is waiting")

// Limits say how much work a Queue lets run, and wait.
type Limits struct {
	// Running is for all apps together. RunningPerApp should be less, so that one app cannot take every turn.
	Running, RunningPerApp int
	WaitingPerApp          int
}

// Queue gives out turns. Work first waits behind that of its own app and only then joins the
// common line, so however much one app asks for, another's work is never far from the front.
type Queue struct {
	limits  Limits
	running *semaphore.Weighted

	mu sync.Mutex
	// apps has only those with work that runs or waits.
	apps map[string]*appQueue
}

type appQueue struct {
	running *semaphore.Weighted
	// work counts both what runs and what waits.
	work int
}

// NewQueue returns an empty queue.
func NewQueue(limits Limits) *Queue {
	return &Queue{limits: limits, running: semaphore.NewWeighted(int64(limits.Running)), apps: make(map[string]*appQueue)}
}

// Wait returns when it is the caller's turn, or with the context's error or ErrTooMany. Calling done
// ends the turn, and calling it again does nothing.
func (q *Queue) Wait(ctx context.Context, app string) (done func(), _ error) {
	own, err := q.join(app)
	if err != nil {
		return nil, err
	}
	if err := own.running.Acquire(ctx, 1); err != nil {
		q.leave(app)
		return nil, err
	}
	if err := q.running.Acquire(ctx, 1); err != nil {
		own.running.Release(1)
		q.leave(app)
		return nil, err
	}
	return sync.OnceFunc(func() {
		q.running.Release(1)
		own.running.Release(1)
		q.leave(app)
	}), nil
}

// Len is how much work runs or waits.
func (q *Queue) Len() (work int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for _, own := range q.apps {
		work += own.work
	}
	return work
}

func (q *Queue) join(app string) (*appQueue, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	own := q.apps[app]
	if own == nil {
		own = &appQueue{running: semaphore.NewWeighted(int64(q.limits.RunningPerApp))}
		q.apps[app] = own
	}
	if own.work >= q.limits.RunningPerApp+q.limits.WaitingPerApp {
		return nil, ErrTooMany
	}
	own.work++
	return own, nil
}

func (q *Queue) leave(app string) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.apps[app].work--
	if q.apps[app].work == 0 {
		delete(q.apps, app)
	}
}
