package console_test

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"fmt"
	"image/png"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
	"github.com/deferlink/deferlink/store"
)

// save clicks something that downloads a file, and returns the file whose name matches a pattern.
func (b tab) save(selector, folder, pattern string) (content []byte) {
	b.t.Helper()
	evaluate[bool](b, fmt.Sprintf(`!document.querySelector(%q).click()`, selector))
	testenv.Eventually(b.t, pattern+" is downloaded", func() bool {
		names, _ := filepath.Glob(filepath.Join(folder, pattern))
		if len(names) > 0 {
			content, _ = os.ReadFile(names[0])
		}
		return len(content) > 0
	})
	return content
}

func scanQRCode(t *testing.T, archive []byte, name string) string {
	files, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	testenv.Must(t, err)
	file, err := files.Open(name)
	testenv.Must(t, err)
	picture, err := png.Decode(file)
	testenv.Must(t, err)
	bitmap, err := gozxing.NewBinaryBitmapFromImage(picture)
	testenv.Must(t, err)
	decoded, err := qrcode.NewQRCodeReader().Decode(bitmap, map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_PURE_BARCODE: true})
	testenv.Must(t, err)
	return decoded.GetText()
}

// inspect checks and photographs the page in English on a computer, and in Chinese on a phone.
func (b tab) inspect(name string) {
	b.t.Helper()
	address, err := url.Parse(evaluate[string](b, "location.href"))
	testenv.Must(b.t, err)
	query := address.Query()
	for _, look := range []struct {
		language string
		width    int64
	}{{"zh-CN", 375}, {"en", 1360}} {
		query.Set("lang", look.language)
		b.do(chromedp.EmulateViewport(look.width, 800))
		b.open(address.Path + "?" + query.Encode())
		if found := evaluate[[]string](b, flaws); len(found) > 0 {
			b.t.Errorf("%s in %s: %q", name, look.language, found)
		}
		b.photograph(name + "-" + look.language)
	}
}

func TestAnInstallShowsOnItsPromotersPageAndOnNoOther(t *testing.T) {
	t.Parallel()
	testserver.EachStore(t, func(t *testing.T, data store.Store) {
		s := testserver.Start(t, data)
		b, downloads := openUpload(t, s)
		s.PutApp("shop", object{"report_params": []string{"promoter"}, "timezone": "Asia/Shanghai", "page": object{"color": "#e1251b"}})
		b.chooseList(savedList(t, "推广员,path,params.promoter\n张三,sale,P0001\n李四,sale,P0002\n王五,sale,P0003\n"))
		b.pickOption("#map-1", "ref")
		b.awaitCheck()
		b.answer("#create")
		b.waitFor("#finished")
		batch := s.Admin().Get(shopBatches).Text("batches.0.id")
		b.open(shop + "/batches/" + batch)
		codes := b.save("#qr-codes", downloads, "*.zip")

		// The marketer gets everyone's URL before anyone has clicked, in both of the ways to tell promoters apart.
		var rows [][]string
		for _, by := range []string{"link", "param.promoter"} {
			b.open(shop + "/breakdown?by=" + by)
			b.follow("#report-pages")
			b.fill("name", "春季推广 Spring")
			b.follow("#new-report-page .primary")
			id := s.Admin().Get("/v1/apps/shop/report-pages").Has(object{"report_pages.0.by": by}).Text("report_pages.0.id")
			b.pickOption("#batch", batch)
			file, err := csv.NewReader(bytes.NewReader(b.save("#all-urls button", downloads, "*"+id+"*urls.csv"))).ReadAll()
			testenv.Must(t, err)
			rows = append(rows, file[1:]...)
		}
		if len(rows) != 6 {
			t.Fatalf("the files have the rows %q", rows)
		}

		pixel, phone := testserver.Pixel(), newTab(b.ctx, t, s)
		phone.open(strings.TrimPrefix(scanQRCode(t, codes, "李四.png"), s.URL))
		testenv.Eventually(t, "the click is counted", func() bool { return s.Admin().Get("/v1/apps/shop/results").Field("totals.clicks") == 1.0 })
		token := evaluate[string](phone, `document.documentElement.outerHTML.match(/"token":"([^"]+)"/)[1]`)
		s.FirstLaunch("shop", pixel, object{"referrer": "dl=" + token}).Has(object{"matched": true})
		for _, row := range rows {
			want := "0"
			if row[2] == "李四" {
				want = "1"
			}
			phone.open(strings.TrimPrefix(row[1], s.URL))
			phone.wantText("h1", row[0])
			phone.wantText(`[data-figure="installs"]`, want)
			phone.wantText(`[data-figure="clicks"]`, want)
		}
		phone.open(strings.TrimPrefix(rows[4][1], s.URL))
		phone.follow("nav a")
		if days := evaluate[int](phone, `document.querySelectorAll("tbody tr").length`); days != 7 {
			t.Errorf("a week has %d days", days)
		}
		phone.inspect("report-page-public")

		b = newTab(b.ctx, t, s)
		b.open(shop + "/report-pages")
		b.inspect("report-pages")
		b.follow("tbody a")
		b.fill("value", "P0002")
		b.follow("#one-url button")
		b.wantText("#url", rows[4][1])
		b.inspect("report-page")
		b.confirm("button.danger")
		b.wantText(".note.good", "no longer work")
		b.open(strings.TrimPrefix(rows[4][1], s.URL))
		b.wantText("h1", "has been deleted")
		b.inspect("report-page-deleted")
	})
}

func TestTheReportPageFormsSayWhatIsWrong(t *testing.T) {
	t.Parallel()
	s := testserver.Start(t, testserver.SQLite(t))
	s.PutApp("shop", object{"timezone": "Asia/Shanghai"})
	s.AddLink("shop")
	admin, screen := signIn(t, s, testserver.AdminKey), shop+"/report-pages"
	form := url.Values{"name": {"Agencies"}, "by": {"link"}, "expires_at": {"2099-01-01T08:00"}}
	refused := admin.submit(screen+"?lang=zh", form).Want(http.StatusBadRequest)
	if !says(refused, "请选择 1 至 20 项指标") || !says(refused, `value="Agencies"`) || !says(refused, `value="link" selected`) {
		t.Errorf("a form with no figure gives %s", refused.Body)
	}
	form.Set("figures", "verified_revenue")
	page, _, _ := strings.Cut(admin.submit(screen, form).Want(http.StatusSeeOther).Header.Get("Location"), "?")
	s.Admin().Get("/v1/apps/shop/report-pages").Has(object{"report_pages.0.expires_at": "2099-01-01T00:00:00Z"})
	if answer := admin.Get(page + "?value=missing").Want(http.StatusNotFound); !says(answer, "<strong>there is no such link") {
		t.Errorf("an unknown link gives %s", answer.Body)
	}
	if file := admin.Get(page + "/urls.csv?lang=zh").Want(http.StatusOK); !says(file, "取值,报表页网址,客户标识,短链接") {
		t.Errorf("the Chinese file is %s", file.Body)
	}
	reader := signIn(t, s, s.Admin().Post("/v1/apps/shop/keys", object{"name": "Agency", "read_only": true}).Text("key"))
	for _, path := range []string{screen, page} {
		if says(reader.Get(path).Want(http.StatusOK), `method="post" action="`+screen) {
			t.Errorf("%s offers a read-only key a change", path)
		}
	}
}
