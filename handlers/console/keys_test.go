package console_test

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestAKeysSessionEndsWithItsLastDay(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		var seconds atomic.Int64
		s := testserver.Start(t, data, func(c *server.Config) {
			c.Now = func() time.Time { return time.Date(2030, 1, 31, 15, 59, int(seconds.Load()), 0, time.UTC) }
		})
		s.PutApp("shop", object{"timezone": "Asia/Shanghai"})
		admin := signIn(t, s, testserver.AdminKey)
		for date, want := range map[string]string{"2030-01-30": "has already passed", "2030-02-31": "must be a date"} {
			if page := admin.submit(shop+"/keys", url.Values{"name": {"Agency"}, "expires_at": {date}}).Want(http.StatusBadRequest); !says(page, want) || !says(page, date) {
				t.Errorf("%s got %s", date, page.Body)
			}
		}
		key := find(admin.submit(shop+"/keys", url.Values{"name": {"Agency"}, "expires_at": {"2030-01-31"}}), `id="issued">(\w+)<`)
		agency := signIn(t, s, key)
		agency.Get(shop + "/links").Want(http.StatusOK)

		seconds.Store(60) // It is midnight in Shanghai.
		agency.submit(shop+"/new-link", url.Values{"path": {"a"}}).Want(http.StatusSeeOther)
		s.Admin().Get("/v1/apps/shop/links").Has(object{"links.0": nil})
		next := agency.Get(shop + "/links").Want(http.StatusSeeOther).Header.Get("Location")
		if !says(agency.With("Accept-Language", "zh-CN").Get(next), "密钥已过期") {
			t.Error("the session is not told why it has ended")
		}
		if !says(s.Post("/console/sign-in", "key="+key).Want(http.StatusUnauthorized), "has expired") {
			t.Error("signing in does not say why it fails")
		}
		if !says(admin.Get(shop+"/keys"), ">Expired<") {
			t.Error("the list does not mark the key")
		}
	})
}

func TestTheKeysScreenSaysOnlyWhatIsKnown(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	const oldKey = "dlk_shop_MADEBYANEARLIERRELEASE2345"
	hash := fmt.Sprintf("%x", sha256.Sum256([]byte(oldKey)))
	record := fmt.Appendf(nil, `{"id":%q,"name":"Backend","read_only":false,"created_at":"2020-01-01T00:00:00Z","hash":%q}`, hash[:16], hash)
	testenv.Must(t, s.Store.SetValue(t.Context(), "apps/shop/keys/"+hash[:16], record, 0))

	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.do(chromedp.EmulateViewport(1360, 800))
	b.open(shop + "/keys")
	b.wantText("#about-read_only", "personal data")
	b.fill("name", "Agency")
	b.do(chromedp.Click(chromedp.CSS("#field-read_only")), chromedp.SetValue(chromedp.CSS("#field-expires_at"), "2099-01-31"))
	b.follow("main button.primary")
	b.wantText("#issued-warning", "phone numbers")
	b.wantText(`#issued-warning [href="`+shop+`/report-pages"]`, "report page")
	b.wantText("#keys tbody tr:first-child", "Made before first characters were kept 2020-01-01 00:00 Not known")
	b.wantText("#keys tbody tr:last-child", b.text("#issued")[:15]+"… Until 2099-01-31 23:59")
	b.wantText("#keys tbody tr:last-child", "None recorded")
	b.photograph("keys-issued-en")

	s.Key(oldKey).Get("/v1/apps/shop").Want(http.StatusOK)
	testenv.Eventually(t, "the old key's use is listed", func() bool { return s.Admin().Get("/v1/apps/shop/keys").Field("keys.0.last_used_at") != nil })
	b.do(chromedp.EmulateViewport(375, 800))
	b.open(shop + "/keys?lang=zh-CN")
	if found := evaluate[[]string](b, flaws); len(found) > 0 {
		t.Error(found)
	}
	b.photograph("keys-zh")
}
