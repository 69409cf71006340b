package sqlite

import (
	"context"
	"database/sql"
	"errors"

	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/format1"
)

// Increment implements store.Counters.
func (s *Store) Increment(ctx context.Context, increment store.Increment) error {
	return s.write(ctx, func(w *writer) error {
		fresh, err := w.change(`INSERT INTO writers VALUES (?, ?, ?)
			ON CONFLICT DO UPDATE SET sequence = excluded.sequence, expires = excluded.expires WHERE excluded.sequence > sequence`,
			increment.Writer, increment.Sequence, expiry(store.WriterKeep))
		if err != nil || fresh == 0 {
			return err
		}
		refusals := make(map[string]error)
		for _, counts := range increment.Counts {
			err, known := refusals[counts.App]
			if !known {
				err = w.requireOpen(counts.App)
				refusals[counts.App] = err
			}
			if err == nil {
				err = w.addCounts(counts)
			}
			if err != nil && !errors.Is(err, store.ErrSpaceClosed) {
				return err
			}
		}
		return nil
	})
}

// count has the transaction add to counters before it commits.
func (w *writer) count(additions []store.Addition) {
	for _, addition := range additions {
		w.additions.Add(addition)
	}
}

// openSet makes or renews a set. Most sets are kept for good and need neither, and a read costs far less than a write.
func (w *writer) openSet(counts store.Counts) (id, size int64, _ error) {
	expires := expiry(counts.Keep)
	err := w.row("SELECT id, size FROM counter_sets WHERE app = ? AND name = ? AND +expires = ?", counts.App, counts.Name, expires).Scan(&id, &size)
	if errors.Is(err, sql.ErrNoRows) {
		err = w.row(`INSERT INTO counter_sets (app, name, expires) VALUES (?, ?, ?)
			ON CONFLICT DO UPDATE SET expires = excluded.expires RETURNING id, size`, counts.App, counts.Name, expires).Scan(&id, &size)
	}
	return id, size, err
}

func (w *writer) addCounts(counts store.Counts) error {
	set, size, err := w.openSet(counts)
	if err != nil {
		return err
	}
	before := size
	for name, amount := range counts.Amounts {
		if counts.Limit > 0 {
			known, err := w.change("UPDATE counters SET amount = amount + ? WHERE set_id = ? AND name = ?", amount, set, name)
			switch {
			case err != nil:
				return err
			case known == 1:
				continue
			case size < int64(counts.Limit):
				size++
			default:
				name = store.Overflow
			}
		}
		if err := w.exec("INSERT INTO counters VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET amount = amount + excluded.amount", set, name, amount); err != nil {
			return err
		}
	}
	if size == before {
		return nil
	}
	return w.exec("UPDATE counter_sets SET size = ? WHERE id = ?", size, set)
}

// overwriteCounts replaces a set. A set of format 1 is replaced by those that take its place.
func (w *writer) overwriteCounts(given store.Counts) error {
	const deleteSet = "DELETE FROM counter_sets WHERE app = ? AND name = ?"
	if err := w.exec(deleteSet, given.App, given.Name); err != nil {
		return err
	}
	for _, counts := range format1.Convert(given) {
		if err := w.exec(deleteSet, counts.App, counts.Name); err != nil {
			return err
		}
		if err := w.continueCounts(counts); err != nil {
			return err
		}
	}
	return nil
}

// Settle implements store.CounterScans. Additions are part of their write's transaction, so none is ever waiting.
func (*Store) Settle(context.Context, string) error { return nil }

// EachCount implements store.CounterScans.
func (s *Store) EachCount(ctx context.Context, sets []store.CounterSet, prefix string, visit func(int, string, int64)) error {
	for i, set := range sets {
		if err := eachCount(ctx, s.readersFor(ctx), set, prefix, func(name string, amount int64) { visit(i, name, amount) }); err != nil {
			return failure(err)
		}
	}
	return nil
}

// Counts implements store.Counters.
func (s *Store) Counts(ctx context.Context, sets []store.CounterSet) ([]map[string]int64, error) {
	counts := make([]map[string]int64, len(sets))
	for i, set := range sets {
		var err error
		if counts[i], err = readCounts(ctx, s.readersFor(ctx), set); err != nil {
			return nil, failure(err)
		}
	}
	return counts, nil
}

func readCounts(ctx context.Context, from querier, set store.CounterSet) (map[string]int64, error) {
	amounts := make(map[string]int64)
	return amounts, eachCount(ctx, from, set, "", func(name string, amount int64) { amounts[name] = amount })
}

func eachCount(ctx context.Context, from querier, set store.CounterSet, prefix string, visit func(name string, amount int64)) error {
	var name string
	var amount int64
	return eachRow(ctx, from, func(row *sql.Rows) error {
		err := row.Scan(&name, &amount)
		if err == nil {
			visit(name, amount)
		}
		return err
	}, `SELECT c.name, c.amount FROM counter_sets s JOIN counters c ON c.set_id = s.id
		WHERE s.app = ? AND s.name = ? AND s.expires > ? AND c.name >= ? AND c.name < ?`, set.App, set.Name, now(), prefix, prefix+afterAnyText)
}
