package console_test

import (
	"html"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

const shop = "/console/apps/shop"

// user is a signed-in client.
type user struct {
	*testserver.Client
	t             *testing.T
	cookie, token string
}

func trySignIn(c *testserver.Client, key string) *testserver.Response {
	return c.Post("/console/sign-in", url.Values{"key": {key}}.Encode())
}

func signIn(t *testing.T, s *testserver.Server, key string) user {
	t.Helper()
	cookie, _, _ := strings.Cut(trySignIn(s.Client, key).Want(http.StatusSeeOther).Header.Get("Set-Cookie"), ";")
	u := user{Client: s.With("Cookie", cookie), t: t, cookie: cookie}
	u.token = find(u.Get(u.Get("/console").Header.Get("Location")), `name="form_token" value="(\w+)"`)
	return u
}

func (u user) submit(path string, form url.Values) *testserver.Response {
	return u.Post(path, form.Encode()+"&form_token="+u.token)
}

// find returns the first group of a pattern in a page, or "".
func find(page *testserver.Response, pattern string) string {
	if found := regexp.MustCompile(pattern).FindSubmatch(page.Body); found != nil {
		return html.UnescapeString(string(found[1]))
	}
	return ""
}

func says(page *testserver.Response, text string) bool {
	return strings.Contains(html.UnescapeString(string(page.Body)), text)
}

func TestASessionWorksOnEveryServerUntilItEnds(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		first, second := testserver.Start(t, data), testserver.Start(t, data)
		first.PutApp("shop")
		admin := signIn(t, first, " "+testserver.AdminKey+"\n")
		issued := admin.submit(shop+"/keys", url.Values{"name": {"Marketing"}}).Want(http.StatusCreated)
		marketer := signIn(t, first, find(issued, `id="issued">(\w+)<`))
		second.With("Cookie", marketer.cookie).Get(shop).Want(http.StatusOK)

		admin.submit(find(issued, `action="([^"]+/revoke)"`), nil).Want(http.StatusSeeOther)
		admin.submit("/console/sign-out", nil).Want(http.StatusSeeOther)
		for _, cookie := range []string{marketer.cookie, admin.cookie, "deferlink_session=made-up", ""} {
			if to := second.With("Cookie", cookie).Get(shop).Want(http.StatusSeeOther).Header.Get("Location"); to != "/console/sign-in?next="+url.QueryEscape(shop) {
				t.Errorf("%q leads to %s", cookie, to)
			}
		}
	})
}

func TestTheCookie(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t), func(c *server.Config) { c.Hosts.Public = "https://go.shop.example" })
	for origin, secure := range map[string]bool{s.URL: false, "https://go.shop.example": true} {
		cookie, err := http.ParseSetCookie(trySignIn(s.With("Origin", origin), testserver.AdminKey).Want(http.StatusSeeOther).Header.Get("Set-Cookie"))
		testenv.Must(t, err)
		if !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode || cookie.Path != "/console" || cookie.Secure != secure || strings.Contains(cookie.Value, testserver.AdminKey) {
			t.Errorf("from %s: %s", origin, cookie)
		}
		s.With("Cookie", cookie.Name+"="+cookie.Value).Get("/v1/apps").Want(http.StatusUnauthorized)
	}
}

func TestWrongKeysAreThrottled(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	guesser, wrong := s.From("203.0.113.1"), 0
	for wrong < 100 && trySignIn(guesser, "wrong").Status == http.StatusUnauthorized {
		wrong++
	}
	if wrong < 10 || wrong > 20 {
		t.Errorf("%d wrong keys were looked at", wrong)
	}
	trySignIn(s.From("203.0.113.2"), testserver.AdminKey).Want(http.StatusSeeOther)
}

func TestFormsFromElsewhereAreRefused(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	u, other := signIn(t, s, testserver.AdminKey), signIn(t, s, testserver.AdminKey)
	u.Post(shop+"/new-link", "path=a").Want(http.StatusForbidden)
	u.Post(shop+"/new-link", "path=a&form_token="+other.token).Want(http.StatusForbidden)
	u.With("Sec-Fetch-Site", "same-site").Post(shop+"/new-link", "path=a&form_token="+u.token).Want(http.StatusForbidden)
	u.With("X-Form-Token", other.token).Post(shop+"/bulk/create", "path\na").Want(http.StatusForbidden)
	trySignIn(s.With("Origin", "https://elsewhere.example"), testserver.AdminKey).Want(http.StatusForbidden)
	s.Admin().Get("/v1/apps/shop/links").Has(object{"links": []any{}})
}

func TestAnAppsKeyReachesNothingElse(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	s.PutApp("news", object{"name": "Secret News"})
	theirs := s.AddLink("news")
	key := s.Admin().Post("/v1/apps/shop/keys", object{"name": "x"})
	u := signIn(t, s, key.Text("key"))
	for _, path := range []string{"", "/links", "/bulk", "/breakdown?by=link", "/breakdown.csv?by=link", "/launches", "/launches.csv", "/setup"} {
		if page := u.Get(shop + path).Want(http.StatusOK); says(page, "Secret News") || says(page, "/settings") {
			t.Errorf("%s shows another app, or leads to the settings", path)
		}
	}
	for _, path := range []string{"/apps", "/new-app", "/apps/shop/settings", "/apps/shop/keys", "/apps/news", "/apps/news/results.csv", "/apps/none"} {
		u.Get("/console" + path).Want(http.StatusForbidden)
	}
	for _, path := range []string{"/new-app", "/apps/shop/settings", "/apps/shop/delete", "/apps/shop/disable", "/apps/shop/enable", "/apps/shop/keys", "/apps/shop/keys/" + key.Text("id") + "/revoke", "/apps/news/new-link"} {
		u.submit("/console"+path, url.Values{"confirm": {"shop"}}).Want(http.StatusForbidden)
	}
	for _, path := range []string{"/links/" + theirs, "/links/" + theirs + "/qr.svg", "?link=" + theirs} {
		u.Get(shop + path).Want(http.StatusNotFound)
	}
	u.submit(shop+"/links/"+theirs+"/disable", nil).Want(http.StatusNotFound)
}

func TestTheProxyWarning(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	trusting, wary := testserver.Start(t, data), testserver.Start(t, data, func(c *server.Config) { c.TrustedProxies = nil })
	trusting.PutApp("shop")
	for s, address := range map[*testserver.Server]string{trusting: "203.0.113.1", wary: "127.0.0.1"} {
		page := signIn(t, s, testserver.AdminKey).From("203.0.113.1").Get(shop + "/setup")
		if got := find(page, `id="address">([^<]+)`); got != address || says(page, "--trusted-proxies") != (s == wary) {
			t.Errorf("the address is %s, want %s, with a warning only for the proxy's", got, address)
		}
	}
}
