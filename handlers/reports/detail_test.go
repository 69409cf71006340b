package reports_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func detailPerDay(bytes int64) func(*server.Config) {
	return func(c *server.Config) { c.DetailPerDay = bytes }
}

// keptForGood returns the names of the sets of results that never expire, and how many counters they have.
func keptForGood(t *testing.T, data store.Store) (sets []string, counters int) {
	testenv.Must(t, data.Export(t.Context(), func(record store.Record) error {
		if c := record.Counts; c != nil && c.Keep == 0 {
			sets = append(sets, c.Name)
			counters += len(c.Amounts)
		}
		return nil
	}))
	return sets, counters
}

func TestOddEventsStopAddingDetailAndKeepTheirTotals(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data, detailPerDay(1<<19))
		inviter := strings.Repeat("长", 100)
		s.install("a", "inviter="+inviter+"&utm_campaign=odd")
		s.wait(20 * day)
		currencies := strings.Fields("CNY USD EUR JPY GBP HKD KRW SGD")
		flood := func(from, to int) []string {
			for i := from; i < to; i++ {
				at := s.now().Add(-time.Duration(i/len(currencies)) * day)
				s.send(purchase("a", fmt.Sprint(i), 100, currencies[i%len(currencies)]), object{"at": at.Format(time.RFC3339)})
			}
			s.get("/results")
			sets, _ := keptForGood(t, data)
			return sets
		}
		// Two allowances have room for 32 sets each. Two days of retention add 8 each, and two months 3 of totals and notes.
		if before, after := flood(0, 0), flood(0, 160); len(after) > len(before)+2*(32+8+3) {
			t.Errorf("the events took the sets from %d to %d", len(before), len(after))
		}

		s.verify(purchase("a", "paid", 9900, "CHF"))
		s.get("/results").Has(object{"totals.events.purchase": 161, "totals.revenue.SGD": 2000})
		s.get("/results?link=spring").Has(object{"totals.events.purchase": 161, "incomplete": nil})
		s.get("/results?campaign=odd").Has(object{"totals.verified_revenue.CHF": 9900, "incomplete.0.part": "totals", "incomplete.0.reason": "daily_limit"})
		s.get("/breakdown?by=param.inviter").Has(object{
			"rows.0.key": inviter, "rows.0.verified_revenue.CHF": 9900, "rows.1.kind": "other", "rows.2": nil, "incomplete.0.part": "rows",
		})
		file := s.get("/breakdown.csv?by=source")
		if lines := strings.Split(string(file.Body), "\r\n"); !strings.HasSuffix(lines[0], ",incomplete") || !strings.HasSuffix(lines[1], ",daily_limit") {
			t.Errorf("the file is %s", file.Body)
		}
		if got := file.Header.Get("Deferlink-Warning"); got != "daily_limit" {
			t.Errorf("the file's warning is %q", got)
		}

		// The next day has room again, and a reset takes back exactly what was counted.
		s.wait(day)
		s.send(purchase("a", "later", 100, "NOK"))
		s.get("/breakdown?by=param.inviter").Has(object{"rows.0.revenue.NOK": 100})
		s.Admin().Post(shopAPI+"/installs/"+installID("a")+"/reset", nil).Want(http.StatusNoContent)
		s.get("/breakdown?by=param.inviter").Has(object{"totals.revenue": object{}, "rows.0.revenue": object{}, "rows.0.events": object{}, "rows.1": nil})
	})
}

func TestClicksAndLaunchesStopAddingDetailAndKeepTheirTotals(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data, detailPerDay(1))
		flood := func(from, to int) int {
			for i := from; i < to; i++ {
				s.install(fmt.Sprint(i), fmt.Sprintf("inviter=%[1]d&utm_source=%[1]d&utm_campaign=%[1]d", i))
			}
			s.get("/results?link=spring").Has(object{"totals.clicks": to, "totals.installs": to})
			_, counters := keptForGood(t, data)
			return counters
		}
		if first, second := flood(0, 10), flood(10, 20); first != second {
			t.Errorf("ten more visitors took the counters from %d to %d", first, second)
		}
		s.get("/breakdown?by=source").Has(object{"rows.0.kind": "other", "rows.0.clicks": 20, "rows.0.installs": 20, "incomplete.0.reason": "daily_limit"})
		s.get("/results?param.inviter=3").Has(object{"incomplete.0.part": "totals"})
	})
}

func TestALateMatchDoesNotMoveEventsPastTheAllowance(t *testing.T) {
	t.Parallel()
	s := openShop(t, testserver.SQLite(t), detailPerDay(1<<19))
	token := s.Click(testserver.Pixel(), "spring?inviter=7")
	s.launchOrganic("a")
	for _, currency := range []string{"CNY", "USD", "EUR", "JPY"} {
		s.send(purchase("a", currency, 100, currency))
	}
	s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": installID("a"), "referrer": "dl=" + token}).Has(object{"matched": true})
	s.get("/breakdown?by=param.inviter").Has(object{"rows.0.installs": 1, "rows.0.revenue": object{}, "rows.1.kind": "other", "rows.1.revenue.USD": 100, "rows.2": nil})
}

func TestUnknownCurrenciesAreLimited(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data)
		s.install("a", "")
		for i := range 20 {
			s.send(purchase("a", fmt.Sprint(i), 100, "QQ"+string(rune('A'+i))))
		}
		s.get("/results").Has(object{"totals.revenue.QQT": 100, "incomplete": nil})
		if got := s.send(purchase("a", "more", 100, "QQZ")); !strings.Contains(got, "too_many_currencies") {
			t.Errorf("the 21st code got the warnings %q", got)
		}
		s.send(purchase("a", "again", 100, "QQA"))
		s.send(purchase("a", "known", 100, "CNY"))
		s.verify(purchase("a", "verified", 100, "QQY"))
		s.get("/results").Has(object{
			"totals.events.purchase": 24, "totals.revenue.QQZ": nil, "totals.revenue.QQA": 200, "totals.revenue.CNY": 100, "totals.revenue.QQY": 100,
			"incomplete.0.part": "totals", "incomplete.0.reason": "too_many_currencies",
		})
	})
}

func TestDroppingDetailKeepsTotals(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data)
		s.install("old", "inviter=7&utm_campaign=odd")
		s.send(purchase("old", "1", 990, "CNY"))
		first := s.get("/results").Text("to")
		s.wait(day)
		s.install("new", "inviter=8")

		drop := func(client *testserver.Client, to string) *testserver.Response {
			return client.Do(http.MethodDelete, shopAPI+"/results/detail?to="+to, nil)
		}
		for _, bad := range []string{"", "soon", "2999-01-01"} {
			drop(s.Admin(), bad).Want(http.StatusBadRequest).Has(object{"field": "to"})
		}
		drop(s.Key(s.Admin().Post(shopAPI+"/keys", object{"name": "backend"}).Text("key")), first).Want(http.StatusForbidden)
		s.get("/results/detail").Has(object{"dropped_to": nil, "deleting": false})
		drop(s.Admin(), first).Want(http.StatusAccepted).Has(object{"dropped_to": first})
		drop(s.Admin(), "2020-01-01").Has(object{"dropped_to": first})
		testenv.Eventually(t, "the detail is deleted", func() bool { return s.get("/results/detail").Field("deleting") == false })
		sets, _ := keptForGood(t, data)
		if slices.ContainsFunc(sets, func(name string) bool { return strings.Contains(name, first+"/by/") }) {
			t.Errorf("the store still has %q", sets)
		}

		s.get("/results").Has(object{"totals.installs": 2, "totals.revenue.CNY": 990, "incomplete.0.part": "by_campaign", "incomplete.0.to": first})
		s.get("/results?link=spring").Has(object{"totals.installs": 2, "incomplete": nil})
		s.get("/results?param.inviter=7").Has(object{"incomplete.0.part": "totals", "incomplete.0.reason": "detail_dropped"})
		s.get("/breakdown?by=param.inviter").Has(object{"rows.0.key": "8", "rows.1.kind": "other", "rows.1.revenue.CNY": 990, "rows.2": nil})
		s.get("/breakdown?by=param.inviter&from=" + s.get("/results").Text("to")).Has(object{"rows.0.installs": 1, "incomplete": nil})

		// A reset takes from counters that are gone.
		s.Admin().Post(shopAPI+"/installs/"+installID("old")+"/reset", nil).Want(http.StatusNoContent)
		s.get("/breakdown?by=param.inviter").Has(object{"rows.0.key": "8", "rows.1.clicks": 1, "rows.1.installs": 0, "rows.1.revenue": object{}, "rows.2": nil})
	})
}

func TestDetailCanBeDroppedOnAFullRedis(t *testing.T) {
	t.Parallel()
	redis := testenv.StartRedis(t)
	s := openShop(t, testserver.Redis(t, redis.URL()))
	s.install("a", "inviter=7")
	today := s.get("/results").Text("to")
	testenv.Must(t, redis.Do("config", "set", "maxmemory", 1).Err())
	s.Admin().Do(http.MethodDelete, shopAPI+"/results/detail?to="+today, nil).Want(http.StatusAccepted)
	testenv.Eventually(t, "the detail is deleted", func() bool { return s.get("/results/detail").Field("deleting") == false })
	if redis.Says("inviter", "keys", "dl:n:*") {
		t.Error("Redis still has the inviters")
	}
	s.get("/results").Has(object{"totals.installs": 1})
	testenv.Must(t, redis.Do("config", "set", "maxmemory", 0).Err())
}

func TestDroppingDetailSparesTheRecipientsOfLiveBatches(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := openShop(t, data)
		var made [2]*testserver.Response
		for i := range made {
			made[i] = s.Admin().Post(shopAPI+"/batches?format=json&path=sale&map.phone=ref", fmt.Sprintf("phone\n1380013800%d\n", i)).Want(http.StatusCreated)
			s.Click(testserver.Pixel(), made[i].Text("links.0.code"))
		}
		today := s.get("/results").Text("to")
		s.Admin().Do(http.MethodDelete, shopAPI+"/batches/"+made[1].Text("id"), nil)
		s.Admin().Do(http.MethodDelete, shopAPI+"/results/detail?to="+today, nil).Want(http.StatusAccepted)
		testenv.Eventually(t, "the detail is deleted", func() bool { return s.get("/results/detail").Field("deleting") == false })
		s.get("/results?link=" + made[0].Text("links.0.code")).Has(object{"totals.clicks": 1, "incomplete": nil})
		sets, _ := keptForGood(t, data)
		if rows := slices.DeleteFunc(sets, func(name string) bool { return !strings.Contains(name, "/rows/") }); len(rows) != 1 {
			t.Errorf("the store has the recipients %q", rows)
		}
	})
}

func TestABatchsFileSaysThatRecipientsWereNotKeptApart(t *testing.T) {
	t.Parallel()
	s := openShop(t, testserver.SQLite(t), detailPerDay(1))
	made := s.Admin().Post(shopAPI+"/batches?format=json&path=sale&map.phone=ref", "phone\n13800138000\n")
	s.Click(testserver.Pixel(), made.Text("links.0.code"))
	s.get("/results?batch=" + made.Text("id")).Has(object{"totals.clicks": 1, "incomplete": nil})
	s.get("/results?link=" + made.Text("links.0.code")).Has(object{"incomplete.0.part": "totals"})
	file := string(s.get("/batches/" + made.Text("id") + "/results.csv").Body)
	if !strings.Contains(file, ",incomplete\r\n") || !strings.HasSuffix(file, ",daily_limit\r\n") {
		t.Errorf("the file is %s", file)
	}
}
