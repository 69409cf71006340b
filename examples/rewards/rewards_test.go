package main

import (
	"database/sql"
	"errors"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

type object = testserver.Object

var pixel = testserver.Pixel()

// downloadTime is how long after its click a launch stops being flagged too_fast.
const downloadTime = 10*time.Second + 100*time.Millisecond

func TestEachInvitationIsPaidOnce(t *testing.T) {
	t.Parallel()
	testserver.EachStoreFlag(t, func(t *testing.T, flag string) {
		t.Parallel()
		s := startShop(t, flag)
		s.signUp("inviter", s.launch("inviter", nil), http.StatusCreated)
		s.signUp("member", s.launch("member", nil), http.StatusCreated)

		// Every click is made first, so that the downloads can be waited for together.
		tokens := make(map[string]object)
		for _, name := range []string{"friend", "reinstall", "forged", "echoed", "existing", "late", "early", "outage", "missed"} {
			tokens[name] = s.tap(s.share("inviter"))
		}
		tokens["self"] = s.tap(s.share("self"))
		tokens["stranger"] = s.tap(s.share("nobody"))
		tokens["circle"] = s.tap(s.share("newer"))
		tokens["advert"] = s.tap(s.deferlink.AddLink("shop") + "?inviter=inviter")
		tokens["script"] = object{"referrer": "dl=" + s.deferlink.Token(pixel, s.share("inviter"))}
		const home = "203.0.113.7"
		s.deferlink.From(home).Click(pixel, s.share("inviter"))
		time.Sleep(downloadTime)

		t.Log("An invited friend is paid for, although each message comes several times at once.")
		friends := s.launch("friend", tokens["friend"])
		s.waitForMessages() // So that the sign-up's message is the one that pays, and not the install's.
		s.signUp("friend", friends, http.StatusCreated)
		s.waitForEvent("friend")
		s.expect("friend", "inviter", paid, "")

		t.Log("A second account, a reinstall and a token that is used again earn nothing.")
		s.signUp("friend", friends, http.StatusOK)
		s.signUp("second", friends, http.StatusCreated)
		s.expect("second", "inviter", refused, "not the first account on this install")
		s.signUp("friend", s.launch("reinstall", tokens["reinstall"]), http.StatusOK)
		s.signUp("copier", s.launch("copier", tokens["friend"]), http.StatusCreated)

		t.Log("Nor does an event without a key. One that takes the real event's id does not block the reward either.")
		forged := object{"app": "shop", "install_id": s.launch("forged", tokens["forged"]), "name": signUpEvent, "id": "x", "user_id": "ghost"}
		s.deferlink.Post("/v1/events", forged).Want(http.StatusNoContent)
		echoed := s.launch("echoed", tokens["echoed"])
		echo := object{"app": "shop", "install_id": echoed, "name": signUpEvent, "id": "sign-up-echoed", "user_id": "echoed"}
		s.deferlink.Post("/v1/events", echo).Want(http.StatusNoContent)
		s.waitForMessages()
		s.signUp("echoed", echoed, http.StatusCreated)
		s.expect("echoed", "inviter", paid, "")

		t.Log("The inviter must be someone else, who was a user first, and the link must be an invitation.")
		s.signUp("self", s.launch("self", tokens["self"]), http.StatusCreated)
		s.expect("self", "self", refused, "self-invitation")
		s.signUp("stranger", s.launch("stranger", tokens["stranger"]), http.StatusCreated)
		s.expect("stranger", "nobody", refused, "the inviter had no account")
		s.signUp("circle", s.launch("circle", tokens["circle"]), http.StatusCreated)
		s.signUp("newer", "", http.StatusCreated)
		s.expect("circle", "newer", refused, "the inviter had no account")
		s.signUp("advert", s.launch("advert", tokens["advert"]), http.StatusCreated)

		t.Log("Someone who already has an account cannot be invited afterwards.")
		s.launch("member", s.tap(s.share("inviter")))
		s.expect("member", "inviter", refused, "signed up before the click")

		t.Log("What is doubtful is held.")
		s.deferlink.From(home).FirstLaunch("shop", pixel, object{"install_id": installOf("guessed")}).Has(object{"method": "fingerprint"})
		s.signUp("guessed", installOf("guessed"), http.StatusCreated)
		s.expect("guessed", "inviter", held, "the match is a guess")
		tokens["existing"]["existing_user"] = true
		s.signUp("existing", s.launch("existing", tokens["existing"]), http.StatusCreated)
		s.expect("existing", "inviter", held, "flagged existing_user")
		s.signUp("script", s.launch("script", tokens["script"]), http.StatusCreated)
		s.expect("script", "inviter", held, "flagged no_click")

		t.Log("Only a held reward can be approved, and only once.")
		s.post("/ledger/guessed/approve", "", nil, http.StatusOK)
		s.want["guessed"] = entry{"guessed", "inviter", reward, paid, "the match is a guess"}
		for _, user := range []string{"guessed", "friend", "second", "ghost"} {
			s.post("/ledger/"+user+"/approve", "", nil, http.StatusNotFound)
		}

		t.Log("A token that comes after the sign-up is paid for, and so is a sign-up that comes before the launch.")
		s.signUp("late", s.launch("late", nil), http.StatusCreated)
		s.waitForEvent("late")
		s.launch("late", tokens["late"])
		s.expect("late", "inviter", paid, "")
		s.signUp("early", installOf("early"), http.StatusCreated)
		s.waitForLog("will send the sign-up of early again: deferlink answered 404")
		s.launch("early", tokens["early"])
		s.expect("early", "inviter", paid, "")
		s.waitForEvent("early")

		t.Log("A sign-up while deferlink is down is kept, even if the backend is killed too.")
		outage := s.launch("outage", tokens["outage"])
		s.waitForMessages()
		s.deferlink.Kill()
		s.signUp("outage", outage, http.StatusCreated)
		s.waitForLog("will send the sign-up of outage again")
		s.backend.Kill()
		s.startDeferlink()
		s.startBackend()
		s.waitForEvent("outage")
		s.expect("outage", "inviter", paid, "")

		t.Log("A message that the backend fails to take comes again.")
		missed := s.launch("missed", tokens["missed"])
		s.waitForMessages()
		s.relay.failNext.Store(true)
		s.signUp("missed", missed, http.StatusCreated)
		s.expect("missed", "inviter", paid, "")

		t.Log("After the restart, every message is sent again, and nothing changes.")
		s.resendAll()
		s.checkLedger()
	})
}

func TestBadRequestsAreRefused(t *testing.T) {
	t.Parallel()
	s := startShop(t, "--data="+t.TempDir())
	for _, body := range []string{
		``, `{}`, `{"user_id": "a b"}`, `{"user_id": "u1", "install_id": "short"}`, `{"user_id": "u1", "installId": "x"}`,
	} {
		s.post("/sign-ups", body, nil, http.StatusBadRequest)
	}

	s.signUp("inviter", "", http.StatusCreated)
	s.signUp("friend", s.launch("friend", nil), http.StatusCreated)
	install := `{"install_id": "` + installOf("friend") + `", "link": "invite", "exact": true, "destination": {"params": {"inviter": "inviter"}}}`
	verified := `{"type": "event.recorded", "data": {"name": "sign_up", "verified": true, "install": ` + install + `}}`
	unverified := strings.Replace(verified, `"verified": true`, `"verified": false`, 1)
	purchase := strings.Replace(verified, "sign_up", "purchase", 1)
	now := time.Now()

	s.post("/webhook", verified, nil, http.StatusUnauthorized)
	s.post("/webhook", verified, sign(t, "whsec_"+strings.Repeat("A", 32), verified, now), http.StatusUnauthorized)
	s.post("/webhook", verified, sign(t, s.secret, unverified, now), http.StatusUnauthorized)
	s.post("/webhook", verified, sign(t, s.secret, verified, now.Add(-time.Hour)), http.StatusUnauthorized)
	s.post("/webhook", unverified, sign(t, s.secret, unverified, now), http.StatusNoContent)
	s.post("/webhook", purchase, sign(t, s.secret, purchase, now), http.StatusNoContent)
	s.deferlink.Admin().Post(s.webhook+"/test", nil).Want(http.StatusOK).Has(object{"status": "delivered"})
	s.checkLedger()

	// The same message pays when it is signed properly, so the signature was the only fault.
	s.post("/webhook", verified, sign(t, s.secret, verified, now), http.StatusNoContent)
	s.expect("friend", "inviter", paid, "")
}

func TestAPlaceholderIsNotTakenForTheSecret(t *testing.T) {
	t.Parallel()
	for _, secret := range []string{"", "null", "changeme", "whsec_"} {
		// The database's folder does not exist, so the program ends even if it takes the secret.
		command := exec.Command(testenv.Program(t, "./examples/rewards"), "--db", filepath.Join(t.TempDir(), "none", "rewards.db"))
		command.Env = []string{"REWARDS_KEY=key", "REWARDS_WEBHOOK_SECRET=" + secret}
		output, err := command.CombinedOutput()
		if err == nil || !strings.Contains(string(output), "REWARDS_WEBHOOK_SECRET") {
			t.Errorf("the secret %q gave %v: %s", secret, err, output)
		}
	}
}

func TestAnEventIsTriedForThirtyDays(t *testing.T) {
	t.Parallel()
	db, err := openDatabase(filepath.Join(t.TempDir(), "rewards.db"))
	testenv.Must(t, err)
	defer db.Close()
	b := &backend{db: db, eventsURL: "http://" + testenv.FreeAddress(t)}
	for user, days := range map[string]int{"recent": 29, "old": 31} {
		_, err := db.Exec(`INSERT INTO users (user_id, install_id, created_at, send_at) VALUES (?, ?, ?, 0)`,
			user, installOf(user), time.Now().AddDate(0, 0, -days).Unix())
		testenv.Must(t, err)
		testenv.Must(t, b.sendNextEvent(t.Context()))
	}
	if err := b.sendNextEvent(t.Context()); !errors.Is(err, sql.ErrNoRows) {
		t.Errorf("an event was tried again without a wait: %v", err)
	}
	var waiting string
	testenv.Must(t, db.QueryRow(`SELECT group_concat(user_id) FROM users WHERE send_at IS NOT NULL`).Scan(&waiting))
	if waiting != "recent" {
		t.Errorf("the events of %s are waiting, want only that of recent", waiting)
	}
}
