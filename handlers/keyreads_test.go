package handlers_test

import (
	"context"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// pairedStore, once it is watching, answers a read of an app only after a key has been asked for too.
type pairedStore struct {
	store.Store
	watching atomic.Bool
	keyRead  chan struct{}
}

func (s *pairedStore) App(ctx context.Context, id string) (*link.App, error) {
	if s.watching.Load() {
		select {
		case <-s.keyRead:
		case <-time.After(20 * time.Second):
			return nil, store.Failure(context.DeadlineExceeded)
		}
	}
	return s.Store.App(ctx, id)
}

func (s *pairedStore) Value(ctx context.Context, name string) ([]byte, error) {
	if s.watching.Load() && strings.Contains(name, "/keys/") {
		s.keyRead <- struct{}{}
	}
	return s.Store.Value(ctx, name)
}

func TestAKeyAndItsAppCostOneRoundTrip(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		paired := &pairedStore{Store: data, keyRead: make(chan struct{}, 1)}
		s := shop(t, paired)
		s.FirstLaunch("shop", pixel, object{"install_id": "the-only-install"})
		backend := s.Key(s.Admin().Post("/v1/apps/shop/keys", object{"name": "backend"}).Text("key"))
		pay := func(order string) *testserver.Response {
			return backend.Post("/v1/apps/shop/events", object{"install_id": "the-only-install", "name": "purchase", "id": order})
		}
		pay("o1").Want(http.StatusNoContent)
		paired.watching.Store(true)
		pay("o2").Want(http.StatusNoContent)
		paired.watching.Store(false)

		// The key is still stored where this server last found it, until the old app has been cleaned up.
		s.Admin().Do(http.MethodDelete, "/v1/apps/shop", nil)
		s.PutApp("shop")
		pay("o3").Want(http.StatusUnauthorized)
	})
}
