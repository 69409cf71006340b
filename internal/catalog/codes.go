package catalog

import (
	"bytes"
	"context"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/parallel"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/store"
)

// AddLinks stores each link whose code is free, and reports which of them are stored afterwards. The links must be in normal form, and
// all of one batch or of none. They are not cached, since they would push out the links that are being visited.
func (c *Catalog) AddLinks(ctx context.Context, links []*link.Link) ([]bool, error) {
	added, err := c.store.AddLinks(ctx, links)
	if err != nil {
		return nil, err
	}
	err = parallel.Each(ctx, len(links), func(ctx context.Context, i int) (err error) {
		if !added[i] {
			added[i], err = c.addOverLeftover(ctx, links[i])
		}
		if added[i] {
			c.links.forget(links[i].Code)
			c.spellings.forget(strings.ToLower(links[i].Code))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	c.noteCustomCodes(ctx, links)
	// If the app or the batch has been deleted meanwhile, its clean-up may already have passed these links.
	if err = c.requireOwners(ctx, links[0]); problem.Is(err, problem.NotFound) {
		for _, l := range links {
			_ = c.deleteLeftover(ctx, l.Code, l) // One that stays is seen by nobody.
		}
	}
	return added, err
}

// requireOwners asks the store whether a link's app, and its batch or template if it has one, still exist.
func (c *Catalog) requireOwners(ctx context.Context, l *link.Link) error {
	live, err := c.spaceIsLive(ctx, l.App, l.Space())
	if err != nil {
		return err
	}
	if !live {
		return errNoApp
	}
	_, err = c.stored.current(ctx, l)
	return orNotFound(err, errNoBatch)
}

// addOverLeftover tries again to store a link whose code was taken. The code's holder may be this very link, if a reply
// was lost. It may also be a leftover of a deleted app or batch, which is then removed.
func (c *Catalog) addOverLeftover(ctx context.Context, l *link.Link) (bool, error) {
	holder, live, err := c.HolderOf(ctx, l.Code)
	if err != nil || live {
		return live && bytes.Equal(store.Encode(holder), store.Encode(l)), err
	}
	if holder != nil {
		if err := c.deleteLeftover(ctx, holder.Code, holder); err != nil {
			return false, err
		}
	}
	added, err := c.store.AddLinks(ctx, []*link.Link{l})
	return err == nil && added[0], err
}

// HolderOf returns the link that has a code, whichever app it belongs to, or nil. If live is false,
// the link's app, batch or template has been deleted, and the code is free.
func (c *Catalog) HolderOf(ctx context.Context, code string) (holder *link.Link, live bool, err error) {
	if holder, err = c.store.Link(ctx, code); err != nil {
		return nil, false, orNotFound(err, nil)
	}
	live, err = c.hasOwners(ctx, holder)
	return holder, live, err
}

// hasOwners is requireOwners for a caller to whom a deleted owner is no error.
func (c *Catalog) hasOwners(ctx context.Context, l *link.Link) (bool, error) {
	err := c.requireOwners(ctx, l)
	if problem.Is(err, problem.NotFound) {
		return false, nil
	}
	return err == nil, err
}

// ClashesInCase reports whether a link's code differs only in letter case from one that is in use. Imported codes
// may differ so among themselves. Any other code is found in every case, so one of the two would take the other's visitors.
func (c *Catalog) ClashesInCase(ctx context.Context, l *link.Link) (bool, error) {
	alike, err := c.stored.alike(ctx, l.Code)
	if err != nil {
		return false, err
	}
	for _, other := range alike {
		if l.Imported && other.Imported {
			continue
		}
		if live, err := c.hasOwners(ctx, other); err != nil || live {
			return live, err
		}
	}
	return false, nil
}

func (c *Catalog) spaceIsLive(ctx context.Context, id, space string) (bool, error) {
	app, err := c.store.App(ctx, id)
	return err == nil && app.Space() == space, orNotFound(err, nil)
}

// deleteLeftover deletes the link of a code, but only if it belongs to the same deleted app,
// batch or template as leftover. Another link may have taken the code since.
func (c *Catalog) deleteLeftover(ctx context.Context, code string, leftover *link.Link) error {
	return orNotFound(c.store.EditLink(ctx, code, func(l *link.Link) (*link.Link, error) {
		if !sameOwners(l, leftover) {
			return nil, store.ErrNotFound
		}
		return nil, nil
	}), nil)
}

// sameOwners reports whether a link has the app and the batch of a leftover, and also its template if that is a share.
func sameOwners(l, leftover *link.Link) bool {
	if l.Space() != leftover.Space() || l.Batch != leftover.Batch {
		return false
	}
	if leftover.Share == nil {
		return true
	}
	return l.CountedCode() == leftover.CountedCode() && l.CreatedAt.Equal(leftover.CreatedAt)
}

// CodeTaken is the problem of a custom code that cannot be had.
func CodeTaken(code string) *problem.Error {
	return problem.New(problem.CodeTaken, `"%s" is taken`, code).Named("taken").At("code")
}
