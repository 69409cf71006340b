package handlers_test

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// slowCleanUp never gets to the end of a deleted app's data.
type slowCleanUp struct{ store.Store }

func (slowCleanUp) EmptySpace(ctx context.Context, _ string, _ func(int)) error {
	<-ctx.Done()
	return store.Failure(ctx.Err())
}

// staleApps is a server's view of a store whose list of apps never changes.
type staleApps struct {
	store.Store
	apps []*link.App
}

func (s staleApps) Apps(context.Context) ([]*link.App, error) { return s.apps, nil }

func remakeShop(s *testserver.Server) {
	s.Admin().Do(http.MethodDelete, "/v1/apps/shop", nil).Want(http.StatusNoContent)
	s.PutApp("shop").Want(http.StatusCreated)
}

func TestANewAppInheritsNothing(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := shop(t, slowCleanUp{data})
		other, key := s.AddLink("shop"), s.Admin().Post("/v1/apps/shop/keys", object{"name": "old"}).Text("key")
		s.FirstLaunch("shop", pixel, sameInstall, object{"referrer": "dl=" + s.Token(pixel, "spring?inviter=1")})
		oldToken := s.From(home).Click(pixel, "spring?inviter=2")
		apps, err := data.Apps(t.Context())
		testenv.Must(t, err)
		behind := testserver.Start(t, staleApps{slowCleanUp{data}, apps})
		behind.Token(pixel, "spring")

		remakeShop(s)
		s.Get("/" + other).Want(http.StatusNotFound)
		s.Key(key).Get("/v1/apps/shop").Want(http.StatusUnauthorized)
		s.Admin().Get("/v1/apps/shop/links").Has(object{"links": []any{}})
		s.Admin().Get("/v1/apps/shop/installs").Has(object{"installs": []any{}})
		s.Admin().Get("/v1/deletions").Has(object{"deletions.0.app": "shop"})

		s.AddLink("shop", object{"code": "spring", "path": "new"})
		s.From(home).FirstLaunch("shop", pixel, sameInstall).Has(missed("no_candidate"))
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + oldToken}).Has(missed("expired"))
		// The server that has not heard must neither match the old app's click nor lose the new app's install.
		behind.From(home).FirstLaunch("shop", pixel).Has(missed("no_candidate"))
		behind.FirstLaunch("shop", pixel, object{"referrer": "dl=" + s.Token(pixel, "spring")}).Has(object{"destination.path": "new"})
		s.Admin().Get(shopResults).Has(object{"totals.clicks": 0, "totals.installs_organic": 3, "totals.installs_exact": 1})
	})
}

func TestAnotherServerFinishesACleanUp(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		t.Parallel()
		s := shop(t, slowCleanUp{data})
		s.Admin().Post("/v1/apps/shop/batches", "path\n"+strings.Repeat("old-screen\n", 1200)).Want(http.StatusCreated)
		s.Admin().Post("/v1/apps/shop/keys", object{"name": "old-key"}).Want(http.StatusCreated)
		s.FirstLaunch("shop", pixel, object{"install_id": "old-install-0123456789"})
		remakeShop(s)
		s.AddLink("shop", object{"code": "spring"})
		testenv.Must(t, s.Stop())

		next := testserver.Start(t, data)
		testenv.Eventually(t, "the clean-up is done", func() bool { return next.Admin().Get("/v1/deletions").Field("deletions.0") == nil })
		next.Get("/spring").Want(http.StatusOK)
		testenv.Must(t, data.Export(t.Context(), func(r store.Record) error {
			if text := string(store.Encode(r)); strings.Contains(text, "old-") || strings.Contains(text, "apps/shop/") || r.Counts != nil && r.Counts.App == "shop" {
				t.Errorf("this is left: %s", text)
			}
			return nil
		}))
	})
}

// deletingStore has something happen just before the second step of an upload.
type deletingStore struct {
	store.Store
	steps     int
	meanwhile func()
}

func (s *deletingStore) AddLinks(ctx context.Context, links []*link.Link) ([]bool, error) {
	s.steps++
	if s.steps == 2 {
		s.meanwhile()
	}
	return s.Store.AddLinks(ctx, links)
}

func TestAnUploadEndsWithItsApp(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := shop(t, data)
		uploader := testserver.Start(t, &deletingStore{Store: data, meanwhile: func() {
			remakeShop(s)
			testenv.Eventually(t, "the clean-up is done", func() bool { return s.Admin().Get("/v1/deletions").Field("deletions.0") == nil })
		}})
		uploader.Admin().Post("/v1/apps/shop/batches", "path\n"+strings.Repeat("a\n", 2100)).Want(http.StatusNotFound)
		s.Admin().Get("/v1/apps/shop/links").Has(object{"links": []any{}})
		if left, err := data.Links(t.Context(), store.LinkQuery{App: "shop", Limit: 1}); len(left) > 0 || err != nil {
			t.Errorf("links of the old app are left: %v, %v", left, err)
		}
	})
}

func TestALateBeaconDoesNotReachTheLinkThatTookItsCode(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := shop(t, data)
		late := s.Token(pixel, "spring?inviter=old")
		s.From(elsewhere).Click(pixel, "spring?inviter=old")
		s.Admin().Do(http.MethodDelete, "/v1/apps/shop/links/spring", nil).Want(http.StatusNoContent)
		time.Sleep(3 * time.Millisecond) // Results tell links of one code apart by the millisecond of their creation.
		s.AddLink("shop", object{"code": "spring"})

		answer := s.From(home).As(pixel.UserAgent).Post("/v1/clicks", object{"token": late, "device": pixel.Browser}).Want(http.StatusNoContent)
		if ignored := answer.Header.Get("Deferlink-Ignored"); ignored != "deleted link" {
			t.Errorf("the beacon was ignored as %q", ignored)
		}
		s.From(home).FirstLaunch("shop", pixel).Has(missed("no_candidate"))
		s.From(elsewhere).FirstLaunch("shop", pixel).Has(missed("expired"))
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + late}).Has(missed("expired"))
		s.Admin().Get(shopResults + "?link=spring").Has(object{"totals.clicks": 0, "totals.installs": 0})
	})
}

func TestALinkFromAServerWhoseClockIsAhead(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		shop(t, data)
		ahead := testserver.Start(t, data, func(c *server.Config) { c.Now = func() time.Time { return time.Now().Add(time.Minute) } })
		s, code := testserver.Start(t, data), ahead.AddLink("shop")
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + s.Token(pixel, code)}).Has(object{"method": "referrer"})
		s.From(home).Click(pixel, code)
		s.From(home).FirstLaunch("shop", pixel).Has(object{"method": "fingerprint"})
	})
}

// neverClosing is the store of a server that dies half way through a delete.
type neverClosing struct{ store.Store }

func (neverClosing) CloseSpace(context.Context, string) error { return store.ErrUnavailable }

// noCleanUp has a server wait before it takes up any delete.
type noCleanUp struct{ store.Store }

func (s noCleanUp) EditValue(ctx context.Context, name string, keep time.Duration, edit func([]byte) ([]byte, error)) error {
	if strings.HasPrefix(name, store.Deletions) {
		<-ctx.Done()
	}
	return s.Store.EditValue(ctx, name, keep, edit)
}

func TestAnInterruptedDeleteSwallowsNoInstallOfTheNextApp(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		dying := shop(t, neverClosing{data})
		apps, err := data.Apps(t.Context())
		testenv.Must(t, err)
		s, behind := testserver.Start(t, noCleanUp{data}), testserver.Start(t, staleApps{noCleanUp{data}, apps})
		dying.Admin().Do(http.MethodDelete, "/v1/apps/shop", nil).Want(http.StatusServiceUnavailable)
		s.PutApp("shop").Want(http.StatusCreated)
		behind.FirstLaunch("shop", pixel)
		s.Admin().Get(shopResults).Has(object{"totals.installs": 1})
	})
}
