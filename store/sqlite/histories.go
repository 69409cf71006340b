package sqlite

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/deferlink/deferlink/store"
)

// History implements store.Histories. The revision is the position of the install's last event.
func (s *Store) History(ctx context.Context, app, id string) (store.History, error) {
	var history store.History
	err := s.lookUp(ctx, func(c *connection) (err error) {
		if history.Data, _, err = c.install(app, id); err != nil {
			return err
		}
		return eachRow(ctx, c, func(row *sql.Rows) error {
			event := store.Event{App: app, Install: id}
			err := row.Scan(&history.Revision, &event.ID, &event.Unlisted, (*[]byte)(&event.Data))
			history.Events = append(history.Events, event)
			return err
		}, "SELECT position, id, NOT listed, data FROM events WHERE app = ? AND install = ? AND +expires > ? ORDER BY +position", app, id, now())
	})
	if err != nil {
		return store.History{}, err
	}
	return history, nil
}

// requireBasis refuses with store.ErrChanged unless a basis is nil, or is that of the install whose data is given.
func (w *writer) requireBasis(app, id string, data []byte, basis *store.Basis) error {
	if basis == nil {
		return nil
	}
	var revision int64
	if data != nil {
		err := w.row("SELECT ifnull(max(+position), 0) FROM events WHERE app = ? AND install = ? AND +expires > ?", app, id, now()).Scan(&revision)
		if err != nil {
			return err
		}
	}
	if revision != basis.Revision || !bytes.Equal(data, basis.Data) {
		return store.ErrChanged
	}
	return nil
}

// SaveEvent implements store.Histories.
func (s *Store) SaveEvent(ctx context.Context, write store.EventWrite) (json.RawMessage, error) {
	var existing []byte
	err := s.write(ctx, func(w *writer) (err error) {
		existing, err = w.saveEvent(write)
		return err
	})
	if err != nil {
		return nil, err
	}
	return existing, nil
}

func (w *writer) saveEvent(write store.EventWrite) (existing []byte, _ error) {
	if err := w.requireOpen(write.App); err != nil {
		return nil, err
	}
	data, expires, err := w.install(write.App, write.Install)
	early := errors.Is(err, sql.ErrNoRows) && write.MayPrecedeInstall()
	if err != nil && !early {
		return nil, err
	}
	existing, err = w.event(write.App, write.Install, write.ID)
	switch {
	case err != nil:
		return nil, err
	case len(existing) > 0 && !bytes.Equal(existing, write.Replacing):
		return existing, nil
	case !bytes.Equal(existing, write.Replacing) || !bytes.Equal(data, write.InstallData):
		return nil, store.ErrChanged
	}
	if write.Limit > 0 && len(existing) == 0 {
		if err := w.requireRoom(write); err != nil {
			return nil, err
		}
	}
	w.count(write.Additions)
	if err := w.putEvent(write.Event, expires); err != nil {
		return nil, err
	}
	if write.Renew == 0 || early {
		return nil, nil
	}
	return nil, w.renew(write.App, write.Install, write.Renew)
}

// event returns an event's data, or nil if there is none.
func (w *writer) event(app, install, id string) (data []byte, _ error) {
	err := w.row("SELECT data FROM events WHERE app = ? AND install = ? AND id = ? AND expires > ?", app, install, id, now()).Scan(&data)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	return data, err
}

// requireRoom counts from the index alone, so an event takes room until the sweep has deleted it.
func (w *writer) requireRoom(write store.EventWrite) error {
	var events int
	if err := w.row("SELECT count(*) FROM events WHERE app = ? AND install = ?", write.App, write.Install).Scan(&events); err != nil {
		return err
	}
	if events >= write.Limit {
		return store.ErrFull
	}
	return nil
}

func (w *writer) putEvent(event store.Event, installExpires int64) error {
	expires := expiry(event.Keep)
	if event.Keep == 0 && !event.Unlisted {
		expires = installExpires
	}
	return w.exec("INSERT OR REPLACE INTO events (app, install, id, listed, expires, data) VALUES (?, ?, ?, ?, ?, ?)",
		event.App, event.Install, event.ID, !event.Unlisted, expires, blob(event.Data))
}

// importEvent leaves out an event whose install has expired.
func (w *writer) importEvent(event store.Event) error {
	_, expires, err := w.install(event.App, event.Install)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err != nil {
		return err
	}
	return w.putEvent(event, expires)
}

// RemoveInstall implements store.Histories. A trigger deletes the events.
func (s *Store) RemoveInstall(ctx context.Context, r store.Removal) error {
	return s.write(ctx, func(w *writer) error {
		data, _, err := w.install(r.App, r.ID)
		if err != nil {
			return err
		}
		if err := w.requireBasis(r.App, r.ID, data, r.Basis); err != nil {
			return err
		}
		var click []byte
		if err := w.row("DELETE FROM installs WHERE app = ? AND id = ? RETURNING click", r.App, r.ID).Scan(&click); err != nil {
			return err
		}
		w.count(r.Additions)
		if r.KeepClaim {
			return w.exec("UPDATE holds SET holder = ? WHERE click = ? AND holder = ?", store.Nobody, click, r.ID)
		}
		return w.exec("DELETE FROM holds WHERE click = ? AND holder = ?", click, r.ID)
	})
}
