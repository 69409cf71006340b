package catalog

import (
	"context"
	"errors"
	"path"
	"strings"

	"github.com/deferlink/deferlink/internal/catalog/icon"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

var errNoIcon = problem.New(problem.NotFound, "the app has no uploaded icon").Named("no_icon")

// An icon is a value of its own, and the app's record has only its path, because every server reads all apps each second.

// Icon returns an app's uploaded icon from the cache.
func (c *Catalog) Icon(ctx context.Context, app *link.App) (*icon.Icon, error) {
	if app.IconPath == "" {
		return nil, errNoIcon
	}
	// With the path in the key, no server gives the old icon for a page that names the new one.
	found, err := c.icons.get(ctx, app.Space()+app.IconPath)
	return found, orNotFound(err, errNoIcon)
}

func (c *Catalog) readIcon(ctx context.Context, spaceAndPath string) (*icon.Icon, error) {
	space, _, _ := strings.Cut(spaceAndPath, "/")
	content, err := state.Icon.At(space).GetOrZero(ctx, c.store)
	if err != nil {
		return nil, err
	}
	found, err := icon.Of(content)
	if err != nil {
		return nil, store.ErrNotFound
	}
	return found, nil
}

// SetIcon makes a picture of up to icon.MaxBytes the app's icon, and returns the app as it is then.
func (c *Catalog) SetIcon(ctx context.Context, app *link.App, upload []byte) (*link.App, error) {
	made, err := icon.FromUpload(upload)
	if err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx)
	if err := state.Icon.At(app.Space()).Set(ctx, c.store, made.Content); err != nil {
		return nil, err
	}
	saved, _, err := c.setIconPath(ctx, app, link.IconRoot+app.ID+"/"+made.File)
	if errors.Is(err, errNoApp) { // Its clean-up may be over already.
		_ = state.Icon.At(app.Space()).Delete(ctx, c.store)
	}
	return saved, err
}

// RemoveIcon deletes an app's uploaded icon, if it has one.
func (c *Catalog) RemoveIcon(ctx context.Context, app *link.App) error {
	ctx = context.WithoutCancel(ctx)
	_, former, err := c.setIconPath(ctx, app, "")
	if err != nil {
		return err
	}
	return state.Icon.At(app.Space()).Edit(ctx, c.store, func(content *[]byte) (*[]byte, error) {
		if content == nil || former == "" {
			return nil, nil
		}
		if stored, err := icon.Of(*content); err == nil && stored.File != path.Base(former) {
			return content, nil // Someone has uploaded another meanwhile.
		}
		return nil, nil
	})
}

func (c *Catalog) setIconPath(ctx context.Context, app *link.App, iconPath string) (saved *link.App, former string, _ error) {
	before, saved, err := c.setAppField(ctx, app, func(app *link.App) { app.IconPath = iconPath })
	if err != nil {
		return nil, "", err
	}
	c.icons.forget(app.Space() + before.IconPath)
	c.icons.forget(app.Space() + iconPath)
	return saved, before.IconPath, nil
}
