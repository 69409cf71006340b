package sqlite

import (
	"context"
	"database/sql"

	"github.com/deferlink/deferlink/store"
)

// EachNamedCount implements store.CounterLookups.
func (s *Store) EachNamedCount(ctx context.Context, sets []store.CounterSet, names []string, visit func(int, string, int64)) error {
	if len(names) == 0 {
		return nil
	}
	// CROSS JOIN fixes the order of the tables, so that each name is one look-up and the set is never scanned.
	const query = `SELECT c.name, c.amount FROM counter_sets s CROSS JOIN json_each(?) n CROSS JOIN counters c
		WHERE s.app = ? AND s.name = ? AND s.expires > ? AND c.set_id = s.id AND c.name = n.value`
	list := string(store.Encode(&names))
	for i, set := range sets {
		err := eachRow(ctx, s.readersFor(ctx), func(row *sql.Rows) error {
			var name string
			var amount int64
			if err := row.Scan(&name, &amount); err != nil {
				return err
			}
			visit(i, name, amount)
			return nil
		}, query, list, set.App, set.Name, now())
		if err != nil {
			return failure(err)
		}
	}
	return nil
}
