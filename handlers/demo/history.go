package demo

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/deferlink/deferlink/internal/attribution"
	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/state"
	"github.com/deferlink/deferlink/store"
)

// History is the sample app's simulated past. A value marks the app that has it, so
// that it is made once, and is labelled even on a server started without --demo.
type History struct{ Store store.Values }

// IsIn reports whether an app holds simulated history.
func (h History) IsIn(ctx context.Context, app *link.App) (bool, error) {
	if app.ID != App {
		return false, nil
	}
	mark, err := state.Simulated.At(app.Space()).Get(ctx, h.Store)
	return mark != nil, err
}

// Add plays the history through an attribution service like the server's own, but on the history's clock.
func (h History) Add(ctx context.Context, apps *catalog.Catalog, config attribution.Config) error {
	app, err := apps.App(ctx, App)
	if err != nil {
		return err
	}
	if first, err := state.Simulated.At(app.Space()).Add(ctx, h.Store, "1"); err != nil || !first {
		return err
	}
	links, err := addChannels(ctx, apps, app)
	if err != nil {
		return fmt.Errorf("adding the sample links: %w", err)
	}
	// The service also reads the clock in the background.
	var clock atomic.Int64
	end := config.Now()
	config.Now, config.Answered = func() time.Time { return time.Unix(0, clock.Load()) }, nil
	service := attribution.Start(config)
	for _, step := range newStory(service, links).steps {
		now := end.Add(step.at - historyLength)
		clock.Store(now.UnixNano())
		if err == nil && now.Before(end) {
			err = step.do(ctx, now)
		}
	}
	if err = errors.Join(err, service.Close(ctx), config.Counts.Flush(ctx)); err != nil {
		return fmt.Errorf("simulating the sample app's history: %w", err)
	}
	return nil
}

// addChannels returns the link of each of channels.
func addChannels(ctx context.Context, apps *catalog.Catalog, app *link.App) (links []*link.Link, _ error) {
	for _, c := range channels {
		l := &link.Link{Code: c.code, Path: "item/42", OpenParams: []string{"inviter"}, Title: c.title, Campaign: c.campaign}
		err := apps.CreateLink(ctx, app, l)
		if problem.Is(err, problem.Conflict) {
			_, l, err = apps.Link(ctx, c.code)
		}
		if err == nil && l.Space() != app.Space() {
			err = fmt.Errorf("another app has the code %q", c.code)
		}
		if err != nil {
			return nil, err
		}
		links = append(links, l)
	}
	return links, nil
}
