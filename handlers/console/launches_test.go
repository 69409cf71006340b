package console_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func installID(name string) string { return "install-that-is-" + name }

func launchPage(name string) string { return shop + "/launch?id=" + installID(name) }

// simulateCauses makes one first launch of shop for each way in which a link can fail someone. Each has a network of its own.
func simulateCauses(s *testserver.Server) {
	s.PutApp("shop")
	s.PutApp("club", object{"scheme": "club"})
	s.AddLink("shop", object{"code": "spring"})
	s.AddLink("shop", object{"code": "closed", "open_params": []string{}})
	pixel, networks := testserver.Pixel(), 0
	network := func() *testserver.Client {
		networks++
		return s.From(fmt.Sprintf("203.0.%d.7", networks))
	}
	launch := func(from *testserver.Client, name, token string) {
		from.FirstLaunch("shop", pixel, object{"install_id": installID(name), "clipboard": token})
	}
	token := s.Token(pixel, "spring")
	launch(network(), "damaged", token[:len(token)-5])
	launch(network(), "foreign", s.Token(pixel, s.AddLink("club")))
	launch(network(), "holder", token)
	launch(network(), "second", token)
	launch(network(), "ignored", s.Token(pixel, "closed?inviter=7&fbclid=x"))

	home := network()
	home.Click(pixel, "closed?inviter=7")
	launch(home, "guessed", "")
	launch(home, "reinstalled", "")

	office := network()
	office.Click(pixel, "spring?inviter=alice")
	office.Click(pixel, "spring?inviter="+url.QueryEscape("张三"))
	launch(office, "close", "")

	for _, code := range []string{"disabled", "deleted", "expired"} {
		s.AddLink("shop", object{"code": code})
		from := network()
		token := from.Click(pixel, code)
		path := "/v1/apps/shop/links/" + code
		switch code {
		case "disabled":
			s.Admin().Do(http.MethodPatch, path, object{"disabled": true}).Want(http.StatusOK)
		case "expired":
			s.Admin().Do(http.MethodPatch, path, object{"expires_at": "2020-01-01T00:00:00Z"}).Want(http.StatusOK)
		default:
			s.Admin().Do(http.MethodDelete, path, nil).Want(http.StatusNoContent)
		}
		launch(network(), code, token)
		launch(from, code+"-guess", "")
	}
}

func TestALaunchsHeadlineGivesItsCause(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		var ahead atomic.Int64
		s := testserver.Start(t, data, func(config *server.Config) {
			config.Now = func() time.Time { return time.Now().Add(time.Duration(ahead.Load())) }
		})
		simulateCauses(s)
		admin := signIn(t, s, testserver.AdminKey)
		want := func(name, badge, headline string) {
			t.Helper()
			page := admin.Get(launchPage(name)).Want(http.StatusOK)
			gotBadge, got := find(page, `</h1><span class="badge warn">([^<]*)`), find(page, `(?s)id="explanation">(.*?)</p>`)
			if gotBadge != badge || !strings.Contains(got, headline) || strings.Contains(got, "some other way") {
				t.Errorf("%s is %q: %s", name, gotBadge, got)
			}
		}
		want("damaged", "Damaged token", "cut short")
		want("foreign", "Another app's token", "another app's link")
		want("ignored", "Exact, without inviter", "had inviter, which the link does not let visitors set")
		want("guessed", "Guessed, without inviter", "had inviter")
		want("second", "Already claimed", launchPage("holder"))
		want("reinstalled", "Already claimed", launchPage("guessed"))
		for code, headline := range map[string]string{"disabled": "was disabled", "deleted": "had been deleted", "expired": "was past its expiry"} {
			want(code, "Link "+code, "/"+code+", but that link "+headline)
			want(code+"-guess", "Link "+code, "/"+code+", but that link "+headline)
			want(code+"-guess", "Link "+code, "likely but not certain")
		}
		if page := admin.Get(launchPage("close")); !says(page, "Too close to call") || !says(page, "<code>alice</code>") || !says(page, "<code>张三</code>") {
			t.Error("the clicks that were too close to call cannot be told apart")
		}
		installs := "/v1/apps/shop/installs/"
		s.Admin().Get(installs + installID("ignored")).Has(object{"ignored_params": []string{"inviter"}, "destination.url": "shop://item/42?color=red"})
		s.Admin().Get(installs + installID("deleted")).Has(object{"reason": "expired", "refused_click.cause": "link_deleted"})

		s.Admin().Do(http.MethodDelete, installs+installID("holder"), nil).Want(http.StatusNoContent)
		want("second", "Already claimed", "was not found")

		token := s.Token(testserver.Pixel(), "spring")
		ahead.Store(int64(91*24*time.Hour + time.Hour))
		s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": installID("late"), "clipboard": token})
		admin = signIn(t, s, testserver.AdminKey)
		want("late", "Click too old", "clicked /spring 91 days before")
	})
}

func TestAButtonSaysWhatItRemoves(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	event := func(install, id, user string, amount int, currency string) {
		s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": installID(install)})
		s.Admin().Post("/v1/apps/shop/events", object{
			"install_id": installID(install), "id": id, "name": "purchase", "user_id": user, "revenue": object{"amount": amount, "currency": currency},
		}).Want(http.StatusNoContent)
	}
	event("own", "o1", "u7", 500000, "CNY")
	event("own", "o1", "u7", -1000, "CNY")
	event("own", "o2", "u7", 300, "JPY")
	event("shared", "o3", "u7", 100, "CNY")
	event("shared", "o4", "u8", 7700, "CNY")
	admin := signIn(t, s, testserver.AdminKey)
	for _, c := range []struct{ page, action, want string }{
		{launchPage("own"), "launch/reset", "out of the results for good, with its 3 events and revenue of 4,990.00 CNY, 300 JPY"},
		{launchPage("own"), "launch/erase", "3 events and revenue of 4,990.00 CNY, 300 JPY. Totals in the results stay"},
		{shop + "/user?id=u7", "user/erase", "4 events and revenue of 4,991.00 CNY, 300 JPY, and each install that nobody else has used (1 of 2)"},
		{shop + "/user?id=u8", "user/erase", "1 event and revenue of 77.00 CNY, and each install that nobody else has used (0 of 1)"},
	} {
		if got := find(admin.Get(c.page), c.action+`[^"]*" data-confirm="([^"]*)"`); !strings.Contains(got, c.want) {
			t.Errorf("%s asks %q, want %q", c.action, got, c.want)
		}
	}
}

func TestAnyLiveLinkCanBeTried(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	s.AddLink("shop", object{"code": "oldest", "title": "Kettle"})
	s.AddLink("shop", object{"code": "paused", "disabled": true})
	for range 30 {
		s.AddLink("shop")
	}
	admin := signIn(t, s, testserver.AdminKey)
	older := find(admin.Get(shop+"/trials"), `rel="next" href="([^"]+)"`)
	for _, path := range []string{"/links/oldest", "/trials?q=kettle", "/trials" + older} {
		if !says(admin.Get(shop+path), `name="link" value="oldest"`) {
			t.Errorf("%s does not offer the trial", path)
		}
	}
	for _, path := range []string{"/links/paused", "/trials?q=paused"} {
		if page := admin.Get(shop + path); says(page, `name="link" value="paused"`) || !says(page, "Disabled") {
			t.Errorf("%s offers a trial of a disabled link, or does not say why not", path)
		}
	}
}

func TestATrialOffersToResetWhatWasCounted(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, pixel := testserver.Start(t, data), testserver.Pixel()
		s.PutApp("shop")
		s.AddLink("shop", object{"code": "spring"})
		admin, home := signIn(t, s, testserver.AdminKey), s.From("203.0.113.7")
		page := admin.submit(shop+"/trials", url.Values{"link": {"spring"}}).Want(http.StatusSeeOther).Header.Get("Location")
		home.Click(pixel, "spring?dl_trial="+page[strings.LastIndexByte(page, '/')+1:])
		resetLaunch := func() {
			t.Helper()
			shown := admin.Get(page)
			if !says(shown, "so it is counted in the results") {
				t.Fatal("the trial does not say that a launch was counted")
			}
			back := admin.submit(find(shown, `action="([^"]+/launch/reset[^"]+)"`), nil).Want(http.StatusSeeOther).Header.Get("Location")
			if !strings.HasPrefix(back, page) || says(admin.Get(back), "so it is counted in the results") {
				t.Errorf("after the reset, %s still says that the launch is counted", back)
			}
			s.Admin().Get("/v1/apps/shop/results").Has(object{"totals.installs": 0})
		}
		home.FirstLaunch("shop", testserver.IPhone())
		resetLaunch()
		s.From("198.51.100.7").FirstLaunch("shop", pixel)
		resetLaunch()
		page = admin.submit(page+"/reset", nil).Want(http.StatusSeeOther).Header.Get("Location")
		home.FirstLaunch("shop", pixel)
		resetLaunch()
	})
}

func TestFilteringLaunchesAgainKeepsEveryFilter(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	filters := url.Values{"batch": {"b1"}, "param.channel": {"poster"}, "without": {"medium"}, "user_id": {"u7"}, "os": {"desktop"}, "outcome": {"Exact"}}
	b.open(shop + "/launches?" + filters.Encode())
	b.fill("source", "sms")
	b.follow(".narrow button")
	got, err := url.ParseQuery(evaluate[string](b, "location.search.slice(1)"))
	testenv.Must(t, err)
	filters.Set("source", "sms")
	for name := range filters {
		if len(got[name]) != 1 || !strings.EqualFold(got.Get(name), filters.Get(name)) {
			t.Errorf("%s has become %q", name, got[name])
		}
	}
}

func TestCausesAndTrialsFitTheScreen(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	simulateCauses(s)
	id := s.Admin().Post("/v1/apps/shop/trials", object{"link": "spring"}).Text("id")
	s.From("192.0.2.8").Click(testserver.Pixel(), "spring?dl_trial="+id)
	s.From("192.0.2.8").FirstLaunch("shop", testserver.IPhone())
	s.From("198.51.100.7").FirstLaunch("shop", testserver.Pixel())
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	for name, path := range map[string]string{
		"causes": shop + "/launches?", "ignored": launchPage("ignored"), "close": launchPage("close"), "claimed": launchPage("second"),
		"choose": shop + "/trials?", "counted": shop + "/trials/" + id + "?", "try": shop + "/links/spring?",
	} {
		for language, width := range map[string]int64{"en": 1360, "zh-CN": 375} {
			b.do(chromedp.EmulateViewport(width, 800))
			b.open(path + "&lang=" + language)
			if found := evaluate[[]string](b, flaws); len(found) > 0 {
				t.Errorf("%s in %s: %q", name, language, found)
			}
			b.photograph(name + "-" + language)
		}
	}

	// A reset is asked about even after the steps have been drawn anew.
	b.open(shop + "/trials/" + id + "?lang=en")
	s.From("192.0.2.8").Click(testserver.Pixel(), "spring?dl_trial="+id)
	b.waitFor(`[data-step="click"] ~ [data-step="click"]`)
	asked := evaluate[string](b, `{ let asked; window.confirm = (text) => { asked = text; return false; }; document.querySelector(".counted button").click(); asked }`)
	if !strings.Contains(asked, "0 events and no revenue") {
		t.Errorf("the question is %q", asked)
	}
}
