package sqlite

import (
	"context"
	"database/sql"
	"time"

	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/swap"
)

// Value implements store.Values.
func (s *Store) Value(ctx context.Context, name string) ([]byte, error) {
	return s.fetch(ctx, "SELECT value FROM named_values WHERE name = ? AND expires > ?", name, now())
}

// SetValue implements store.Values.
func (s *Store) SetValue(ctx context.Context, name string, value []byte, keep time.Duration) error {
	return s.write(ctx, func(w *writer) error { return w.setValue(name, value, keep) })
}

func (w *writer) setValue(name string, value []byte, keep time.Duration) error {
	return w.exec("INSERT OR REPLACE INTO named_values VALUES (?, ?, ?)", name, blob(value), expiry(keep))
}

// AddValue implements store.Values.
func (s *Store) AddValue(ctx context.Context, name string, value []byte, keep time.Duration) (bool, error) {
	var changed int64
	err := s.write(ctx, func(w *writer) (err error) {
		changed, err = w.change(`INSERT INTO named_values VALUES (?, ?, ?)
			ON CONFLICT DO UPDATE SET value = excluded.value, expires = excluded.expires WHERE expires <= ?`,
			name, blob(value), expiry(keep), now())
		return err
	})
	return err == nil && changed == 1, err
}

// EditValue implements store.ValueEdits.
func (s *Store) EditValue(ctx context.Context, name string, keep time.Duration, edit func([]byte) ([]byte, error)) error {
	return swap.Edit(swap.Cell{
		Read: func() ([]byte, error) { return s.Value(ctx, name) },
		Swap: func(old, next []byte) (bool, error) {
			switch {
			case len(old)+len(next) == 0:
				return true, nil
			case len(next) == 0:
				return s.swap(ctx, "DELETE FROM named_values WHERE name = ? AND value = ?", name, old)
			}
			return s.swap(ctx, `INSERT OR REPLACE INTO named_values SELECT ?1, ?2, ?3
				WHERE ifnull((SELECT value FROM named_values WHERE name = ?1 AND expires > ?4), x'') = ?5`, name, next, expiry(keep), now(), blob(old))
		},
	}, edit)
}

// ValuesUnder implements store.Values.
func (s *Store) ValuesUnder(ctx context.Context, prefix string) (map[string][]byte, error) {
	values := make(map[string][]byte)
	err := eachValue(ctx, s.readersFor(ctx), prefix, func(name string, value []byte) error { values[name] = value; return nil })
	return values, failure(err)
}

// ValuesAfter implements store.ValuePages.
func (s *Store) ValuesAfter(ctx context.Context, prefix, after string, limit int) ([]store.Value, error) {
	var page []store.Value
	err := eachRow(ctx, s.readersFor(ctx), func(row *sql.Rows) error {
		var value store.Value
		if err := row.Scan(&value.Name, &value.Value); err != nil {
			return err
		}
		page = append(page, value)
		return nil
	}, "SELECT name, value FROM named_values WHERE name > ? AND name < ? AND +expires = ? ORDER BY name LIMIT ?", prefix+after, prefix+afterAnyText, forever, limit)
	return page, failure(err)
}

func eachValue(ctx context.Context, from querier, prefix string, visit func(name string, value []byte) error) error {
	return eachRow(ctx, from, func(row *sql.Rows) error {
		var name string
		var value []byte
		if err := row.Scan(&name, &value); err != nil {
			return err
		}
		return visit(name, value)
	}, "SELECT name, value FROM named_values WHERE name >= ? AND name < ? AND +expires = ? ORDER BY name", prefix, prefix+afterAnyText, forever)
}

// DeleteValue implements store.Values.
func (s *Store) DeleteValue(ctx context.Context, name string) error {
	return s.write(ctx, func(w *writer) error { return w.exec("DELETE FROM named_values WHERE name = ?", name) })
}
