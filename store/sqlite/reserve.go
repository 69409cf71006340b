package sqlite

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/ticks"
	"github.com/deferlink/deferlink/store"
)

// Even a deletion is first written to the write-ahead log, so on a full disk nothing could be deleted. The store therefore
// keeps a file that only takes up room. An essential write that finds the disk full deletes that file, and has the room
// to itself: other writes are refused until the file has been made again.

const (
	reserveSuffix = "-reserve"
	reserveBytes  = 16 << 20
	// reserveInterval is how often a missing reserve is made anew. The first wait spares a short command the work.
	reserveInterval = 2 * time.Second
)

var errOnlyReserveLeft = store.Failure(fmt.Errorf("%w: the disk has room only for deletions", capacity.ErrFull))

// markIfFull adds capacity.ErrFull to an error that a full disk caused. An exhausted quota is reported as a failed write.
func markIfFull(err error) error {
	failed, ofSQLite := errors.AsType[*sqlite.Error](err)
	if ofSQLite && (failed.Code() == sqlite3.SQLITE_FULL || failed.Code() == sqlite3.SQLITE_IOERR_WRITE || failed.Code() == sqlite3.SQLITE_IOERR_SHMSIZE) {
		return fmt.Errorf("%w: %w", capacity.ErrFull, err)
	}
	return err
}

type reserve struct {
	path string
	// turn keeps the file from being made while a write needs its room.
	turn     sync.Mutex
	released atomic.Bool
}

func (r *reserve) inUse() bool { return r.released.Load() }

// writeFromReserve runs a job in a transaction of its own, after making all the room that there is.
func (s *Store) writeFromReserve(run func(*writer) error) error {
	s.reserve.turn.Lock()
	defer s.reserve.turn.Unlock()
	if os.Remove(s.reserve.path) == nil {
		s.reserve.released.Store(true)
	}
	s.writer.emptyLog()
	only := &job[*writer]{run: run}
	if err := s.writer.commit([]*job[*writer]{only}); err != nil {
		return store.Failure(err)
	}
	return only.refusal
}

func (r *reserve) keepUntilDone(ctx context.Context) {
	for range ticks.Every(ctx, reserveInterval) {
		r.turn.Lock()
		if r.restore() == nil {
			r.released.Store(false)
		}
		r.turn.Unlock()
	}
}

// restore makes the file if it is missing or incomplete. Its bytes are random, since some file systems compress.
func (r *reserve) restore() error {
	existing, err := os.Stat(r.path)
	if err == nil && existing.Size() == reserveBytes {
		return nil
	}
	// A try that cannot succeed would fill the disk for a moment, and so fail others' writes.
	free, err := freeBytes(r.path)
	if err == nil && free < reserveBytes {
		return capacity.ErrFull
	}
	file, err := os.OpenFile(r.path, os.O_CREATE|os.O_TRUNC|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = io.CopyN(file, rand.Reader, reserveBytes)
	if err := errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(r.path))
	}
	return nil
}
