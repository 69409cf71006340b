package console_test

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/xuri/excelize/v2"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func rowsOf(t *testing.T, answer *testserver.Response) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(answer.Want(http.StatusOK).Body, []byte("\ufeff")))).ReadAll()
	testenv.Must(t, err)
	return rows
}

func TestDownloadsOfTheChineseConsoleAreInChinese(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	batch := "/batches/" + sellToCustomers(s)
	s.PutApp("shop", object{"timezone": "Asia/Shanghai", "report_params": []string{"inviter"}})
	code, pixel := s.AddLink("shop", object{"campaign": object{"name": "organic", "source": "live"}}), testserver.Pixel()
	s.FirstLaunch("shop", pixel, object{"install_id": "a-new-customers-install", "referrer": "dl=" + s.Click(pixel, code)})
	s.Admin().Post("/v1/apps/shop/events", object{"install_id": "a-new-customers-install", "id": "o2", "name": "purchase", "revenue": object{"amount": 990, "currency": "CNY"}})
	testenv.Eventually(t, "the visits arrive", func() bool {
		totals := s.Admin().Get("/v1/apps/shop/results")
		return totals.Field("totals.clicks") == 3.0 && totals.Field("totals.opens") == 2.0
	})
	english := signIn(t, s, testserver.AdminKey)
	chinese, han := english.With("Accept-Language", "zh-CN"), regexp.MustCompile(`\p{Han}`)

	for file, want := range map[string]string{
		"/results.csv?by=day": "5150.40", "/results.csv?by=os": "系统", "/results.csv?by=environment": "浏览器", "/results.csv?by=campaign": "organic",
		"/breakdown.csv?by=source": "来源", "/breakdown.csv?by=link": "批次", "/breakdown.csv?by=param.inviter": "参数.inviter",
		"/launches.csv": "精确匹配", batch + "/links.csv": "有效", batch + "/results.csv": "否",
	} {
		rows, original := rowsOf(t, chinese.Get(shop+file)), rowsOf(t, english.Get(shop+file))
		for i, heading := range rows[0] {
			if !han.MatchString(heading) || han.MatchString(original[0][i]) || slices.Index(rows[0], heading) != i {
				t.Errorf("in %s, %s is called %s", file, original[0][i], heading)
			}
		}
		if !slices.Contains(slices.Concat(rows...), want) || len(rows) != len(original) {
			t.Errorf("%s lacks %s: %q", file, want, rows)
		}
	}
	if header := rowsOf(t, s.Admin().With("Accept-Language", "zh-CN").Get("/v1/apps/shop"+batch+"/results.csv"))[0]; header[0] != "short_url" {
		t.Errorf("the API's header is %q", header)
	}
	s.Admin().Post("/v1/apps/shop/batches?format=json", chinese.Get(shop+batch+"/links.csv").Body).Want(http.StatusCreated).Has(object{"links.0.path": "sale"})

	workbook, err := excelize.OpenReader(bytes.NewReader(chinese.Get(shop + batch + "/results.csv?format=xlsx&columns=clicks,ref,reengaged_revenue.CNY").Body))
	testenv.Must(t, err)
	defer workbook.Close()
	for cell, wantNumber := range map[string]bool{"A2": true, "B2": false, "C2": true} {
		kind, err := workbook.GetCellType(workbook.GetSheetName(0), cell)
		if isNumber := kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber; err != nil || isNumber != wantNumber {
			t.Errorf("%s is of type %v, %v", cell, kind, err)
		}
	}
}

func TestPrivateColumnsStayOutOfTheDownload(t *testing.T) {
	t.Parallel()
	s, folder, list := testserver.Start(t, testserver.SQLite(t)), t.TempDir(), filepath.Join(t.TempDir(), "members.csv")
	s.PutApp("shop")
	testenv.Must(t, os.WriteFile(list, []byte("手机号,内部备注,路径\n13800138000,欠款,item/1\n"), 0o644))
	b := newTab(testenv.Chromium(t), t, s)
	_, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: folder})
	testenv.Must(t, err)
	b.signIn()
	b.do(chromedp.EmulateViewport(390, 2400))
	b.open(shop + "/bulk?lang=zh-CN")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#file"), []string{list}))
	b.waitFor("#create")
	b.do(chromedp.Click(chromedp.CSS(`[data-column="内部备注"]`)))
	// The choice outlasts another check of the file.
	evaluate[bool](b, `{ const use = document.getElementById("map-1"); use.value = "ref"; use.dispatchEvent(new Event("change", {bubbles: true})) }`)
	b.waitFor("#map-1.used")
	b.waitFor("#create")
	b.photograph("bulk-columns")
	b.do(chromedp.SetValue(chromedp.CSS("#format"), "plain-csv"), chromedp.Click(chromedp.CSS("#create")))
	rows := downloaded(t, folder, "members-links.csv")
	if strings.Join(rows[0], " ") != "手机号 路径 short_url" {
		t.Fatalf("the upload's answer is %q", rows)
	}

	b.open(shop + "/batches")
	b.follow("#batches a")
	b.do(chromedp.SetValue(chromedp.CSS("#responded"), "no"), chromedp.Click(chromedp.CSS("#send button")))
	if rest := downloaded(t, folder, "_links_not-responded.csv"); strings.Join(slices.Concat(rest...), " ") != "客户标识 短链接 13800138000 "+rows[1][2] {
		t.Errorf("the file of those who did not respond is %q", rest)
	}
}

func TestABatchsMenuOffersItsQRCodes(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop")
	id := s.Admin().Post("/v1/apps/shop/batches?format=json&map.who=ref", "who,path\n张三,a").Text("id")
	u := signIn(t, s, testserver.AdminKey)
	file := u.Get(find(u.Get(shop+"/batches/"+id), `id="qr-codes" href="([^"]*)"`)).Want(http.StatusOK).Body
	images, err := zip.NewReader(bytes.NewReader(file), int64(len(file)))
	testenv.Must(t, err)
	if len(images.File) != 1 || images.File[0].Name != "张三.png" {
		t.Errorf("the archive has %v", images.File)
	}
}
