package landing_test

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/qr"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/internal/wechat/wechattest"
	"github.com/deferlink/deferlink/store"
)

const (
	smsHost    = "https://s.shop.test"
	chatHost   = "https://w.shop.test"
	launchHost = "https://open.test"
)

// twoTenants serves shop, which has two hosts of its own and the link "spring", and news, which has the link "daily".
func twoTenants(t *testing.T) *testserver.Server {
	weChat := wechattest.Start(t)
	s := testserver.Start(t, testserver.SQLite(t), func(c *server.Config) { c.Hosts.Launch, c.WeChatAPI = launchHost, weChat.URL })
	for id, code := range map[string]string{"shop": "spring", "news": "daily"} {
		s.PutApp(id, object{
			"origins": []string{"https://m." + id + ".test"}, "matching": object{"clipboard": true},
			"wechat": object{"app_id": wechattest.AppID, "secret": wechattest.Secret, "domain_file": "MP_verify_" + id + "12345678.txt"},
		})
		s.AddLink(id, object{"code": code})
	}
	setHosts(s, "shop", smsHost, chatHost).Want(http.StatusOK)
	return s
}

func setHosts(s *testserver.Server, app string, hosts ...string) *testserver.Response {
	return s.Admin().Do(http.MethodPatch, "/v1/apps/"+app, object{"hosts": hosts})
}

func TestAnOwnHostServesOnlyItsApp(t *testing.T) {
	t.Parallel()
	s, pixel := twoTenants(t), testserver.Pixel()
	for _, host := range []string{"s.shop.test", "W.Shop.TEST.:8443"} {
		own := s.With("Host", host)
		for _, app := range []struct {
			id, code       string
			ok, done, sent int
		}{{"shop", "spring", 200, 204, 204}, {"news", "daily", 404, 404, 400}} {
			for _, path := range []string{
				"/" + app.code, "/a/shop/" + app.code, "/v1/plans/" + app.code, "/v1/qr/" + app.code, "/MP_verify_" + app.id + "12345678.txt",
				"/v1/wechat/signature?app=" + app.id + "&url=" + url.QueryEscape(smsHost+"/spring"),
			} {
				own.Get(path).Want(app.ok)
			}
			own.Post("/v1/clicks", object{"token": s.Token(pixel, app.code)}).Want(app.sent)
			install := object{"install_id": "an-install-of-" + app.id}
			s.FirstLaunch(app.id, pixel, install)
			own.Post("/v1/first-launch", testserver.Launch(app.id, pixel)).Want(app.ok)
			own.Post("/v1/opens", object{"app": app.id, "install_id": install["install_id"], "url": s.URL + "/" + app.code}).Want(app.ok)
			own.Post("/v1/events", object{"app": app.id, "install_id": install["install_id"], "id": "1", "name": "register"}).Want(app.done)
			allowed := own.With("Origin", "https://m."+app.id+".test").Do(http.MethodOptions, "/v1/clicks", nil).Header.Get("Access-Control-Allow-Origin")
			if (allowed != "") != (app.id == "shop") {
				t.Errorf("%s allows the origin %q of %s", host, allowed, app.id)
			}
		}
		own.Get("/apk/news").Has(object{"detail": "this host has no such app"})
		for _, path := range []string{"/.well-known/assetlinks.json", "/.well-known/apple-app-site-association"} {
			if file := string(own.Get(path).Want(http.StatusOK).Body); !strings.Contains(file, "example.shop") || strings.Contains(file, "news") {
				t.Errorf("%s%s is %s", host, path, file)
			}
			if file := string(s.Get(path).Body); !strings.Contains(file, "example.shop") || !strings.Contains(file, "news") {
				t.Errorf("the server's %s is %s", path, file)
			}
		}
	}
	s.Get("/v1/wechat/signature?app=news&url=" + url.QueryEscape(smsHost+"/daily")).Want(http.StatusForbidden)
}

func TestAnOwnHostHasEveryPublicRouteAndNoOther(t *testing.T) {
	t.Parallel()
	s, parameter := twoTenants(t), regexp.MustCompile(`:\w+`)
	s.Admin().Do(http.MethodPut, "/v1/apps/shop/icon", picture(t, 8, 8, red)).Want(http.StatusOK)
	private := regexp.MustCompile(`^/(console|openapi|v1/apps|v1/deletions|v1/activity)`)
	for _, route := range s.Routes.List() {
		if route.Method == http.MethodHead || route.Path == "/apk/:app" || strings.HasPrefix(route.Path, "/v1/reports/") {
			continue
		}
		path := parameter.ReplaceAllString(strings.Replace(route.Path, ":app", "shop", 1), "spring")
		if strings.HasSuffix(path, "/signature") {
			path += "?app=shop"
		}
		status := s.Admin().With("Host", "s.shop.test").Do(route.Method, path, nil).Status
		if (status == http.StatusNotFound) != private.MatchString(path) {
			t.Errorf("%s %s answers %d", route.Method, path, status)
		}
	}
}

func TestAVisitStaysOnItsHost(t *testing.T) {
	t.Parallel()
	s := twoTenants(t)
	s.AddLink("shop", object{"code": "chat", "host": "W.shop.test"})
	for _, visit := range []struct {
		from        *testserver.Client
		stays, hops string
	}{
		{s.With("Host", "s.shop.test"), smsHost, launchHost},
		{s.With("Host", "w.shop.test"), chatHost, launchHost},
		{s.Client, s.URL, launchHost},
		{s.With("Host", "open.test"), chatHost, chatHost},
		{s.With("Origin", "https://m.shop.test"), chatHost, launchHost},
	} {
		plan := visit.from.As(testserver.IPhone().UserAgent).Get("/v1/plans/chat").Has(object{"share_url": visit.stays + "/chat"})
		if !strings.HasPrefix(plan.Text("clipboard"), visit.stays+"/chat?dl=") || !strings.HasPrefix(plan.Text("open.url"), visit.hops+"/a/shop/chat?") {
			t.Errorf("a visit that should stay on %s and hop to %s got %s", visit.stays, visit.hops, plan.Body)
		}
	}
	want, err := qr.Encode(chatHost + "/chat")
	testenv.Must(t, err)
	if !slices.Equal(s.Admin().Get("/v1/apps/shop/links/chat/qr.svg").Body, want.SVG()) {
		t.Error("the QR code is not of the link's host")
	}
}

func TestLinksOutliveChangesToHosts(t *testing.T) {
	t.Parallel()
	s := twoTenants(t)
	s.AddLink("shop", object{"code": "sms", "host": smsHost})
	s.Admin().Post("/v1/apps/news/links", object{"path": "/", "host": smsHost}).Want(http.StatusBadRequest).Has(object{"field": "host"})
	wantOn := func(code, origin string) {
		t.Helper()
		s.Admin().Do(http.MethodPatch, "/v1/apps/shop/links/"+code, object{"title": "Sale"}).Has(object{"url": origin + "/" + code, "app_url": origin + "/a/shop/" + code})
		for _, host := range []string{smsHost, chatHost, s.URL} {
			s.With("Host", link.HostName(host)).Get("/" + code).Want(http.StatusOK)
		}
	}
	open := func(app, address string) *testserver.Response {
		return s.Post("/v1/opens", object{"app": app, "install_id": "an-install-of-the-app", "url": address})
	}
	wantOn("spring", smsHost)
	setHosts(s, "shop", chatHost, smsHost, "商店.test").Want(http.StatusOK)
	wantOn("spring", chatHost)
	wantOn("sms", smsHost)
	for _, origin := range []string{"http://S.shop.test", chatHost, "https://商店.test", s.URL} {
		open("shop", origin+"/sms").Has(object{"matched": true, "link": "sms"})
	}
	open("news", smsHost+"/daily").Has(object{"matched": false})
	setHosts(s, "shop", chatHost).Want(http.StatusOK)
	wantOn("sms", chatHost)
	setHosts(s, "shop").Want(http.StatusOK)
	wantOn("sms", s.URL)
}

func TestAHostBelongsToOneApp(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		servers, apps := []*testserver.Server{testserver.Start(t, data), testserver.Start(t, data)}, []string{"shop", "news"}
		s := servers[0]
		s.PutApp("shop")
		s.PutApp("news")
		for round := range 20 {
			var racers sync.WaitGroup
			statuses := make([]int, len(apps))
			for i, app := range apps {
				racers.Go(func() {
					body := object{"hosts": []string{fmt.Sprintf("h%d.test:%d", round, 8000+i)}}
					if answer, err := servers[i].Admin().Try(http.MethodPatch, "/v1/apps/"+app, body); err == nil {
						statuses[i] = answer.Status
					}
				})
			}
			racers.Wait()
			slices.Sort(statuses)
			if !slices.Equal(statuses, []int{http.StatusOK, http.StatusConflict}) {
				t.Fatalf("two apps that asked for one host got %v", statuses)
			}
		}
		setHosts(s, "shop", s.URL).Want(http.StatusBadRequest)
		setHosts(s, "shop", smsHost, "http://s.shop.test").Want(http.StatusBadRequest)
		setHosts(s, "shop", smsHost, chatHost).Want(http.StatusOK)
		setHosts(s, "shop", smsHost).Want(http.StatusOK)
		setHosts(servers[1], "news", chatHost).Want(http.StatusOK)
		setHosts(servers[1], "news", smsHost).Want(http.StatusConflict)
		s.Admin().Do(http.MethodDelete, "/v1/apps/shop", nil).Want(http.StatusNoContent)
		setHosts(servers[1], "news", smsHost).Want(http.StatusOK)
	})
}

func TestFromAnOwnHostToFirstLaunchInChromium(t *testing.T) {
	t.Parallel()
	s, pixel := testserver.Start(t, testserver.SQLite(t)), testserver.Pixel()
	own := strings.Replace(s.URL, "127.0.0.1", "s.shop.test", 1)
	s.PutApp("shop", object{"hosts": []string{own}})
	code := s.AddLink("shop")
	tab := newTab(testenv.Chromium(t), t, pixel.UserAgent)
	tab.open(s.Admin().Get("/v1/apps/shop/links/" + code).Text("url"))
	tab.await(`performance.getEntriesByType("resource").some((entry) => entry.name === "` + own + `/v1/clicks")`)
	s.With("Host", "s.shop.test").FirstLaunch("shop", pixel).Has(object{"matched": true, "link": code})
}
