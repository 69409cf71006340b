// Package sqlite keeps all state in one embedded SQLite file. The tables are in the .sql files.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"time"

	_ "modernc.org/sqlite" // Registers the driver.

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/coalesce"
	"github.com/deferlink/deferlink/store/internal/packed"
)

// FileName is the database's name inside the data folder.
const FileName = "deferlink.db"

const (
	forever = math.MaxInt64
	// maxLogPages (64 MB) is when the writer itself empties the write-ahead log. By then checkpointUntilDone has copied most of it.
	maxLogPages = 16_000
	// chunk is how many rows one step of a long job touches, so that requests get a turn between steps.
	chunk = 500
	// afterAnyText is a byte that no UTF-8 text holds, so a prefix followed by it ends the range of names with that prefix.
	afterAnyText = "\xff"
)

// Store is a store.Store on SQLite. One connection does all writing, in transactions that concurrent calls share.
type Store struct {
	path                  string
	writer                *writer
	commits               *coalesce.Runner[*job[*writer]]
	readers, heavyReaders *readers
	reserve               *reserve
	links                 *packed.Codec

	stopSweeping context.CancelFunc
	sweeper      sync.WaitGroup
}

var _ store.Store = (*Store)(nil)

// Open opens the database in a folder, and creates both if need be.
func Open(ctx context.Context, dir string) (*Store, error) {
	s, err := open(ctx, dir)
	if err != nil {
		return nil, fmt.Errorf("open %s: %w", filepath.Join(dir, FileName), err)
	}
	return s, nil
}

func open(ctx context.Context, dir string) (*Store, error) {
	path, err := createPrivately(dir)
	if err != nil {
		return nil, err
	}
	// NORMAL survives the death of the process; a power cut can lose the last commits but not damage the file.
	writing, err := connect(ctx, path, "busy_timeout(5000)", "journal_mode(WAL)", "synchronous(NORMAL)",
		"secure_delete(ON)", "foreign_keys(ON)", "cache_size(-8192)", "temp_store(MEMORY)",
		fmt.Sprintf("wal_autocheckpoint(%d)", maxLogPages))
	if err != nil {
		return nil, err
	}
	s := &Store{path: path, writer: &writer{connection: writing, additions: store.Sums{}}, reserve: &reserve{path: path + reserveSuffix}}
	s.links = packed.New(s.Value)
	s.commits = coalesce.Start(1, s.writer.commit)
	sweeping, stop := context.WithCancel(context.WithoutCancel(ctx))
	s.stopSweeping = stop
	if err := s.prepare(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.sweeper.Go(func() { s.sweepUntilDone(sweeping) })
	s.sweeper.Go(func() { s.checkpointUntilDone(sweeping) })
	s.sweeper.Go(func() { s.reserve.keepUntilDone(sweeping) })
	return s, nil
}

func (s *Store) prepare(ctx context.Context) (err error) {
	if err := s.write(ctx, prepareFormat); err != nil {
		return err
	}
	s.readers, err = openReaders(ctx, s.path, s.writer)
	if err != nil {
		return err
	}
	s.heavyReaders, err = openReaders(ctx, s.path, nil)
	return err
}

// createPrivately makes the file readable by its owner only: it holds the signing keys.
func createPrivately(dir string) (path string, err error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	if path, err = filepath.Abs(filepath.Join(dir, FileName)); err != nil {
		return "", err
	}
	// O_EXCL, because closing any descriptor of a file in use would drop this process's locks on it.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_RDWR, 0o600)
	if errors.Is(err, os.ErrExist) {
		return path, nil
	}
	if err != nil {
		return "", err
	}
	return path, file.Close()
}

func pool(path string, size int, pragmas ...string) *sql.DB {
	name := "file:" + (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() + "?" + url.Values{"_pragma": pragmas}.Encode()
	db, _ := sql.Open("sqlite", name) // Fails only for an unknown driver.
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size)
	return db
}

// Ping checks that a transaction can begin. A full store passes, since it still serves links.
func (s *Store) Ping(ctx context.Context) error {
	return s.write(capacity.Essential(ctx), func(*writer) error { return nil })
}

// Close finishes the running transaction and closes the file.
func (s *Store) Close() error {
	s.stopSweeping()
	s.sweeper.Wait()
	s.commits.Close()
	var err error
	for _, opened := range []*readers{s.readers, s.heavyReaders} {
		if opened != nil {
			err = errors.Join(err, opened.close())
		}
	}
	return errors.Join(err, s.writer.close())
}

// querier reads from the pool, or from one transaction of it.
type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// eachRow calls scan for each row of a query.
func eachRow(ctx context.Context, from querier, scan func(*sql.Rows) error, query string, args ...any) error {
	rows, err := from.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// fetch reads one column of one row.
func (s *Store) fetch(ctx context.Context, query string, args ...any) (data []byte, err error) {
	err = s.readersFor(ctx).QueryRowContext(ctx, query, args...).Scan(&data)
	return data, failure(err)
}

func failure(err error) error {
	if errors.Is(err, sql.ErrNoRows) {
		return store.ErrNotFound
	}
	return store.Failure(err)
}

func now() int64 { return time.Now().UnixMicro() }

func expiry(keep time.Duration) int64 {
	if keep == 0 {
		return forever
	}
	return time.Now().Add(keep).UnixMicro()
}

func timeLeft(expires int64) time.Duration {
	if expires == forever {
		return 0
	}
	return max(time.Millisecond, time.Until(time.UnixMicro(expires)))
}

// blob keeps an empty value from being bound as NULL.
func blob(data []byte) []byte {
	if data == nil {
		return []byte{}
	}
	return data
}
