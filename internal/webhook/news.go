package webhook

import (
	"context"
	"crypto/rand"
	"sync"
	"sync/atomic"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/state"
)

// News tells dispatchers when there is something to read, so that idle ones need not poll the feeds.
// It is only a hint: news that is lost delays a message by idleInterval. Its zero value is ready for use.
type News struct {
	// apps has an *appNews for each space.
	apps sync.Map
}

// Recorded notes that an app has a new install or event. It does not block or call the store.
func (n *News) Recorded(app *link.App) {
	news := n.of(app)
	news.records.Add(1)
	news.unshared.Store(true)
}

// edited notes that the progress of one of an app's webhooks was changed on request.
func (n *News) edited(app *link.App) {
	news := n.of(app)
	news.edits.Add(1)
	news.unshared.Store(true)
}

func (n *News) of(app *link.App) *appNews {
	news, found := n.apps.Load(app.Space())
	if !found {
		news, _ = n.apps.LoadOrStore(app.Space(), new(appNews))
	}
	return news.(*appNews)
}

type appNews struct {
	records, edits atomic.Uint64
	// unshared is set while there is news that a sender on another server has not been told.
	unshared atomic.Bool
	// heard is the stored news as it was last read. Only exchange uses it.
	heard string
}

// newsCount changes whenever there is news.
type newsCount struct{ records, edits uint64 }

func (n *appNews) count() newsCount { return newsCount{n.records.Load(), n.edits.Load()} }

// exchange carries an app's news between servers: the one that sends reads it, and the others write it.
// After a failure the next call makes up for it.
func (n *appNews) exchange(ctx context.Context, values state.Store, app *link.App, sending bool) {
	stored := state.WebhookNews.At(app.Space())
	if sending {
		text, err := stored.GetOrZero(ctx, values)
		if err == nil && text != n.heard {
			n.heard = text
			n.edits.Add(1) // The text does not say what happened, and an edit makes dispatchers read everything.
		}
		return
	}
	if !n.unshared.Swap(false) {
		return
	}
	if err := stored.Set(ctx, values, rand.Text()); err != nil {
		n.unshared.Store(true)
	}
}
