package console_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func TestWebhookScreens(t *testing.T) {
	t.Parallel()
	var status atomic.Int32
	status.Store(http.StatusGone)
	backend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(int(status.Load())) }))
	t.Cleanup(backend.Close)
	s := testserver.Start(t, testserver.SQLite(t), allowLoopbackWebhooks)
	s.PutApp("shop")
	b := newTab(testenv.Chromium(t), t, s)
	look := func(name, path string) {
		for language, width := range map[string]int64{"en": 1360, "zh-CN": 375} {
			b.do(chromedp.EmulateViewport(width, 800))
			b.open(path + "?lang=" + language)
			if found := evaluate[[]string](b, flaws); len(found) > 0 {
				t.Errorf("%s in %s: %q", path, language, found)
			}
			b.photograph(name + "-" + language)
		}
		b.do(chromedp.EmulateViewport(1360, 800))
		b.open(path + "?lang=en")
	}
	const list = "/console/apps/shop/webhooks"
	b.signIn()
	b.open(list + "?lang=zh-CN")
	b.fill("url", "http://127.0.0.2/hook")
	b.follow("main button.primary")
	b.wantText("#about-url", "不是公网地址")
	b.open(list + "?lang=en")
	b.fill("url", strings.Replace(backend.URL, "//", "//hush:hush@", 1)+"/hook")
	b.follow("main button.primary")
	b.wantText("#issued", "whsec_")
	b.do(chromedp.Reload())
	b.wantText("main", "already sent")
	s.Admin().Get("/v1/apps/shop/webhooks").Has(object{"webhooks.1": nil})

	hook := "/webhooks/" + s.Admin().Get("/v1/apps/shop/webhooks").Text("webhooks.0.id")
	api, page := "/v1/apps/shop"+hook, "/console/apps/shop"+hook
	s.FirstLaunch("shop", testserver.IPhone(), object{"clipboard": s.Token(testserver.IPhone(), s.AddLink("shop"))})
	testenv.Eventually(t, "410 has disabled it", func() bool { return s.Admin().Get(api).Field("disabled") == true })
	b.open(page)
	b.follow(`[action$="/test"] button`)
	b.wantText("[role=alert]", "did not accept")
	b.wantText("tbody tr", "HTTP 410")
	look("webhook", page)

	status.Store(http.StatusOK)
	b.follow(`[action$="/resend"] button`)
	b.wantText(".note.good", "accepted the message")
	b.follow(`[action$="/enable"] button`)
	b.wantText("header .badge", "Accepting")

	status.Store(http.StatusBadGateway)
	b.follow(`[action$="/resend"] button`)
	b.wantText("[role=alert]", "did not accept")
	b.wantText("tbody", "Repeat not accepted")
	for range 40 {
		s.FirstLaunch("shop", testserver.IPhone(), object{"clipboard": s.Token(testserver.IPhone(), s.AddLink("shop"))})
	}
	b.open(page)
	b.follow(`[action$="/enable"] button`)
	b.wantText("header .badge", "Not accepting")
	b.wantText("#waiting", "waiting: 40")

	evaluate[bool](b, `(window.confirm = () => true)()`)
	b.follow(`[action="` + page + `"] button`)
	b.wantText("#issued", "whsec_")
	b.wantText("main", "previous secret also signs")
	b.photograph("webhook-rotated")
	look("webhook-failing", page)
	b.wantText("header", "Basic authentication")
	if shown := b.text("main"); strings.Contains(shown, "whsec_") || strings.Contains(shown, "hush") {
		t.Errorf("a secret is shown again: %s", shown)
	}
	look("webhooks", list)
	if shown := b.text("main"); strings.Contains(shown, "whsec_") || strings.Contains(shown, "hush") {
		t.Errorf("a secret is shown again: %s", shown)
	}
	b.open(page)
	evaluate[bool](b, `(window.confirm = () => true)()`)
	b.follow(`[action$="/delete"] button`)
	b.wantText(".blank", "no webhooks")
}
