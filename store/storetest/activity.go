package storetest

import (
	"testing"
	"time"

	"github.com/deferlink/deferlink/store"
)

// excerpt returns the install's answer under "", and those of the events that exist.
func excerpt(t *testing.T, s store.Store, app, id string, eventIDs ...string) map[string]string {
	t.Helper()
	found := got(s.Excerpt(t.Context(), app, id, eventIDs...))(t)
	texts := map[string]string{"": text(found.Data)}
	for eventID, data := range found.Events {
		texts[eventID] = text(data)
	}
	return texts
}

func testRenewal(t *testing.T, s store.Store) {
	const firstKeep = 2500 * time.Millisecond
	ctx, app := t.Context(), unique()
	wantError(t, "renewing no install", s.RenewInstall(ctx, app, "idle", long), store.ErrNotFound)
	// Each install is renewed before the next is saved, so that few writes have to fit into its first lifetime.
	saveWithEvents := func(id string) {
		install := answer(app, id, nil, "miss")
		install.Keep = firstKeep
		save(t, s, install)
		mark := event(app, id, "mark", "lasting")
		mark.Unlisted = true
		got(s.SaveEvent(ctx, mark))(t)
		got(s.SaveEvent(ctx, event(app, id, "old", "ends")))(t)
	}
	saveWithEvents("idle")
	saveWithEvents("opened")
	must(t, s.RenewInstall(ctx, app, "opened", long))
	must(t, s.RenewInstall(ctx, app, "opened", brief))
	saveWithEvents("bought")
	purchase := event(app, "bought", "new", "stays")
	purchase.Event.Keep, purchase.Renew = long, long
	got(s.SaveEvent(ctx, purchase))(t)
	time.Sleep(firstKeep + brief)

	same(t, "idle", excerpt(t, s, app, "idle")[""], "")
	same(t, "opened", excerpt(t, s, app, "opened", "mark", "old"), map[string]string{"": "miss", "mark": "lasting"})
	same(t, "bought", excerpt(t, s, app, "bought", "mark", "old", "new"), map[string]string{"": "miss", "mark": "lasting", "new": "stays"})
	same(t, "time left", got(s.Excerpt(ctx, app, "opened"))(t).Keep.Round(time.Minute), long)
	same(t, "history", len(got(s.History(ctx, app, "bought"))(t).Events), 2)
	same(t, "the feed of events", readEvents(t, s, app, ""), []string{"stays"})
	feed, _ := readFeed(t, s, store.FeedQuery{App: app, Limit: 9})
	same(t, "the feed of installs", len(feed), 2)
	same(t, "what stands in the way of an expired id", got(s.SaveEvent(ctx, event(app, "opened", "old", "again")))(t), nil)
	save(t, s, answer(app, "idle", nil, "anew"))
	same(t, "a new install of the same id", excerpt(t, s, app, "idle", "mark", "old"), map[string]string{"": "anew"})
}

func testEarlyEvent(t *testing.T, s store.Store) {
	ctx, app := t.Context(), unique()
	early := store.EventWrite{Event: store.Event{App: app, Install: "a", ID: "open", Unlisted: true, Keep: long, Data: store.Encode("early")}, Keep: long, Renew: long}
	got(s.SaveEvent(ctx, early))(t)
	same(t, "before the answer", excerpt(t, s, app, "a", "open"), map[string]string{"": "", "open": "early"})
	wantError(t, "history", errorOf(s.History(ctx, app, "a")), store.ErrNotFound)
	first := answer(app, "a", nil, "miss")
	first.Basis = &store.Basis{}
	save(t, s, first)
	same(t, "after the answer", excerpt(t, s, app, "a", "open"), map[string]string{"": "miss", "open": "early"})
	early.ID = "late"
	wantError(t, "once there is an answer", errorOf(s.SaveEvent(ctx, early)), store.ErrChanged)
}

func testDeleteEvents(t *testing.T, s store.Store) {
	ctx, app := t.Context(), unique()
	save(t, s, answer(app, "a", nil, "miss"))
	for _, id := range []string{"1", "2", "3"} {
		write := event(app, "a", id, id)
		write.Limit, write.Renew = 3, long
		got(s.SaveEvent(ctx, write))(t)
	}
	must(t, s.DeleteEvents(ctx, app, "a", []string{"1", "3", "missing"}))
	must(t, s.DeleteEvents(ctx, app, "nobody", []string{"1"}))
	same(t, "the feed", readEvents(t, s, app, ""), []string{"2"})
	same(t, "the install", excerpt(t, s, app, "a", "1", "2", "3"), map[string]string{"": "miss", "2": "2"})
	same(t, "the count", settled(t, s, app)["events"], 3)
}
