package webhook_test

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/webhook"
	"github.com/deferlink/deferlink/store"
)

type object = testserver.Object

const hooksPath = "/v1/apps/shop/webhooks"

// received is a request whose signature the standard's library has verified.
type received struct {
	ID   string
	Type string
	Data struct {
		InstallID    string `json:"install_id"`
		Verified     bool
		Flags        []string
		Reengagement struct{ Link string }
		Install      struct {
			Link        string
			Flags       []string
			Destination struct{ Params map[string]string }
		}
	}
	status int
}

// backend is an endpoint on loopback, with its webhook at path.
type backend struct {
	t      *testing.T
	path   string
	mu     sync.Mutex
	secret string
	answer func(received, http.Header) int
	got    []received
}

func newBackend(t *testing.T, c *testserver.Client, types ...webhook.Type) *backend {
	t.Helper()
	b := &backend{t: t}
	b.answerAll(http.StatusNoContent)
	endpoint := httptest.NewServer(b)
	t.Cleanup(endpoint.Close)
	if types == nil {
		types = webhook.Types()
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	created := c.Admin().Post(hooksPath, object{"url": " " + endpoint.URL + "/hook\n", "events": types}).Want(http.StatusCreated)
	b.path, b.secret = hooksPath+"/"+created.Text("id"), created.Text("secret")
	return b
}

func (b *backend) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(request.Body)
	if err != nil {
		return // The sender was killed.
	}
	b.mu.Lock()
	secret, answer := b.secret, b.answer
	b.mu.Unlock()
	verifier, err := standard.NewWebhook(secret)
	if err == nil {
		err = verifier.Verify(body, request.Header)
	}
	m := received{ID: request.Header.Get("webhook-id")}
	if err != nil || json.Unmarshal(body, &m) != nil || request.URL.Path != "/hook" {
		b.t.Errorf("%s got %s: %v", request.URL, body, err)
	}
	m.status = answer(m, w.Header())
	b.mu.Lock()
	defer b.mu.Unlock()
	b.got = append(b.got, m)
	w.WriteHeader(m.status)
}

func (b *backend) answerWith(answer func(received, http.Header) int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.answer = answer
}

func (b *backend) answerAll(status int) {
	b.answerWith(func(received, http.Header) int { return status })
}

func (b *backend) requests() []received {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.got)
}

// accepted waits until so many distinct messages have been accepted, and wants no more.
func (b *backend) accepted(count int) (messages []received) {
	b.t.Helper()
	testenv.Eventually(b.t, "the messages are accepted", func() bool {
		seen := make(map[string]bool)
		messages = slices.DeleteFunc(b.requests(), func(m received) bool {
			skip := m.status != http.StatusNoContent || seen[m.ID]
			seen[m.ID] = seen[m.ID] || !skip
			return skip
		})
		return len(messages) >= count
	})
	if len(messages) != count {
		b.t.Fatalf("accepted %+v, want %d", messages, count)
	}
	return messages
}

// shows waits until a field of the webhook, or of a path beneath it, has a value.
func (b *backend) shows(c *testserver.Client, path, field string, want any) {
	b.t.Helper()
	testenv.Eventually(b.t, field+" is as wanted", func() bool { return c.Admin().Get(b.path+path).Want(http.StatusOK).Field(field) == want })
}

// clock runs as real time does unless it is frozen, and can jump ahead.
type clock struct {
	ahead  atomic.Int64
	frozen atomic.Pointer[time.Time]
}

func (c *clock) now() time.Time {
	now := time.Now()
	if frozen := c.frozen.Load(); frozen != nil {
		now = *frozen
	}
	return now.Add(time.Duration(c.ahead.Load()))
}

// freeze keeps every pause from ending by itself.
func (c *clock) freeze() { c.frozen.Store(new(time.Now())) }

func (c *clock) jump(d time.Duration) { c.ahead.Add(int64(d)) }

func (c *clock) serve(t *testing.T, data store.Store) *testserver.Server {
	t.Helper()
	return testserver.Start(t, data, func(config *server.Config) {
		config.Now, config.RateLimit, config.WebhookAllow = c.now, 0, []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}
	})
}

// eachStore runs in parallel, since these tests mostly wait.
func eachStore(t *testing.T, test func(t *testing.T, data store.Store, c *clock, s *testserver.Server)) {
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		c := new(clock)
		s := c.serve(t, data)
		s.PutApp("shop")
		test(t, data, c, s)
	})
}

func installID(name string) string { return "install-of-person-" + name }

func launch(c *testserver.Client, name string, changes ...object) {
	c.FirstLaunch("shop", testserver.IPhone(), append(changes, object{"install_id": installID(name)})...)
}

func purchase(name string) object {
	return object{"app": "shop", "install_id": installID(name), "id": "order-of-person", "name": "purchase", "user_id": "user-of-person"}
}
