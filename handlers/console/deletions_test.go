package console_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestDeletingAsksForTheNameAsPeopleTypeIt(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data)
		s.PutApp("shop", object{"name": "Tom's 小店"})
		s.AddLink("shop")
		upload := func(query string, rows int) string {
			return "/batches/" + s.Admin().Post("/v1/apps/shop/batches?format=json&"+query, "path\n"+strings.Repeat("a\n", rows)).Want(http.StatusCreated).Text("id")
		}
		named, unnamed := upload("name="+url.QueryEscape("Spring 海报(1)"), 2), upload("", 1001)
		upload("expires_at=2001-01-01", 3)
		upload("expires_at=2001-01-01", 4)
		u := signIn(t, s, testserver.AdminKey)
		if page := u.Get(shop + "/delete"); !says(page, "Links made in batches: 1,010. Other links: 1.") {
			t.Errorf("the app's links are not counted: %s", page.Body)
		}
		for _, c := range []struct {
			path, wrong, right string
			batchesBefore      int
		}{
			{named + "/delete", "2", "\u3000ｓｐｒｉｎｇ海报（１） ", 4},
			{unnamed + "/delete", "1000", "１，００１", 3},
			{"/batches/clear-expired", "3", "7", 2},
			{"/delete", "Tom", "TOM’S 小店", 0},
		} {
			for _, wrong := range []string{"", " ", `""`, c.wrong} {
				u.submit(shop+c.path, url.Values{"confirm": {wrong}}).Want(http.StatusBadRequest)
			}
			var list struct{ Batches []any }
			s.Admin().Get("/v1/apps/shop/batches").Want(http.StatusOK).Decode(&list)
			if len(list.Batches) != c.batchesBefore {
				t.Errorf("before %s is confirmed, there are %d batches", c.path, len(list.Batches))
			}
			u.submit(shop+c.path, url.Values{"confirm": {c.right}}).Want(http.StatusSeeOther)
		}
		s.Admin().Get("/v1/apps/shop").Want(http.StatusNotFound)
	})
}

func TestDisablingIsOfferedInsteadOfDeleting(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	api := s.Admin()
	api.Post("/v1/apps/shop/batches", "path,expires\na,2001-01-01").Want(http.StatusCreated)
	batch := "/batches/" + api.Post("/v1/apps/shop/batches?format=json&name=门店海报", "path,code\na,poster\nb,").Text("id")
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	look := func(name, path string) {
		for _, language := range []string{"zh-CN", "en"} {
			b.do(chromedp.EmulateViewport(map[string]int64{"zh-CN": 375, "en": 1360}[language], 600))
			b.open(shop + path + "?lang=" + language)
			if found := evaluate[[]string](b, flaws); len(found) > 0 {
				t.Errorf("%s in %s: %q", path, language, found)
			}
			b.photograph(name + "-" + language)
		}
	}
	look("delete-expired", "/batches/clear-expired")
	look("delete-batch", batch+"/delete")
	b.wantText("#loss", "Links made in this batch: 2. Printed QR codes and sent links stop working for good.")
	b.follow("#disable-instead button")
	api.Get("/v1/apps/shop" + batch).Has(object{"disabled": true})

	look("settings", "/settings")
	b.follow("#delete .danger")
	look("delete-app", "/delete")
	b.follow("#disable-instead button")
	b.wantText("#app-disabled", "This app is disabled.")
	b.fill("page.footer", "Closed for now")
	b.follow("#app-form .actions .primary")
	api.Get("/v1/apps/shop").Has(object{"disabled": true, "page.footer": "Closed for now"})
	look("app-disabled", "/links/poster")
	b.open(shop + "/trials")
	b.follow("#app-disabled button")
	api.Get("/v1/apps/shop").Has(object{"disabled": nil})

	// The form was opened before the app was disabled.
	api.Do(http.MethodPatch, "/v1/apps/shop", object{"disabled": true}).Want(http.StatusOK)
	b.follow("#app-form .actions .primary")
	api.Get("/v1/apps/shop").Has(object{"disabled": true})
}
