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
)

func invitee(i int) string { return fmt.Sprintf("invitee-%012d", i) }

// invitations has inviter 7 bring four installs on one day and two on the next, which is today. Inviter 8 brings one, who pays most.
func invitations(t *testing.T) *testserver.Server {
	var minutes atomic.Int64
	s := testserver.Start(t, testserver.SQLite(t), func(c *server.Config) {
		c.Now = func() time.Time { return time.Date(2037, time.March, 9, 1, int(minutes.Load()), 0, 0, time.UTC) }
	})
	s.PutApp("shop", object{"timezone": "Asia/Shanghai", "report_params": []string{"inviter"}})
	s.AddLink("shop", object{"code": "invite", "open_params": []string{"inviter", "utm_source"}, "campaign": object{"name": "spring", "source": "wechat"}})
	for i, query := range []string{"inviter=7", "inviter=7", "inviter=7&utm_source=douyin", "inviter=7", "inviter=8", "", "inviter=7", "inviter=7"} {
		if i == 6 {
			minutes.Add(21 * 60)
		}
		token := s.Click(testserver.Pixel(), "invite?"+query)
		minutes.Add(40)
		s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": invitee(i), "referrer": "dl=" + token})
	}
	s.FirstLaunch("shop", testserver.IPhone())
	for range 5 {
		s.Click(testserver.Pixel(), "invite?inviter=<b>张三")
	}
	s.Post("/v1/events", object{"app": "shop", "install_id": invitee(0), "id": "r", "name": "register"}).Want(http.StatusNoContent)
	for i, amount := range map[int]int{0: 990, 4: 123456} {
		purchase := object{"install_id": invitee(i), "id": "order-1", "name": "purchase", "user_id": "u1", "revenue": object{"amount": amount, "currency": "CNY"}}
		s.Admin().Post("/v1/apps/shop/events", purchase).Want(http.StatusNoContent)
	}
	return s
}

func TestFromABreakdownToItsChartAndInstalls(t *testing.T) {
	t.Parallel()
	s := invitations(t)
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.open(shop + "/breakdown")
	b.follow("#dimensions a:last-child")
	const first, second = ".breakdown tbody tr:nth-child(2) ", ".breakdown tbody tr:nth-child(3) "
	b.wantText(second+"th", "<b>张三")
	b.wantText(first+`[data-figure="retained.d1"]`, "25% 1 / 4")
	b.wantText(first+`[data-figure="retained.d7"]`, "Not yet")
	b.wantText(`.total [data-figure="retained.d1"]`, "33.3% 2 / 6")
	b.wantText(`.breakdown tbody tr:last-child [data-figure="retained.d1"]`, "Not yet")
	b.follow(`thead a[href*="sort=revenue.CNY"]`)
	b.wantText(`.total [data-figure="events.register"]`, "1")
	b.follow("#figures a:last-child")
	b.wantText(first+`[data-figure="verified_revenue.CNY"]`, "1,234.56")
	b.wantText(`.total [data-figure="verified_events.register"]`, "0")
	b.wantText("[aria-sort]", "New, verified Revenue, CNY")
	if doubled := b.text(`[data-figure="revenue.CNY"]`); doubled != "" {
		t.Errorf("all revenue, %s, is shown beside the verified", doubled)
	}
	b.open(shop + "/breakdown?by=param.inviter&sort=existing_users")
	if !evaluate[bool](b, `document.querySelector("[aria-sort]").getBoundingClientRect().right <= innerWidth`) {
		t.Error("the sorted column is out of sight")
	}
	b.follow(`thead a[href*="sort=revenue.CNY"]`)

	b.follow(second + "th a")
	b.wantText("#total-installs", "6")
	b.wantText("#retention", "1 / 4 25%")
	b.wantText("#events", "9.90")
	b.waitFor(".chart svg")
	b.follow("#doubts a")
	if listed := evaluate[int](b, `document.querySelectorAll(".launches li").length`); listed != 6 {
		t.Errorf("inviter 7 has %d launches listed, want 6", listed)
	}
	b.do(chromedp.Click(chromedp.CSS(".narrow summary")))
	b.fill("source", "douyin")
	b.follow(".narrow button")
	if lines := evaluate[int](b, `fetch(document.querySelector('a[href*=".csv"]').href).then(r => r.text()).then(text => text.trim().split("\n").length)`); lines != 2 {
		t.Errorf("the download has %d lines, want a header and one launch", lines)
	}
	b.open(shop + "/launch?id=" + invitee(4))
	b.wantText("#events", "1,234.56 CNY")
	b.open(shop + "?from=2037-03-10")
	b.wantText(".days li:last-child .tip", "11:00")

	hasty := s.Click(testserver.Pixel(), "invite?inviter=7")
	s.FirstLaunch("shop", testserver.Pixel(), object{"install_id": invitee(9), "referrer": "dl=" + hasty})
	s.FirstLaunch("shop", testserver.IPhone(), object{"install_id": invitee(10), "existing_user": true})
	for figure, want := range map[string]string{"existing_users": "Existing user", "installs_flagged": "Too fast"} {
		b.open(shop + "/breakdown?by=source")
		b.follow(`tr:not(.total) [data-figure="` + figure + `"] a`)
		b.wantText(".launches li:only-child", want)
		b.follow(".launches a")
		b.wantText(".note.flag", want)
	}

	for name, screen := range map[string]string{
		"breakdown": "/breakdown?by=param.inviter", "today": "?from=2037-03-10&source=wechat", "inviter": "?param.inviter=7",
		"filtered": "/launches?param.inviter=7&outcome=install", "events": "/launch?id=" + invitee(0), "flagged": "/launch?id=" + invitee(9),
	} {
		for _, language := range []string{"en", "zh-CN"} {
			b.open(shop + screen + "&lang=" + language)
			evaluate[bool](b, `document.querySelector(".narrow")?.toggleAttribute("open") ?? false`)
			for _, width := range []int64{1360, 375} {
				b.do(chromedp.EmulateViewport(width, 600))
				if found := evaluate[[]string](b, flaws); len(found) > 0 || b.text(".empty") != "" {
					t.Errorf("%s in %s at %d: %q %s", screen, language, width, found, b.text(".empty"))
				}
				b.photograph(fmt.Sprint(name, "-", language, "-", width))
			}
		}
	}
}

func TestABreakdownIsPagedAndItsSpecialRowsLeadToTheirInstalls(t *testing.T) {
	t.Parallel()
	s := invitations(t)
	u := signIn(t, s, testserver.AdminKey)
	for i := range 50 {
		s.Click(testserver.Pixel(), fmt.Sprint("invite?inviter=n", i))
	}
	first := u.Get(shop + "/breakdown?by=param.inviter")
	last := u.Get(shop + "/breakdown" + find(first, `rel="next" href="([^"]+)"`)).Want(http.StatusOK)
	if says(first, "By no link") || says(last, "张三") || says(last, "Next page") {
		t.Error("the rows are not split over two pages")
	}
	s.Admin().Do(http.MethodDelete, "/v1/apps/shop/links/invite", nil).Want(http.StatusNoContent)
	s.AddLink("shop", object{"code": "invite"})
	rows := &testserver.Response{Body: append(last.Body, u.Get(shop+"/breakdown?by=link").Body...)}
	for note, want := range map[string]int{"By a link, with no value": 1, "By no link": 1, "A deleted link": 8} {
		launches := u.Get(find(rows, `(?s)`+note+`.*?href="([^"]+)"`)).Want(http.StatusOK)
		if got := strings.Count(string(launches.Body), "/launch?id="); got != want {
			t.Errorf("%q leads to %d launches, want %d", note, got, want)
		}
	}
}

func TestTheAppFormSetsTheReportedParameters(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	form := url.Values{
		"id": {"shop"}, "name": {"Shop"}, "scheme": {"shop"}, "report_params": {"inviter，门店\r\n"},
		"matching.window_seconds": {"24"}, "matching.min_confidence": {"90"},
	}
	signIn(t, s, testserver.AdminKey).submit("/console/new-app", form).Want(http.StatusSeeOther)
	s.Admin().Get("/v1/apps/shop").Has(object{"report_params": []any{"inviter", "门店"}})
}

func TestABreakdownOfLongIDsIsReadableOnAPhone(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop", object{"report_params": []string{"inviter"}})
	s.AddLink("shop", object{"code": "invite"})
	for n := range 40 {
		s.Click(testserver.Pixel(), fmt.Sprintf("invite?inviter=1780000000000000%02d", n))
	}
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.do(chromedp.EmulateViewport(390, 700))
	b.open(shop + "/breakdown?by=param.inviter&lang=zh-CN")
	if evaluate[bool](b, `[...document.querySelectorAll(".breakdown tbody th > *")].some(e => e.scrollWidth > e.clientWidth)`) {
		t.Error("an id is cut off")
	}
	top := evaluate[float64](b, `document.querySelector(".breakdown tbody tr:last-child").scrollIntoView({block: "end"}), document.querySelector(".breakdown thead").getBoundingClientRect().top`)
	if top < 0 || top > 350 {
		t.Errorf("at the last row, the headings are at %.0f", top)
	}
	b.photograph("long-ids")
}
