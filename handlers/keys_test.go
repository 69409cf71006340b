package handlers_test

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

const shopKeys = "/v1/apps/shop/keys"

var keysStart = time.Date(2030, 1, 1, 0, 0, 30, 0, time.UTC)

// startWithStoppedClock returns a server whose time is keysStart and a number of seconds.
func startWithStoppedClock(t *testing.T, data store.Store) (*testserver.Server, *atomic.Int64) {
	seconds := new(atomic.Int64)
	s := testserver.Start(t, data, func(c *server.Config) {
		c.Now = func() time.Time { return keysStart.Add(time.Duration(seconds.Load()) * time.Second) }
	})
	s.PutApp("shop")
	return s, seconds
}

func TestAnExpiredKeyIsAlwaysToldSo(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, seconds := startWithStoppedClock(t, data)
		for _, bad := range []any{keysStart, "2001-01-01T00:00:00Z", "soon"} {
			s.Admin().Post(shopKeys, object{"name": "late", "expires_at": bad}).Want(http.StatusBadRequest).Has(object{"field": "expires_at"})
		}
		key := s.Admin().Post(shopKeys, object{"name": "agency", "expires_at": "2030-01-01T08:01:30+08:00"}).Want(http.StatusCreated).Text("key")
		s.Admin().Get(shopKeys).Has(object{"keys.0.expires_at": "2030-01-01T00:01:30Z", "keys.0.prefix": key[:len("dlk_shop_")+6], "keys.0.key": nil, "keys.1": nil})
		seconds.Store(59)
		s.Key(key).Get("/v1/apps/shop").Want(http.StatusOK)
		seconds.Store(60)
		for range 200 { // This is more than the wrong keys that an address is allowed.
			s.Key(key).Get("/v1/apps/shop").Want(http.StatusUnauthorized).Has(object{"detail": "the key has expired; ask an admin for a new one"})
		}
		s.Key(key + "X").Get("/v1/apps/shop").Want(http.StatusUnauthorized).Has(object{"detail": "the key is wrong or has been revoked"})
	})
}

// keyEdits counts the edits of keys. It calls a function in each, between its read and its write, which may refuse it.
type keyEdits struct {
	store.Store
	count   atomic.Int64
	between func() error
}

func (s *keyEdits) EditValue(ctx context.Context, name string, keep time.Duration, edit func([]byte) ([]byte, error)) error {
	if !strings.Contains(name, "/keys/") {
		return s.Store.EditValue(ctx, name, keep, edit)
	}
	s.count.Add(1)
	return s.Store.EditValue(ctx, name, keep, func(old []byte) ([]byte, error) {
		if err := s.between(); err != nil {
			return nil, err
		}
		return edit(old)
	})
}

func TestAKeysUseIsWrittenOnceAMinute(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		edits := &keyEdits{Store: data, between: func() error { return nil }}
		s, seconds := startWithStoppedClock(t, edits)
		backend := s.Key(s.Admin().Post(shopKeys, object{"name": "backend"}).Text("key"))
		s.Admin().Get(shopKeys).Has(object{"keys.0.last_used_at": nil})
		for second := range int64(70) {
			seconds.Store(second)
			backend.Get("/v1/apps/shop").Want(http.StatusOK)
			want := keysStart.Add(time.Duration(second/60) * time.Minute).Format(time.RFC3339)
			testenv.Eventually(t, "the use is listed", func() bool { return s.Admin().Get(shopKeys).Field("keys.0.last_used_at") == want })
		}
		testenv.Must(t, s.Stop())
		if count := edits.count.Load(); count != 2 {
			t.Errorf("the key was edited %d times", count)
		}
	})
}

func TestAUseThatCannotBeWrittenFailsNoRequest(t *testing.T) {
	t.Parallel()
	edits := &keyEdits{Store: testserver.SQLite(t), between: func() error { return store.ErrFull }}
	s, _ := startWithStoppedClock(t, edits)
	backend := s.Key(s.Admin().Post(shopKeys, object{"name": "backend"}).Text("key"))
	for range 20 {
		backend.Get("/v1/apps/shop").Want(http.StatusOK)
	}
	testenv.Must(t, s.Stop())
	if count := edits.count.Load(); count != 1 {
		t.Errorf("the write was tried %d times", count)
	}
}

func TestAUseNeverBringsBackARevokedKey(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		var read atomic.Bool
		revoked := make(chan struct{})
		s, _ := startWithStoppedClock(t, &keyEdits{Store: data, between: func() error {
			read.Store(true)
			select {
			case <-revoked:
			case <-t.Context().Done():
			}
			return nil
		}})
		issued := s.Admin().Post(shopKeys, object{"name": "backend"})
		s.Key(issued.Text("key")).Get("/v1/apps/shop").Want(http.StatusOK)
		testenv.Eventually(t, "the key has been read for its edit", read.Load)
		s.Admin().Do(http.MethodDelete, shopKeys+"/"+issued.Text("id"), nil).Want(http.StatusNoContent)
		close(revoked)
		testenv.Must(t, s.Stop())
		testserver.Start(t, data).Key(issued.Text("key")).Get("/v1/apps/shop").Want(http.StatusUnauthorized)
	})
}
