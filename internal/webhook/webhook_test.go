package webhook_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/webhook"
	"github.com/deferlink/deferlink/store"
)

func TestEachRecordSinceCreationIsOneMessageAmongTwoServers(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store, c *clock, s *testserver.Server) {
		other, code := c.serve(t, data), s.AddLink("shop")
		launch(s.Client, "earlier")
		all, matches := newBackend(t, s.Client), newBackend(t, other.Client, webhook.InstallMatched)
		launch(other.Client, "a")
		all.accepted(1)
		launch(s.Client, "a", object{"clipboard": s.Token(testserver.IPhone(), code+"?inviter=7")})
		all.accepted(2)
		s.Post("/v1/events", purchase("a")).Want(http.StatusNoContent)
		other.Post("/v1/events", purchase("a")).Want(http.StatusNoContent)
		all.accepted(3)
		other.Admin().Post("/v1/apps/shop/events", purchase("a")).Want(http.StatusNoContent)
		got := all.accepted(4)
		for i, want := range []string{"install.organic", "install.matched", "event.recorded", "event.recorded"} {
			if got[i].Type != want || got[i].Data.InstallID != installID("a") || got[i].Data.Verified != (i == 3) {
				t.Errorf("message %d is %+v", i, got[i])
			}
		}
		if brought := got[3].Data.Install; brought.Link != code || brought.Destination.Params["inviter"] != "7" ||
			!slices.Contains(brought.Flags, "too_fast") || !slices.Equal(brought.Flags, got[1].Data.Flags) {
			t.Errorf("the event came with %+v", brought)
		}
		all.shows(other.Client, "/deliveries", "deliveries.0.event_name", "purchase")
		all.shows(other.Client, "", "waiting", 0.0)
		if matches.accepted(1)[0].ID != got[1].ID || len(all.requests()) != 4 {
			t.Errorf("the backends got %+v and %+v", all.requests(), matches.requests())
		}

		other.Admin().Post(all.path+"/deliveries/"+got[1].ID+"/resend", nil).Want(http.StatusOK).Has(object{"status": "delivered", "attempts": 2})
		s.Admin().Post(all.path+"/deliveries/"+got[0].ID+"/resend", nil).Want(http.StatusNotFound) // The miss has been replaced.
		s.Admin().Post(all.path+"/test", nil).Want(http.StatusOK).Has(object{"status": "delivered", "last_attempt.http_status": 204})
		if last := all.requests()[4:]; last[0].ID != got[1].ID || last[1].Type != "webhook.test" {
			t.Errorf("on request it got %+v", last)
		}

		s.Admin().Do(http.MethodDelete, matches.path, nil).Want(http.StatusNoContent)
		launch(s.Client, "b", object{"clipboard": s.Token(testserver.IPhone(), code)})
		all.accepted(6)
		matches.accepted(1)
		s.Admin().Get(matches.path).Want(http.StatusNotFound)
		s.Admin().Get(hooksPath).Want(http.StatusOK).Has(object{"webhooks.0.events": webhook.Types(), "webhooks.0.secret": nil, "webhooks.1": nil})
	})
}

func TestATrialSendsNoMessage(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store, c *clock, s *testserver.Server) {
		other, all := c.serve(t, data), newBackend(t, s.Client)
		trial := s.Admin().Post("/v1/apps/shop/trials", object{"link": s.AddLink("shop")}).Want(http.StatusCreated)
		token := s.Token(testserver.IPhone(), strings.TrimPrefix(trial.Text("url"), s.URL+"/"))
		for _, each := range []*testserver.Server{other, s} {
			each.FirstLaunch("shop", testserver.IPhone(), object{"install_id": installID("tester"), "clipboard": token}).Has(object{"matched": true})
			each.Post("/v1/events", purchase("tester")).Want(http.StatusNotFound)
		}
		launch(s.Client, "later")
		all.accepted(1)
		all.shows(other.Client, "", "waiting", 0.0)
		if got := all.requests(); len(got) != 1 || got[0].Data.InstallID != installID("later") {
			t.Errorf("the backend got %+v", got)
		}
	})
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, data store.Store, _ *clock, s *testserver.Server) {
		for _, address := range []string{"", "127.0.0.1/hook", "ftp://127.0.0.1", "http://m%3Ae:pw@127.0.0.1", "http://127.0.0.1:70000", "http://127.0.0.1/a b", "http://127.0.0.1/" + strings.Repeat("a", 2048)} {
			s.Admin().Post(hooksPath, object{"url": address, "events": webhook.Types()}).Want(http.StatusBadRequest).Has(object{"field": "url"})
		}
		for _, events := range [][]string{nil, {"install.matched", "click"}, {"webhook.test"}} {
			s.Admin().Post(hooksPath, object{"url": "http://127.0.0.1", "events": events}).Want(http.StatusBadRequest).Has(object{"field": "events"})
		}
		b := newBackend(t, s.Client)
		for range 9 {
			newBackend(t, s.Client)
		}
		valid := object{"url": "http://127.0.0.1", "events": webhook.Types()}
		s.Admin().Post(hooksPath, valid).Want(http.StatusConflict)
		appKey := s.Key(s.Admin().Post("/v1/apps/shop/keys", object{"name": "backend"}).Text("key"))
		appKey.Post(hooksPath, valid).Want(http.StatusForbidden)
		appKey.Get(b.path + "/deliveries").Want(http.StatusForbidden)

		// A server without the flag dials an address that passed at creation, as it would after a name had changed its answer.
		strict := testserver.Start(t, data).Admin()
		strict.Post(b.path+"/test", nil).Want(http.StatusOK).Has(object{"status": "failed", "last_attempt.failure": "blocked"})
		for _, host := range []string{"127.0.0.1", "localhost", "[::1]", "[::ffff:127.0.0.1]"} {
			refusal := strict.Post(hooksPath, object{"url": "http://" + host, "events": webhook.Types()}).Want(http.StatusBadRequest)
			if !strings.Contains(refusal.Text("detail"), "--webhook-allow") {
				t.Errorf("%s: %s", host, refusal.Body)
			}
		}
		b.answerWith(func(_ received, header http.Header) int {
			header.Set("Location", "/elsewhere")
			return http.StatusTemporaryRedirect
		})
		s.Admin().Post(b.path+"/test", nil).Want(http.StatusOK).Has(object{"status": "failed", "last_attempt.http_status": 307})
		if got := b.requests(); len(got) != 1 {
			t.Errorf("the endpoint got %+v", got)
		}
	})
}

func TestAPurchaseAndItsRefundAreTwoMessagesWithTheirOpen(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, _ *clock, s *testserver.Server) {
		code := s.AddLink("shop")
		launch(s.Client, "a")
		events := newBackend(t, s.Client, webhook.EventRecorded)
		s.Post("/v1/opens", object{"app": "shop", "install_id": installID("a"), "url": s.URL + "/" + code}).Has(object{"matched": true})
		for _, amount := range []int{990, -990} {
			event := purchase("a")
			event["revenue"] = object{"amount": amount, "currency": "CNY"}
			s.Post("/v1/events", event).Want(http.StatusNoContent)
		}
		got := events.accepted(2)
		if got[0].ID == got[1].ID || got[0].Data.Reengagement.Link != code || got[1].Data.Reengagement.Link != code {
			t.Errorf("the backend got %+v", got)
		}
	})
}
