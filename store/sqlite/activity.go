package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"strings"
	"time"

	"github.com/deferlink/deferlink/store"
)

// Excerpt implements store.Activity.
func (s *Store) Excerpt(ctx context.Context, app, id string, eventIDs ...string) (store.Excerpt, error) {
	// The install comes as a row with an empty id, which no event has.
	query := `SELECT '', data, expires FROM installs WHERE app = ?1 AND id = ?2 AND expires > ?3
		UNION ALL SELECT id, data, expires FROM events WHERE app = ?1 AND install = ?2 AND +expires > ?3
		AND id IN (''` + strings.Repeat(", ?", len(eventIDs)) + ")"
	args := []any{app, id, now()}
	for _, eventID := range eventIDs {
		args = append(args, eventID)
	}
	excerpt := store.Excerpt{Events: make(map[string]json.RawMessage)}
	err := s.lookUp(ctx, func(c *connection) error {
		return eachRow(ctx, c, func(row *sql.Rows) error {
			var eventID string
			var data []byte
			var expires int64
			if err := row.Scan(&eventID, &data, &expires); err != nil {
				return err
			}
			if eventID == "" {
				excerpt.Data, excerpt.Keep = data, timeLeft(expires)
			} else {
				excerpt.Events[eventID] = data
			}
			return nil
		}, query, args...)
	})
	if err != nil {
		return store.Excerpt{}, err
	}
	return excerpt, nil
}

// RenewInstall implements store.Activity.
func (s *Store) RenewInstall(ctx context.Context, app, id string, keep time.Duration) error {
	return s.write(ctx, func(w *writer) error {
		if err := w.requireOpen(app); err != nil {
			return err
		}
		if _, _, err := w.install(app, id); err != nil {
			return err
		}
		return w.renew(app, id, keep)
	})
}

func (w *writer) renew(app, id string, keep time.Duration) error {
	return w.exec("UPDATE installs SET expires = ?1 WHERE app = ?2 AND id = ?3 AND +expires < ?1", expiry(keep), app, id)
}

// DeleteEvents implements store.Activity.
func (s *Store) DeleteEvents(ctx context.Context, app, id string, eventIDs []string) error {
	return s.write(ctx, func(w *writer) error {
		for _, eventID := range eventIDs {
			if err := w.exec("DELETE FROM events WHERE app = ? AND install = ? AND id = ?", app, id, eventID); err != nil {
				return err
			}
		}
		return nil
	})
}
