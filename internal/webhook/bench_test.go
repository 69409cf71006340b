package webhook_test

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/webhook"
	"github.com/deferlink/deferlink/store"
)

// BenchmarkBacklog drains installs into a backend. Run it with -benchtime 6000x. The clock stops when all but
// 1% are accepted, so that the figure leaves out the wait for the last slow answer.
func BenchmarkBacklog(b *testing.B) {
	for _, backend := range []struct {
		name             string
		usual, hundredth time.Duration
	}{
		{"200ms", 200 * time.Millisecond, 200 * time.Millisecond},
		{"1%-10s", 0, 10 * time.Second},
		{"200ms-and-1%-10s", 200 * time.Millisecond, 10 * time.Second},
	} {
		b.Run(backend.name+"/sqlite", func(b *testing.B) { drainBacklog(b, testserver.SQLite(b), backend.usual, backend.hundredth) })
		b.Run(backend.name+"/redis", func(b *testing.B) {
			drainBacklog(b, testserver.Redis(b, testenv.StartRedis(b).URL()), backend.usual, backend.hundredth)
		})
	}
}

func drainBacklog(b *testing.B, data store.Store, usual, hundredth time.Duration) {
	var open atomic.Bool
	var arrived, accepted atomic.Int64
	endpoint := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if !open.Load() {
			w.WriteHeader(http.StatusGone)
			return
		}
		delay := usual
		if arrived.Add(1)%100 == 0 {
			delay = hundredth
		}
		select {
		case <-time.After(delay):
			accepted.Add(1)
		case <-b.Context().Done():
		}
	}))
	b.Cleanup(endpoint.Close)
	s := testserver.Start(b, data, func(config *server.Config) {
		config.RateLimit, config.WebhookAllow = 0, []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}
	})
	s.PutApp("shop")
	path := hooksPath + "/" + s.Admin().Post(hooksPath, object{"url": endpoint.URL, "events": webhook.Types()}).Text("id")
	for i := range b.N {
		launch(s.Client, strconv.Itoa(i))
	}
	testenv.Eventually(b, "it is disabled", func() bool { return s.Admin().Get(path).Field("disabled") == true })
	open.Store(true)
	b.ResetTimer()
	s.Admin().Post(path+"/enable", nil).Want(http.StatusNoContent)
	wanted := int64(b.N - b.N/100)
	for done := int64(0); done < wanted; done = accepted.Load() {
		testenv.Eventually(b, "more are accepted", func() bool { return accepted.Load() > done })
	}
	b.StopTimer()
	b.ReportMetric(float64(wanted)/b.Elapsed().Seconds(), "messages/s")
}
