package console_test

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func (b tab) await(condition string) {
	b.t.Helper()
	testenv.Eventually(b.t, condition, func() bool { return evaluate[bool](b, "Boolean("+condition+")") })
}

func inPreview(selector string) string {
	return fmt.Sprintf(`document.getElementById("page-preview").contentDocument?.querySelector(%q)`, selector)
}

func TestThePreviewFollowsTheFormAndTheIcon(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop", object{"icon_url": "https://cdn.example/icon.png"})
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	b.do(chromedp.EmulateViewport(1360, 900))
	b.open(shop + "/settings")
	b.fill("page.color", "E1251B", "page.open_label", "<b>Shop now", "page.footer", "京ICP备12345678号")
	b.await(inPreview("footer a") + `?.textContent === "京ICP备12345678号"`)
	b.await(inPreview("#open") + `?.textContent === "<b>Shop now"`)
	b.await(inPreview("#open") + `?.computedStyleMap().get("background-color").toString() === "rgb(225, 37, 27)"`)
	s.Admin().Get("/v1/apps/shop").Has(object{"page": nil})

	choose := func(content []byte) {
		path := filepath.Join(t.TempDir(), "icon.png")
		testenv.Must(t, os.WriteFile(path, content, 0o600))
		b.do(chromedp.SetUploadFiles(chromedp.CSS("#icon-file"), []string{path}))
	}
	for problem, content := range map[string][]byte{"must be a PNG": []byte("<svg/>"), "larger than 2 MiB": make([]byte, 2<<20+1)} {
		choose(content)
		b.await(fmt.Sprintf(`document.getElementById("icon-problem").textContent.includes(%q)`, problem))
	}
	var icon bytes.Buffer
	testenv.Must(t, png.Encode(&icon, image.NewGray(image.Rect(0, 0, 64, 64))))
	choose(icon.Bytes())
	b.await(inPreview("img.icon") + "?.naturalWidth === 64")

	b.follow(".actions .primary")
	saved := s.Admin().Get("/v1/apps/shop").Has(object{"page": object{"color": "#e1251b", "open_label": "<b>Shop now", "footer": "京ICP备12345678号"}})
	s.Get(saved.Text("icon_path")).Want(http.StatusOK)
	b.open(shop + "/settings")
	b.unfold("#preview-dark")
	b.do(chromedp.Click(chromedp.CSS("#preview-dark")))
	b.await(inPreview("body") + `?.computedStyleMap().get("background-color").toString() === "rgb(21, 21, 28)"`)
	b.photograph("brand")
	b.do(chromedp.Click(chromedp.CSS("#icon-remove")))
	b.await(inPreview("div.icon"))
	s.Admin().Get("/v1/apps/shop").Has(object{"icon_path": nil})
}

func TestTheAppFormReportsAllItsErrorsByTheirLabels(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("news", object{"hosts": []string{"news.test"}, "wechat": object{"app_id": "wx1", "secret": "hush1234"}})
	b := newTab(testenv.Chromium(t), t, s)
	b.signIn()
	submit := func(path string, good, bad map[string]string) {
		t.Helper()
		b.open(path)
		var want []string
		for name := range bad {
			want = append(want, name)
		}
		for _, inputs := range []map[string]string{good, bad} {
			for name, value := range inputs {
				evaluate[string](b, fmt.Sprintf(`document.getElementsByName(%q)[0].value = %q`, name, value))
			}
		}
		b.follow(".actions .primary")
		slices.Sort(want)
		for _, named := range []string{
			`[...document.querySelectorAll("[aria-invalid]")].map((input) => input.name).sort()`,
			`[...document.querySelectorAll(".problems a")].map((a) => [a, document.getElementById(a.hash.slice(1))])
				.map(([a, input]) => a.textContent.endsWith(input.labels[0].textContent) ? input.name : a.textContent).sort()`,
		} {
			if got := evaluate[[]string](b, named); !slices.Equal(got, want) {
				t.Errorf("%s names\n%q, want\n%q", path, got, want)
			}
		}
		for name, value := range bad {
			if kept := evaluate[string](b, fmt.Sprintf(`document.getElementsByName(%q)[0].value`, name)); kept != value {
				t.Errorf("%s holds %q", name, kept)
			}
		}
	}

	for _, language := range []string{"en", "zh-CN"} {
		// The other builds are right, though they rest on inputs that are not.
		submit("/console/new-app?lang="+language, map[string]string{"android.other_builds": "com.shop.debug", "ios.other_builds": "com.shop.debug", "ios.bundle_id": "com.shop"},
			map[string]string{
				"id": "news", "scheme": "https", "timezone": "Beijing", "page.color": "red", "android.package": "shop", "android.cert_fingerprints": "AB:CD",
				"ios.team_id": "short", "ios.app_store_id": "shop", "fallback_urls.ios": "testflight", "fallback_urls.desktop": "web", "hosts": "news.test",
				"matching.window_seconds": "999", "matching.min_confidence": "10",
			})
		b.wantText(".problems", "iOS · Team ID")
	}
	b.wantText(".problems li", `"news"`) // The ID is checked last, and is first in the form.
	b.do(chromedp.EmulateViewport(375, 800))
	b.photograph("app-errors")
	submit("/console/apps/news/settings", nil, map[string]string{"wechat.app_id": "wx 1", "web_url": "shop"})
	s.Admin().Get("/v1/apps").Has(object{"apps.1": nil, "apps.0.wechat.app_id": "wx1", "apps.0.web_url": "https://news.example"})
}
