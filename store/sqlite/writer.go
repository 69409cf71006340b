package sqlite

import (
	"context"
	"errors"
	"sync"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/store"
)

// writer is the one connection that writes. Only jobs use it, one transaction at a time.
type writer struct {
	*connection
	turn sync.Mutex
	// additions are those of the transaction's jobs. Many are for the same counters, so they are written together at its end.
	additions store.Sums
}

// write runs a job and returns once it is committed. After an error, what the job writes to must not be read.
// The job of an essential context may run a second time, if the first found the disk full.
func (s *Store) write(ctx context.Context, run func(*writer) error) error {
	essential := capacity.IsEssential(ctx)
	if !essential && s.reserve.inUse() {
		return errOnlyReserveLeft
	}
	err := await(ctx, s.commits, run)
	if !essential || !errors.Is(err, capacity.ErrFull) {
		return err
	}
	return s.writeFromReserve(run)
}

// commit runs jobs in one transaction.
func (w *writer) commit(jobs []*job[*writer]) error {
	w.turn.Lock()
	defer w.turn.Unlock()
	defer clear(w.additions)
	err := w.transact("BEGIN IMMEDIATE", func() error {
		if err := runJobs(w, jobs); err != nil {
			return err
		}
		for _, counts := range w.additions {
			if err := w.addCounts(counts); err != nil {
				return err
			}
		}
		return nil
	})
	return markIfFull(err)
}

// swap runs a statement that names the value which it expects, and reports whether it found it.
func (s *Store) swap(ctx context.Context, query string, args ...any) (bool, error) {
	err := s.write(ctx, func(w *writer) error { return w.changeExisting(query, args...) })
	if errors.Is(err, store.ErrNotFound) {
		return false, nil
	}
	return err == nil, err
}
