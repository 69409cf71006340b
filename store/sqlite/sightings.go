package sqlite

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/store"
)

// Record implements store.Sightings.
func (s *Store) Record(ctx context.Context, sightings []store.Sighting) ([]bool, error) {
	first := make([]bool, len(sightings))
	err := s.write(ctx, func(w *writer) (err error) {
		for i, seen := range sightings {
			first[i], err = w.record(seen)
			if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return first, nil
}

func (w *writer) record(seen store.Sighting) (first bool, err error) {
	var address, entry any
	if seen.Address != (store.Address{}) {
		address, entry = seen.Address[:], seen.Entry()
	}
	added, err := w.change("INSERT OR IGNORE INTO sightings VALUES (?, x'', ?, ?, ?, ?)", seen.ID[:], address, entry, expiry(seen.Keep), blob(seen.Data))
	if err != nil || added == 1 {
		return true, err
	}

	var existing []byte
	var expires, addresses int64
	var listed bool
	err = w.row("SELECT max(data), min(expires), count(address), max(address IS ?) FROM sightings WHERE id = ?", address, seen.ID[:]).
		Scan(&existing, &expires, &addresses, &listed)
	switch {
	case err != nil:
		return false, err
	case expires <= now():
		if err := w.forget(seen.ID); err != nil {
			return false, err
		}
		return w.record(seen)
	case address != nil && !listed && addresses < store.MaxAddresses:
		err = w.exec("INSERT INTO sightings VALUES (?1, ?2, ?2, ?3, ?4, x'')", seen.ID[:], address, entry, expiry(seen.Keep))
	}
	return bytes.Equal(existing, seen.Data), err
}

// Neighbours implements store.Sightings.
func (s *Store) Neighbours(ctx context.Context, at store.Address, since time.Time, limit int) ([]store.Neighbour, int, error) {
	const listed = "FROM sightings WHERE address = ? AND expires > ?"
	var found []store.Neighbour
	var total int
	err := s.lookUp(ctx, func(c *connection) error {
		// The entries are joined into one value, because each row costs far more in the driver than in SQLite.
		var entries sql.NullString
		err := c.row("SELECT CAST(group_concat(entry, '') AS BLOB) FROM (SELECT entry "+listed+" ORDER BY expires DESC, entry DESC LIMIT ?)",
			at[:], now(), limit).Scan(&entries)
		found = store.NewestSince(store.AppendNeighbours(nil, entries.String), since)
		if err != nil || len(found) < limit {
			return err
		}
		return c.row("SELECT count(*) FROM (SELECT 1 "+listed+" LIMIT ?)", at[:], now(), limit+store.MaxMore).Scan(&total)
	})
	if err != nil {
		return nil, 0, err
	}
	return found, max(0, total-limit), nil
}

// Details implements store.Sightings.
func (s *Store) Details(ctx context.Context, ids []uuid.UUID) ([]store.Detail, error) {
	details := make([]store.Detail, len(ids))
	err := s.lookUp(ctx, func(c *connection) error {
		for i := range ids {
			var heldAt sql.NullInt64
			err := c.row(`SELECT s.data, ifnull(h.holder, ''), h.at FROM sightings s LEFT JOIN holds h ON h.click = s.id AND h.expires > ?2
				WHERE s.id = ?1 AND s.also_at = x'' AND s.expires > ?2`, ids[i][:], now()).Scan(&details[i].Data, &details[i].Holder, &heldAt)
			if err != nil && !errors.Is(err, sql.ErrNoRows) {
				return err
			}
			if heldAt.Valid {
				details[i].HeldAt = time.UnixMicro(heldAt.Int64).UTC()
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return details, nil
}

// Forget implements store.Sightings.
func (s *Store) Forget(ctx context.Context, id uuid.UUID) error {
	return s.write(ctx, func(w *writer) error { return w.forget(id) })
}

func (w *writer) forget(id uuid.UUID) error {
	return w.exec("DELETE FROM sightings WHERE id = ?", id[:])
}
