package console_test

import (
	"context"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/results"
	"github.com/deferlink/deferlink/internal/results/tally"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

var screenshots = flag.String("screenshots", "", "a folder for pictures of every screen")

// flaws lists what would trouble a reader at this width, or a screen reader.
const flaws = `[
	document.documentElement.scrollWidth > document.documentElement.clientWidth && "it scrolls sideways",
	document.querySelectorAll("h1").length != 1 && "it has no single h1",
	/%!|<no value>|ZgotmplZ/.test(document.documentElement.outerHTML) && "a template or format went wrong",
	...[...document.querySelectorAll("input:not([type=hidden], [hidden]), select, textarea")].map(e => !e.labels.length && !e.ariaLabel && "no label: " + e.name),
	...[...document.querySelectorAll("a, button")].map(e => !e.textContent.trim() && !e.ariaLabel && "no name: " + e.outerHTML),
	...[...document.querySelectorAll("[id]")].map(e => document.getElementById(e.getAttribute("id")) != e && "a repeated id: " + e.outerHTML),
].filter(Boolean)`

func TestEveryScreenEmptyAndFull(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	s := testserver.Start(t, data, func(c *server.Config) {
		c.Hosts.Public, c.Hosts.IPv4, c.Hosts.IPv6 = "https://go.shop.example", c.Hosts.Public, c.Hosts.Public
	})
	b := newTab(testenv.Chromium(t), t, s)
	visit := func(name, path string) {
		for _, look := range []struct {
			language, scheme string
			width            int64
		}{{"en", "light", 1360}, {"zh-CN", "dark", 375}} {
			_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
				Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: look.scheme}},
			})
			testenv.Must(t, err)
			b.do(chromedp.EmulateViewport(look.width, 800))
			address, query, _ := strings.Cut(path, "?")
			b.open(address + "?lang=" + look.language + "&" + query)
			if found := evaluate[[]string](b, flaws); len(found) > 0 || strings.Contains(name, "error") == (b.text(".empty h1") == "") {
				t.Errorf("%s in %s: %q %s", path, look.language, found, b.text(".empty h1 + p"))
			}
			b.photograph(name + "-" + look.language)
		}
	}
	visit("sign-in", "/console/sign-in")
	b.signIn()
	visit("apps-empty", "/console/apps")
	visit("new-app", "/console/new-app")
	s.Admin().Do("PUT", "/v1/apps/news", object{"name": "每日新闻", "scheme": "news"}).Want(201)
	for _, screen := range []string{"", "/links", "/batches", "/bulk", "/breakdown", "/launches", "/setup", "/keys", "/trials", "/event-names", "/activity"} {
		visit("empty"+strings.Replace(screen, "/", "-", 1), "/console/apps/news"+screen)
	}

	sold := sellToCustomers(s)
	guessed := simulateShop(t, s, data)
	s.Admin().Post("/v1/apps/shop/batches", "path,expires\na,2001-01-01").Want(201)
	made := s.Admin().Post("/v1/apps/shop/batches?format=json&name=双十一会员短信&campaign=double-11&source=sms", "path\n"+strings.Repeat("item/42\n", 30))
	s.FirstLaunch("shop", testserver.Pixel(), object{"referrer": "dl=" + s.Click(testserver.Pixel(), made.Text("links.0.code"))})
	batch, share := made.Text("id"), simulateSharing(s)
	simulateEdits(s)
	visit("apps", "/console/apps")
	visit("server-activity", "/console/activity")
	for name, screen := range map[string]string{
		"results": "", "results-week": "?campaign=winter-sale&show=installs&from=" + time.Now().AddDate(0, 0, -6).Format(time.DateOnly),
		"links": "/links", "links-none": "/links?q=nothing", "link": "/links/winter", "link-form": "/links/winter/edit", "new-link": "/new-link",
		"template": "/links/product", "template-form": "/links/product/edit", "share": "/links/" + share, "share-found": "/links?q=" + share,
		"batches": "/batches", "batch": "/batches/" + batch, "batch-form": "/batches/" + batch + "/edit", "batch-links": "/links?batch=" + batch,
		"delete-app": "/delete", "delete-batch": "/batches/" + batch + "/delete", "delete-expired": "/batches/clear-expired",
		"batch-sold": "/batches/" + sold, "user": "/user?id=会员+1", "user-none": "/find?id=nobody", "event-names": "/event-names", "detail": "/detail", "breakdown": "/breakdown?by=source",
		"activity": "/activity", "activity-link": "/activity?link=winter",
		"launches": "/launches", "launch": "/launch?id=" + guessed, "setup": "/setup", "settings": "/settings", "keys": "/keys", "trials": "/trials", "trial": "/trials/" + simulateTrial(s), "error": "/links/none",
	} {
		visit(name, "/console/apps/shop"+screen)
	}
	visit("days-error", "/console/apps/shop?from=2026-03-09&to=2026-03-01")
	b.do(chromedp.EmulateViewport(1360, 800))
	b.open("/console/apps/shop?lang=en")
	b.do(chromedp.Click(chromedp.CSS(".days li:last-child")))
	testenv.Eventually(t, "the day under the pointer shows its figures", func() bool {
		return evaluate[bool](b, `document.querySelector(".days li:last-child .tip").offsetWidth > 100`)
	})
	b.wantText(".drop-alert", "UC Browser on Android may have stopped opening the app")
	if alerts := evaluate[int](b, `document.querySelectorAll(".drop-alert").length`); alerts != 1 {
		t.Errorf("%d browsers stand out, want only the broken one", alerts)
	}
}

func (b tab) photograph(name string) {
	if *screenshots == "" {
		return
	}
	// A window as tall as the page puts what sticks to its bottom there.
	size := evaluate[[]int64](b, "[innerWidth, document.documentElement.scrollHeight]")
	b.do(chromedp.EmulateViewport(size[0], size[1], chromedp.EmulateScale(1.5)))
	picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	testenv.Must(b.t, err)
	testenv.Must(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644))
}

// simulateShop makes an app with links, keys, first launches and two months of made-up counts. It returns the id of a guessed install.
func simulateShop(t *testing.T, s *testserver.Server, data store.Store) (guessed string) {
	s.PutApp("shop", object{"timezone": "Asia/Shanghai"})
	s.Admin().Post("/v1/apps/shop/keys", object{"name": "Marketing team"}).Want(201)
	s.AddLink("shop", object{"title": "Autumn sale", "disabled": true})
	codes := []string{
		s.AddLink("shop", object{"code": "winter", "title": "Winter sale", "campaign": object{"name": "winter-sale", "source": "sms"}}),
		s.AddLink("shop", object{"code": "invite", "path": "invite", "title": "邀请好友，各得 20 元", "campaign": object{"name": "invite-a-friend"}}),
		s.AddLink("shop", object{"path": "store/" + strings.Repeat("long/", 30), "campaign": object{"name": "store-posters"}}),
	}
	pixel, iPhone := testserver.Pixel(), testserver.IPhone()
	s.From("203.0.113.9").FirstLaunch("shop", iPhone)
	s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + s.Click(pixel, "invite?inviter=7")})
	s.From("198.51.100.7").Click(iPhone, "invite")
	s.From("198.51.100.7").Click(pixel, "winter")
	guessed = "4f1c2a9e-7b3d-4c55-9a10-6e2d8b7f0c31"
	s.From("198.51.100.7").FirstLaunch("shop", pixel, object{"install_id": guessed}).Has(object{"method": "fingerprint"})
	simulateCounts(t, data, codes)
	return guessed
}

// simulateCounts gives each link two months of events, in whose last days UC Browser stops opening the app.
func simulateCounts(t *testing.T, data store.Store, codes []string) {
	ctx, random, buffer := context.Background(), rand.New(rand.NewPCG(1, 2)), tally.New(data)
	app, err := data.App(ctx, "shop")
	testenv.Must(t, err)
	counter := results.New(results.Config{Counts: buffer, Store: data, DetailPerDay: 1 << 40, Now: time.Now})
	for rank, code := range codes {
		l, err := data.Link(ctx, code)
		testenv.Must(t, err)
		for ago := range 2 * results.DefaultDays {
			blast := 1.1 * math.Exp(-math.Pow(float64(ago-9), 2)/4) / float64(rank+1)
			volume := (1.5 - float64(ago)/70 + 0.14*math.Sin(float64(ago)) + blast + random.Float64()/8) / float64(rank+1)
			for _, row := range []string{"wechat android 210 0.31", "wechat ios 150 0.36", "safari ios 95 0.48", "uc android 70 0.42", "huawei harmony 40 0.39", "chrome android 25 0.52"} {
				event := results.Event{App: app, Link: l, At: time.Now().AddDate(0, 0, -ago)}
				var clicks, openRate float64
				_, err := fmt.Sscan(row, &event.Environment, &event.OS, &clicks, &openRate)
				testenv.Must(t, err)
				if event.Environment == "uc" && ago < results.RecentDays {
					openRate = 0.03
				}
				count := func(metric results.Metric, share float64) {
					event.Metric = metric
					for range int(clicks * volume * share * (0.9 + random.Float64()/5)) {
						counter.Count(event)
					}
				}
				count(results.Clicks, 1)
				count(results.Opens, openRate)
				count(results.StoreTaps, 0.24)
				count(results.ExactInstalls, 0.05)
				count(results.GuessedInstalls, 0.07)
				event.Link, event.Environment = nil, results.NoEnvironment
				count(results.OrganicInstalls, 0.03)
			}
		}
	}
	testenv.Must(t, buffer.Flush(ctx))
}
