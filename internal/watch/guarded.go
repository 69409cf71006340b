package watch

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/store"
)

// Store returns the store as the server should use it: one that is emptied or swapped fails as if
// it were down, so caches keep their last copies, queues wait, and nothing is decided on it.
func (w *Watch) Store() store.Store { return guarded{w.data, w} }

// guarded does not embed the store, so a method that is added to store.Store does not compile until it is guarded here too.
type guarded struct {
	data  store.Store
	watch *Watch
}

// confirmed returns the answer to a read, or an error if that answer may have come from the wrong store.
func confirmed[T any](ctx context.Context, w *Watch, answer T, err error) (none T, _ error) {
	if err == nil || store.Refused(err) {
		if err := w.confirmPast(ctx); err != nil {
			return none, err
		}
	}
	return answer, err
}

// Reads whose answers are cached are confirmed after they return. Otherwise an answer from
// a wrong store could enter a cache before Run notices.

func (g guarded) Value(ctx context.Context, name string) ([]byte, error) {
	value, err := g.data.Value(ctx, name)
	return confirmed(ctx, g.watch, value, err)
}

func (g guarded) App(ctx context.Context, id string) (*link.App, error) {
	app, err := g.data.App(ctx, id)
	return confirmed(ctx, g.watch, app, err)
}

func (g guarded) Apps(ctx context.Context) ([]*link.App, error) {
	apps, err := g.data.Apps(ctx)
	return confirmed(ctx, g.watch, apps, err)
}

func (g guarded) Link(ctx context.Context, code string) (*link.Link, error) {
	l, err := g.data.Link(ctx, code)
	return confirmed(ctx, g.watch, l, err)
}

func (g guarded) Spellings(ctx context.Context, lower string) ([]string, error) {
	codes, err := g.data.Spellings(ctx, lower)
	return confirmed(ctx, g.watch, codes, err)
}

func (g guarded) Links(ctx context.Context, query store.LinkQuery) ([]*link.Link, error) {
	links, err := g.data.Links(ctx, query)
	return confirmed(ctx, g.watch, links, err)
}

func (g guarded) ValuesUnder(ctx context.Context, prefix string) (map[string][]byte, error) {
	values, err := g.data.ValuesUnder(ctx, prefix)
	return confirmed(ctx, g.watch, values, err)
}

func (g guarded) ValuesAfter(ctx context.Context, prefix, after string, limit int) ([]store.Value, error) {
	values, err := g.data.ValuesAfter(ctx, prefix, after, limit)
	return confirmed(ctx, g.watch, values, err)
}

func (g guarded) Counts(ctx context.Context, sets []store.CounterSet) ([]map[string]int64, error) {
	counts, err := g.data.Counts(ctx, sets)
	return confirmed(ctx, g.watch, counts, err)
}

// Writes that someone is told have succeeded, and the readiness check, are confirmed before they run.

func (g guarded) EditApp(ctx context.Context, id string, edit func(*link.App) (*link.App, error)) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.EditApp(ctx, id, edit)
}

func (g guarded) CloseSpace(ctx context.Context, app string) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.CloseSpace(ctx, app)
}

func (g guarded) EmptySpace(ctx context.Context, app string, progress func(int)) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.EmptySpace(ctx, app, progress)
}

func (g guarded) DeleteCounterSets(ctx context.Context, app string, choose func(string) (bool, error)) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.DeleteCounterSets(ctx, app, choose)
}

func (g guarded) AddLinks(ctx context.Context, links []*link.Link) ([]bool, error) {
	if err := g.watch.confirm(ctx); err != nil {
		return nil, err
	}
	return g.data.AddLinks(ctx, links)
}

func (g guarded) EachShare(ctx context.Context, app string, visit func([]*link.Link) error) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.EachShare(ctx, app, visit)
}

func (g guarded) EditLink(ctx context.Context, code string, edit func(*link.Link) (*link.Link, error)) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.EditLink(ctx, code, edit)
}

func (g guarded) SetValue(ctx context.Context, name string, value []byte, keep time.Duration) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.SetValue(ctx, name, value, keep)
}

func (g guarded) AddValue(ctx context.Context, name string, value []byte, keep time.Duration) (bool, error) {
	if err := g.watch.confirm(ctx); err != nil {
		return false, err
	}
	return g.data.AddValue(ctx, name, value, keep)
}

func (g guarded) EditValue(ctx context.Context, name string, keep time.Duration, edit func([]byte) ([]byte, error)) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.EditValue(ctx, name, keep, edit)
}

func (g guarded) DeleteValue(ctx context.Context, name string) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.DeleteValue(ctx, name)
}

func (g guarded) Forget(ctx context.Context, id uuid.UUID) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.Forget(ctx, id)
}

func (g guarded) Export(ctx context.Context, yield func(store.Record) error) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.Export(ctx, yield)
}

func (g guarded) Import(ctx context.Context, records []store.Record) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.Import(ctx, records)
}

// SaveInstall is called too often to afford a round trip for confirmation. A launch has nearly always just read the store, which
// confirmPast can check for free. In case it has not, the answer is checked as well before it is returned.
func (g guarded) SaveInstall(ctx context.Context, install store.Install) (existing json.RawMessage, saved bool, err error) {
	if err := g.watch.confirmPast(ctx); err != nil {
		return nil, false, err
	}
	existing, saved, err = g.data.SaveInstall(ctx, install)
	if g.watch.tracksMarks {
		existing, err = confirmed(ctx, g.watch, existing, err)
	}
	return existing, saved && err == nil, err
}

func (g guarded) RemoveInstall(ctx context.Context, removal store.Removal) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.RemoveInstall(ctx, removal)
}

func (g guarded) DeleteEvents(ctx context.Context, app, id string, eventIDs []string) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.DeleteEvents(ctx, app, id, eventIDs)
}

func (g guarded) Ping(ctx context.Context) error {
	if err := g.watch.confirm(ctx); err != nil {
		return err
	}
	return g.data.Ping(ctx)
}

// The other calls only check the result of Run's last look, which costs no round trip.

func (g guarded) InstallData(ctx context.Context, app, id string) (json.RawMessage, error) {
	if err := g.watch.Err(); err != nil {
		return nil, err
	}
	return g.data.InstallData(ctx, app, id)
}

func (g guarded) History(ctx context.Context, app, id string) (store.History, error) {
	if err := g.watch.Err(); err != nil {
		return store.History{}, err
	}
	return g.data.History(ctx, app, id)
}

func (g guarded) Hold(ctx context.Context, installID string, claim store.Claim) error {
	if err := g.watch.Err(); err != nil {
		return err
	}
	return g.data.Hold(ctx, installID, claim)
}

func (g guarded) Record(ctx context.Context, sightings []store.Sighting) ([]bool, error) {
	if err := g.watch.Err(); err != nil {
		return nil, err
	}
	return g.data.Record(ctx, sightings)
}

func (g guarded) Increment(ctx context.Context, increment store.Increment) error {
	if err := g.watch.Err(); err != nil {
		return err
	}
	return g.data.Increment(ctx, increment)
}

func (g guarded) SaveEvent(ctx context.Context, write store.EventWrite) (json.RawMessage, error) {
	if err := g.watch.Err(); err != nil {
		return nil, err
	}
	return g.data.SaveEvent(ctx, write)
}

func (g guarded) Excerpt(ctx context.Context, app, id string, eventIDs ...string) (store.Excerpt, error) {
	if err := g.watch.Err(); err != nil {
		return store.Excerpt{}, err
	}
	return g.data.Excerpt(ctx, app, id, eventIDs...)
}

func (g guarded) RenewInstall(ctx context.Context, app, id string, keep time.Duration) error {
	if err := g.watch.Err(); err != nil {
		return err
	}
	return g.data.RenewInstall(ctx, app, id, keep)
}

func (g guarded) Neighbours(ctx context.Context, at store.Address, since time.Time, limit int) ([]store.Neighbour, int, error) {
	if err := g.watch.Err(); err != nil {
		return nil, 0, err
	}
	return g.data.Neighbours(ctx, at, since, limit)
}

func (g guarded) Details(ctx context.Context, ids []uuid.UUID) ([]store.Detail, error) {
	if err := g.watch.Err(); err != nil {
		return nil, err
	}
	return g.data.Details(ctx, ids)
}

func (g guarded) Feed(ctx context.Context, query store.FeedQuery) ([]json.RawMessage, string, error) {
	if err := g.watch.Err(); err != nil {
		return nil, "", err
	}
	return g.data.Feed(ctx, query)
}

func (g guarded) EventFeed(ctx context.Context, query store.FeedQuery) ([]json.RawMessage, string, error) {
	if err := g.watch.Err(); err != nil {
		return nil, "", err
	}
	return g.data.EventFeed(ctx, query)
}

func (g guarded) FeedEnds(ctx context.Context, app string) (installs, events string, _ error) {
	if err := g.watch.Err(); err != nil {
		return "", "", err
	}
	return g.data.FeedEnds(ctx, app)
}

func (g guarded) Settle(ctx context.Context, app string) error {
	if err := g.watch.Err(); err != nil {
		return err
	}
	return g.data.Settle(ctx, app)
}

func (g guarded) EachCount(ctx context.Context, sets []store.CounterSet, prefix string, visit func(int, string, int64)) error {
	if err := g.watch.Err(); err != nil {
		return err
	}
	return g.data.EachCount(ctx, sets, prefix, visit)
}

func (g guarded) EachNamedCount(ctx context.Context, sets []store.CounterSet, names []string, visit func(int, string, int64)) error {
	if err := g.watch.Err(); err != nil {
		return err
	}
	return g.data.EachNamedCount(ctx, sets, names, visit)
}

func (g guarded) Overflowed(ctx context.Context, sets []store.CounterSet) ([]bool, error) {
	if err := g.watch.Err(); err != nil {
		return nil, err
	}
	return g.data.Overflowed(ctx, sets)
}

// Close needs no guard, since it tells nothing about the data.
func (g guarded) Close() error { return g.data.Close() }
