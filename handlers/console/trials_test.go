package console_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// simulateTrial returns the id of a trial of shop's link "winter" that has come as far as a guess.
func simulateTrial(s *testserver.Server) string {
	id, phone := s.Admin().Post("/v1/apps/shop/trials", object{"link": "winter"}).Want(http.StatusCreated).Text("id"), s.From("192.0.2.8")
	token := phone.Click(testserver.Pixel(), "winter?dl_trial="+id)
	for _, beacon := range []object{{"step": "tried", "detail": "intent"}, {"step": "stayed"}, {"event": "store"}} {
		beacon["token"] = token
		phone.Post("/v1/clicks", beacon).Want(http.StatusNoContent)
	}
	phone.FirstLaunch("shop", testserver.Pixel())
	return id
}

// startTrial returns the URL in the QR code.
func (b tab) startTrial() string {
	b.t.Helper()
	b.signIn()
	b.follow(`.sidebar a[href$="/trials"]`)
	b.follow(`button[name="link"]`)
	return b.scan("#qr")
}

func (b tab) waitForStep(kind, state string) {
	b.t.Helper()
	b.waitFor(fmt.Sprintf(`[data-step=%q].%s`, kind, state))
}

func TestTheConsoleFollowsAPhone(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, iPhone := testserver.Start(t, data), testserver.IPhone()
		s.PutApp("shop")
		s.AddLink("shop", object{"code": "spring"})
		b := newTab(testenv.Chromium(t), t, s)
		scanned := b.startTrial()
		b.wantText(`[data-step="page_loaded"].awaited`, "names this computer")

		phone := newTab(testenv.Chromium(t), t, s)
		followAs(phone, iPhone, scanned)
		b.waitForStep("click", "done")
		b.wantText(`[data-step="page_loaded"].done`, "Safari · iOS · A tap opens the app Rule scheme")
		b.wantText(`[data-step="page_loaded"].done`, "127.0.0.1")
		// Neither the app nor the store is here, so the taps lead nowhere.
		evaluate[chromedp.Void](phone, `addEventListener("click", (tap) => tap.preventDefault())`)
		phone.do(chromedp.Click(chromedp.CSS("#open")))
		b.waitForStep("tried", "done")
		b.waitFor(`[data-step="stayed"], [data-step="unsure"]`)
		phone.do(chromedp.Click(chromedp.CSS("#install")))
		b.waitForStep("store_tap", "done")
		b.wantText(`[data-step="first_launch"].awaited`, "the app ID shop")

		s.FirstLaunch("shop", iPhone).Has(object{"method": "fingerprint", "destination.url": "shop://item/42?color=red"})
		b.waitForStep("first_launch", "done")
		b.wantText(`[data-step="first_launch"]`, "A phone that looks the same")
		b.wantText("#steps .signals", "393x852@3")
		s.Post("/v1/opens", object{"app": "shop", "install_id": "0123456789abcdef", "url": scanned}).Has(object{"matched": true})
		b.waitForStep("open", "done")
		if report := evaluate[string](b, `document.getElementById("report").dataset.copy`); !strings.Contains(report, "environment=safari via=scheme") {
			t.Errorf("the report is %s", report)
		}

		b.follow("#reset")
		b.waitForStep("page_loaded", "awaited")
		if again := b.scan("#qr"); again == scanned || !strings.HasPrefix(again, s.URL+"/spring?") {
			t.Errorf("after %s the code holds %s", scanned, again)
		}
		s.Admin().Get("/v1/apps/shop/results").Has(object{"totals.clicks": 0, "totals.store_taps": 0, "totals.opens": 0, "totals.installs": 0})
	})
}

func TestATrialNamesWhatIsBroken(t *testing.T) {
	t.Parallel()
	pixel, chromium := testserver.Pixel(), testenv.Chromium(t)
	otherPhone := pixel
	otherPhone.App = testserver.IPhone().App
	for _, c := range []struct {
		name, step, says string
		app              object
		distrustProxy    bool
		launch           func(*testserver.Server)
	}{
		{name: "no build", app: object{"android": nil}, step: "page_loaded", says: "has no Android build"},
		{name: "an untrusted proxy", distrustProxy: true, step: "page_loaded", says: "--trusted-proxies"},
		{name: "another phone", step: "first_launch", says: "but on other phones", launch: func(s *testserver.Server) { s.From("203.0.113.7").FirstLaunch("shop", otherPhone) }},
		{name: "another network", step: "first_launch", says: "or from its network", launch: func(s *testserver.Server) { s.From("2001:db8::1").FirstLaunch("shop", pixel) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := testserver.Start(t, testserver.SQLite(t), func(config *server.Config) {
				if c.distrustProxy {
					config.TrustedProxies = nil
				}
			})
			s.PutApp("shop", c.app)
			s.AddLink("shop")
			b := newTab(chromium, t, s)
			s.From("203.0.113.7").Click(pixel, strings.TrimPrefix(b.startTrial(), s.URL+"/"))
			if c.launch != nil {
				c.launch(s)
			}
			cause := fmt.Sprintf(`[data-step=%q] .cause`, c.step)
			b.waitFor(cause)
			// Steps that are read while a launch is being saved can show it as a stray, until the next refresh.
			testenv.Eventually(t, cause+" says "+c.says, func() bool { return strings.Contains(b.text(cause), c.says) })
		})
	}
}
