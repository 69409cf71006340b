package webhook_test

import (
	"net/http"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/webhook"
	"github.com/deferlink/deferlink/store"
)

func TestAllThatIsOwedIsCountedAndRetryingHidesNoFailure(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, c *clock, s *testserver.Server) {
		c.freeze()
		b, matches := newBackend(t, s.Client), newBackend(t, s.Client, webhook.InstallMatched)
		b.owe(s.Client, 1)
		for i := range 39 {
			launch(s.Client, "later-"+strconv.Itoa(i))
		}
		s.Admin().Get(b.path).Has(object{"waiting": 40, "more_waiting": false})
		s.Admin().Get(matches.path).Has(object{"waiting": 0, "more_waiting": false})

		b.answerAll(http.StatusInternalServerError)
		for tries := 1; tries <= 2; tries++ {
			c.jump(time.Millisecond) // An attempt at the very time of the last is taken for the same one.
			s.Admin().Post(b.path+"/enable", nil).Want(http.StatusNoContent)
			if got := s.Admin().Get(b.path).Has(object{"disabled": false, "waiting": 40}); got.Field("failures") == 0.0 {
				t.Errorf("nothing was accepted, and it shows %s", got.Body)
			}
			testenv.Eventually(t, "each attempt is saved", func() bool {
				var list struct{ Deliveries []webhook.Delivery }
				s.Admin().Get(b.path + "/deliveries").Decode(&list)
				attempts := 0
				for _, delivery := range list.Deliveries {
					attempts += delivery.Attempts
				}
				return attempts == 1+40*tries
			})
			s.Admin().Get(b.path + "/deliveries").Has(object{"deliveries.0.attempts": tries})
			if got := len(b.requests()); got != 1+40*tries {
				t.Errorf("%d requests, want %d", got, 1+40*tries)
			}
		}
	})
}

func TestALongBacklogSaysThatMoreWait(t *testing.T) {
	t.Parallel()
	s := new(clock).serve(t, testserver.Redis(t, testenv.StartRedis(t).URL()))
	s.PutApp("shop")
	b := newBackend(t, s.Client)
	b.owe(s.Client, 1)
	for i := range 1010 {
		launch(s.Client, "later-"+strconv.Itoa(i))
	}
	s.Admin().Get(hooksPath).Has(object{"webhooks.0.waiting": 1001, "webhooks.0.more_waiting": true})
}

func TestAFailedRepeatLeavesAMessageDelivered(t *testing.T) {
	t.Parallel()
	eachStore(t, func(t *testing.T, _ store.Store, _ *clock, s *testserver.Server) {
		b := newBackend(t, s.Client)
		launch(s.Client, "a")
		id := b.accepted(1)[0].ID
		b.shows(s.Client, "/deliveries", "deliveries.0.status", "delivered")
		b.answerAll(http.StatusBadGateway)
		s.Admin().Post(b.path+"/deliveries/"+id+"/resend", nil).Has(object{"status": "delivered", "attempts": 2, "last_attempt.http_status": 502})
		s.Admin().Get(b.path + "/deliveries").Has(object{"deliveries.0.status": "delivered", "deliveries.0.next_attempt_at": nil, "deliveries.1": nil})
	})
}

func TestLagIsTheAgeOfTheOldestMessageOwed(t *testing.T) {
	t.Parallel()
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		address := testenv.FreeAddress(t)
		s := testserver.StartBinary(t, flag, "--webhook-allow=127.0.0.1", "--metrics-listen="+address)
		s.PutApp("shop")
		b := newBackend(t, s.Client)
		line := regexp.MustCompile(`deferlink_webhook_lag_seconds\{app="shop",webhook="` + s.Admin().Get(b.path).Text("id") + `"\} (\S+)`)
		lag := func() float64 {
			found := line.FindSubmatch(testserver.NewClient(t, "http://"+address).Get("/metrics").Body)
			if found == nil {
				t.Fatal("there is no such metric")
			}
			seconds, err := strconv.ParseFloat(string(found[1]), 64)
			testenv.Must(t, err)
			return seconds
		}
		// A test message disables the webhook, so that the record stays in its feed.
		b.answerAll(http.StatusGone)
		s.Admin().Post(b.path+"/test", nil).Want(http.StatusOK)
		if got := lag(); got != 0 {
			t.Errorf("the lag is %g with nothing owed", got)
		}
		before := time.Now()
		launch(s.Client, "a")
		least := time.Now()
		wantLag := func() {
			t.Helper()
			atLeast := time.Since(least).Seconds()
			if got := lag(); got < atLeast || got > time.Since(before).Seconds()+1 {
				t.Errorf("the lag is %g, want about %g", got, atLeast)
			}
		}
		wantLag()
		s.Admin().Post(b.path+"/enable", nil).Want(http.StatusNoContent)
		b.shows(s.Client, "", "disabled", true)
		wantLag()
		b.answerAll(http.StatusNoContent)
		s.Admin().Post(b.path+"/enable", nil).Want(http.StatusNoContent)
		testenv.Eventually(t, "the lag is 0", func() bool { return lag() == 0 })
	})
}
