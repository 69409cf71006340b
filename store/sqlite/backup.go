package sqlite

import (
	"context"
	"database/sql"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/packed"
	"github.com/deferlink/deferlink/store/internal/parts"
)

// Export implements store.Backup. It reads one snapshot, whatever is written meanwhile.
func (s *Store) Export(ctx context.Context, yield func(store.Record) error) error {
	snapshot, err := s.readersFor(ctx).BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return store.Failure(err)
	}
	defer snapshot.Rollback() //nolint:errcheck // It only read.
	e := exporter{ctx, snapshot, yield}
	for _, part := range []func() error{e.apps, e.values, e.batchValues, e.links, e.installs, e.events, e.holds, e.counts} {
		if err := part(); err != nil {
			return err
		}
	}
	return nil
}

type exporter struct {
	ctx   context.Context
	from  *sql.Tx
	yield func(store.Record) error
}

func (e exporter) values() error {
	return eachValue(e.ctx, e.from, "", func(name string, value []byte) error {
		return e.yield(store.Record{Value: &store.Value{Name: name, Value: value}})
	})
}

func (e exporter) batchValues() error {
	return eachRow(e.ctx, e.from, func(row *sql.Rows) error {
		var value store.Value
		var expires int64
		if err := row.Scan(&value.Name, &value.Value, &expires); err != nil {
			return err
		}
		value.Keep = timeLeft(expires)
		return e.yield(store.Record{Value: &value})
	}, "SELECT name, value, expires FROM named_values WHERE name GLOB ? AND expires > ? AND expires < ?", store.BatchValues("*")+"*", now(), forever)
}

func (e exporter) apps() error {
	return eachDecoded(e.ctx, e.from, func(app *link.App) error { return e.yield(store.Record{App: app}) }, "SELECT data FROM apps")
}

func (e exporter) links() error {
	links := packed.New(func(ctx context.Context, name string) (value []byte, _ error) {
		err := e.from.QueryRowContext(ctx, "SELECT value FROM named_values WHERE name = ?", name).Scan(&value)
		return value, failure(err)
	})
	return eachRow(e.ctx, e.from, func(row *sql.Rows) error {
		var code string
		var stored []byte
		if err := row.Scan(&code, &stored); err != nil {
			return err
		}
		l, err := links.Unpack(e.ctx, code, stored)
		if err != nil {
			return err
		}
		return e.yield(store.Record{Link: l})
	}, "SELECT code, data FROM links")
}

func (e exporter) installs() error {
	return eachRow(e.ctx, e.from, func(row *sql.Rows) error {
		var install store.Install
		var click uuid.NullUUID
		var exact bool
		var expires int64
		if err := row.Scan(&install.App, &install.ID, &click, &exact, &expires, (*[]byte)(&install.Data)); err != nil {
			return err
		}
		install.Keep = timeLeft(expires)
		if click.Valid {
			install.Claim = &store.Claim{Click: click.UUID, Exact: exact}
		}
		return e.yield(store.Record{Install: &install})
	}, "SELECT app, id, click, exact, expires, data FROM installs WHERE +expires > ? ORDER BY position", now())
}

func (e exporter) events() error {
	return eachRow(e.ctx, e.from, func(row *sql.Rows) error {
		var event store.Event
		var expires int64
		if err := row.Scan(&event.App, &event.Install, &event.ID, &event.Unlisted, &expires, (*[]byte)(&event.Data)); err != nil {
			return err
		}
		event.Keep = timeLeft(expires)
		return e.yield(store.Record{Event: &event})
	}, "SELECT app, install, id, NOT listed, expires, data FROM events WHERE +expires > ? ORDER BY position", now())
}

func (e exporter) holds() error {
	return eachRow(e.ctx, e.from, func(row *sql.Rows) error {
		var hold store.Hold
		var at, expires int64
		if err := row.Scan(&hold.Click, &hold.Holder, &hold.Exact, &at, &expires); err != nil {
			return err
		}
		hold.At, hold.Keep = time.UnixMicro(at).UTC(), timeLeft(expires)
		return e.yield(store.Record{Hold: &hold})
	}, "SELECT click, holder, exact, at, expires FROM holds WHERE expires > ?", now())
}

func (e exporter) counts() error {
	return eachRow(e.ctx, e.from, func(row *sql.Rows) error {
		var counts store.Counts
		var expires int64
		if err := row.Scan(&counts.App, &counts.Name, &expires); err != nil {
			return err
		}
		counts.Keep = timeLeft(expires)
		return parts.Yield(counts, e.yield, func(visit func(string, int64)) error {
			return eachCount(e.ctx, e.from, counts.CounterSet, "", visit)
		})
	}, "SELECT app, name, expires FROM counter_sets WHERE expires > ?", now())
}

// Import implements store.Backup.
func (s *Store) Import(ctx context.Context, records []store.Record) error {
	return s.write(ctx, func(w *writer) error {
		links := packed.New(func(_ context.Context, name string) (value []byte, _ error) {
			err := w.row("SELECT value FROM named_values WHERE name = ?", name).Scan(&value)
			return value, failure(err)
		})
		for _, record := range records {
			if err := w.overwrite(ctx, links, record); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *writer) overwrite(ctx context.Context, links *packed.Codec, r store.Record) error {
	switch {
	case r.App != nil:
		if err := w.reopen(r.App.Space()); err != nil {
			return err
		}
		return w.putApp(r.App)
	case r.Link != nil:
		stored, err := links.Pack(ctx, r.Link)
		if err != nil {
			return err
		}
		return w.exec("INSERT OR REPLACE INTO links VALUES (?, ?, ?, ?, ?, ?)", linkRow(r.Link, stored)...)
	case r.Value != nil:
		return w.setValue(r.Value.Name, r.Value.Value, r.Value.Keep)
	case r.Install != nil:
		return w.putInstall(*r.Install)
	case r.Event != nil:
		return w.importEvent(*r.Event)
	case r.Hold != nil:
		return w.exec("INSERT OR REPLACE INTO holds VALUES (?, ?, ?, ?, ?)",
			r.Hold.Click[:], r.Hold.Holder, r.Hold.Exact, r.Hold.At.UnixMicro(), expiry(r.Hold.Keep))
	case r.Counts != nil && r.Counts.Continued:
		return w.continueCounts(*r.Counts)
	case r.Counts != nil:
		return w.overwriteCounts(*r.Counts)
	}
	return nil
}

func (w *writer) continueCounts(counts store.Counts) error {
	if err := w.addCounts(counts); err != nil {
		return err
	}
	return w.exec("UPDATE counter_sets SET size = size + ? WHERE app = ? AND name = ?", len(counts.Amounts), counts.App, counts.Name)
}
