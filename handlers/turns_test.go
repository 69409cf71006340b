package handlers_test

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/handlers"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// steeredStore lets a test hold up or fail the reads of reports and of the feed.
type steeredStore struct {
	store.Store
	beforeReport func(ctx context.Context, app string) error
	beforeFeed   func(cursor string) error
}

func (s *steeredStore) Settle(ctx context.Context, app string) error {
	if s.beforeReport != nil {
		if err := s.beforeReport(ctx, app); err != nil {
			return err
		}
	}
	return s.Store.Settle(ctx, app)
}

func (s *steeredStore) Feed(ctx context.Context, query store.FeedQuery) ([]json.RawMessage, string, error) {
	if s.beforeFeed != nil {
		if err := s.beforeFeed(query.Cursor); err != nil {
			return nil, "", err
		}
	}
	return s.Store.Feed(ctx, query)
}

// send writes a request by hand, so that the test decides when to read the answer or to hang up.
func send(t *testing.T, origin, path, protocol string) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", strings.TrimPrefix(origin, "http://"))
	testenv.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "GET %s %s\r\nHost: 127.0.0.1\r\nAuthorization: Bearer %s\r\n\r\n", path, protocol, testserver.AdminKey)
	testenv.Must(t, err)
	return conn
}

func receive(conn net.Conn) (body string, _ error) {
	answer, err := http.ReadResponse(bufio.NewReader(conn), nil)
	if err != nil {
		return "", err
	}
	defer answer.Body.Close()
	read, err := io.ReadAll(answer.Body)
	return string(read), err
}

func TestReportsWaitTheirTurnAndStopWhenTheClientLeaves(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		var started atomic.Int64
		steered := &steeredStore{Store: data, beforeReport: func(ctx context.Context, app string) error {
			if !strings.HasPrefix(app, "shop") {
				return nil
			}
			if !heavy.Marked(ctx) {
				t.Error("a report uses the visitors' connections")
			}
			started.Add(1)
			<-ctx.Done()
			return store.Failure(ctx.Err())
		}}
		s := shop(t, steered)
		s.PutApp("news")
		var clients []net.Conn
		for range 4 {
			for _, path := range []string{"/results", "/breakdown?by=source", "/results?os=ios"} {
				clients = append(clients, send(t, s.URL, "/v1/apps/shop"+path, "HTTP/1.1"))
			}
		}
		testenv.Eventually(t, "all have asked", func() bool { return s.Routes.HeavyWork() == len(clients) && started.Load() > 0 })
		s.Admin().Get("/v1/apps/news/results").Want(http.StatusOK)
		s.Admin().Get("/v1/apps/shop/installs").Want(http.StatusOK)
		s.Get("/spring").Want(http.StatusOK)
		if started.Load() != 1 {
			t.Errorf("%d reports of one app run at once", started.Load())
		}
		for _, client := range clients {
			testenv.Must(t, client.Close())
		}
		testenv.Eventually(t, "no report is left", func() bool { return s.Routes.HeavyWork() == 0 })
		if log := s.Log.String(); strings.Contains(log, "level=ERROR") {
			t.Errorf("a client who left is logged as a failure:\n%s", log)
		}
	})
}

// launchMany makes more installs than one step of a download reads.
func launchMany(s *testserver.Server) (installs int) {
	var all sync.WaitGroup
	for worker := range 10 {
		all.Go(func() {
			for n := range 51 {
				s.From(fmt.Sprintf("2001:db8:%x:%x::1", worker, n)).FirstLaunch("shop", pixel)
			}
		})
	}
	all.Wait()
	return 510
}

func TestADownloadOutlastsTheServersDeadlineAndCannotFailUnseen(t *testing.T) {
	t.Parallel()
	const writeTimeout = 50 * time.Millisecond
	var broken atomic.Bool
	s := shop(t, &steeredStore{Store: testserver.SQLite(t), beforeFeed: func(cursor string) error {
		time.Sleep(2 * writeTimeout)
		if broken.Load() && cursor != "" {
			return store.Failure(errors.New("the disk is on fire"))
		}
		return nil
	}})
	installs := launchMany(s)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	hasty := &http.Server{Handler: s.Routes, ReadHeaderTimeout: time.Minute, WriteTimeout: writeTimeout}
	defer hasty.Close()
	go func() { _ = handlers.Serve(hasty, listener) }()

	// HTTP/1.0 has no chunks, and nginx speaks it unless it is told otherwise.
	for _, protocol := range []string{"HTTP/1.1", "HTTP/1.0"} {
		broken.Store(false)
		body, err := receive(send(t, listener.Addr().String(), "/v1/apps/shop/installs.csv", protocol))
		if rows := strings.Count(body, "\n") - 1; err != nil || rows != installs {
			t.Errorf("%s: %d of %d rows came, with %v", protocol, rows, installs, err)
		}
		broken.Store(true)
		body, err = receive(send(t, listener.Addr().String(), "/v1/apps/shop/installs.csv", protocol))
		if err == nil {
			t.Errorf("%s: %d rows passed for a whole download", protocol, strings.Count(body, "\n"))
		}
	}
	if log := s.Log.String(); strings.Count(log, "an answer was cut short") != 2 || !strings.Contains(log, "the disk is on fire") {
		t.Errorf("the log does not tell of both downloads:\n%s", log)
	}
}

func TestATableIsSentWithItsLength(t *testing.T) {
	t.Parallel()
	s := shop(t, testserver.SQLite(t))
	file := s.Admin().Get("/v1/apps/shop/results.csv?from=2026-01-01&to=2026-12-31").Want(http.StatusOK)
	if rows := strings.Count(string(file.Body), "\n"); rows != 1+365 || file.Header.Get("Content-Length") != strconv.Itoa(len(file.Body)) {
		t.Errorf("%d rows and %d bytes came with the length %q", rows, len(file.Body), file.Header.Get("Content-Length"))
	}
	s.Admin().Get("/v1/apps/shop/results.csv?by=nothing").Want(http.StatusBadRequest).Has(object{"field": "by"})
}
