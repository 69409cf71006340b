package console_test

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/catalog"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

// confirm clicks a button that asks first.
func (b tab) confirm(selector string) {
	evaluate[bool](b, "window.confirm = () => true; true")
	b.follow(selector)
}

func TestEditingABatchLeavesWhatDiffersByRow(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	api := s.Admin()
	api.Post("/v1/apps/shop/batches?name=Old", "path,expires\na,2001-01-01").Want(http.StatusCreated)
	id := api.Post("/v1/apps/shop/batches?format=json&source=sms", "path,code,params.coupon,campaign\nitem/1,one,A,x\nitem/2,two,B,y").Text("id")
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.open("/console/apps/shop/batches/" + id + "/edit")
	b.fill("name", "Spring", "title", "Sale", "params", "from=sms", "campaign.medium", "text", "web_url", "ftp://x")
	b.follow("#link-form .primary")
	b.wantText(".note.bad", "Nothing was saved")
	b.do(chromedp.SetValue(chromedp.CSS(`[name="web_url"]`), "https://shop.example/"))
	b.follow("#link-form .primary")
	b.wantText("h1", "Spring")
	b.follow(`[action$="/disable"] button`)
	api.Get("/v1/apps/shop/links/two").Has(object{
		"path": "item/2", "title": "Sale", "params": object{"coupon": "B", "from": "sms"}, "disabled": true,
		"campaign": object{"name": "y", "source": "sms", "medium": "text"},
	})
	b.follow(`[action$="/enable"] button`)
	api.Get("/v1/apps/shop/links/two").Has(object{"disabled": false})
	b.follow(`.facts [href*="/links?"]`)
	b.wantText("table.links", "/two")
	b.follow(`.sidebar a[href$="/links"]`)
	b.wantText(".empty", "No links yet")

	b.follow(`.sidebar a[href$="/batches"]`)
	b.follow("#clear")
	b.wantText("#expired", "Old")
	b.fill("confirm", "1")
	b.follow("#delete-form button")
	api.Get("/v1/apps/shop/batches").Has(object{"batches.0.id": id, "batches.1": nil})
}

func TestABatchsPageShowsWhatItsLinksOpen(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	const query = "?format=json&name=会员短信&map.phone=ref&path=shop://goods?id=42%26coupon=WRONG"
	id := s.Admin().Post("/v1/apps/shop/batches"+query, "phone,code,params.uid\n13800138000,one,1\n13800138001,two,2\n13800138002,gone,3").Text("id")
	s.Admin().Do(http.MethodDelete, "/v1/apps/shop/links/gone", nil).Want(http.StatusNoContent)
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.do(chromedp.EmulateViewport(1360, 900))
	edit := func(name, value string) {
		b.open(shop + "/batches/" + id + "/edit")
		evaluate[string](b, fmt.Sprintf(`document.querySelector('[name=%q]').value = %q`, name, value))
		b.follow("#link-form .primary")
	}
	edit("path", "promo")
	b.wantText("#destination", "shop://promo?coupon=WRONG&id=42 Rows have values of their own")
	b.wantText("#rows li:nth-child(2)", "shop://promo?coupon=WRONG&id=42&uid=2")
	b.wantText("#rows li:nth-child(3)", "A deleted link")
	b.photograph("batch-en")
	edit("params", "")
	b.wantText("#rows li:nth-child(2)", "shop://promo?uid=2")
	s.FirstLaunch("shop", testserver.Pixel(), object{"referrer": "dl=" + s.Click(testserver.Pixel(), "two")}).Has(object{"destination.url": "shop://promo?uid=2"})

	b.follow(`[action$="/disable"] button`)
	b.open(shop + "/links/one/edit")
	b.fill("title", "Own")
	b.follow("#link-form .primary")
	b.open(shop + "/batches/" + id)
	b.wantText("#rows li", "Disabled")
	b.follow(`[action$="/enable"] button`)
	s.Admin().Get("/v1/apps/shop/links/one").Has(object{"title": "Own", "disabled": false})

	for _, language := range []string{"en", "zh-CN"} {
		b.do(chromedp.EmulateViewport(390, 800))
		b.open(shop + "/batches/" + id + "?lang=" + language)
		const menusFit = `[...document.querySelectorAll("main .menu")].map(menu => {
			menu.open = true;
			const box = menu.querySelector("div").getBoundingClientRect();
			return box.left >= 0 && box.right <= innerWidth;
		})`
		if fit := evaluate[[]bool](b, menusFit); !slices.Equal(fit, []bool{true, true}) {
			t.Errorf("in %s, whether the menus fit the screen: %v", language, fit)
		}
	}
	b.photograph("batch-zh")
}

func TestABatchSaysWhatIsWrongWithIt(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	s := testserver.Start(t, data)
	s.PutApp("shop", object{"hosts": []string{"old.test"}})
	s.Admin().Post("/v1/apps/shop/batches", "path,expires\na,2001-01-01\nb,2001-01-01").Want(http.StatusCreated)
	id := s.Admin().Post("/v1/apps/shop/batches?format=json&name=Spring", "path\na\nb\nc").Text("id")
	s.PutApp("shop", object{"hosts": []string{"new.test"}})
	links, err := catalog.Load(t.Context(), data, time.Now)
	testenv.Must(t, err)
	_, err = links.ChangeBatch(t.Context(), links.Apps()[0], id, func(b *link.Batch) error {
		b.Total = 50_000 // As an upload that was cut off leaves it.
		return nil
	})
	testenv.Must(t, err)

	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.do(chromedp.EmulateViewport(1360, 600))
	b.open(shop + "/batches")
	b.wantText(`header .primary[href$="/bulk"]`, "New batch")
	b.wantText("#batches tbody tr", "3 / 50,000")
	b.wantText(`#batches [href$="/bulk"]`, "Choose the same file again")
	b.wantText("#clear", "Delete expired batches (1)")
	b.photograph("batches-en")
	b.follow("#batches a")
	b.wantText("#unfinished", "only 3 of 50,000 rows")
	b.wantText(`#unfinished [href$="/bulk"]`, "Choose the same file again")
	b.wantText("#lost-host", "old.test")
	b.do(chromedp.EmulateViewport(390, 600))
	b.open(shop + "/batches?lang=zh-CN")
	if found := evaluate[[]string](b, flaws); len(found) > 0 {
		t.Errorf("at phone width: %q", found)
	}
	b.photograph("batches-zh")
}
