package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/store/internal/coalesce"
)

const maxReaders = 4

// readerPragmas give a small cache, since each commit empties the caches of all other connections.
var readerPragmas = []string{"busy_timeout(100)", "synchronous(NORMAL)", "cache_size(-1024)"}

// readers are the connections on which one kind of caller reads. Visitors have one set, and heavy work another.
type readers struct {
	// DB is a pool for single queries.
	*sql.DB
	// linkByCode is prepared, since every cached link is read again every few seconds.
	linkByCode *sql.Stmt
	// lookups are the reads of clicks and installs. Concurrent ones share a transaction on own.
	lookups *coalesce.Runner[*job[*connection]]
	own     *connection
}

// openReaders needs a file that has its tables. If a writer is given, lookups use it whenever it is idle, since its cache is the warm one.
func openReaders(ctx context.Context, path string, idle *writer) (*readers, error) {
	own, err := connect(ctx, path, readerPragmas...)
	if err != nil {
		return nil, err
	}
	r := &readers{DB: pool(path, maxReaders, readerPragmas...), own: own}
	r.lookups = coalesce.Start(1, func(jobs []*job[*connection]) error {
		on := own
		if idle != nil && idle.turn.TryLock() {
			defer idle.turn.Unlock()
			on = idle.connection
		}
		return on.transact("BEGIN", func() error { return runJobs(on, jobs) })
	})
	r.linkByCode, err = r.PrepareContext(ctx, "SELECT data FROM links WHERE code = ?")
	if err != nil {
		return nil, errors.Join(err, r.close())
	}
	return r, nil
}

func (r *readers) close() error {
	r.lookups.Close()
	return errors.Join(r.Close(), r.own.close())
}

func (s *Store) readersFor(ctx context.Context) *readers {
	if heavy.Marked(ctx) {
		return s.heavyReaders
	}
	return s.readers
}

// lookUp runs a job that only reads. It never waits for a write.
func (s *Store) lookUp(ctx context.Context, run func(*connection) error) error {
	return await(ctx, s.readersFor(ctx).lookups, run)
}
