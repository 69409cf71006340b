package sqlite

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/deferlink/deferlink/internal/capacity"
	"github.com/deferlink/deferlink/internal/ticks"
)

const sweepInterval = time.Second

// expiringTables maps each table whose rows expire to the column that identifies a row.
var expiringTables = map[string]string{
	"sightings": "rowid", "holds": "click", "installs": "rowid", "events": "rowid", "closed_spaces": "rowid",
	"named_values": "rowid", "counter_sets": "rowid", "writers": "rowid", "links": "rowid",
}

// sweepUntilDone deletes expired rows, also when the disk is full.
func (s *Store) sweepUntilDone(ctx context.Context) {
	ctx = capacity.Essential(ctx)
	var failing bool
	for range ticks.Every(ctx, sweepInterval) {
		err := s.sweep(ctx)
		if err != nil && ctx.Err() == nil && !failing {
			slog.Error("cannot delete expired rows", "error", err)
		}
		failing = err != nil
	}
}

func (s *Store) sweep(ctx context.Context) error {
	for table, key := range expiringTables {
		if err := s.deleteInSteps(ctx, table, key, "expires <= ?", now(), func(int) {}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) deleteInSteps(ctx context.Context, table, key, condition string, arg any, progress func(int)) error {
	query := fmt.Sprintf("DELETE FROM %[1]s WHERE (%[2]s) IN (SELECT %[2]s FROM %[1]s WHERE %[3]s LIMIT %[4]d)", table, key, condition, chunk)
	for {
		var step int64
		if err := s.write(ctx, func(w *writer) (err error) { step, err = w.change(query, arg); return err }); err != nil {
			return err
		}
		progress(int(step))
		if step < chunk {
			return nil
		}
	}
}
