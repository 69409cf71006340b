package sqlite

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
	"github.com/deferlink/deferlink/store/internal/packed"
	"github.com/deferlink/deferlink/store/internal/swap"
)

// PutApp implements store.Apps.
func (s *Store) PutApp(ctx context.Context, app *link.App) error {
	return s.write(ctx, func(w *writer) error { return w.putApp(app) })
}

func (w *writer) putApp(app *link.App) error {
	return w.exec("INSERT OR REPLACE INTO apps VALUES (?, ?)", app.ID, store.Encode(app))
}

// App implements store.Apps.
func (s *Store) App(ctx context.Context, id string) (*link.App, error) {
	return store.Decode[link.App](s.fetch(ctx, "SELECT data FROM apps WHERE id = ?", id))
}

// Apps implements store.Apps.
func (s *Store) Apps(ctx context.Context) ([]*link.App, error) {
	return decodeAll[link.App](ctx, s.readersFor(ctx), "SELECT data FROM apps ORDER BY id")
}

// eachDecoded visits the rows of a query for one column of JSON.
func eachDecoded[T any](ctx context.Context, from querier, visit func(*T) error, query string, args ...any) error {
	return eachRow(ctx, from, func(row *sql.Rows) error {
		var data []byte
		err := row.Scan(&data)
		value, err := store.Decode[T](data, err)
		if err != nil {
			return err
		}
		return visit(value)
	}, query, args...)
}

func decodeAll[T any](ctx context.Context, from querier, query string, args ...any) (all []*T, err error) {
	err = eachDecoded(ctx, from, func(value *T) error { all = append(all, value); return nil }, query, args...)
	return all, failure(err)
}

// EditApp implements store.Apps.
func (s *Store) EditApp(ctx context.Context, id string, edit func(*link.App) (*link.App, error)) error {
	return swap.EditJSON(swap.Cell{
		Read: func() ([]byte, error) { return s.fetch(ctx, "SELECT data FROM apps WHERE id = ?", id) },
		Swap: func(old, next []byte) (bool, error) {
			switch {
			case old == nil && next == nil:
				return true, nil
			case old == nil:
				return s.swap(ctx, "INSERT OR IGNORE INTO apps VALUES (?, ?)", id, next)
			case next == nil:
				return s.swap(ctx, "DELETE FROM apps WHERE id = ? AND data = ?", id, old)
			}
			return s.swap(ctx, "UPDATE apps SET data = ? WHERE id = ? AND data = ?", next, id, old)
		},
	}, edit)
}

// AddLinks implements store.Links.
func (s *Store) AddLinks(ctx context.Context, links []*link.Link) ([]bool, error) {
	added := make([]bool, 0, len(links))
	for part := range slices.Chunk(links, chunk) {
		stored, err := s.links.PackAll(ctx, part)
		if err != nil {
			return nil, err
		}
		err = s.write(ctx, func(w *writer) error {
			for i, l := range part {
				changed, err := w.change("INSERT OR IGNORE INTO links VALUES (?, ?, ?, ?, ?, ?)", linkRow(l, stored[i])...)
				if err != nil {
					return err
				}
				added = append(added, changed == 1)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return added, nil
}

// linkRow gives a share or a link of a batch no position, which keeps it out of the list.
func linkRow(l *link.Link, stored []byte) []any {
	if l.Batch != "" || l.Share != nil {
		return []any{l.Code, l.Space(), "", false, stored, linkExpiry(l)}
	}
	return []any{l.Code, l.Space(), store.LinkPosition(l), l.CustomCode, stored, nil}
}

// linkExpiry is NULL for a link that is kept for good.
func linkExpiry(l *link.Link) any {
	if keep := packed.Keep(l); keep > 0 {
		return expiry(keep)
	}
	return nil
}

// ReplaceLink implements store.Links.
func (s *Store) ReplaceLink(ctx context.Context, l *link.Link) error {
	return s.write(ctx, func(w *writer) error {
		return w.changeExisting("UPDATE links SET data = ? WHERE code = ?", store.Encode(l), l.Code)
	})
}

// EditLink implements store.Links.
func (s *Store) EditLink(ctx context.Context, code string, edit func(*link.Link) (*link.Link, error)) error {
	var edited *link.Link
	cell := swap.Cell{
		Read: func() ([]byte, error) { return s.fetch(ctx, "SELECT data FROM links WHERE code = ?", code) },
		Swap: func(old, next []byte) (bool, error) {
			if next == nil {
				return s.swap(ctx, "DELETE FROM links WHERE code = ? AND data = ?", code, old)
			}
			return s.swap(ctx, "UPDATE links SET data = ?, expires = ? WHERE code = ? AND data = ?", next, linkExpiry(edited), code, old)
		},
	}
	return s.links.Edit(ctx, code, cell, func(l *link.Link) (_ *link.Link, err error) {
		edited, err = edit(l)
		return edited, err
	})
}

// EachShare implements store.Links.
func (s *Store) EachShare(ctx context.Context, app string, visit func([]*link.Link) error) error {
	const page = "SELECT rowid, code, data FROM links WHERE app = ? AND position = '' AND rowid > ? AND +expires IS NOT NULL ORDER BY rowid LIMIT ?"
	for last := int64(0); ; {
		var shares []*link.Link
		err := eachRow(ctx, s.readersFor(ctx), func(row *sql.Rows) error {
			var code string
			var data []byte
			if err := row.Scan(&last, &code, &data); err != nil {
				return err
			}
			share, err := s.links.Unpack(ctx, code, data)
			shares = append(shares, share)
			return err
		}, page, app, last, chunk)
		if err != nil || len(shares) == 0 {
			return failure(err)
		}
		if err := visit(shares); err != nil {
			return err
		}
	}
}

// Link implements store.Links.
func (s *Store) Link(ctx context.Context, code string) (*link.Link, error) {
	var data []byte
	if err := s.readersFor(ctx).linkByCode.QueryRowContext(ctx, code).Scan(&data); err != nil {
		return nil, failure(err)
	}
	return s.links.Unpack(ctx, code, data)
}

// Spellings implements store.Links.
func (s *Store) Spellings(ctx context.Context, lower string) (codes []string, _ error) {
	err := eachRow(ctx, s.readersFor(ctx), func(row *sql.Rows) error {
		codes = append(codes, "")
		return row.Scan(&codes[len(codes)-1])
	}, "SELECT code FROM links WHERE lower(code) = ? AND code <> lower(code)", lower)
	return codes, failure(err)
}

// Links implements store.Links.
func (s *Store) Links(ctx context.Context, query store.LinkQuery) ([]*link.Link, error) {
	const afterAll = "~" // Sorts after every position.
	selection := "SELECT data FROM links WHERE app = ? AND position > '' AND position < ?"
	if query.CustomOnly {
		selection += " AND custom"
	}
	return decodeAll[link.Link](ctx, s.readersFor(ctx), selection+" ORDER BY position DESC LIMIT ?",
		query.App, cmp.Or(query.After, afterAll), query.Limit)
}

// DeleteLink implements store.Links.
func (s *Store) DeleteLink(ctx context.Context, code string) error {
	return s.write(ctx, func(w *writer) error { return w.changeExisting("DELETE FROM links WHERE code = ?", code) })
}
