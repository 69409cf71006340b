package handlers_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// heldShareScan holds up one scan of shares before it reads anything.
type heldShareScan struct {
	store.Store
	started, resume, ended chan struct{}
}

func (s heldShareScan) EachShare(ctx context.Context, app string, visit func([]*link.Link) error) error {
	close(s.started)
	defer close(s.ended)
	select {
	case <-s.resume:
		return s.Store.EachShare(ctx, app, visit)
	case <-ctx.Done():
		return ctx.Err()
	}
}

func TestATemplateThatIsPutBackDuringItsCleanUpKeepsItsNewShares(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		scan := heldShareScan{data, make(chan struct{}), make(chan struct{}), make(chan struct{})}
		s := startSharing(t, scan)
		s.Admin().Do(http.MethodDelete, product, nil).Want(http.StatusNoContent)
		<-scan.started

		const log = "/v1/apps/shop/activity"
		s.Admin().Post(log+"/"+s.Admin().Get(log).Text("entries.0.id")+"/restore", nil).Want(http.StatusOK)
		share(s.Client)
		close(scan.resume)
		<-scan.ended
		if count := storedShares(t, data); count != 1 {
			t.Errorf("%d shares are stored, want the new one", count)
		}
	})
}
