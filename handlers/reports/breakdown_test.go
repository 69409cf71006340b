package reports_test

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

const breakdown = "/v1/apps/shop/breakdown"

// shop is a server whose clock the test moves, with one link for all channels.
type shop struct {
	*testserver.Server
	elapsed *atomic.Int64
}

// opening is 23:00 on 30 January in Shanghai.
var opening = time.Date(2037, time.January, 30, 15, 0, 0, 0, time.UTC)

func openShop(t *testing.T, data store.Store, configure ...func(*server.Config)) shop {
	s := shop{elapsed: new(atomic.Int64)}
	s.Server = testserver.Start(t, data, append(configure, func(c *server.Config) {
		c.Now = func() time.Time { return opening.Add(time.Duration(s.elapsed.Load())) }
	})...)
	s.PutApp("shop", object{"timezone": "Asia/Shanghai", "report_params": []string{"inviter"}})
	s.AddLink("shop", object{
		"code": "spring", "open_params": []string{"inviter", "utm_source", "utm_campaign"}, "campaign": object{"source": "sms", "name": "spring"},
	})
	return s
}

func (s shop) wait(d time.Duration) { s.elapsed.Add(int64(d)) }

func installID(name string) string { return name + "-0123456789abcdef" }

// install clicks the link with a query, and launches a minute later.
func (s shop) install(name, query string) *testserver.Response {
	token := s.Click(testserver.Pixel(), "spring?"+query)
	s.wait(time.Minute)
	return s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": installID(name), "referrer": "dl=" + token})
}

func purchase(name, id string, amount int, currency string) object {
	return object{"app": "shop", "install_id": installID(name), "id": id, "name": "purchase", "revenue": object{"amount": amount, "currency": currency}}
}

func (s shop) track(name, event string) {
	s.Post("/v1/events", object{"app": "shop", "install_id": installID(name), "id": event, "name": event}).Want(http.StatusNoContent)
}

func TestBreakdowns(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data)
		api := s.Admin()
		s.install("a", "inviter=7&utm_source=douyin").Has(object{"campaign": object{"source": "douyin", "name": "spring"}})
		s.install("b", "inviter=7&utm_campaign=夏")
		s.install("c", "inviter="+url.QueryEscape("=1+1\x1f"))
		s.install("d", "")
		s.Click(testserver.Pixel(), "spring?inviter=8")
		s.FirstLaunch("shop", testserver.IPhone(), object{"install_id": installID("organic")})
		for _, name := range []string{"a", "organic"} {
			s.track(name, "Sign up")
		}
		for _, p := range []object{purchase("a", "1", 990, "cny"), purchase("a", "2", 500, "USD"), purchase("c", "1", 2000, "CNY"), purchase("c", "r", -100, "CNY")} {
			s.Post("/v1/events", p).Want(http.StatusNoContent)
		}

		api.Get(breakdown + "?by=param.inviter").Want(http.StatusOK).Has(object{
			"rows.0.key": "7", "rows.0.clicks": 2, "rows.0.installs": 2, "rows.0.events": object{"Sign up": 1, "purchase": 2}, "rows.0.revenue": object{"CNY": 990, "USD": 500},
			"rows.1.key": "8", "rows.2.key": "=1+1", "rows.3.kind": "none", "rows.3.installs": 1, "rows.3.clicks": 1,
			"rows.4.kind": "organic", "rows.4.installs": 1, "rows.4.events": object{"Sign up": 1}, "rows.5": nil, "totals.installs": 5, "next_cursor": nil,
		})
		api.Get(breakdown + "?by=param.inviter&sort=revenue.CNY").Has(object{"rows.0.revenue.CNY": 1900, "rows.1.key": "7"})
		api.Get(breakdown + "?by=param.inviter&campaign=夏").Has(object{"rows.0.key": "7", "rows.0.installs": 1, "rows.1": nil})
		api.Get(breakdown + "?by=source&sort=installs").Has(object{"rows.0.key": "sms", "rows.0.installs": 3, "rows.1.key": "douyin", "rows.2.kind": "organic"})
		api.Get(breakdown + "?by=campaign").Has(object{"rows.0.clicks": 4, "rows.1.key": "夏"})
		api.Get(results + "?campaign=夏").Has(object{"totals.installs": 1, "by_os.0.os": "android"})
		api.Get(results + "?param.inviter=7").Has(object{"days.29.installs": 2, "totals.revenue.USD": 500, "by_os": []any{}})
		api.Get(results + "?source=sms&campaign=spring&from=2037-01-30").Has(object{"totals.clicks": 3, "hours.23.clicks": 3, "hours.22.clicks": 0})
		api.Get(results + "?from=2037-01-30").Has(object{"hours.23.installs": 5})

		var keys []string
		for query := "?by=param.inviter&limit=2"; ; {
			page := api.Get(breakdown + query)
			keys = append(keys, page.Text("rows.0.key"), page.Text("rows.1.key"))
			if page.Text("next_cursor") == "" {
				break
			}
			query = "?by=param.inviter&limit=2&cursor=" + page.Text("next_cursor")
		}
		if got := strings.Join(keys, " "); got != "7 8 =1+1 (none) (organic) " {
			t.Errorf("the pages have %q", got)
		}
		file := string(api.Get(breakdown + ".csv?by=param.inviter").Want(http.StatusOK).Body)
		for _, line := range []string{",events.Sign up,events.purchase,revenue.CNY,revenue.USD,", "\n'=1+1,1,0,0,1,1,0,0,0,0,0,0,0,0,2,1900,0,0,0,0,0,\r", ",organic\r"} {
			if !strings.Contains(file, line) {
				t.Errorf("%q is not in %q", line, file)
			}
		}

		api.Do(http.MethodDelete, "/v1/apps/shop/links/spring", nil).Want(http.StatusNoContent)
		s.AddLink("shop", object{"code": "spring"})
		s.Click(testserver.Pixel(), "spring")
		api.Get(breakdown + "?by=link").Has(object{"rows.0.kind": "deleted", "rows.0.clicks": 5, "rows.1.key": "spring", "rows.1.kind": nil, "rows.1.clicks": 1})
		for query, field := range map[string]string{"": "by", "by=os": "by", "by=param.shop": "by", "by=link&sort=luck": "sort", "by=link&cursor=x": "cursor"} {
			api.Get(breakdown + "?" + query).Want(http.StatusBadRequest).Has(object{"field": field})
		}
	})
}

func TestAnEventCountsOnce(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, second := openShop(t, data), testserver.Start(t, data, func(c *server.Config) { c.Now = func() time.Time { return opening } })
		s.install("a", "inviter=7")
		var repeats sync.WaitGroup
		for i := range 30 {
			client, path, amount := []*testserver.Client{s.Client, second.Client}[i%2], "/v1/events", 1_000_000
			if i%3 == 2 {
				client, path, amount = client.Admin(), "/v1/apps/shop/events", 990
			}
			repeats.Go(func() {
				if answer, err := client.Try(http.MethodPost, path, purchase("a", "order-1", amount, "CNY")); err != nil || answer.Status != http.StatusNoContent {
					t.Errorf("%+v, %v", answer, err)
				}
			})
		}
		repeats.Wait()
		for _, path := range []string{"/events", "/installs/" + installID("a")} {
			s.Admin().Get("/v1/apps/shop" + path).Has(object{"events.0.id": "order-1", "events.0.verified": true, "events.0.revenue.amount": 990, "events.1": nil})
		}
		s.Admin().Get(breakdown + "?by=source").Has(object{
			"rows.0.events.purchase": 1, "rows.0.verified_events.purchase": 1, "rows.0.revenue.CNY": 990, "rows.0.verified_revenue.CNY": 990,
		})
	})
}

func TestEventsFollowTheirInstall(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data)
		for _, name := range []string{"reset", "erased"} {
			s.FirstLaunch("shop", testserver.IPhone(), object{"install_id": installID(name)})
			s.Post("/v1/events", purchase(name, "secret-order", 100, "CNY")).Want(http.StatusNoContent)
			s.install(name, "inviter="+name)
		}
		rows := func() *testserver.Response { return s.Admin().Get(breakdown + "?by=param.inviter&sort=installs") }
		rows().Has(object{"rows.0.revenue.CNY": 100, "rows.1.revenue.CNY": 100, "rows.2": nil})

		s.Admin().Post("/v1/apps/shop/installs/"+installID("reset")+"/reset", nil).Want(http.StatusNoContent)
		s.Admin().Do(http.MethodDelete, "/v1/apps/shop/installs/"+installID("erased"), nil).Want(http.StatusNoContent)
		rows().Has(object{"rows.0.key": "erased", "rows.0.revenue.CNY": 100, "rows.1.events": object{}, "totals.revenue.CNY": 100})
		s.Post("/v1/events", purchase("erased", "later", 100, "CNY")).Want(http.StatusNotFound).Has(object{"field": "install_id"})
		if err := data.Export(t.Context(), func(r store.Record) error {
			if text := string(store.Encode(r)); strings.Contains(text, "secret-order") || strings.Contains(text, installID("erased")) {
				return fmt.Errorf("this is left: %s", text)
			}
			return nil
		}); err != nil {
			t.Error(err)
		}
	})
}

func TestRetentionFollowsTheAppsDays(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		const day = 24 * time.Hour
		s := openShop(t, data)
		s.install("a", "inviter=7")
		s.install("b", "inviter=7")
		s.track("b", "active")
		s.wait(time.Hour) // Past midnight.
		for _, event := range []string{"active", "active", "level"} {
			s.track("a", event)
		}
		s.wait(day)
		s.track("b", "active")
		s.wait(29 * day)
		late := object{"app": "shop", "install_id": installID("b"), "name": "active", "at": opening.Add(7 * day).Format(time.RFC3339)}
		s.Post("/v1/events", late).Want(http.StatusNoContent)
		s.Admin().Get(breakdown + "?by=param.inviter&from=2037-01-30&to=2037-01-30").
			Has(object{"rows.0.retained": object{"d1": 1, "d7": 1, "d30": 0}, "rows.0.events": object{}})
		s.Admin().Get(breakdown + "?by=param.inviter&from=2037-01-31").Has(object{"rows.0.retained.d1": 0, "rows.0.events": object{"level": 1}})
	})
}

func TestEventsHaveLimits(t *testing.T) {
	t.Parallel()
	s := openShop(t, testserver.SQLite(t))
	s.install("a", "")
	for field, bad := range map[string]any{
		"name": strings.Repeat("x", 65), "id": " ", "user_id": "a\nb", "at": "2036-01-01T00:00:00Z", "install_id": "short",
		"revenue.currency": object{"amount": 1, "currency": "yuan"}, "revenue.amount": object{"amount": 9.9, "currency": "CNY"},
	} {
		event := purchase("a", "1", 1, "CNY")
		name, _, _ := strings.Cut(field, ".")
		event[name] = bad
		s.Post("/v1/events", event).Want(http.StatusBadRequest).Has(object{"field": field})
	}
	for i := range 52 {
		s.track("a", fmt.Sprint("junk", i))
	}
	s.Admin().Post("/v1/apps/shop/events", purchase("a", "1", 1, "CNY")).Want(http.StatusNoContent)
	s.Admin().Get(results).Has(object{"totals.events.junk49": 1, "totals.events.(other)": 2, "totals.events.purchase": 1})
}
