package console_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/sdks"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestFromSignInToTheChart(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, chromium := testserver.Start(t, data), testenv.Chromium(t)
		b := newTab(chromium, t, s)
		b.signIn()
		b.follow(`a[href="/console/new-app"]`)
		b.fill("name", "Shop", "id", "shop", "scheme", "shop://", "ios.app_store_id", "https://apps.apple.com/cn/app/shop/id123456789")
		b.follow("#app-form .primary")
		b.wantText(".checklist .done", "Add a platform")
		b.wantText(".checklist li:not(.done)", "Add the Team ID")
		b.wantText("#snippets .snippet", "applinks:127.0.0.1")
		b.wantText("#calls .snippet", `URL(string: "`+s.URL+`")!, app: "shop", deviceSignals: false`)
		b.wantText("#install .snippet", sdks.SwiftPM)
		b.wantText("#snippets", `"hosts": ["127.0.0.1"]`)

		b.follow(`.checklist a[href$="/new-link"]`)
		b.fill("path", "item/42", "params", "color=red", "campaign.name", "spring")
		b.follow("#link-form .primary")
		short := evaluate[string](b, `document.getElementById("short-url").href`)
		if shown := b.scan("#qr"); shown != short || !strings.HasPrefix(short, s.URL+"/") {
			t.Errorf("the QR code holds %q, and the link is %q", shown, short)
		}
		// The toast soon goes by itself, so the page notes what it has said.
		evaluate[bool](b, `{
			const toast = document.getElementById("toast");
			window.toasts = [];
			new MutationObserver(() => toasts.push(toast.textContent)).observe(toast, {childList: true});
			true
		}`)
		b.do(chromedp.Click(chromedp.CSS(".primary[data-copy]")))
		b.await(`toasts.includes("Copied")`)

		iPhone := testserver.IPhone()
		followAs(newTab(chromium, t, s), iPhone, short)
		testenv.Eventually(t, "the click arrives", func() bool { return s.Admin().Get("/v1/apps/shop/results").Field("totals.clicks") == 1.0 })
		s.FirstLaunch("shop", iPhone).Has(object{"matched": true, "destination.url": "shop://item/42?color=red"})

		b = newTab(chromium, t, s)
		b.open("/console")
		for selector, want := range map[string]string{"#total-clicks": "1", "#total-installs": "1", "#total-opens": "0"} {
			if got := b.text(selector); got != want {
				t.Errorf("%s is %q, want %s", selector, got, want)
			}
		}
		// Summed over the days, since the test may run across midnight.
		for _, series := range []string{"clicks", "installs"} {
			inChart := evaluate[int](b, `[...document.querySelectorAll(".days .`+series+` b")].reduce((sum, day) => sum + Number(day.textContent), 0)`)
			if height := evaluate[float64](b, `document.querySelector(".chart g.`+series+`").getBBox().height`); inChart != 1 || height != 25 {
				t.Errorf("the chart has %d %s, drawn %v%% high; want 1, on the first of 4 grid lines", inChart, series, height)
			}
		}
		b.wantText("#browsers tbody", "Safari iOS")
		b.wantText("#campaigns tbody", "spring")
		b.follow(`.sidebar a[href$="/launches"]`)
		b.follow(".launches a")
		b.wantText("#explanation", "A phone that looks the same clicked the link")
	})
}

// followAs opens a link in a tab with the phone's user agent, screen, language and time zone.
func followAs(b tab, phone testserver.Phone, address string) {
	_, agentErr := chromedp.Call(b.ctx, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{UserAgent: phone.UserAgent, AcceptLanguage: "zh-CN"})
	_, zoneErr := chromedp.Call(b.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: "Asia/Shanghai"})
	testenv.Must(b.t, errors.Join(agentErr, zoneErr))
	b.do(chromedp.EmulateViewport(393, 852, chromedp.EmulateScale(3), chromedp.EmulateMobile, chromedp.EmulateTouch))
	evaluate[string](b, fmt.Sprintf("location.href = %q", address))
}

// scan reads a QR code off the screen. The decoder's search for a code is misled by some
// random contents, so it is given the code alone, without its frame.
func (b tab) scan(selector string) string {
	const scale, frame = 5, 6
	shot, err := chromedp.Run(b.ctx, chromedp.ScreenshotScale(chromedp.CSS(selector), scale))
	testenv.Must(b.t, err)
	picture, err := png.Decode(bytes.NewReader(shot))
	testenv.Must(b.t, err)
	bitmap, err := gozxing.NewBinaryBitmapFromImage(picture)
	testenv.Must(b.t, err)
	inside := picture.Bounds().Inset(frame * scale)
	bitmap, err = bitmap.Crop(inside.Min.X, inside.Min.Y, inside.Dx(), inside.Dy())
	testenv.Must(b.t, err)
	decoded, err := qrcode.NewQRCodeReader().Decode(bitmap, map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_PURE_BARCODE: true})
	testenv.Must(b.t, err)
	return decoded.GetText()
}

// heldStore lets the first write of links through, and holds the others until it is released.
type heldStore struct {
	store.Store
	writes   atomic.Int32
	released chan struct{}
}

func (h *heldStore) AddLinks(ctx context.Context, links []*link.Link) ([]bool, error) {
	if h.writes.Add(1) > 1 {
		select {
		case <-h.released:
		case <-ctx.Done():
		}
	}
	return h.Store.AddLinks(ctx, links)
}

func TestBulkScreen(t *testing.T) {
	t.Parallel()
	data := &heldStore{Store: testserver.SQLite(t), released: make(chan struct{})}
	s, folder := testserver.Start(t, data), t.TempDir()
	s.PutApp("shop")
	b := newTab(testenv.Chromium(t), t, s)
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	testenv.Must(t, err)
	b.signIn()
	b.do(chromedp.EmulateViewport(1360, 1000))
	b.open("/console/apps/shop/bulk?lang=zh")
	choose := func(text string) {
		file := filepath.Join(folder, "recipients.csv")
		saved, err := simplifiedchinese.GB18030.NewEncoder().String(text)
		testenv.Must(t, errors.Join(err, os.WriteFile(file, []byte(saved), 0o644)))
		b.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{file}))
	}

	choose("手机号,姓名\n13800138000,张三\n")
	b.waitFor("#report .bad")
	b.wantText("#report", "没有“路径”（path）列")
	b.fill("path", "item/42\t")
	b.waitFor("#create")

	const header = "春季名单\n手机号,姓名,参数.coupon,过期时间\n"
	choose(header + "13800138000,张三,A1,01/02/2037\n1.38001E+10,<b>李四</b>,1.23457E+11\n")
	b.waitFor("#faults")
	b.wantText("#faults tbody", `3过期时间无法确定 "01/02/2037" 是日在前还是月在前`)
	b.wantText("#columns tbody", "<b>李四</b>")
	b.wantText("#warning-shortened_number", "第 4 行")
	b.photograph("bulk-faults")

	choose(header + strings.Repeat("13800138000,张三,A1,2037/1/31\n", 1500))
	b.answer(`#warning-repeated_recipient [value="keep"]`)
	b.waitFor("#report .good")
	b.wantText("#report .good", "1,500 条链接。 第一条会打开 shop://item/42?coupon=A1")
	b.photograph("bulk-checked")
	b.do(chromedp.SetValue(chromedp.CSS("#format"), "plain-csv"), chromedp.Click(chromedp.CSS("#create")))
	testenv.Eventually(t, "progress shows", func() bool { return strings.Contains(b.text("#stage"), "1,000 / 1,500") })
	b.photograph("bulk-working")
	close(data.released)
	b.waitFor("#finished")
	b.photograph("bulk-finished")

	var download []byte
	testenv.Eventually(t, "the file is downloaded", func() bool {
		download, _ = os.ReadFile(filepath.Join(folder, "recipients-links.csv"))
		return bytes.Count(download, []byte("\n")) == 1501
	})
	if want := "手机号,姓名,参数.coupon,过期时间,short_url\r\n13800138000,张三,A1,2037/1/31," + s.URL + "/"; !bytes.HasPrefix(download, []byte(want)) {
		t.Errorf("the download starts %.200q", download)
	}
}
