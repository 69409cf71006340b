package handlers_test

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// startTrial returns the trial's path in the API, and the code and query that a phone opens.
func startTrial(s *testserver.Server) (path, visit string) {
	started := s.Admin().Post("/v1/apps/shop/trials", object{"link": "spring"}).Want(http.StatusCreated)
	return "/v1/apps/shop/trials/" + started.Text("id"), strings.TrimPrefix(started.Text("url"), s.URL+"/") + "&inviter=7"
}

func wantSteps(t *testing.T, s *testserver.Server, path, want string) {
	t.Helper()
	var trial struct{ Steps []struct{ Kind string } }
	s.Admin().Get(path).Want(http.StatusOK).Decode(&trial)
	var kinds []string
	for _, step := range trial.Steps {
		kinds = append(kinds, step.Kind)
	}
	if got := strings.Join(kinds, " "); got != want {
		t.Errorf("the steps are %q, want %q", got, want)
	}
}

func TestATrialIsAnsweredButNeverCounted(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, other := shop(t, data), testserver.Start(t, data)
		guessed, visit := startTrial(s)
		toStore(s.From(home), pixel, visit)
		for range 2 {
			other.From(home).FirstLaunch("shop", pixel, sameInstall).Has(invitedBy("7", "fingerprint"))
		}
		other.From(home).FirstLaunch("shop", pixel).Has(missed("already_claimed"))
		wantSteps(t, other, guessed, "page_loaded click store_tap first_launch first_launch")
		s.Admin().Get(guessed).Has(object{"steps.0.address": home, "steps.0.page.via": "intent", "steps.3.launch.matched": true, "steps.4.launch.reason": "already_claimed"})

		exact, visit := startTrial(s)
		token := s.From(elsewhere).Token(pixel, visit)
		var matches atomic.Int64
		var racers sync.WaitGroup
		for i := range 10 {
			racers.Go(func() {
				answer, err := []*testserver.Server{s, other}[i%2].Try(http.MethodPost, "/v1/first-launch", testserver.Launch("shop", pixel, object{"referrer": "dl=" + token}))
				if err == nil && answer.Field("matched") == true {
					matches.Add(1)
				}
			})
		}
		racers.Wait()
		if matches.Load() != 1 {
			t.Errorf("%d installs got the trial's click", matches.Load())
		}
		for _, url := range []string{"shop://item/42?dl=" + token, s.URL + "/" + visit} {
			s.Post("/v1/opens", object{"app": "shop", "install_id": "0123456789abcdef", "url": url}).Has(invitedBy("7", "link"))
		}
		wantSteps(t, s, exact, "page_loaded"+strings.Repeat(" first_launch", 10)+" open open")

		for _, each := range []*testserver.Server{s, other} {
			each.Admin().Get("/v1/apps/shop/results").Has(object{"totals.clicks": 0, "totals.store_taps": 0, "totals.opens": 0, "totals.installs": 0})
		}
		s.Admin().Get("/v1/apps/shop/installs").Has(object{"installs.0": nil})
	})
}

func TestATrialLeavesRealPeopleAlone(t *testing.T) {
	t.Parallel()
	s := shop(t, testserver.SQLite(t))
	s.From(home).FirstLaunch("shop", pixel, sameInstall).Has(missed("no_candidate"))
	path, visit := startTrial(s)
	s.From(home).Click(pixel, visit)
	s.From(home).FirstLaunch("shop", pixel, sameInstall).Has(missed("no_candidate"))

	s.From(home).Click(iPhone, "spring?inviter=8")
	s.From(home).FirstLaunch("shop", iPhone, object{"install_id": "somebody-real-and-near"}).Has(invitedBy("8", "fingerprint"))
	s.Admin().Get("/v1/apps/shop/installs/somebody-real-and-near").Has(object{"guess.clicks": 1})
	wantSteps(t, s, path, "page_loaded click")

	ignored := s.Post("/v1/clicks", object{"token": s.Token(pixel, "spring"), "step": "left"}).Want(http.StatusNoContent).Header.Get("Deferlink-Ignored")
	s.Admin().Get("/v1/apps/shop/results").Has(object{"totals.clicks": 1, "totals.installs": 2})
	if ignored != "no trial" {
		t.Errorf("a step outside a trial was ignored as %q", ignored)
	}
}

func TestATrialEnds(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		var c clock
		shop(t, data)
		s := testserver.Start(t, data, c.set)
		path, visit := startTrial(s)
		token := s.From(home).Click(pixel, visit)
		next := "/v1/apps/shop/trials/" + s.Admin().Post(path+"/reset", nil).Want(http.StatusCreated).Text("id")
		s.Admin().Get(path).Want(http.StatusNotFound)
		s.From(home).FirstLaunch("shop", pixel, object{"referrer": "dl=" + token}).Has(missed("expired"))
		wantSteps(t, s, next, "")

		// The first code leads into the latest run, however many resets later.
		next = "/v1/apps/shop/trials/" + s.Admin().Post(next+"/reset", nil).Want(http.StatusCreated).Text("id")
		s.From(elsewhere).Click(iPhone, visit)
		s.From(elsewhere).FirstLaunch("shop", iPhone).Has(invitedBy("7", "fingerprint"))
		s.Post("/v1/opens", object{"app": "shop", "install_id": "0123456789abcdef", "url": s.URL + "/" + visit}).Has(invitedBy("7", "link"))
		wantSteps(t, s, next, "page_loaded click first_launch open")
		s.Admin().Get("/v1/apps/shop/results").Has(object{"totals.clicks": 0, "totals.opens": 0, "totals.installs": 0})
		s.Admin().Get("/v1/apps/shop/installs").Has(object{"installs.0": nil})
		s.From(home).FirstLaunch("shop", pixel).Has(missed("no_candidate"))

		// Its URL may have been passed on, so in the end it is anyone's link. Its token stays a tester's.
		c.pass(6 * time.Hour)
		s.Admin().Get(next).Want(http.StatusNotFound)
		s.From(home).FirstLaunch("shop", pixel, object{"clipboard": token}).Has(missed("expired"))
		s.From("192.0.2.99").Click(pixel, visit)
		s.From("192.0.2.99").FirstLaunch("shop", pixel).Has(invitedBy("7", "fingerprint"))
		s.Admin().Get("/v1/apps/shop/results").Has(object{"totals.clicks": 1, "totals.installs_guessed": 1, "totals.installs": 2})
	})
}

func TestATrialsInputsAreBounded(t *testing.T) {
	t.Parallel()
	s := shop(t, testserver.SQLite(t))
	s.AddLink("shop", object{"code": "winter", "disabled": true})
	for link, status := range map[string]int{"": http.StatusBadRequest, "winter": http.StatusBadRequest, "none": http.StatusNotFound} {
		s.Admin().Post("/v1/apps/shop/trials", object{"link": link}).Want(status)
	}
	path, visit := startTrial(s)
	token := s.Token(pixel, visit)
	s.Post("/v1/clicks", object{"token": token, "step": "first_launch"}).Want(http.StatusBadRequest).Has(object{"field": "step"})
	for range 105 {
		s.Post("/v1/clicks", object{"token": token, "step": "left", "detail": strings.Repeat("长", 400)}).Want(http.StatusNoContent)
	}
	s.Admin().Get(path).Has(object{"steps.99.detail": strings.Repeat("长", 166), "steps.100": nil})
}

func TestNoReportOrStoredTrialHasAnAddress(t *testing.T) {
	t.Parallel()
	const ipv6 = "2001:db8:1:2::a"
	data := testserver.SQLite(t)
	s := shop(t, data)
	path, visit := startTrial(s)
	token := s.From(home).Click(pixel, visit)
	s.From(ipv6).Post("/v1/clicks", object{"token": token, "second_report": true}).Want(http.StatusNoContent)
	quoting := fmt.Sprintf("config:fail 40164 invalid ip 198.51.100.9 ipv6 ::ffff:198.51.100.9 %s at %s/%s with %s", ipv6, s.URL, visit, token)
	s.Post("/v1/clicks", object{"token": token, "step": "wechat_error", "detail": quoting}).Want(http.StatusNoContent)
	s.From(home).FirstLaunch("shop", pixel, object{"install_id": "an-install-id-of-mine"})

	trial := s.Admin().Get(path).Has(object{"steps.2.address": ipv6})
	report := trial.Text("report")
	for _, private := range []string{home, ipv6, "198.51", "127.0.0.1", token[:20], trial.Text("id"), "an-install-id-of-mine", "inviter"} {
		if strings.Contains(report, private) {
			t.Errorf("%s is in the report:\n%s", private, report)
		}
	}
	for _, useful := range []string{pixel.UserAgent, "config:fail 40164", "second_report over IPv6", "matched=true fingerprint"} {
		if !strings.Contains(report, useful) {
			t.Errorf("%s is not in the report:\n%s", useful, report)
		}
	}
	app, err := data.App(t.Context(), "shop")
	testenv.Must(t, err)
	stored, err := data.Value(t.Context(), store.AppValues(app.Space())+"trial/"+trial.Text("id"))
	if err != nil || bytes.Contains(stored, []byte(home)) {
		t.Errorf("the store holds %s: %v", stored, err)
	}
}
