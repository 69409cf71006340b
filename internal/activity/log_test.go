package activity_test

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/activity"
	"github.com/deferlink/deferlink/internal/backup"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

type object = testserver.Object

const (
	shopPath = "/v1/apps/shop"
	logPath  = shopPath + "/activity"
)

// entriesOf reads all pages of the shop's log, a few entries at a time.
func entriesOf(s *testserver.Server, filter string) (entries []activity.Entry) {
	for cursor := ""; ; {
		var page struct {
			Entries []activity.Entry
			Next    string `json:"next_cursor"`
		}
		s.Admin().Get(logPath + "?limit=7&cursor=" + cursor + "&" + filter).Want(http.StatusOK).Decode(&page)
		entries = append(entries, page.Entries...)
		if page.Next == "" {
			return entries
		}
		cursor = page.Next
	}
}

func wantActions(t *testing.T, entries []activity.Entry, want ...activity.Action) {
	t.Helper()
	if !slices.EqualFunc(entries, want, func(entry activity.Entry, action activity.Action) bool { return entry.Action == action }) {
		t.Errorf("the log has %+v, want %q", entries, want)
	}
}

func TestAnEntrySaysWhoChangedWhichFields(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data)
		s.PutApp("shop")
		s.PutApp("news")
		s.AddLink("shop", object{"code": "spring", "title": "Spring"})
		key := s.Admin().Post(shopPath+"/keys", object{"name": "Agency"})
		agency := s.Key(key.Text("key"))
		edit := object{"path": "item/43", "params": object{"size": "9"}, "title": nil, "disabled": true}
		agency.Do(http.MethodPatch, shopPath+"/links/SPRING", edit).Want(http.StatusOK)

		agency.Get(logPath + "?link=SPRING").Has(object{
			"entries.0.key": "Agency", "entries.0.key_id": key.Text("id"), "entries.0.action": "link.updated", "entries.0.object": "spring",
			"entries.0.changes": object{
				"path": object{"before": "item/42", "after": "item/43"}, "params.size": object{"before": nil, "after": "9"},
				"title": object{"before": "Spring", "after": nil}, "disabled": object{"before": false, "after": true},
			},
			"entries.1.key": "admin", "entries.1.action": "link.created", "entries.2": nil,
		})
		agency.Get("/v1/apps/news/activity").Want(http.StatusForbidden)
		agency.Get("/v1/activity").Want(http.StatusForbidden)
		for _, query := range []string{"cursor=nonsense", "link=spring&batch=abc", "user_id=u7"} {
			agency.Get(logPath + "?" + query).Want(http.StatusBadRequest)
		}
	})
}

func TestWhatChangesNothingIsNotRecorded(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	once := s.Admin().With("Idempotency-Key", "the-same")
	for range 2 {
		s.PutApp("shop")
		once.Post(shopPath+"/links", object{"code": "spring", "path": "item/42"}).Want(http.StatusCreated)
		once.Post(shopPath+"/batches", "path\na\nb").Want(http.StatusCreated)
		s.Admin().With("Idempotency-Key", "import").Post(shopPath+"/batches?import=true", "code,path\nOldCode,a").Want(http.StatusCreated)
	}
	s.Admin().Do(http.MethodPatch, shopPath+"/links/spring", object{"path": "item/42"}).Want(http.StatusOK)
	s.Admin().Post(shopPath+"/batches?dry_run=true", "path\na").Want(http.StatusOK)
	s.Admin().Post(shopPath+"/batches/clear-expired", nil).Want(http.StatusOK)
	s.Admin().Post(shopPath+"/links", object{"code": "spring", "path": "item/42"}).Want(http.StatusConflict)
	s.Admin().Get(shopPath + "/batches/none/links.csv").Want(http.StatusNotFound)
	s.Admin().Get(shopPath + "/installs.csv?os=none").Want(http.StatusBadRequest)
	wantActions(t, entriesOf(s, ""), activity.LinksImported, activity.BatchCreated, activity.LinkCreated, activity.AppCreated)
}

func TestEditsOnTwoServersAtOnceAreEachRecordedOnce(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		const edits = 20
		servers := []*testserver.Server{testserver.Start(t, data), testserver.Start(t, data)}
		servers[0].PutApp("shop")
		servers[0].AddLink("shop", object{"code": "spring", "title": "first"})
		var editors sync.WaitGroup
		for i := range edits {
			editors.Go(func() {
				servers[i%2].Admin().Do(http.MethodPatch, shopPath+"/links/spring", object{"title": fmt.Sprint(i)})
			})
		}
		editors.Wait()

		// Each entry must have the very title that its edit replaced, so that they form one chain.
		entries, next := entriesOf(servers[1], "link=spring"), make(map[any]any)
		for _, entry := range entries {
			next[entry.Changes["title"].Before] = entry.Changes["title"].After
		}
		title := next[nil]
		for range edits {
			title = next[title]
		}
		if stored := servers[0].Admin().Get(shopPath + "/links/spring").Text("title"); len(entries) != edits+1 || title != stored {
			t.Errorf("%d entries lead to the title %v, and the link has %s", len(entries), title, stored)
		}
	})
}

func TestAnEntryThatTheStoreRefusesIsStoredLater(t *testing.T) {
	t.Parallel()
	var refusing atomic.Bool
	screened := testenv.StartRedisScreen(t, testenv.StartRedis(t), func(command []string) string {
		if refusing.Load() && strings.Contains(strings.Join(command, " "), "/activity") {
			return "ERR not now"
		}
		return ""
	})
	s := testserver.Start(t, testserver.Redis(t, "redis://"+screened))
	s.PutApp("shop")
	refusing.Store(true)
	s.AddLink("shop", object{"code": "spring"})
	if !strings.Contains(s.Log.String(), "action=link.created object=spring") {
		t.Errorf("the server logged %s", s.Log)
	}
	refusing.Store(false)
	testenv.Eventually(t, "the entry is stored", func() bool { return len(entriesOf(s, "link=spring")) > 0 })
	wantActions(t, entriesOf(s, ""), activity.LinkCreated, activity.AppCreated)
}

func TestEntriesAreKeptFor180DaysAndGoWithTheirApp(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		startAfter := func(days time.Duration) *testserver.Server {
			return testserver.Start(t, data, func(c *server.Config) { c.Now = func() time.Time { return time.Now().Add(days * 24 * time.Hour) } })
		}
		stored := func() int {
			values, err := data.ValuesUnder(t.Context(), "apps/shop/activity")
			testenv.Must(t, err)
			return len(values)
		}
		first := startAfter(0)
		first.PutApp("shop")
		first.Admin().Do(http.MethodDelete, shopPath+"/links/"+first.AddLink("shop"), nil).Want(http.StatusNoContent)
		deletion := entriesOf(first, "")[0].ID

		later := startAfter(179)
		later.AddLink("shop")
		wantActions(t, entriesOf(later, ""), activity.LinkCreated, activity.LinkDeleted, activity.LinkCreated, activity.AppCreated)

		last := startAfter(181)
		wantActions(t, entriesOf(last, ""), activity.LinkCreated)
		last.Admin().Post(logPath+"/"+deletion+"/restore", nil).Want(http.StatusNotFound)
		testenv.Eventually(t, "only the new entry and its mark are stored", func() bool { return stored() == 2 })

		last.Admin().Do(http.MethodDelete, shopPath, nil).Want(http.StatusNoContent)
		testenv.Eventually(t, "the app's entries are deleted", func() bool { return stored() == 0 })
		last.Admin().Get("/v1/activity").Has(object{"entries.0.action": "app.deleted", "entries.0.object": "shop", "entries.0.changes.name.before": "Shop"})
	})
}

func TestTheLogSurvivesAnExportToTheOtherStore(t *testing.T) {
	t.Parallel()
	stores := []store.Store{testserver.SQLite(t), testserver.Redis(t, testenv.StartRedis(t).URL()), testserver.SQLite(t)}
	s := testserver.Start(t, stores[0])
	s.PutApp("shop")
	s.AddLink("shop", object{"code": "spring"})
	s.Admin().Do(http.MethodDelete, shopPath+"/links/spring", nil).Want(http.StatusNoContent)
	for i := range 2 {
		var file bytes.Buffer
		quiet := func(string, int, int) {}
		testenv.Must(t, backup.Write(t.Context(), stores[i], &file, quiet))
		_, err := backup.Restore(t.Context(), stores[i+1], &file, quiet)
		testenv.Must(t, err)
	}

	moved := testserver.Start(t, stores[2])
	entries := entriesOf(moved, "link=spring")
	wantActions(t, entries, activity.LinkDeleted, activity.LinkCreated)
	moved.Admin().Post(logPath+"/"+entries[0].ID+"/restore", nil).Has(object{"path": "item/42"})
}
