package landing_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	fp "github.com/deferlink/deferlink/fingerprint"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/wechat/wechattest"
	"github.com/deferlink/deferlink/store"
)

// dualStackChromium is testenv.Chromium with ::1, and the names under v6.test for it.
func dualStackChromium(t *testing.T) context.Context {
	return testenv.Chromium(t, chromedp.Flag("host-resolver-rules", "MAP *.v6.test [::1], MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE ::1"))
}

// dualStack starts a server that also answers on [::1]. It returns it, a client for that address,
// and a flag that is set whenever a beacon to that address has been answered.
func dualStack(t *testing.T, data store.Store, configure ...func(*server.Config)) (*testserver.Server, *testserver.Client, *atomic.Bool) {
	listener, err := net.Listen("tcp", "[::1]:0")
	testenv.Must(t, err)
	overIPv6 := testserver.NewClient(t, "http://"+listener.Addr().String())
	s := testserver.Start(t, data, append([]func(*server.Config){func(c *server.Config) {
		c.Hosts.IPv4, c.Hosts.IPv6 = c.Hosts.Public, overIPv6.URL
	}}, configure...)...)
	answered := new(atomic.Bool)
	second := &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		s.Routes.ServeHTTP(w, request)
		if request.Method == http.MethodPost && request.URL.Path == "/v1/clicks" {
			answered.Store(true)
		}
	})}
	go func() { _ = second.Serve(listener) }()
	t.Cleanup(func() { _ = second.Close() })
	return s, overIPv6, answered
}

func (tab *tab) awaitBeaconAnswers(origins ...string) {
	tab.t.Helper()
	for _, origin := range origins {
		tab.await(fmt.Sprintf("performance.getEntriesByName(%q).length", origin+"/v1/clicks"))
	}
}

func TestAClickOverBothFamiliesIsOneClickFoundFromEither(t *testing.T) {
	t.Parallel()
	browser := dualStackChromium(t)
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, overIPv6, _ := dualStack(t, data)
		families := map[string]*testserver.Client{"ipv4": s.Client, "ipv6": overIPv6}
		var apps []string
		for _, entry := range []string{"page", "sdk"} {
			for clicked, browsing := range families {
				for launched, launching := range families {
					// An app for each case keeps the clicks of the others out of its odds.
					app := entry + clicked + launched
					apps = append(apps, app)
					t.Run(app, func(t *testing.T) {
						address := browsing.URL + "/" + app
						team := teamSiteFor(t, browsing.URL, app)
						if entry == "sdk" {
							address = team + "/"
						}
						s.In(t).PutApp(app, object{"origins": []string{team}})
						s.In(t).AddLink(app, object{"code": app})
						tab := newTab(browser, t, testserver.Pixel().UserAgent)
						token := tab.open(address + "?inviter=7").Token
						tab.awaitBeaconAnswers(s.URL, overIPv6.URL)
						tab.tap("#open")
						tab.beacon()
						tab.want("second report", `{"token":"`+token+`","device":{"screen_width":412`)
						launching.In(t).FirstLaunch(app, testserver.Pixel()).Has(object{"method": "fingerprint", "destination.params.inviter": "7"})
					})
				}
			}
		}

		testenv.Must(t, s.Stop()) // Writes the counts that are still in memory.
		restarted := testserver.Start(t, data)
		for _, app := range apps {
			restarted.Admin().Get("/v1/apps/" + app + "/results").Want(http.StatusOK).Has(object{"totals.clicks": 1})
		}
	})
}

func TestASecondReportFromEveryKindOfPage(t *testing.T) {
	t.Parallel()
	browser, weChat := dualStackChromium(t), wechattest.Start(t)
	var launchURL string
	s, overIPv6, answered := dualStack(t, testserver.SQLite(t), func(c *server.Config) {
		launchURL = strings.Replace(c.Hosts.Public, "127.0.0.1", "open.test", 1)
		c.Hosts.Launch, c.Hosts.IPv6, c.WeChatAPI = launchURL, strings.Replace(c.Hosts.IPv6, "[::1]", "only.v6.test", 1), weChat.URL
	})
	ownHost := strings.Replace(s.URL, "127.0.0.1", "s.shop.test", 1)
	start := func(t *testing.T, app string, environment fp.Environment, changes object) *tab {
		s.In(t).PutApp(app, changes)
		s.In(t).AddLink(app, object{"code": app})
		return newTab(browser, t, userAgent(environment, fp.Android))
	}
	// The launch is sent only once, because each one that misses makes a later guess less sure.
	wantFound := func(t *testing.T, app string) {
		testenv.Eventually(t, "the second report is answered", func() bool { return answered.Swap(false) })
		overIPv6.In(t).FirstLaunch(app, testserver.Pixel()).Has(object{"link": app})
	}

	t.Run("an app's own host", func(t *testing.T) {
		start(t, "shop", fp.Chrome, object{"hosts": []string{ownHost}}).open(ownHost + "/shop")
		wantFound(t, "shop")
	})
	t.Run("the launch host", func(t *testing.T) {
		start(t, "hops", fp.Chrome, nil).open(launchURL + "/a/hops/hops")
		wantFound(t, "hops")
	})
	t.Run("WeChat", func(t *testing.T) {
		tab := start(t, "chat", fp.WeChat, weChatAccount)
		tab.standInForWeChat()
		tab.open(s.URL + "/chat")
		wantFound(t, "chat")
	})
	t.Run("a webview without sendBeacon", func(t *testing.T) {
		tab := start(t, "older", fp.Xiaomi, nil)
		call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: "navigator.sendBeacon = undefined"})
		tab.do(chromedp.Navigate(s.URL + "/older"))
		wantFound(t, "older")
	})
	t.Run("a page that leaves at once", func(t *testing.T) {
		web := httptest.NewServer(http.NotFoundHandler())
		defer web.Close()
		tab := start(t, "leaves", fp.Chrome, object{"android": nil, "web_url": web.URL})
		// The harness would keep the page from leaving.
		call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: "NavigateEvent.prototype.preventDefault = () => {}"})
		call(tab, page.Navigate, page.NavigateParams{URL: s.URL + "/leaves"})
		tab.await(fmt.Sprintf("location.origin === %q", web.URL))
		wantFound(t, "leaves")
	})
}

func TestABrokenSecondHostHoldsUpNoTap(t *testing.T) {
	t.Parallel()
	browser := dualStackChromium(t)
	// The system completes connections to a listener that accepts none, so a request to it is never answered.
	hanging, err := net.Listen("tcp", "[::1]:0")
	testenv.Must(t, err)
	defer hanging.Close()
	dead, err := net.Listen("tcp", "[::1]:0")
	testenv.Must(t, err)
	testenv.Must(t, dead.Close())

	for name, c := range map[string]struct{ host, script string }{
		"hanging": {host: hanging.Addr().String()}, "dead": {host: dead.Addr().String()}, "unknown": {host: "nowhere.invalid"},
		"forbidden": {hanging.Addr().String(), `const send = navigator.sendBeacon;
			navigator.sendBeacon = (url, body) => { const sent = send(url, body); if (url.includes("::1")) throw new Error("forbidden"); return sent }`},
	} {
		t.Run(name, func(t *testing.T) {
			s := testserver.Start(t, testserver.SQLite(t), func(config *server.Config) { config.Hosts.IPv6 = "http://" + c.host })
			s.PutApp("shop")
			tab := newTab(browser, t, userAgent(fp.Chrome, fp.Android))
			// With hints that never come, the tap itself sends both reports. The page's clock stands still throughout.
			call(tab, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{
				Source: "NavigatorUAData.prototype.getHighEntropyValues = () => new Promise(() => {});" + c.script,
			})
			tab.do(chromedp.Navigate(s.URL + "/" + s.AddLink("shop")))
			tab.tap("#install")
			token := tab.beacon().Token
			tab.want("navigation", playURL+token)
			tab.want("second report", `{"token":"`+token)
			tab.awaitBeaconAnswers(s.URL)
		})
	}
}

func TestThePlanNamesTheOtherFamilyOnlyForGuessing(t *testing.T) {
	t.Parallel()
	const v4, v6 = "https://v4.test", "https://v6.test:8443"
	s := testserver.Start(t, testserver.SQLite(t), func(c *server.Config) { c.Hosts.IPv4, c.Hosts.IPv6 = v4, v6 })
	s.PutApp("shop")
	s.PutApp("news", object{"matching": object{"fingerprint": false}})
	guessing, exact, pixel := s.AddLink("shop"), s.AddLink("news"), testserver.Pixel().UserAgent
	for _, c := range []struct{ code, agent, from, want string }{
		{guessing, pixel, "203.0.113.9", v6}, {guessing, pixel, "::ffff:203.0.113.9", v6}, {guessing, pixel, "2001:db8::9", v4},
		{exact, pixel, "203.0.113.9", ""}, {guessing, userAgent(fp.Bot, fp.Android), "203.0.113.9", ""},
	} {
		visitor := s.As(c.agent).From(c.from)
		if got := visitor.Get("/v1/plans/" + c.code).Want(http.StatusOK).Text("second_report_to"); got != c.want {
			t.Errorf("%+v: the plan names %q", c, got)
		}
		connect := "connect-src 'self';"
		if c.want != "" {
			connect = "connect-src 'self' " + c.want + "/v1/clicks;"
		}
		if policy := visitor.Get("/" + c.code).Header.Get("Content-Security-Policy"); !strings.Contains(policy, connect) {
			t.Errorf("%+v: the policy is %s", c, policy)
		}
	}
}
