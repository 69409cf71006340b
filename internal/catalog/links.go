package catalog

import (
	"context"
	"errors"
	"strings"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// Link returns a link and its app from the cache, or problem.NotFound. The code comes from link.CodeInPath.
// The link is as visitors meet it: unlike that of LoadLink, it is disabled if its app is.
func (c *Catalog) Link(ctx context.Context, code string) (*link.App, *link.Link, error) {
	if code == "" {
		return nil, nil, errNoLink
	}
	l, err := c.cached.meant(ctx, code)
	if errors.Is(err, store.ErrUnavailable) {
		// The store cannot say whether the code is a link as it was typed, but a cached one that takes any case rules that out.
		if last, known := c.links.known.Peek(strings.ToLower(code)); known && !last.value.Imported {
			l, err = last.value, nil
		}
	}
	if err != nil {
		return nil, nil, orNotFound(err, errNoLink)
	}
	if app := c.apps.Load().byID[l.App]; app != nil && app.Instance == l.AppInstance {
		l, err = c.cached.current(ctx, l)
		if err == nil {
			return app, app.Over(l), nil
		}
		if !errors.Is(err, store.ErrNotFound) {
			return app, nil, err
		}
	}
	return c.freshLink(ctx, code)
}

// freshLink is Link for when the caches disagree, with each other or with a token.
func (c *Catalog) freshLink(ctx context.Context, code string) (*link.App, *link.Link, error) {
	l, err := c.fresh.meant(ctx, code)
	if err == nil {
		l, err = c.fresh.current(ctx, l)
	}
	if err != nil {
		return nil, nil, orNotFound(err, errNoLink)
	}
	app := c.apps.Load().byID[l.App]
	if app == nil || app.Space() != l.Space() {
		app, err = c.RefreshApp(ctx, l.App)
	}
	if errors.Is(err, errNoApp) || err == nil && app.Space() != l.Space() {
		c.links.forget(l.Code)
		err = errNoLink
	}
	if err != nil {
		return nil, nil, err
	}
	return app, app.Over(l), nil
}

// LinkOf is Link for the very link that a click was made on, and never one that has taken its code.
func (c *Catalog) LinkOf(ctx context.Context, click link.Click) (*link.App, *link.Link, error) {
	app, l, err := c.Link(ctx, click.Code)
	// The click may be newer than the cache.
	if errors.Is(err, errNoLink) || err == nil && !click.IsOn(l) {
		app, l, err = c.freshLink(ctx, click.Code)
	}
	if err == nil && !click.IsOn(l) {
		return nil, nil, errNoLink
	}
	return app, l, err
}

// Cached reports whether Link can answer for this code without the store.
func (c *Catalog) Cached(code string) bool {
	return c.links.known.Contains(code) || c.links.known.Contains(strings.ToLower(code))
}

// LoadLink reads one of an app's links from the store. The caller may change it.
func (c *Catalog) LoadLink(ctx context.Context, app *link.App, code string) (*link.Link, error) {
	l, err := c.stored.meant(ctx, code)
	if err == nil && l.Space() != app.Space() {
		return nil, errNoLink
	}
	if err == nil {
		l, err = c.stored.current(ctx, l)
	}
	return l, orNotFound(err, errNoLink)
}

// EditLink validates and stores what edit makes of a link as it is now, or deletes it if that is nil.
// Edit is called again if another change comes between. The result must not be changed.
// An imported code must be given exactly, or a deletion that is repeated could hit another link.
func (c *Catalog) EditLink(ctx context.Context, app *link.App, code string, edit func(*link.Link) (*link.Link, error)) (*link.Link, error) {
	return c.editLinkAs(ctx, app, code, activity.LinkUpdated, edit)
}

// editLinkAs is EditLink with the action that the activity log gives the edit.
func (c *Catalog) editLinkAs(ctx context.Context, app *link.App, code string, action activity.Action, edit func(*link.Link) (*link.Link, error)) (*link.Link, error) {
	var before *link.Link
	after, err := c.editLink(ctx, app, code, func(l *link.Link) (*link.Link, error) {
		before = l.Clone()
		return edit(l)
	})
	if err != nil {
		return nil, err
	}
	recordLinkEdit(ctx, app, action, before, after)
	return after, nil
}

func (c *Catalog) editLink(ctx context.Context, app *link.App, code string, edit func(*link.Link) (*link.Link, error)) (l *link.Link, _ error) {
	named, err := c.stored.named(ctx, code)
	if err != nil {
		return nil, orNotFound(err, errNoLink)
	}
	if named.Space() != app.Space() {
		return nil, errNoLink
	}
	if named.Share != nil {
		return c.editShare(ctx, named, edit)
	}
	code = named.Code
	err = c.store.EditLink(ctx, code, func(old *link.Link) (_ *link.Link, err error) {
		if old.Space() != app.Space() || old.Share != nil {
			return nil, errNoLink
		}
		if old, err = c.stored.current(ctx, old); err != nil {
			return nil, err
		}
		old.DropRemovedHost(app)
		if l, err = edit(old.Clone()); err != nil {
			return nil, err
		}
		if l == nil {
			return nil, c.planShareDeletion(ctx, old)
		}
		l.WasTemplate, l.Share = old.WasTemplate || old.Sharing.Enabled, nil
		l.Code, l.CreatedAt, l.ShortCode, l.Imported = code, old.CreatedAt, old.ShortCode, old.Imported
		l.Batch, l.BatchRow, l.BatchRevision = old.Batch, old.BatchRow, old.BatchRevision
		l.PausedByBatch = l.PausedByBatch && old.PausedByBatch && l.Disabled
		if err := l.Normalize(app.WithSiteOf(old)); err != nil || l.Batch == "" || l.ExpiresAt.Equal(old.ExpiresAt) {
			return l, err
		}
		// The batch's last expiry is extended before the link is written, so that the batch is
		// never cleared as expired with a live link in it.
		_, err = c.ChangeBatch(ctx, app, l.Batch, func(b *link.Batch) error { b.Outlast(l); return nil })
		return l, err
	})
	if err != nil {
		return nil, orNotFound(err, errNoLink)
	}
	if l == nil {
		c.links.forget(code)
	} else {
		c.links.remember(l.Code, l)
	}
	return l, nil
}

// DeleteLink deletes one of an app's links, and frees its code.
func (c *Catalog) DeleteLink(ctx context.Context, app *link.App, code string) error {
	_, err := c.EditLink(ctx, app, code, func(*link.Link) (*link.Link, error) { return nil, nil })
	return err
}
