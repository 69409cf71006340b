package console_test

import (
	"encoding/csv"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// downloaded waits for the CSV file whose name ends so.
func downloaded(t *testing.T, folder, ending string) (rows [][]string) {
	testenv.Eventually(t, ending+" is downloaded", func() bool {
		names, _ := filepath.Glob(filepath.Join(folder, "*"+ending))
		if len(names) == 1 {
			text, _ := os.ReadFile(names[0])
			rows, _ = csv.NewReader(strings.NewReader(string(text))).ReadAll()
		}
		return len(rows) > 0
	})
	return rows
}

func TestACampaignFromListToResults(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, chromium, folder := testserver.Start(t, data), testenv.Chromium(t), t.TempDir()
		s.PutApp("shop")
		b, list := newTab(chromium, t, s), filepath.Join(t.TempDir(), "members.csv")
		_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
		testenv.Must(t, errors.Join(err, os.WriteFile(list, []byte("手机号,路径\n13800138000,item/1\n13800138001,item/2\n13800138002,item/3\n"), 0o644)))
		b.signIn()
		b.do(chromedp.EmulateViewport(1360, 1000))
		b.follow(`.sidebar a[href$="/batches"]`)
		b.follow(".empty .primary")
		b.fill("name", "Spring SMS\t")
		b.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{list}))
		b.waitFor("#create")
		evaluate[bool](b, `{ const use = document.getElementById("map-1"); use.value = "ref"; use.dispatchEvent(new Event("change", {bubbles: true})) }`)
		b.waitFor("#map-1.used")
		b.waitFor("#create")
		b.do(chromedp.SetValue(chromedp.CSS("#format"), "plain-csv"), chromedp.Click(chromedp.CSS("#create")))
		short, iPhone := downloaded(t, folder, "members-links.csv")[2][2], testserver.IPhone()

		followAs(newTab(chromium, t, s), iPhone, short)
		testenv.Eventually(t, "the click arrives", func() bool { return s.Admin().Get("/v1/apps/shop/results").Field("totals.clicks") == 1.0 })
		s.FirstLaunch("shop", iPhone).Has(object{"matched": true, "destination.url": "shop://item/2"})

		b = newTab(chromium, t, s)
		b.open("/console/apps/shop/batches")
		b.wantText("#batches tbody", "Spring SMS")
		b.follow("#batches a")
		b.wantText("#funnel .installs strong", "1")
		b.do(chromedp.Click(chromedp.CSS(`details:has([href$="results.csv"]) summary`)), chromedp.Click(chromedp.CSS(`[href$="results.csv?format=plain-csv"]`)))
		rows := downloaded(t, folder, "_results.csv")
		if got := strings.Join(rows[2][:5], " "); got != short+" 13800138001 1 0 1" || len(rows) != 4 || rows[1][2]+rows[3][2] != "00" {
			t.Errorf("the results are %q", rows)
		}

		b.follow(".danger")
		b.fill("confirm", s.Admin().Get("/v1/apps/shop/batches").Text("batches.0.name"))
		b.follow("#delete-form button")
		b.wantText("main", "The batch is deleted.")
		b.wantText(".empty", "No batches yet")
		s.Get(strings.TrimPrefix(short, s.URL)).Want(http.StatusNotFound)
	})
}
