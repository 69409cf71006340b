//go:build all

package console_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

func TestAnSMSBatchToCustomersShowsItsRevenueAndLibreOfficeAgrees(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s, folder := testserver.Start(t, data), t.TempDir()
		batch := sellToCustomers(s)
		b := newTab(testenv.Chromium(t), t, s)
		_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
		testenv.Must(t, err)
		b.signIn()
		b.do(chromedp.EmulateViewport(1360, 1000))
		b.open("/console/apps/shop/batches/" + batch)
		b.wantText(`#returning [data-figure="reengaged_revenue.CNY"] strong`, "5,140.50")

		// LibreOffice quotes the cells that it takes for text, so the figures here are numbers to it.
		wantShown := func(ending string, texts ...string) {
			var files []string
			testenv.Eventually(t, ending+" is downloaded", func() bool {
				files, _ = filepath.Glob(filepath.Join(folder, "*"+ending))
				return len(files) == 1
			})
			shown := testenv.ShownInLibreOffice(t, files[0], true)
			for _, text := range texts {
				if !strings.Contains(shown, text) {
					t.Errorf("%s lacks %s:\n%s", ending, text, shown)
				}
			}
		}
		b.do(chromedp.Click(chromedp.CSS(`details:has([href$="results.csv"]) summary`)))
		for ending, selector := range map[string]string{"_results.xlsx": `[href$="results.csv?format=xlsx"]`, "_results.csv": `[href$="results.csv"]`} {
			b.do(chromedp.Click(chromedp.CSS(selector)))
			wantShown(ending, `"status","reengaged_events.purchase","reengaged_revenue.CNY",`, `"live",1,5000,1,5000,"yes",`, `"live",2,140.5,2,140.5,"yes",`, `"live",0,0,0,0,"no",`)
		}
		b.open("/console/apps/shop/breakdown?by=source")
		b.wantText(`tbody tr:nth-child(2) [data-figure="reengaged_revenue.CNY"]`, "5,140.50")
		b.do(chromedp.Click(chromedp.CSS(`a[href*="breakdown.csv"]`)))
		wantShown("_source_*.csv", ",3,5140.5,3,5140.5\n")
	})
}
