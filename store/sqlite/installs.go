package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/deferlink/deferlink/store"
)

// SaveInstall implements store.Installs. The claim and the answer are one transaction.
func (s *Store) SaveInstall(ctx context.Context, install store.Install) (json.RawMessage, bool, error) {
	var existing []byte
	var saved bool
	err := s.write(ctx, func(w *writer) error {
		if err := w.requireOpen(install.App); err != nil {
			return err
		}
		var matched bool
		var err error
		existing, matched, err = w.earlierAnswer(install.App, install.ID)
		if err != nil {
			return err
		}
		if existing != nil && !install.Replaces(matched) {
			return nil
		}
		if err := w.requireBasis(install.App, install.ID, existing, install.Basis); err != nil {
			return err
		}
		if install.Claim != nil {
			if err := w.claim(install.ID, *install.Claim); err != nil {
				return err
			}
		}
		existing, saved = install.Data, true
		w.count(install.Additions)
		return w.putInstall(install)
	})
	if err != nil {
		return nil, false, err
	}
	return existing, saved, nil
}

// earlierAnswer returns the data of an install, or nil. It deletes one that has expired and has
// not been swept yet, so that its events do not pass to the next install of the same id.
func (w *writer) earlierAnswer(app, id string) (data []byte, matched bool, _ error) {
	var expires int64
	err := w.row("SELECT data, click IS NOT NULL, expires FROM installs WHERE app = ? AND id = ?", app, id).Scan(&data, &matched, &expires)
	switch {
	case errors.Is(err, sql.ErrNoRows):
		return nil, false, nil
	case err != nil:
		return nil, false, err
	case expires <= now():
		return nil, false, w.exec("DELETE FROM installs WHERE app = ? AND id = ?", app, id)
	}
	return data, matched, nil
}

func (w *writer) putInstall(install store.Install) error {
	var click any
	var exact bool
	if install.Claim != nil {
		click, exact = install.Claim.Click[:], install.Claim.Exact
	}
	return w.exec("INSERT OR REPLACE INTO installs (app, id, click, exact, expires, data) VALUES (?, ?, ?, ?, ?, ?)",
		install.App, install.ID, click, exact, expiry(install.Keep), blob(install.Data))
}

// claim refuses with store.ErrClaimed unless the holder has the click afterwards.
func (w *writer) claim(holder string, claim store.Claim) error {
	taken, err := w.change(`INSERT INTO holds VALUES (?, ?, ?, ?, ?)
		ON CONFLICT DO UPDATE SET holder = excluded.holder, exact = excluded.exact, at = excluded.at, expires = excluded.expires
		WHERE excluded.exact > exact OR expires <= ?`,
		claim.Click[:], holder, claim.Exact, claim.At.UnixMicro(), expiry(claim.Keep), now())
	if err != nil || taken == 1 {
		return err
	}
	var existing string
	if err := w.row("SELECT holder FROM holds WHERE click = ?", claim.Click[:]).Scan(&existing); err != nil {
		return err
	}
	if existing != holder {
		return store.ErrClaimed
	}
	return nil
}

// Hold implements store.Installs.
func (s *Store) Hold(ctx context.Context, installID string, claim store.Claim) error {
	err := s.write(ctx, func(w *writer) error { return w.claim(installID, claim) })
	if errors.Is(err, store.ErrClaimed) {
		return nil
	}
	return err
}

// InstallData implements store.Installs.
func (s *Store) InstallData(ctx context.Context, app, id string) (json.RawMessage, error) {
	var data []byte
	err := s.lookUp(ctx, func(c *connection) (err error) {
		data, _, err = c.install(app, id)
		return err
	})
	if err != nil {
		return nil, err
	}
	return data, nil
}

func (c *connection) install(app, id string) (data []byte, expires int64, err error) {
	err = c.row("SELECT data, expires FROM installs WHERE app = ? AND id = ? AND expires > ?", app, id, now()).Scan(&data, &expires)
	return data, expires, err
}

// DeleteInstall implements store.Installs.
func (s *Store) DeleteInstall(ctx context.Context, app, id string) error {
	return s.RemoveInstall(ctx, store.Removal{App: app, ID: id})
}
