package sqlite

import (
	"context"
	"database/sql"

	"github.com/deferlink/deferlink/store"
)

// Overflowed implements store.CounterSets.
func (s *Store) Overflowed(ctx context.Context, sets []store.CounterSet) ([]bool, error) {
	overflowed := make([]bool, len(sets))
	err := s.EachCount(ctx, sets, store.Overflow, func(set int, name string, _ int64) {
		overflowed[set] = overflowed[set] || name == store.Overflow
	})
	return overflowed, err
}

// DeleteCounterSets implements store.CounterSets.
func (s *Store) DeleteCounterSets(ctx context.Context, app string, choose func(string) (bool, error)) error {
	for after := ""; ; {
		names, err := s.counterSetsAfter(ctx, app, after)
		if err != nil || len(names) == 0 {
			return err
		}
		for _, name := range names {
			chosen, err := choose(name)
			if err != nil {
				return err
			}
			if !chosen {
				continue
			}
			if err := s.deleteCounterSet(ctx, store.CounterSet{App: app, Name: name}); err != nil {
				return err
			}
		}
		after = names[len(names)-1]
	}
}

func (s *Store) counterSetsAfter(ctx context.Context, app, after string) ([]string, error) {
	var names []string
	err := eachRow(ctx, s.readersFor(ctx), func(row *sql.Rows) error {
		names = append(names, "")
		return row.Scan(&names[len(names)-1])
	}, "SELECT name FROM counter_sets WHERE app = ? AND name > ? ORDER BY name LIMIT ?", app, after, chunk)
	return names, failure(err)
}

// deleteCounterSet takes several steps for a large set, which would otherwise hold up the writer.
func (s *Store) deleteCounterSet(ctx context.Context, set store.CounterSet) error {
	const deleteSome = `DELETE FROM counters WHERE (set_id, name) IN (
		SELECT c.set_id, c.name FROM counter_sets s JOIN counters c ON c.set_id = s.id WHERE s.app = ? AND s.name = ? LIMIT ?)`
	for done := false; !done; {
		err := s.write(ctx, func(w *writer) error {
			deleted, err := w.change(deleteSome, set.App, set.Name, chunk)
			done = deleted < chunk
			if err != nil || !done {
				return err
			}
			return w.exec("DELETE FROM counter_sets WHERE app = ? AND name = ?", set.App, set.Name)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
