package webhook_test

import (
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// owe has a backend disable its webhook, and records so many installs for it.
func (b *backend) owe(c *testserver.Client, count int) {
	b.t.Helper()
	b.answerAll(http.StatusGone)
	// Only one message is refused, since the late refusal of another could disable the webhook again.
	launch(c, "0")
	b.shows(c, "", "disabled", true)
	for i := 1; i < count; i++ {
		launch(c, strconv.Itoa(i))
	}
}

func TestSlowAnswersHoldUpNoOtherAndTheWindowIsBounded(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, _ *clock, s *testserver.Server) {
		const count, quick, window = 500, 300, 128
		b := newBackend(t, s.Client)
		b.owe(s.Client, count)
		var arrived, held atomic.Int64
		released := make(chan struct{})
		release := sync.OnceFunc(func() { close(released) })
		t.Cleanup(release)
		b.answerWith(func(received, http.Header) int {
			if n := arrived.Add(1); n%100 == 1 || n > quick {
				held.Add(1)
				<-released
			}
			return http.StatusNoContent
		})
		s.Admin().Post(b.path+"/enable", nil).Want(http.StatusNoContent)
		testenv.Eventually(t, "the window is full", func() bool { return held.Load() >= window })
		// What was accepted is saved while the first message is still in flight.
		b.shows(s.Client, "", "waiting", float64(count-quick+3))
		if got := held.Load(); got != window {
			t.Errorf("%d are in flight, want %d", got, window)
		}
		release()
		b.accepted(count)
		if got := arrived.Load(); got != count {
			t.Errorf("%d requests for %d messages", got, count)
		}
	})
}

func TestAGoodMessageGoesWhileRetriesArePaused(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, c *clock, s *testserver.Server) {
		c.freeze()
		b := newBackend(t, s.Client)
		b.answerAll(http.StatusBadRequest)
		for i := range 8 {
			launch(s.Client, strconv.Itoa(i))
			testenv.Eventually(t, "it is refused", func() bool { return len(b.requests()) > i })
		}
		b.answerAll(http.StatusNoContent)
		launch(s.Client, "good")
		testenv.Eventually(t, "the good one is sent", func() bool { return len(b.requests()) > 8 })
		if got := b.requests()[8]; got.Data.InstallID != installID("good") {
			t.Errorf("the next was %+v", got)
		}
	})
}

// countingStore counts the reads of the installs feed, and the sender's reads of an app's webhooks, which mark its ticks.
type countingStore struct {
	store.Store
	feedReads, unmarkedReads, ticks atomic.Int64
}

func (c *countingStore) Feed(ctx context.Context, query store.FeedQuery) ([]json.RawMessage, string, error) {
	c.feedReads.Add(1)
	if !heavy.Marked(ctx) {
		c.unmarkedReads.Add(1)
	}
	return c.Store.Feed(ctx, query)
}

func (c *countingStore) Value(ctx context.Context, name string) ([]byte, error) {
	if strings.HasSuffix(name, "/webhooks") {
		c.ticks.Add(1)
	}
	return c.Store.Value(ctx, name)
}

func TestAnIdleWebhookRestsAndWakesForAnyServer(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		c, counted := new(clock), &countingStore{Store: data}
		s := c.serve(t, counted)
		s.PutApp("shop")
		counted.unmarkedReads.Store(0) // Making an app reads its feed.
		b := newBackend(t, s.Client)
		launch(s.Client, "first")
		b.accepted(1)
		other := c.serve(t, data)
		for i, recorder := range []*testserver.Server{s, other} {
			reads, since := counted.feedReads.Load(), counted.ticks.Load()
			testenv.Eventually(t, "the feed is not read for ten ticks", func() bool {
				if now := counted.feedReads.Load(); now != reads {
					reads, since = now, counted.ticks.Load()
				}
				return counted.ticks.Load() >= since+10
			})
			since = counted.ticks.Load()
			launch(recorder.Client, strconv.Itoa(i))
			b.accepted(i + 2)
			if ticks := counted.ticks.Load() - since; ticks > 50 {
				t.Errorf("server %d gave no news: its record was found after %d ticks", i, ticks)
			}
		}
		if got := counted.unmarkedReads.Load(); got > 0 {
			t.Errorf("%d reads of the feed used visitors' connections", got)
		}
	})
}
