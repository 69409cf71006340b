package console_test

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"

	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

const (
	uploadScreen = "/console/apps/shop/bulk"
	shopBatches  = "/v1/apps/shop/batches"
)

// openUpload returns a tab on the upload screen, and the folder of its downloads.
func openUpload(t *testing.T, s *testserver.Server) (tab, string) {
	s.PutApp("shop")
	b, folder := newTab(testenv.Chromium(t), t, s), t.TempDir()
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	testenv.Must(t, err)
	b.signIn()
	b.do(chromedp.EmulateViewport(1360, 1400))
	b.open(uploadScreen)
	return b, folder
}

func savedList(t *testing.T, text string) string {
	file := filepath.Join(t.TempDir(), "list.csv")
	testenv.Must(t, os.WriteFile(file, []byte(text), 0o644))
	return file
}

func (b tab) awaitCheck() {
	b.t.Helper()
	b.waitFor(`#report[aria-busy="false"]`)
}

func (b tab) chooseList(file string) {
	b.t.Helper()
	evaluate[string](b, `document.getElementById("report").ariaBusy = "true"`)
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{file}))
	b.awaitCheck()
}

// answer presses a button of the upload screen once it shows.
func (b tab) answer(selector string) {
	b.t.Helper()
	b.waitFor(selector)
	evaluate[bool](b, fmt.Sprintf(`!document.querySelector(%q).click()`, selector))
	b.awaitCheck()
}

func (b tab) pickOption(selector, value string) {
	b.t.Helper()
	evaluate[bool](b, fmt.Sprintf(`{const e = document.querySelector(%q); e.value = %q; ["input", "change"].every((kind) => e.dispatchEvent(new Event(kind, {bubbles: true})))}`, selector, value))
}

func (b tab) wantAsked(selector, text string) {
	b.t.Helper()
	b.waitFor(selector)
	b.wantText(selector, text)
	if !evaluate[bool](b, `document.getElementById("go").hidden`) {
		b.t.Errorf("links can be made before %s is answered", selector)
	}
}

// cutStore fails each write of links after the first, while cut is set.
type cutStore struct {
	store.Store
	cut *atomic.Bool
}

func (s cutStore) AddLinks(ctx context.Context, links []*link.Link) ([]bool, error) {
	if s.cut.Load() && links[0].BatchRow > 0 {
		return nil, store.ErrUnavailable
	}
	return s.Store.AddLinks(ctx, links)
}

func TestAnInterruptedUploadIsFinishedFromAnotherTab(t *testing.T) {
	t.Parallel()
	data := cutStore{testserver.SQLite(t), new(atomic.Bool)}
	data.cut.Store(true)
	s := testserver.Start(t, data)
	b, downloads := openUpload(t, s)
	var list strings.Builder
	for i := range 2500 {
		fmt.Fprintf(&list, "138%08d\n", i)
	}
	file := savedList(t, list.String())
	b.fill("path", "sale", "name", "Spring\t")
	b.chooseList(file)
	b.answer("#create")
	b.waitFor("#report .bad")
	data.cut.Store(false)

	b.follow("#back") // Another screen drops all that the tab knew.
	b.open(uploadScreen + "?lang=zh")
	b.do(chromedp.EmulateViewport(390, 800))
	b.chooseList(file)
	b.wantAsked("#unfinished", "只有 1,000 行生成了链接，共 2,500 行")
	b.photograph("upload-unfinished-zh")
	b.answer(`[data-choice="finish"]`)
	b.wantText("#begun", "还需生成 1,500 条")
	b.waitFor("#download-columns")
	b.photograph("upload-finishing-zh")
	evaluate[bool](b, `!document.querySelector("[data-column]").click()`)
	b.pickOption("#format", "plain-csv")
	b.answer("#create")
	b.waitFor("#finished")
	s.Admin().Get(shopBatches).Has(object{"batches.0.created": 2500, "batches.0.name": "Spring", "batches.0.path": "sale", "batches.1": nil})
	testenv.Eventually(t, "every row is downloaded", func() bool {
		download, _ := os.ReadFile(filepath.Join(downloads, "list-links.csv"))
		return strings.Count(string(download), s.URL) == 2500 && !strings.Contains(string(download), ",")
	})
}

func TestEachFurtherBatchOfAFileIsAskedFor(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	b, _ := openUpload(t, s)
	const list = "phone,path\n13800138000,sale\n"
	s.Admin().Post(shopBatches, list).Want(http.StatusCreated)
	b.wantText("h1", "New batch")
	b.chooseList(savedList(t, list))
	b.answer(`#earlier [data-choice="again"]`)
	for range 2 { // The second only downloads the same links.
		b.answer("#create")
		b.waitFor("#finished")
	}
	b.photograph("upload-finished")
	b.fill("name", "Third\t")
	b.wantAsked("#earlier", "a second link")
	s.Admin().Get(shopBatches).Has(object{"batches.1.total": 1, "batches.2": nil})
}

func TestAListsOwnColumnsAreAskedAbout(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	b, _ := openUpload(t, s)
	file := filepath.Join(testenv.Root(t), "handlers/bulk/testdata/crm-own-columns.xlsx")
	b.fill("path", "sale\t")
	b.chooseList(file)
	b.wantAsked("#warning-readable_column-4", "催收名单")
	b.answer(`#warning-readable_column-4 [value="campaign.source"]`)
	b.fill("campaign.source", "sms", "expires_at", "2098-01-31\t")
	b.wantAsked("#warning-overriding_column-5", "2020-01-31")
	b.wantText("#warning-overriding_column-4", "Use what I typed")
	b.photograph("upload-questions")

	b.open(uploadScreen + "?lang=zh")
	b.do(chromedp.EmulateViewport(390, 800))
	b.chooseList(file)
	b.photograph("upload-questions-zh")
	b.answer(`#warning-overriding_column-4 [value="none"]`)
	b.answer(`#warning-overriding_column-5 [value="none"]`)
	b.wantAsked("#warning-repeated_recipient", "13800138000")
	b.answer(`#warning-repeated_recipient [value="skip"]`)
	b.answer("#create")
	b.waitFor("#finished")
	s.Admin().Get(shopBatches).Has(object{"batches.0.total": 2, "batches.0.campaign.source": "sms", "batches.0.expired": false})
}

func TestTypingAndMappingsSurviveOnTheUploadScreen(t *testing.T) {
	t.Parallel()
	b, _ := openUpload(t, testserver.Start(t, testserver.SQLite(t)))
	b.fill("path", "sale\t")
	b.chooseList(savedList(t, "phone,邀请码\n13800138000,A1\n"))

	// This check's answer is held back until half of the name is typed.
	evaluate[bool](b, `{
		const text = Blob.prototype.text;
		Blob.prototype.text = function () {
			Blob.prototype.text = text;
			return new Promise((resolve) => { window.release = () => text.call(this).then(resolve).then(() => true); });
		};
		true
	}`)
	b.pickOption("#map-1", "ref")
	b.await("window.release")
	b.pickOption("#map-2", "params.")
	b.do(chromedp.KeyEvent("inv"))
	evaluate[bool](b, "release()")
	b.do(chromedp.KeyEvent("ite\t"))
	b.waitFor("#go")
	b.wantText("#report .good", "shop://sale?invite=A1")

	corrected := savedList(t, "邀请码,name,phone\nB2,Li,13800138000\n")
	b.chooseList(corrected)
	b.wantText("#report .good", "shop://sale?invite=B2")
	b.open(uploadScreen + "?lang=zh")
	b.wantText("#file-name", "list.csv")
	b.chooseList(corrected)
	b.wantText("#report .good", "shop://sale?invite=B2")
	b.await(`document.getElementById("map-3").value === "ref"`)

	b.chooseList(savedList(t, "推荐码,phone\nB2,13800138000\n"))
	b.waitFor("#unmatched")
	b.wantText("#unmatched", "邀请码")
}

func TestAFaultOfTheFormIsNotBlamedOnRows(t *testing.T) {
	t.Parallel()
	b, _ := openUpload(t, testserver.Start(t, testserver.SQLite(t)))
	b.pickOption("#code-length", "6")
	b.chooseList(savedList(t, "phone,path\n13800138000,a\n13800138001,b\n"))
	b.wantAsked("#report .bad", "Expires: is required")
	b.await(`document.getElementById("field-expires_at").ariaInvalid && !document.getElementById("faults")`)
	b.photograph("upload-expiry")
	b.fill("expires_at", "2098-01-31", "image_url", "picture\t")
	b.await(`document.getElementById("field-image_url").ariaInvalid && !document.getElementById("field-expires_at").ariaInvalid`)
}

func TestOnePressMakesTheLinksThoughAFieldWasJustTypedIn(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	b, _ := openUpload(t, s)
	b.chooseList(savedList(t, "path\nitem/1\n"))

	b.fill("expires_at", "nonsense")
	b.do(chromedp.Click(chromedp.CSS("#create")))
	b.waitFor(`[name="expires_at"][aria-invalid="true"]`)
	s.Admin().Get(shopBatches).Has(object{"batches": []any{}})

	b.pickOption(`[name="expires_at"]`, "")
	b.waitFor("#create")
	b.fill("name", "Spring")
	b.do(chromedp.Click(chromedp.CSS("#create")))
	b.waitFor("#finished")
	s.Admin().Get(shopBatches).Has(object{"batches.0.name": "Spring", "batches.1": nil})
}
