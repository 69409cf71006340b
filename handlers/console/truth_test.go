package console_test

import (
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestALinksPageAndTheSearchAgreeWithWhatIsStored(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data)
		s.PutApp("shop")
		admin := signIn(t, s, testserver.AdminKey)
		made := admin.submit(shop+"/new-link", url.Values{"code": {"typed"}, "path": {"item/42"}, "params": {"color=red&size=9"}, "open_params": {"inviter=7 channel"}})
		if page := admin.Get(made.Want(http.StatusSeeOther).Header.Get("Location")); !says(page, "ready to share") || says(page, `id="expired"`) {
			t.Error("a live link is not announced as one")
		}
		s.Admin().Get("/v1/apps/shop/links/typed").Has(object{"params": object{"color": "red", "size": "9"}, "open_params": []string{"inviter", "channel"}})
		s.AddLink("shop", object{"code": "single", "path": "cart", "params": object{"color": "blue&size=9"}})
		if !says(admin.Get(shop+"/links/single"), "color=blue%26size=9") {
			t.Error("one value is shown as two")
		}
		for text, want := range map[string]string{"color=red": "typed", "SHOP://item/42": "typed", "shop://item/42?color=red&size=9": "typed", "cart?color=blue": "single"} {
			s.Admin().Get("/v1/apps/shop/links?q=" + url.QueryEscape(text)).Has(object{"links.0.code": want, "links.1": nil})
		}

		made = admin.submit(shop+"/new-link", url.Values{"path": {"item/42"}, "expires_at": {"2020-01-31T18:00"}})
		if page := admin.Get(made.Want(http.StatusSeeOther).Header.Get("Location")); says(page, "ready to share") || !says(page, "This link expired at 2020-01-31 18:00") {
			t.Error("a link that has already expired is not announced as one")
		}
	})
}

func TestSettingsAreDoneOrRefused(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	admin := signIn(t, s, testserver.AdminKey)
	for name, c := range map[string]struct {
		changes url.Values
		refusal string
		stores  []string
	}{
		"untick the APK":            {url.Values{"android.stores": {"play", "huawei"}}, "is offered for as long as", nil},
		"untick and empty it":       {url.Values{"android.stores": {"play", "huawei"}, "android.apk": {""}}, "", []string{"huawei", "play"}},
		"prefer an unticked store":  {url.Values{"first_store": {"vivo"}}, "is not ticked", nil},
		"untick the preferred one":  {url.Values{"android.stores": {"play", "apk"}}, "", []string{"play", "apk"}},
		"prefer the first ticked":   {url.Values{"first_store": {""}}, "", []string{"play", "huawei", "apk"}},
		"untick every store":        {url.Values{"android.stores": nil, "android.apk": {""}}, "at least one", nil},
		"take the console's domain": {url.Values{"hosts": {"Admin.Shop.example"}}, "admin.shop.example is where this console is open", nil},
	} {
		before := []string{"huawei", "play", "apk"}
		s.PutApp("shop", object{"android": object{"package": "com.example.shop", "apk": "https://cdn.example/shop.apk", "stores": before}})
		shown := find(admin.Get(shop+"/settings"), `name="shown" value="([^"]+)"`)
		form, err := url.ParseQuery(shown)
		testenv.Must(t, err)
		form.Set("shown", shown)
		maps.Copy(form, c.changes)
		elsewhere := admin
		elsewhere.Client = admin.With("Host", "admin.shop.example:8443")
		answer := elsewhere.submit(shop+"/settings", form)
		if refused := answer.Status != http.StatusSeeOther; refused != (c.refusal != "") || !says(answer, c.refusal) {
			t.Errorf("%s: status %d, and the page says %q", name, answer.Status, find(answer, `Nothing was saved.([^<]*)`))
		}
		if c.refusal != "" {
			c.stores = before
		}
		s.Admin().In(t).Get("/v1/apps/shop").Has(object{"android.stores": c.stores, "hosts": nil})
	}
}

func TestSigningInLeadsToThePageThatWasAskedFor(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	const page = shop + "/links?q=%E6%98%A5"
	form := s.Get(s.Get(page).Want(http.StatusSeeOther).Header.Get("Location"))
	wrong := s.Post("/console/sign-in", url.Values{"key": {"wrong"}, "next": {find(form, `name="next" value="([^"]+)"`)}}.Encode())
	for next, want := range map[string]string{
		find(wrong, `name="next" value="([^"]+)"`): page,
		"https://other.example/console/apps":       "/console/apps",
		"//other.example":                          "/console",
		"/console/../\\other.example":              "/console",
		"/console/%2e%2e/spring":                   "/console",
		"/spring":                                  "/console",
	} {
		if got := s.Post("/console/sign-in", url.Values{"key": {testserver.AdminKey}, "next": {next}}.Encode()).Header.Get("Location"); got != want {
			t.Errorf("%q leads to %q, want %q", next, got, want)
		}
	}
}

func TestAMistypedPageHasAWayBack(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop", object{"hosts": []string{"s.shop.example"}})
	if !says(s.Get(shop+"/linsk").Want(http.StatusNotFound), "Back to the console") {
		t.Error("there is no way back")
	}
	if to := s.Get(shop + "/links/?q=a").Want(http.StatusSeeOther).Header.Get("Location"); to != shop+"/links?q=a" {
		t.Errorf("a slash at the end leads to %s", to)
	}
	if says(s.With("Host", "s.shop.example").Get(shop+"/linsk").Want(http.StatusNotFound), "console") {
		t.Error("an app's own domain tells of the console")
	}
}

func TestDaysAndTypingSurvive(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	b := newTab(testenv.Chromium(t), t, s)
	b.do(chromedp.EmulateViewport(1360, 800))
	b.signIn()
	value := func(name string) string {
		return evaluate[string](b, `document.querySelector('[name="`+name+`"]').value`)
	}

	for _, screen := range []string{"?", "/breakdown?by=source&", "/launches?"} {
		b.open(shop + screen + "from=2026-03-09&to=2026-03-01")
		if from, to := value("from"), value("to"); from != "2026-03-09" || to != "2026-03-01" {
			t.Errorf("%s: reversed days are offered as %s and %s", screen, from, to)
		}
	}
	b.open(shop + "?from=2026-03-01&to=2026-03-09")
	for _, screen := range []string{"/links", "/breakdown", "/launches"} {
		b.follow(`.sidebar a[href^="` + shop + screen + `"]`)
	}
	if query := evaluate[string](b, "location.search"); !strings.Contains(query, "from=2026-03-01&to=2026-03-09") {
		t.Errorf("three screens later the query is %s", query)
	}

	b.open(shop + "/new-link")
	b.fill("path", "item/42", "title", "Spring")
	b.follow(`.sidebar a[lang="zh-CN"]`)
	b.waitFor("#draft-restored")
	b.do(chromedp.Reload())
	b.waitFor("#draft-restored")
	// The session ends while the form is open.
	evaluate[bool](b, `fetch("/console/sign-out", {method: "POST", headers: {"X-Form-Token": document.querySelector("[name=form_token]").value}}).then(() => true)`)
	b.follow("#link-form button.primary")
	b.fill("key", testserver.AdminKey)
	b.follow("button.primary")
	b.waitFor("#draft-restored")
	b.follow("#link-form button.primary")
	s.Admin().Get("/v1/apps/shop/links").Has(object{"links.0.path": "item/42", "links.0.title": "Spring", "links.1": nil})
	b.waitFor(".note.good")
	b.do(chromedp.Reload())
	if notice := b.text(".note.good"); notice != "" {
		t.Errorf("a reload says again: %s", notice)
	}
	b.open(shop + "/new-link")
	if left := value("path"); left != "" {
		t.Errorf("the next link's form starts with %q", left)
	}
}

func TestANewcomerSeesOnlyWhatAFirstLinkNeeds(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.open("/console/new-app")
	const shown = `[...new Set([...document.querySelectorAll("#app-form [name]")].filter(e => e.checkVisibility()).map(e => e.name))].join(" ")`
	const first = "name id scheme timezone android.package android.cert_fingerprints android.stores ios.app_store_id ios.team_id ios.bundle_id"
	if got := evaluate[string](b, shown); got != first {
		t.Errorf("the form shows %s", got)
	}
	b.fill("id", "shop", "scheme", "shop", "origins", "not an origin")
	b.follow("#app-form button.primary")
	if got := evaluate[string](b, shown); got != first+" origins" {
		t.Errorf("the refused form shows %s", got)
	}
}
