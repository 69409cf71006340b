package bulk_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func wantFile(t *testing.T, answer *testserver.Response, lines ...string) {
	t.Helper()
	if got, want := string(answer.Body), strings.Join(lines, "\r\n")+"\r\n"; got != want {
		t.Errorf("the file is\n%s\nwant\n%s", got, want)
	}
}

func TestABatchHasTheParametersThatAllItsRowsShare(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api, pixel := startShop(t, data), testserver.Pixel()
		id, codes := upload(api, "source=sms&path=shop://goods?id=42%26coupon=WRONG", "params.uid,campaign\n1,a\n2,b")
		api.Get(batches + "/" + id).Has(object{"params": object{"id": "42", "coupon": "WRONG"}, "campaign.source": "sms", "campaign.name": nil})
		for _, step := range []struct {
			patch, common object
			opens         string
		}{
			{object{"path": "promo"}, object{"id": "42", "coupon": "WRONG"}, "shop://promo?coupon=WRONG&id=42&uid=2"},
			{object{"path": "shop://promo?coupon=RIGHT"}, object{"id": "42", "coupon": "RIGHT"}, "shop://promo?coupon=RIGHT&id=42&uid=2"},
			{object{"path": "promo?id=1&id=2"}, object{"coupon": "RIGHT"}, "shop://promo?coupon=RIGHT&id=1&id=2&uid=2"},
			{object{"path": "promo", "params": object{"coupon": nil, "a": "1"}}, object{"a": "1"}, "shop://promo?a=1&uid=2"},
		} {
			api.Do(http.MethodPatch, batches+"/"+id, step.patch).Want(http.StatusOK).Has(object{"params": step.common})
			api.FirstLaunch("shop", pixel, object{"referrer": "dl=" + api.Click(pixel, codes[1])}).Has(object{"destination.url": step.opens})
		}
		api.Do(http.MethodPatch, batches+"/"+id, object{"path": "promo?a=2", "params": object{"a": "3"}}).Want(http.StatusBadRequest).Has(object{"field": "path"})
	})
}

func TestALinkEditedDuringAPauseResumesWithItsBatch(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		id, _ := upload(api, "", "path,code\na,titled\na,sent-back\na,off-before\na,off-during\na,on-during")
		patch := func(code string, body any) {
			api.Do(http.MethodPatch, shopLinks+"/"+code, body).Want(http.StatusOK).Has(object{"paused_by_batch": nil})
		}
		pause := func(paused bool) {
			api.Do(http.MethodPatch, batches+"/"+id, object{"disabled": paused}).Want(http.StatusOK)
		}
		wantStatuses := func(statuses string) {
			t.Helper()
			wantFile(t, api.Get(batches+"/"+id+"/links.csv?format=plain-csv&columns=status"), strings.Fields("status "+statuses)...)
		}
		patch("off-before", object{"disabled": true})
		pause(true)
		for _, code := range []string{"titled", "titled", "off-before"} {
			patch(code, object{"title": "New"})
		}
		patch("sent-back", api.Get(shopLinks+"/sent-back").Body)
		patch("off-during", object{"disabled": true})
		patch("on-during", object{"disabled": false})
		wantStatuses("disabled disabled disabled disabled live")
		pause(false)
		wantStatuses("live live disabled disabled live")
		api.As(testserver.Pixel().UserAgent).Get("/titled").Want(http.StatusOK)
		pause(true)
		wantStatuses("disabled disabled disabled disabled disabled")
		pause(false)
		wantStatuses("live live disabled disabled live")
	})
}

func TestTheFilesHaveTheShortURLsThatWereSent(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		setHosts := func(hosts ...string) { api.PutApp("shop", object{"hosts": hosts}) }
		wantURL := func(id, file, want string) {
			t.Helper()
			if got := download(t, api, id, file)[1][0]; got != want {
				t.Errorf("%s has %s, want %s", file, got, want)
			}
		}
		first, _ := upload(api, "", "path,code\na,one")
		setHosts("a.test")
		second, _ := upload(api, "", "path,code\na,two")
		setHosts("b.test", "a.test")
		for _, file := range []string{"links.csv", "results.csv"} {
			wantURL(first, file, api.URL+"/one")
			wantURL(second, file, "https://a.test/two")
		}
		setHosts("b.test")
		wantURL(second, "results.csv", "https://a.test/two")
		wantURL(second, "links.csv", "https://b.test/two")
		api.Do(http.MethodPatch, batches+"/"+first, object{"host": "b.test"}).Want(http.StatusOK)
		wantURL(first, "links.csv", "https://b.test/one")
	})
}

func TestWhoDidNotRespond(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		api := startShop(t, data)
		id, codes := upload(api, "path=sale&map.who=ref&header_row=1", "who\nsilent\nphone\nscanned\ndirect\nboth")
		scanner := testserver.Phone{UserAgent: "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/143.0.0.0 Safari/537.36"}
		api.Click(testserver.IPhone(), codes[1])
		api.Click(scanner, codes[2])
		api.Post("/v1/opens", object{"app": "shop", "install_id": "a-customers-install", "os": "android", "url": api.URL + "/" + codes[3]}).Want(http.StatusOK)
		api.Click(scanner, codes[4])
		api.Click(testserver.Pixel(), codes[4])
		testenv.Eventually(t, "the visits arrive", func() bool {
			totals := api.Get("/v1/apps/shop/results")
			return totals.Field("totals.clicks") == 4.0 && totals.Field("totals.opens") == 1.0
		})

		files := batches + "/" + id
		wantFile(t, api.Get(files+"/results.csv?format=plain-csv&columns=ref,clicks,responded,first_os"),
			"ref,clicks,responded,first_os", "silent,0,no,", "phone,1,yes,ios", "scanned,1,no,desktop", "direct,0,yes,android", "both,2,yes,desktop")
		wantFile(t, api.Get(files+"/links.csv?format=plain-csv&responded=no&columns=ref,short_url"),
			"ref,short_url", "silent,"+api.URL+"/"+codes[0], "scanned,"+api.URL+"/"+codes[2])
		wantFile(t, api.Get(files+"/results.csv?format=plain-csv&responded=yes&columns=ref"), "ref", "phone", "direct", "both")
		for field, query := range map[string]string{"responded": "responded=maybe", "columns": "columns=ref,notes"} {
			api.Get(files + "/links.csv?" + query).Want(http.StatusBadRequest).Has(object{"field": field})
		}
	})
}

func TestColumnsCanBeLeftOutOfAnUploadsAnswer(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t)).With("Idempotency-Key", "k")
	const list = "notes,Phone,code,x,x\nowes us money,13800138000,one,1,2"
	post := func(query string) *testserver.Response { return api.Post(batches+"?path=sale&"+query, list) }
	for _, query := range []string{"columns=phnoe", "columns=x", "columns=%239", "columns=,", "columns=phnoe&dry_run", "columns=phone&format=json"} {
		post(query).Want(http.StatusBadRequest).Has(object{"field": "columns"})
	}
	api.Get(batches).Has(object{"batches.0": nil})

	wantFile(t, post("format=plain-csv&columns=phone,short_url"), "Phone,short_url", fmt.Sprintf("13800138000,%s/one", api.URL))
	wantFile(t, post("format=plain-csv&columns=short_url，%235"), "short_url,x", api.URL+"/one,2")
	api.Get(batches).Has(object{"batches.0.total": 1, "batches.1": nil})
}
