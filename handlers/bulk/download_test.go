package bulk_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func isSecondPart(name string) bool {
	return strings.Contains(name, "/batch-rows/") && strings.HasSuffix(name, "/1")
}

// lostPart cannot read the second part of a batch's index, once it is armed.
type lostPart struct {
	store.Store
	armed *atomic.Bool
}

func (s lostPart) Value(ctx context.Context, name string) ([]byte, error) {
	if s.armed.Load() && isSecondPart(name) {
		return nil, store.ErrUnavailable
	}
	return s.Store.Value(ctx, name)
}

func TestADownloadThatFailsCannotPassForWhole(t *testing.T) {
	t.Parallel()
	data := lostPart{testserver.SQLite(t), new(atomic.Bool)}
	api := startShop(t, data)
	id, _ := upload(api, "", recipients(store.RowsPerPart+1))
	data.armed.Store(true)
	file := batches + "/" + id + "/links.csv"
	if answer, err := api.Try(http.MethodGet, file, nil); err == nil {
		t.Errorf("half a file came with status %d", answer.Status)
	}
	// Nothing of a workbook is sent before its end.
	refusal := api.Get(file + "?format=xlsx").Want(http.StatusServiceUnavailable)
	if name := refusal.Header.Get("Content-Disposition"); name != "" {
		t.Errorf("the problem is offered as %s", name)
	}
}

// endlessPart keeps a download at the second part of a batch's index until its context ends.
type endlessPart struct {
	store.Store
	armed, reached, stopped *atomic.Bool
}

func (s endlessPart) Value(ctx context.Context, name string) ([]byte, error) {
	if s.armed.Load() && isSecondPart(name) {
		s.reached.Store(true)
		<-ctx.Done()
		s.stopped.Store(true)
	}
	return s.Store.Value(ctx, name)
}

func TestADownloadStopsWhenItsClientHasGone(t *testing.T) {
	t.Parallel()
	data := endlessPart{testserver.SQLite(t), new(atomic.Bool), new(atomic.Bool), new(atomic.Bool)}
	api := startShop(t, data)
	id, _ := upload(api, "", recipients(store.RowsPerPart+1))
	data.armed.Store(true)
	conn, err := net.Dial("tcp", strings.TrimPrefix(api.URL, "http://"))
	testenv.Must(t, err)
	_, err = fmt.Fprintf(conn, "GET %s/%s/links.csv?format=xlsx HTTP/1.1\r\nHost: test\r\nAuthorization: Bearer %s\r\n\r\n", batches, id, testserver.AdminKey)
	testenv.Must(t, err)
	testenv.Eventually(t, "the download is under way", data.reached.Load)
	testenv.Must(t, conn.Close())
	testenv.Eventually(t, "the download stops", data.stopped.Load)
}
