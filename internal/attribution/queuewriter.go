package attribution

import (
	"context"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/deferlink/deferlink/store"
)

const (
	writeTimeout = 3 * time.Second
	retryPause   = 100 * time.Millisecond
)

func (q *queue) run(ctx context.Context) {
	defer close(q.drained)
	batch := make([]*entry, 0, maxWriteBatch)
	for first := range q.entries {
		for batch = append(batch[:0], first); len(batch) < maxWriteBatch && len(q.entries) > 0; {
			batch = append(batch, <-q.entries)
		}
		if !q.write(ctx, batch) {
			return
		}
		q.stalled.Store(false)
		q.noteWritten(batch)
		q.counts.ApplyBackPressure(ctx)
	}
}

func (q *queue) noteWritten(batch []*entry) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.written += int64(len(batch))
	for _, e := range batch {
		if e.isStranger() && q.lastStranger[e.sighting.Address] <= q.written {
			delete(q.lastStranger, e.sighting.Address)
		}
	}
	close(q.progress)
	q.progress = make(chan struct{})
}

// write tries until the batch is stored or the queue is abandoned.
func (q *queue) write(ctx context.Context, batch []*entry) bool {
	for failures := 0; ctx.Err() == nil; failures++ {
		attempt, cancel := context.WithTimeout(ctx, writeTimeout)
		err := q.writeOnce(attempt, batch)
		cancel()
		if err == nil {
			return true
		}
		q.stalled.Store(true)
		if failures == 0 {
			q.log.Error("cannot write clicks; they wait in the queue", "error", err)
		}
		time.Sleep(retryPause)
	}
	return false
}

// writeOnce may be repeated after a failure.
func (q *queue) writeOnce(ctx context.Context, batch []*entry) error {
	sightings, onFirst := make([]store.Sighting, 0, len(batch)), make([]func(), 0, len(batch))
	singles, writing := errgroup.WithContext(ctx)
	for _, e := range batch {
		switch {
		case e.hold != nil:
			singles.Go(func() error { return q.store.Hold(writing, e.hold.Holder, e.hold.Claim) })
		case e.write != nil:
			singles.Go(func() error { return e.write(writing) })
		default:
			sightings, onFirst = append(sightings, e.sighting), append(onFirst, e.onFirst)
		}
	}
	if err := singles.Wait(); err != nil {
		return err
	}
	first, err := q.store.Record(ctx, sightings)
	if err != nil {
		return err
	}
	for i := range first {
		if first[i] && onFirst[i] != nil {
			onFirst[i]()
		}
	}
	return nil
}
