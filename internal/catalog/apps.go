package catalog

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// appSet is all apps at one moment. It is never changed.
type appSet struct {
	byID    map[string]*link.App
	byHost  map[string]*link.App
	ordered []*link.App
}

func newAppSet(byID map[string]*link.App) *appSet {
	ordered := slices.SortedFunc(maps.Values(byID), func(a, b *link.App) int { return strings.Compare(a.ID, b.ID) })
	return &appSet{byID, indexHosts(ordered), ordered}
}

func (c *Catalog) reloadApps(ctx context.Context) error {
	c.changingApps.Lock()
	writes := c.appWrites
	c.changingApps.Unlock()
	loaded, err := c.store.Apps(ctx)
	if err != nil {
		return err
	}
	c.changingApps.Lock()
	defer c.changingApps.Unlock()
	if c.appWrites != writes {
		return nil
	}
	byID := make(map[string]*link.App, len(loaded))
	for _, app := range loaded {
		if known := c.apps.Load().byID[app.ID]; reflect.DeepEqual(known, app) {
			app = known
		}
		byID[app.ID] = app
	}
	c.apps.Store(newAppSet(byID))
	return nil
}

// rememberApp puts an app in the cache, or with nil takes it out.
func (c *Catalog) rememberApp(id string, app *link.App) {
	c.changingApps.Lock()
	defer c.changingApps.Unlock()
	c.appWrites++
	byID := maps.Clone(c.apps.Load().byID)
	byID[id] = app
	if app == nil {
		delete(byID, id)
	}
	c.apps.Store(newAppSet(byID))
}

// Apps returns the cached apps, ordered by id. A pointer changes only when its app does.
func (c *Catalog) Apps() []*link.App { return c.apps.Load().ordered }

// App returns an app from the cache, or from the store if another server has just added it.
func (c *Catalog) App(ctx context.Context, id string) (*link.App, error) {
	if app := c.apps.Load().byID[id]; app != nil {
		return app, nil
	}
	return c.RefreshApp(ctx, id)
}

// RefreshApp is App for a caller who has reason to doubt the cache.
func (c *Catalog) RefreshApp(ctx context.Context, id string) (*link.App, error) {
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	app, err := c.LoadApp(ctx, id)
	cached := c.apps.Load().byID[id]
	if err != nil && !errors.Is(err, errNoApp) || reflect.DeepEqual(cached, app) {
		return cached, err
	}
	c.rememberApp(id, app)
	return app, err
}

// LoadApp reads an app from the store. The caller may change it.
func (c *Catalog) LoadApp(ctx context.Context, id string) (*link.App, error) {
	if !link.ValidAppID(id) {
		return nil, errNoApp
	}
	app, err := c.store.App(ctx, id)
	return app, orNotFound(err, errNoApp)
}

// LoadApps reads all apps from the store, ordered by id.
func (c *Catalog) LoadApps(ctx context.Context) ([]*link.App, error) { return c.store.Apps(ctx) }

// SaveApp creates or replaces an app, as EditApp does.
func (c *Catalog) SaveApp(ctx context.Context, app *link.App) (created bool, err error) {
	_, created, err = c.EditApp(ctx, app.ID, func(*link.App) (*link.App, error) { return app, nil })
	return created, err
}

// ChangeApp is EditApp for an app that exists. It does not touch a later app of the same id.
func (c *Catalog) ChangeApp(ctx context.Context, app *link.App, edit func(*link.App) (*link.App, error)) (*link.App, error) {
	saved, _, err := c.EditApp(ctx, app.ID, func(old *link.App) (*link.App, error) {
		if old == nil || old.Space() != app.Space() {
			return nil, errNoApp
		}
		return edit(old)
	})
	return saved, err
}

// EditApp validates and stores what edit makes of the app as it is now, which is nil if there is none. Edit must
// leave its argument alone, and is called again if another change comes between. The result must not be changed.
// A WeChat secret that is left out stays as it is, since it can never be read back. So does the uploaded icon.
func (c *Catalog) EditApp(ctx context.Context, id string, edit func(*link.App) (*link.App, error)) (app *link.App, created bool, err error) {
	// assigned holds what the server assigns to a new app. It is kept between tries of the
	// edit, or each try would use up another code prefix.
	assigned := &link.App{ID: id, CreatedAt: c.Now()}
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	hosts := hostClaim{catalog: c, abandon: abandon}
	var before *link.App
	err = c.store.EditApp(ctx, id, func(old *link.App) (_ *link.App, err error) {
		before = old
		if app, err = edit(old); err != nil {
			return nil, err
		}
		if err := c.checkApp(app, old); err != nil {
			return nil, err
		}
		if err := hosts.check(ctx, app, old); err != nil {
			return nil, err
		}
		if old == nil && assigned.CodePrefix == "" {
			if err := c.closePredecessors(ctx, id); err != nil {
				return nil, err
			}
			if assigned.Instance, err = c.assignInstance(ctx, id); err != nil {
				return nil, err
			}
			if assigned.CodePrefix, err = c.assignPrefix(ctx, assigned.Space()); err != nil {
				return nil, err
			}
		}
		kept := cmp.Or(old, assigned)
		app.Instance, app.CreatedAt, app.CodePrefix = kept.Instance, kept.CreatedAt, kept.CodePrefix
		return app, nil
	})
	hosts.release(ctx, errors.Is(err, store.ErrUnavailable))
	created = err == nil && app.CreatedAt.Equal(assigned.CreatedAt)
	// The prefix is given back if no app was made. After a failure of the store the app
	// may exist after all, so it is not given back then.
	if assigned.CodePrefix != "" && !created && !errors.Is(err, store.ErrUnavailable) {
		_ = state.PrefixOwner.At(assigned.CodePrefix).Delete(ctx, c.store) // Otherwise one prefix goes unused.
	}
	if err != nil {
		return nil, false, err
	}
	c.rememberApp(id, app)
	recordAppEdit(ctx, before, app)
	return app, created, nil
}

// SetAppDisabled disables or enables an app.
func (c *Catalog) SetAppDisabled(ctx context.Context, app *link.App, disabled bool) error {
	_, _, err := c.setAppField(ctx, app, func(app *link.App) { app.Disabled = disabled })
	return err
}

// setAppField checks none of the app's other fields, so that a missing APK, say, does not hold up the change.
func (c *Catalog) setAppField(ctx context.Context, app *link.App, set func(*link.App)) (before, after *link.App, _ error) {
	err := c.store.EditApp(ctx, app.ID, func(old *link.App) (*link.App, error) {
		if old == nil || old.Space() != app.Space() {
			return nil, errNoApp
		}
		before, after = old, new(*old)
		set(after)
		return after, nil
	})
	if err != nil {
		return nil, nil, err
	}
	c.rememberApp(app.ID, after)
	recordAppEdit(ctx, before, after)
	return before, after, nil
}

// CheckApp returns why EditApp would refuse an app in the place of old, which may be nil, as far as the cache can tell.
func (c *Catalog) CheckApp(app, old *link.App) error {
	if err := c.checkApp(app, old); err != nil {
		return err
	}
	added, err := c.addedHosts(app, old)
	if err != nil {
		return err
	}
	return checkHostsFree(app, added, c.apps.Load().byHost)
}

func (c *Catalog) checkApp(app, old *link.App) error {
	app.IconPath = ""
	if old != nil {
		app.IconPath = old.IconPath
	}
	if old != nil && old.WeChat != nil && app.WeChat != nil && strings.TrimSpace(app.WeChat.Secret) == "" &&
		strings.TrimSpace(app.WeChat.AppID) == old.WeChat.AppID {
		app.WeChat.Secret = old.WeChat.Secret
	}
	if err := app.Normalize(); err != nil {
		return err
	}
	for _, check := range c.appChecks {
		if err := check(app); err != nil {
			return err
		}
	}
	return nil
}
