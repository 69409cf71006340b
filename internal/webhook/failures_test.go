package webhook_test

import (
	"bytes"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/backup"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func refusing(name string) func(received, http.Header) int {
	return func(m received, _ http.Header) int {
		if m.Data.InstallID == installID(name) {
			return http.StatusUnprocessableEntity
		}
		return http.StatusNoContent
	}
}

// hang keeps a backend from answering until release is called. A request that has arrived is told on the channel.
func (b *backend) hang() (arrived chan string, release func()) {
	arrived, released := make(chan string, 1000), make(chan struct{})
	b.answerWith(func(m received, _ http.Header) int {
		arrived <- m.ID
		<-released
		return http.StatusInternalServerError
	})
	release = sync.OnceFunc(func() { close(released) })
	b.t.Cleanup(release)
	return arrived, release
}

func TestDeadEndpointsDelayNoOtherAndCatchUpAfterARestart(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store, c *clock, s *testserver.Server) {
		const count = 230
		slow, dead, well := newBackend(t, s.Client), newBackend(t, s.Client), newBackend(t, s.Client)
		_, release := slow.hang()
		dead.answerAll(http.StatusBadGateway)
		for i := range count {
			launch(s.Client, strconv.Itoa(i))
		}
		well.accepted(count)
		testenv.Eventually(t, "the dead one is tried", func() bool { return len(dead.requests()) > 0 })
		if tried := len(dead.requests()); tried > 50 {
			t.Errorf("the dead endpoint got %d requests", tried)
		}
		testenv.Must(t, s.Stop())
		release()
		slow.answerAll(http.StatusNoContent)
		dead.answerAll(http.StatusNoContent)
		c.jump(10 * 24 * time.Hour)
		c.serve(t, data)
		slow.accepted(count)
		dead.accepted(count)
	})
}

func TestARefusedMessageBlocksNoOtherAndIsErasedWithItsInstall(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store, c *clock, s *testserver.Server) {
		b := newBackend(t, s.Client)
		b.answerWith(refusing("a"))
		launch(s.Client, "a")
		b.shows(s.Client, "/deliveries", "deliveries.0.last_attempt.http_status", 422.0)
		s.Post("/v1/events", purchase("a")).Want(http.StatusNoContent)
		launch(s.Client, "b")
		b.accepted(1)
		b.shows(s.Client, "", "waiting", 2.0)
		values, err := data.ValuesUnder(t.Context(), "apps/")
		testenv.Must(t, err)
		for name, value := range values {
			if bytes.Contains(value, []byte("of-person")) {
				t.Errorf("%s holds %s", name, value)
			}
		}
		s.Admin().Do(http.MethodDelete, "/v1/apps/shop/installs/"+installID("a"), nil).Want(http.StatusNoContent)
		c.jump(time.Hour)
		b.shows(s.Client, "", "waiting", 0.0)
		s.Admin().Get(b.path + "/deliveries").Has(object{
			"deliveries.0.install_id": installID("b"), "deliveries.1.status": "withdrawn", "deliveries.2.status": "withdrawn", "deliveries.2.install_id": nil,
		})
	})
}

func TestRetryAfterPausesAndGoneDisables(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, c *clock, s *testserver.Server) {
		b, witness := newBackend(t, s.Client), newBackend(t, s.Client)
		people := 0
		staysAt := func(requests int) {
			t.Helper()
			for range 3 { // Each takes a tick of the witness's, which the other would have had too.
				people++
				launch(s.Client, strconv.Itoa(people))
				witness.accepted(people + 1)
			}
			if got := b.requests(); len(got) != requests {
				t.Fatalf("the endpoint got %+v, want %d", got, requests)
			}
		}
		b.answerWith(func(_ received, header http.Header) int {
			header.Set("Retry-After", "1800")
			return http.StatusTooManyRequests
		})
		launch(s.Client, "first")
		b.shows(s.Client, "", "failures", 1.0)
		c.jump(20 * time.Minute)
		staysAt(1)
		b.answerAll(http.StatusGone)
		c.jump(11 * time.Minute)
		b.shows(s.Client, "", "disabled", true)
		c.jump(24 * time.Hour)
		staysAt(2)
		b.answerAll(http.StatusNoContent)
		s.Admin().Post(b.path+"/enable", nil).Want(http.StatusNoContent)
		b.accepted(people + 1)
	})
}

func TestARestoreLosesNothingAndSendsNothingFromBeforeCreation(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store, c *clock, s *testserver.Server) {
		launch(s.Client, "earlier")
		s.Post("/v1/events", purchase("earlier")).Want(http.StatusNoContent)
		b := newBackend(t, s.Client)
		b.answerWith(refusing("a"))
		launch(s.Client, "a")
		b.shows(s.Client, "", "failures", 1.0)
		c.jump(time.Hour)
		launch(s.Client, "b")
		b.accepted(1)
		b.answerAll(http.StatusBadGateway)
		backdated := purchase("b")
		backdated["at"] = time.Now().Add(-48 * time.Hour)
		s.Post("/v1/events", backdated).Want(http.StatusNoContent)
		testenv.Must(t, s.Stop())

		var file bytes.Buffer
		restored := testserver.SQLite(t)
		if strings.HasSuffix(t.Name(), "sqlite") { // Each store is restored into the other.
			restored = testserver.Redis(t, testenv.StartRedis(t).URL())
		}
		quiet := func(string, int, int) {}
		testenv.Must(t, backup.Write(t.Context(), data, &file, quiet))
		_, err := backup.Restore(t.Context(), restored, &file, quiet)
		testenv.Must(t, err)
		b.answerAll(http.StatusNoContent)
		c.jump(time.Hour)
		c.serve(t, restored)
		refused, again := b.requests()[0], false
		for _, m := range b.accepted(3) {
			again = again || m.ID == refused.ID
			if m.Data.InstallID == installID("earlier") {
				t.Errorf("it got %+v", m)
			}
		}
		if !again {
			t.Errorf("%+v did not come again under its id", refused)
		}
	})
}

func TestAnotherServerTakesOverFromAStalledOrKilledSender(t *testing.T) {
	t.Parallel()
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		t.Parallel()
		first := testserver.StartBinary(t, flag, "--webhook-allow=127.0.0.0/8,::1")
		first.PutApp("shop")
		b := newBackend(t, first.Client)
		launch(first.Client, "first")
		b.accepted(1)
		second := testserver.StartBinary(t, flag, "--webhook-allow=127.0.0.1")
		// interrupt stops the sender in the middle of an attempt, and wants the same message from its successor.
		interrupt := func(name string, count int, successor *testserver.Process, stop func()) {
			arrived, release := b.hang()
			launch(first.Client, name)
			testenv.Eventually(t, "the attempt is under way", func() bool { return len(arrived) > 0 })
			stop()
			b.answerAll(http.StatusNoContent)
			release()
			if got, want := b.accepted(count)[count-1].ID, <-arrived; got != want {
				t.Errorf("%s came as %s", want, got)
			}
			b.shows(successor.Client, "", "waiting", 0.0)
		}
		interrupt("a", 2, second, func() {
			testenv.Eventually(t, "it is stalled, and not while it holds SQLite's lock", func() bool {
				first.Signal(syscall.SIGCONT)
				first.Signal(syscall.SIGSTOP)
				return second.Admin().Post("/v1/apps/shop/links", object{"path": "item"}).Status == http.StatusCreated
			})
		})
		first.Signal(syscall.SIGCONT)
		for i := range 20 {
			launch(first.Client, strconv.Itoa(i))
		}
		b.accepted(22)
		b.shows(first.Client, "", "waiting", 0.0)
		if got := len(b.requests()); got != 23 {
			t.Errorf("%d requests, want 22 and the one that was interrupted", got)
		}
		interrupt("b", 23, first, second.Kill)
	})
}
