package webhook_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/webhook"
	"github.com/deferlink/deferlink/store"
)

type capturedRequest struct {
	header http.Header
	body   []byte
}

func (r capturedRequest) signedBy(secret string) bool {
	verifier, err := standard.NewWebhook(secret)
	return err == nil && verifier.Verify(r.body, r.header) == nil
}

// capture starts an endpoint that accepts everything. Its next function waits for a request.
func capture(t *testing.T) (endpoint *httptest.Server, next func() capturedRequest) {
	requests := make(chan capturedRequest, 100)
	endpoint = httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		requests <- capturedRequest{r.Header, body}
	}))
	t.Cleanup(endpoint.Close)
	return endpoint, func() capturedRequest {
		t.Helper()
		testenv.Eventually(t, "a request arrives", func() bool { return len(requests) > 0 })
		return <-requests
	}
}

func TestAReplacedSecretSignsForADay(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, c *clock, s *testserver.Server) {
		endpoint, next := capture(t)
		created := s.Admin().Post(hooksPath, object{"url": endpoint.URL, "events": webhook.Types()})
		path, first := hooksPath+"/"+created.Text("id"), created.Text("secret")
		people := 0
		send := func() capturedRequest {
			people++
			launch(s.Client, strconv.Itoa(people))
			return next()
		}
		send()
		rotate := func() string { return s.Admin().Post(path+"/rotate-secret", nil).Want(http.StatusOK).Text("secret") }
		second := rotate()
		c.jump(23 * time.Hour)
		third := rotate()
		testenv.Eventually(t, "the running dispatcher has the new secret", func() bool { return send().signedBy(third) })
		if got := send(); !got.signedBy(first) || !got.signedBy(second) {
			t.Errorf("an old secret is missing from %v", got.header)
		}
		if got := s.Admin().Get(hooksPath); strings.Contains(string(got.Body), "whsec_") || got.Field("webhooks.0.old_secret_expires_at") == nil {
			t.Errorf("the list is %s", got.Body)
		}
		c.jump(time.Hour)
		if got := send(); got.signedBy(first) || !got.signedBy(second) || !got.signedBy(third) {
			t.Errorf("after a day it is signed with %v", got.header)
		}
		for range 4 {
			rotate()
		}
		s.Admin().Post(path+"/rotate-secret", nil).Want(http.StatusConflict)
		s.Admin().Post(hooksPath+"/wh_none/rotate-secret", nil).Want(http.StatusNotFound)
		c.jump(24 * time.Hour)
		s.Admin().Get(path).Has(object{"old_secret_expires_at": nil})
	})
}

func TestAUserAndPasswordAreSentAndNeverShown(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, _ *clock, s *testserver.Server) {
		endpoint, next := capture(t)
		address := strings.Replace(endpoint.URL, "//", "//hush-user:hush-pass%40word@", 1) + "/hook?a=1"
		created := s.Admin().Post(hooksPath, object{"url": address, "events": webhook.Types()}).
			Want(http.StatusCreated).Has(object{"url": endpoint.URL + "/hook?a=1", "basic_auth": true})
		path := hooksPath + "/" + created.Text("id")
		launch(s.Client, "a")
		request := http.Request{Header: next().header}
		if user, password, _ := request.BasicAuth(); user != "hush-user" || password != "hush-pass@word" {
			t.Errorf("it got %q and %q", user, password)
		}
		endpoint.Close()
		launch(s.Client, "b")
		testenv.Eventually(t, "the failure is logged", func() bool { return strings.Contains(s.Log.String(), "does not accept") })
		shown := s.Log.String()
		for _, answer := range []*testserver.Response{
			created, s.Admin().Get(hooksPath), s.Admin().Get(path), s.Admin().Get(path + "/deliveries"),
			s.Admin().Post(path+"/test", nil), s.Admin().Post(path+"/rotate-secret", nil),
			s.Admin().Post(hooksPath, object{"url": address + " b", "events": webhook.Types()}).Want(http.StatusBadRequest),
		} {
			shown += string(answer.Body)
		}
		if strings.Contains(shown, "hush-") { // No random id or secret has a hyphen.
			t.Errorf("they are shown in %s", shown)
		}
	})
}
