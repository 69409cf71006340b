package reportpages_test

import (
	"bytes"
	"context"
	"encoding/base32"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/access/keyring"
	"github.com/deferlink/deferlink/internal/backup"
	"github.com/deferlink/deferlink/internal/heavy"
	"github.com/deferlink/deferlink/internal/server"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// install follows a link to a first launch, and returns the install's id.
func install(s *testserver.Server, codeAndQuery string) string {
	launch := testserver.Launch("shop", pixel, object{"referrer": "dl=" + s.Click(pixel, codeAndQuery)})
	s.Post("/v1/first-launch", launch).Want(http.StatusOK).Has(object{"matched": true})
	return launch["install_id"].(string)
}

// awaitClicks waits for beacons, which a busy server answers before it has counted them.
func awaitClicks(t *testing.T, s *testserver.Server, clicks float64) {
	testenv.Eventually(t, "the clicks are counted", func() bool { return s.Admin().Get(shop+"/results").Field("totals.clicks") == clicks })
}

func TestAPageHasTheChosenFiguresOfItsRow(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := startShop(t, data)
		list := "ref,code,params.inviter\n13800138000,ann,P1\nBo,bo,P10\n"
		batch := s.Admin().Post(shop+"/batches?format=json&map.ref=ref&path=sale&source=wechat", list).Want(http.StatusCreated).Text("id")
		buyer, other := install(s, "ann"), install(s, "invite?inviter=p1")
		s.Click(pixel, "invite?inviter=P1")
		s.Click(pixel, "bo")
		awaitClicks(t, s, 4)
		purchase := object{"install_id": buyer, "id": "1", "name": "purchase", "revenue": object{"amount": 123450, "currency": "CNY"}}
		s.Admin().Post(shop+"/events", purchase).Want(http.StatusNoContent)
		s.Post("/v1/events", object{"app": "shop", "install_id": buyer, "id": "2", "name": "register"}).Want(http.StatusNoContent)
		s.Post("/v1/events", object{"app": "shop", "install_id": other, "id": "3", "name": "others_only"}).Want(http.StatusNoContent)

		for _, row := range []struct{ by, value, figures, want string }{
			{"param.inviter", " P1 ", "", "clicks=2 installs=1"},
			{"param.inviter", "p1", "", "clicks=1 installs=1"},
			{"param.inviter", "P", "clicks events revenue", "clicks=0 events=0 revenue=0"},
			{"param.inviter", "P1", "events events.register revenue", "events.purchase=1 events.register=1 revenue.CNY=1,234.50"},
			{"param.inviter", "P1", "verified_events verified_revenue.CNY", "verified_events.purchase=1 verified_revenue.CNY=1,234.50"},
			{"param.inviter", "P1", "events.register retained", "events.register=1 retained.d1=0 retained.d7=0 retained.d30=0"},
			{"source", "WECHAT", "", "clicks=4 installs=2"},
			{"campaign", "Spring", "", "clicks=2 installs=1"},
			{"link", s.URL + "/ann", "clicks installs revenue", "clicks=1 installs=1 revenue.CNY=1,234.50"},
			{"link", "BO", "", "clicks=1 installs=0"},
			{"link", "invite", "", "clicks=2 installs=1"},
			{"link", batch, "", "clicks=2 installs=1"},
			{"batch", batch, "", "clicks=2 installs=1"},
		} {
			var figures []string
			figures = append(figures, strings.Fields(row.figures)...)
			page := s.Get(pathFor(s, addPage(s, row.by, figures...), row.value))
			wantTotals(t, page, row.want)
			for _, private := range []string{buyer, "13800138000", "others_only", "P10"} {
				if bytes.Contains(page.Body, []byte(private)) {
					t.Errorf("the page of %s shows %s", row.value, private)
				}
			}
		}
		wantTotals(t, s.Get(pathFor(s, addPage(s, "link"), "ann")+"?period=last-month"), "clicks=0 installs=0")
	})
}

func TestNoChangeToAURLShowsAnotherRow(t *testing.T) {
	t.Parallel()
	s := startShop(t, testserver.SQLite(t))
	s.PutApp("news", object{"report_params": []string{"inviter"}})
	ofNews := s.Admin().Post("/v1/apps/news/report-pages", object{"name": "News", "by": "param.inviter"}).Text("id")
	page, withMoney := addPage(s, "param.inviter"), addPage(s, "param.inviter", "revenue")
	own := pathFor(s, page, "P1")
	s.Click(pixel, "invite?inviter=P1")
	awaitClicks(t, s, 1)

	encoding := base32.StdEncoding.WithPadding(base32.NoPadding)
	signed, err := encoding.DecodeString(strings.ToUpper(path.Base(own)))
	testenv.Must(t, err)
	change := func(t *rapid.T, given string) string {
		at := rapid.IntRange(len("/v1/"), len(given)-1).Draw(t, "at")
		text := rapid.SampledFrom([]string{"a", "b", "7", "Z", "/", ".", "=", "%1F", "%00", "%2F", "%E3%80%82"}).Draw(t, "text")
		value := rapid.SampledFrom([]string{"P2", "p1", "P1\x1f", "P1\x1fbatch", "P", ""}).Draw(t, "value")
		return rapid.SampledFrom([]string{
			given[:at] + text + given[at+1:], given[:at] + text + given[at:], given[:at] + given[at+1:], given[:at+1], given + text,
			given[:at] + strings.ToUpper(given[at:]),
			path.Dir(given) + "/" + strings.ToLower(encoding.EncodeToString(append([]byte(value), signed[len("P1"):]...))),
			strings.Replace(given, path.Base(page), path.Base(withMoney), 1),
			strings.Replace(given, "shop/"+path.Base(page), "news/"+ofNews, 1),
			strings.Replace(given, "shop", "news", 1),
		}).Draw(t, "changed")
	}
	queries := rapid.SampledFrom([]string{"", "?value=P2", "?param.inviter=P2&by=source", "?figures=revenue", "?period=all&from=2020-01-01", "?%zz;"})
	testenv.Property(t, func(t *rapid.T) {
		for range 5 {
			changed := change(t, own) + queries.Draw(t, "query")
			answer := s.Get(changed)
			isOwn := totals(answer) == "clicks=1 installs=0" && bytes.Contains(answer.Body, []byte("<h1>P1</h1>"))
			isRefused := answer.Status == http.StatusNotFound && !bytes.Contains(answer.Body, []byte("Promoters"))
			if !isOwn && !isRefused {
				t.Fatalf("%s answers %d: %s", changed, answer.Status, answer.Body)
			}
		}
	})
	for _, decoration := range []string{"?from=singlemessage&isappinstalled=0", "&from=timeline", ".", url.PathEscape("，请查收")} {
		wantTotals(t, s.Get(own+decoration), "clicks=1 installs=0")
	}
}

func TestALinksPageNeverShowsALaterLinkWithItsCode(t *testing.T) {
	t.Parallel()
	s := startShop(t, testserver.SQLite(t))
	earlier := pathFor(s, addPage(s, "link"), "invite")
	s.Admin().Do(http.MethodDelete, shop+"/links/invite", nil).Want(http.StatusNoContent)
	s.Get(earlier).Want(http.StatusNotFound)
	s.AddLink("shop", object{"code": "invite"})
	s.Get(earlier).Want(http.StatusNotFound)
}

func TestAURLOutlastsSigningKeysAndAMoveButNotItsExpiry(t *testing.T) {
	t.Parallel()
	data := testserver.SQLite(t)
	s := startShop(t, data)
	expiry := time.Now().Add(time.Hour)
	page := pages + "/" + s.Admin().Post(pages, object{"name": "Promoters", "by": "param.inviter", "expires_at": expiry}).Text("id")
	given := pathFor(s, page, "P1")
	install(s, "invite?inviter=P1")
	testenv.Must(t, s.Stop())
	testenv.Must(t, keyring.Rotate(t.Context(), data, time.Now(), true))

	var export bytes.Buffer
	quiet, moved := func(string, int, int) {}, testserver.Redis(t, testenv.StartRedis(t).URL())
	testenv.Must(t, backup.Write(t.Context(), data, &export, quiet))
	_, err := backup.Restore(t.Context(), moved, &export, quiet)
	testenv.Must(t, err)
	var ahead atomic.Int64
	s = testserver.Start(t, moved, func(c *server.Config) {
		c.Now = func() time.Time { return time.Now().Add(time.Duration(ahead.Load())) }
	})
	wantTotals(t, s.Get(given), "clicks=1 installs=1")

	ahead.Store(int64(time.Hour))
	wantText(t, s.Get(given).Want(http.StatusGone), "has expired")
	s.Admin().Get(page).Want(http.StatusOK)
	s.Admin().Get(page + "/url?value=P1").Want(http.StatusGone)
}

func TestAPageIsInTheAppsBrandAndOnItsHost(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop", object{"name": "<i>Shop", "hosts": []string{"s.shop.test"}, "page": object{"color": "#e1251b"}, "icon_url": "https://img.shop.test/i.png"})
	s.PutApp("news", object{"hosts": []string{"s.news.test"}})
	given, onOwnHost := strings.CutPrefix(pathFor(s, addPage(s, "source"), "<script>"), "https://s.shop.test")
	if !onOwnHost {
		t.Fatalf("the URL is %s", given)
	}
	s.With("Host", "s.news.test").Get(given).Want(http.StatusNotFound)
	s.Do(http.MethodHead, given+"x", nil).Want(http.StatusNotFound)
	chinese := s.With("Host", "s.shop.test").With("Accept-Language", "zh-CN,zh;q=0.9")
	page := chinese.Get(given).Want(http.StatusOK)
	wantText(t, page, "&lt;i&gt;Shop", "<h1>&lt;script&gt;</h1>", "background:#e1251b", "https://img.shop.test/i.png", "安装", `content="noindex`)
	wantText(t, chinese.Get(given+"?lang=en"), "Installs")
	for name, want := range map[string]string{
		"X-Robots-Tag": "noindex", "Referrer-Policy": "no-referrer", "Cache-Control": "no-store", "Content-Security-Policy": "default-src 'none'",
	} {
		if got := page.Header.Get(name); !strings.HasPrefix(got, want) {
			t.Errorf("%s is %q", name, got)
		}
	}
}

func TestAPageShowsNoZeroThatMayBeUntrue(t *testing.T) {
	t.Parallel()
	s := startShop(t, testserver.SQLite(t))
	install(s, "invite?inviter=P1")
	awaitClicks(t, s, 1)
	byInviter, bySource, byLink := addPage(s, "param.inviter"), addPage(s, "source"), addPage(s, "link")
	s.Admin().Do(http.MethodPatch, shop, object{"report_params": []string{}}).Want(http.StatusOK)
	unreported := s.Get(pathFor(s, byInviter, "P2"))
	wantTotals(t, unreported, "clicks=– installs=–")
	wantText(t, unreported, "no longer being counted")

	s.Admin().Do(http.MethodDelete, shop+"/results/detail?to="+s.Admin().Get(shop+"/results").Text("to"), nil)
	dropped := s.Get(pathFor(s, bySource, "wechat"))
	wantTotals(t, dropped, "clicks=– installs=–")
	wantText(t, dropped, "no longer kept")
	wantTotals(t, s.Get(pathFor(s, byLink, "invite")), "clicks=1 installs=1")
}

// heldStore counts the reads of report pages' figures, and makes them wait until release is closed.
type heldStore struct {
	store.Store
	reads, unmarked *atomic.Int64
	release         chan struct{}
}

func (s heldStore) EachNamedCount(ctx context.Context, sets []store.CounterSet, names []string, visit func(int, string, int64)) error {
	s.reads.Add(1)
	if !heavy.Marked(ctx) {
		s.unmarked.Add(1)
	}
	<-s.release
	return s.Store.EachNamedCount(ctx, sets, names, visit)
}

func TestReadersShareOneReadAndHoldUpNobody(t *testing.T) {
	t.Parallel()
	data := heldStore{testserver.SQLite(t), new(atomic.Int64), new(atomic.Int64), make(chan struct{})}
	s := startShop(t, data)
	given := pathFor(s, addPage(s, "param.inviter"), "P1")
	const readers = 20
	var reading sync.WaitGroup
	for range readers {
		reading.Go(func() {
			if page, err := s.Try(http.MethodGet, given, nil); err != nil || page.Status != http.StatusOK {
				t.Errorf("a reader got %v, %v", page, err)
			}
		})
	}
	testenv.Eventually(t, "a page is being read", func() bool { return data.reads.Load() > 0 })
	s.Admin().Get(shop + "/breakdown?by=source").Want(http.StatusOK)
	s.As(pixel.UserAgent).Get("/invite").Want(http.StatusOK)
	close(data.release)
	reading.Wait()
	for range readers {
		s.Get(given).Want(http.StatusOK)
	}
	// A read makes two calls. On a slow machine the cache may expire meanwhile.
	if data.reads.Load() > readers/2 || data.unmarked.Load() > 0 {
		t.Errorf("the store was called %d times, %d of them not as heavy work", data.reads.Load(), data.unmarked.Load())
	}
}

func TestReadersAreLimitedApartFromVisitors(t *testing.T) {
	t.Parallel()
	s := startShop(t, testserver.SQLite(t), func(c *server.Config) { c.RateLimit = 10 })
	given, reader := pathFor(s, addPage(s, "link"), "invite"), s.From("203.0.113.9")
	reader.Get(given).Want(http.StatusOK)
	testenv.Eventually(t, "the reader is told to wait", func() bool {
		page := reader.Get(given)
		return page.Status == http.StatusTooManyRequests && bytes.Contains(page.Body, []byte("Try again"))
	})
	reader.As(pixel.UserAgent).Get("/invite").Want(http.StatusOK)
	s.From("198.51.100.7").Get(given).Want(http.StatusOK)
}
