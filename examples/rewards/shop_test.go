package main

import (
	"bytes"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// shop is the built deferlink and the built backend, set up as in the guide.
type shop struct {
	t         *testing.T
	deferlink *testserver.Process
	backend   *testenv.Process
	relay     *relay
	// want is what the ledger should hold, by user.
	want map[string]entry

	storeFlag, deferlinkAddress, backendAddress, database string
	// webhook is the webhook's path in deferlink's API.
	webhook, key, secret string
}

func startShop(t *testing.T, storeFlag string) *shop {
	s := &shop{
		t: t, want: make(map[string]entry), storeFlag: storeFlag, database: filepath.Join(t.TempDir(), "rewards.db"),
		deferlinkAddress: testenv.FreeAddress(t), backendAddress: testenv.FreeAddress(t),
	}
	s.relay = &relay{to: "http://" + s.backendAddress + "/webhook"}
	relayServer := httptest.NewServer(s.relay)
	t.Cleanup(relayServer.Close)

	s.startDeferlink()
	s.deferlink.PutApp("shop")
	s.deferlink.AddLink("shop", object{"code": inviteLink, "sharing": object{"enabled": true}})
	admin := s.deferlink.Admin()
	s.key = admin.Post("/v1/apps/shop/keys", object{"name": "Rewards"}).Want(http.StatusCreated).Text("key")
	webhook := admin.Post("/v1/apps/shop/webhooks", object{"url": relayServer.URL, "events": []string{"event.recorded", "install.matched"}})
	s.secret = webhook.Want(http.StatusCreated).Text("secret")
	s.webhook = "/v1/apps/shop/webhooks/" + webhook.Text("id")
	s.startBackend()
	return s
}

// startDeferlink starts it at the same address each time, since the backend knows only that one.
func (s *shop) startDeferlink() {
	s.deferlink = testserver.StartBinary(s.t, s.storeFlag, "--webhook-allow=127.0.0.1", "--listen="+s.deferlinkAddress)
	s.deferlink.Client = testserver.NewClient(s.t, "http://"+s.deferlinkAddress)
}

func (s *shop) startBackend() {
	command := exec.Command(testenv.Program(s.t, "./examples/rewards"),
		"--listen", s.backendAddress, "--deferlink", s.deferlink.URL, "--db", s.database)
	command.Env = []string{"REWARDS_KEY=" + s.key, "REWARDS_WEBHOOK_SECRET=" + s.secret}
	s.backend = testenv.Start(s.t, command)
	s.waitForLog("The rewards backend is at")
}

func (s *shop) waitForLog(text string) {
	s.t.Helper()
	testenv.Eventually(s.t, "the backend prints "+text, func() bool { return strings.Contains(s.backend.Output(), text) })
}

func installOf(phone string) string { return "the-install-of-" + phone }

// share returns the code of an invitation. It is made from the inviter's phone, whatever id it names.
func (s *shop) share(inviter string) string {
	share := object{"app": "shop", "install_id": installOf("inviter"), "link": inviteLink, "params": object{"inviter": inviter}}
	return s.deferlink.Post("/v1/shares", share).Text("code")
}

// tap clicks a link, and returns what the store would add to the first launch.
func (s *shop) tap(code string) object {
	return object{"referrer": "dl=" + s.deferlink.Click(pixel, code)}
}

// launch reports a first launch that cannot be matched by a guess, and returns its install id.
func (s *shop) launch(phone string, fields object) string {
	s.deferlink.From("192.168.7.7").FirstLaunch("shop", pixel, fields, object{"install_id": installOf(phone)})
	return installOf(phone)
}

func (s *shop) signUp(user, install string, status int) {
	s.t.Helper()
	s.post("/sign-ups", `{"user_id": "`+user+`", "install_id": "`+install+`"}`, nil, status)
}

func (s *shop) post(path, body string, header http.Header, want int) {
	s.t.Helper()
	if status := post("http://"+s.backendAddress+path, []byte(body), header); status != want {
		s.t.Fatalf("POST %s %s got %d, want %d", path, body, status, want)
	}
}

// post returns 502 if there is no answer, as a proxy would.
func post(url string, body []byte, header http.Header) int {
	request, err := http.NewRequest(http.MethodPost, url, bytes.NewReader(body))
	if err != nil {
		return http.StatusBadGateway
	}
	maps.Copy(request.Header, header)
	// A connection that was kept could lead to a backend that has since been killed.
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return http.StatusBadGateway
	}
	defer response.Body.Close()
	return response.StatusCode
}

// waitForEvent waits until a user's sign-up has gone to deferlink and come back.
func (s *shop) waitForEvent(user string) {
	s.t.Helper()
	testenv.Eventually(s.t, "deferlink has the sign-up of "+user, func() bool {
		return s.deferlink.Admin().Get("/v1/apps/shop/events?user_id="+user).Field("events.0.verified") == true
	})
	s.waitForMessages()
}

func (s *shop) waitForMessages() {
	s.t.Helper()
	testenv.Eventually(s.t, "every message is delivered", func() bool {
		return s.deferlink.Admin().Get(s.webhook).Field("waiting") == 0.0
	})
}

// expect waits for a user's row, and checks that the ledger has nothing but the rows that were expected.
func (s *shop) expect(user, inviter, status, reason string) {
	s.t.Helper()
	s.want[user] = entry{UserID: user, Inviter: inviter, Amount: reward, Status: status, Reason: reason}
	testenv.Eventually(s.t, "the ledger has a row for "+user, func() bool { return s.ledger()[user].UserID != "" })
	s.checkLedger()
}

func (s *shop) checkLedger() {
	s.t.Helper()
	if got := s.ledger(); !maps.Equal(got, s.want) {
		s.t.Fatalf("the ledger is\n%v, want\n%v", got, s.want)
	}
}

func (s *shop) ledger() map[string]entry {
	request, err := http.NewRequest(http.MethodGet, "http://"+s.backendAddress+"/ledger", nil)
	testenv.Must(s.t, err)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	testenv.Must(s.t, err)
	defer response.Body.Close()
	var entries []entry
	testenv.Must(s.t, json.NewDecoder(response.Body).Decode(&entries))
	byUser := make(map[string]entry)
	for _, e := range entries {
		byUser[e.UserID] = e
	}
	if len(byUser) != len(entries) {
		s.t.Fatalf("a user has two rows in %v", entries)
	}
	return byUser
}

func (s *shop) resendAll() {
	s.waitForMessages()
	var log struct {
		Deliveries []struct {
			ID        string `json:"id"`
			InstallID string `json:"install_id"`
		} `json:"deliveries"`
	}
	s.deferlink.Admin().Get(s.webhook + "/deliveries").Decode(&log)
	resent := 0
	for _, delivery := range log.Deliveries {
		// A message cannot be sent again once its record has been replaced.
		if delivery.InstallID == "" {
			continue
		}
		s.deferlink.Admin().Post(s.webhook+"/deliveries/"+delivery.ID+"/resend", nil).Has(object{"last_attempt.http_status": http.StatusNoContent})
		resent++
	}
	if resent < len(s.want) {
		s.t.Errorf("only %d messages were sent again", resent)
	}
}

// relay stands between deferlink and the backend, and delivers each message several times at once.
type relay struct {
	to string
	// failNext makes it answer the next message with 500 and not deliver it.
	failNext atomic.Bool
}

func (r *relay) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(request.Body)
	if err != nil || r.failNext.Swap(false) {
		w.WriteHeader(http.StatusInternalServerError)
		return
	}
	statuses := make([]int, 4)
	var copies sync.WaitGroup
	for i := range statuses {
		copies.Go(func() { statuses[i] = post(r.to, body, request.Header) })
	}
	copies.Wait()
	w.WriteHeader(slices.Max(statuses))
}

func sign(t *testing.T, secret, body string, at time.Time) http.Header {
	signer, err := standardwebhooks.NewWebhook(secret)
	testenv.Must(t, err)
	signature, err := signer.Sign("message-1", at, []byte(body))
	testenv.Must(t, err)
	return http.Header{
		"Webhook-Id": {"message-1"}, "Webhook-Timestamp": {strconv.FormatInt(at.Unix(), 10)}, "Webhook-Signature": {signature},
	}
}
