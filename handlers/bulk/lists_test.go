package bulk_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/deferlink/deferlink/internal/testenv"
	"github.com/deferlink/deferlink/internal/testenv/testserver"
)

func list(t *testing.T, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	testenv.Must(t, err)
	return data
}

func TestListsAsMarketersHaveThem(t *testing.T) {
	t.Parallel()
	api := startShop(t, testserver.SQLite(t))
	for request, want := range map[string]object{
		"mixed-ids.csv": {"count": 5, "warnings": nil},
		"mixed-ids.csv map.邀请码=params.invite":       {"links.0.params.invite": "AB12CD", "links.4.params.invite": "ZP41NB"},
		"mixed-ids.csv header_row=0":                {"count": 6, "warnings": nil},
		"noheader-phones.txt":                       {"count": 3, "warnings.0.code": "headerless"},
		"noheader-phones.txt map.A=params.to":       {"links.0.params.to": "13800138000"},
		"title-same-width.xlsx":                     {"count": 2, "links.0.campaign.name": nil, "warnings.0.code": "skipped_rows", "warnings.0.line": 1},
		"footer.xlsx":                               {"count": 2, "warnings.0.code": "skipped_rows", "warnings.0.line": 4, "warnings.0.count": 2},
		"merged-cells.xlsx":                         {"count": 3, "links.1.params.coupon": "C50", "links.2.params.coupon": "C50", "links.2.campaign.name": "双十二"},
		"date1904.xlsx":                             {"links.0.expires_at": "2027-01-31T15:59:59Z"},
		"inline-with-value.xlsx":                    {"links.0.params.coupon": "A1"},
		"header-ui-label.xlsx":                      {"links.0.path": "item/1", "links.0.open_params.0": "inviter"},
		"html-export.xls":                           {"count": 2, "warnings": nil},
		"filtered-rows.xlsx":                        {"count": 3, "warnings.0.code": "hidden_rows", "warnings.0.line": 3},
		"filtered-rows.xlsx hidden_rows=skip":       {"count": 2, "warnings": nil},
		"filtered-rows.xlsx hidden_rows=keep":       {"count": 3, "warnings": nil},
		"two-sheets.xlsx":                           {"count": 2, "warnings.0.code": "other_sheets"},
		"two-sheets.xlsx sheet=2&map.手机号=params.to": {"links.0.params.to": "13800138002", "warnings": nil},
		"crm-description.csv":                       {"links.0.description": "难缠客户，多次投诉", "warnings.0.code": "published_column"},
		"crm-description.csv map.描述=none":           {"links.0.description": nil, "warnings": nil},
		"crm-description.csv publish=mapped":        {"links.0.description": nil, "warnings": nil},
		"shortened.csv":                             {"warnings.0.code": "shortened_number", "warnings.0.line": 2},
		"formula-no-cache.xlsx":                     {"warnings.0.code": "uncalculated_formula", "warnings.0.line": 2},
		"unnamed-column.xlsx":                       {"count": 3, "warnings.0.code": "unnamed_column"},
		"unnamed-column.xlsx map.C=source":          {"links.1.campaign.source": "新客", "warnings": nil},
		"annotated-header.csv":                      {"links.0.path": "item/1", "links.1.path": "item/2", "links.1.title": "Second", "warnings.0.code": "overriding_column"},
		"phones-on-one-line.txt":                    {"count": 4, "warnings.0.code": "one_line"},
		"prefix-format.xlsx":                        {"links.0.params.coupon": "VIP1001"},
		"crm-own-columns.xlsx source=sms":           {"count": 3, "warnings.0.code": "overriding_column", "warnings.0.column": 4, "warnings.1.code": "repeated_recipient"},
		"crm-own-columns.xlsx repeats=skip":         {"count": 2, "warnings.0.code": "skipped_repeats", "warnings.0.line": 4},
	} {
		t.Run(request, func(t *testing.T) {
			name, options, _ := strings.Cut(request, " ")
			api.Post(batches+"?path=sale&format=json&"+options, list(t, name)).Want(http.StatusCreated).Has(want)
		})
	}
	api.Post(batches+"?path=sale", list(t, "biff8.xls")).Want(http.StatusBadRequest).Has(object{"code": "malformed_body"})
}

func TestEveryKindOfAnswerHasTheWarnings(t *testing.T) {
	t.Parallel()
	api, file := startShop(t, testserver.SQLite(t)), list(t, "filtered-rows.xlsx")
	api.Post(batches+"?path=sale&dry_run", file).Want(http.StatusOK).Has(object{"header_row": 1, "warnings.0.code": "hidden_rows"})
	if got := api.Post(batches+"?path=sale", file).Want(http.StatusCreated).Header.Get("Deferlink-Warning"); got != "hidden_rows; line=3; count=1" {
		t.Errorf("the header is %q", got)
	}
}

func TestBadChoicesAreNamedAndOthersNeedANewKey(t *testing.T) {
	t.Parallel()
	api, file := startShop(t, testserver.SQLite(t)).With("Idempotency-Key", "k"), list(t, "two-sheets.xlsx")
	for _, query := range []string{"sheet=9", "header_row=x", "header_row=9", "hidden_rows=drop", "repeats=drop", "map.nothing=path", "map.A=colour", "publish=all"} {
		name, _, _ := strings.Cut(query, "=")
		api.Post(batches+"?path=sale&"+query, file).Want(http.StatusBadRequest).Has(object{"field": name})
	}
	api.Post(batches+"?path=sale", file).Want(http.StatusCreated)
	for _, query := range []string{"sheet=2", "header_row=0", "hidden_rows=skip", "repeats=skip", "map.A=ref"} {
		api.Post(batches+"?path=sale&"+query, file).Want(http.StatusConflict)
	}
}

func TestAWorkbookOfEmptyRowsIsRefused(t *testing.T) {
	t.Parallel()
	model := list(t, "footer.xlsx")
	parts, err := zip.NewReader(bytes.NewReader(model), int64(len(model)))
	testenv.Must(t, err)
	api := startShop(t, testserver.SQLite(t))
	// The first is over the limit on rows, and the second over that on size.
	for _, millions := range []int{2, 8} {
		var file bytes.Buffer
		archive := zip.NewWriter(&file)
		for _, part := range parts.File {
			if part.Name != "xl/worksheets/sheet1.xml" {
				testenv.Must(t, archive.Copy(part))
			}
		}
		sheet, err := archive.Create("xl/worksheets/sheet1.xml")
		testenv.Must(t, err)
		fmt.Fprint(sheet, "<worksheet><sheetData>", strings.Repeat("<row/>", millions*1e6), "</sheetData></worksheet>")
		testenv.Must(t, archive.Close())
		api.Post(batches+"?path=sale", file.Bytes()).Want(http.StatusRequestEntityTooLarge)
	}
}

// recipientsWorkbook has shared strings, numbers and dates, as a spreadsheet saves them.
func recipientsWorkbook(b *testing.B, rows int) []byte {
	file := excelize.NewFile()
	testenv.Must(b, file.SetSheetRow("Sheet1", "A1", &[]any{"phone", "name", "path", "params.coupon", "campaign", "expires_at"}))
	date, err := file.NewStyle(&excelize.Style{NumFmt: 14})
	testenv.Must(b, err)
	for i := range rows {
		row := []any{13800000000 + i, fmt.Sprint("用户", i), fmt.Sprint("item/", i), fmt.Sprint("C", i), "spring", 50071}
		testenv.Must(b, file.SetSheetRow("Sheet1", fmt.Sprint("A", i+2), &row))
	}
	testenv.Must(b, file.SetCellStyle("Sheet1", "F2", fmt.Sprint("F", rows+1), date))
	data, err := file.WriteToBuffer()
	testenv.Must(b, err)
	return data.Bytes()
}

// BenchmarkWorkbookBatch makes 100,000 links from a workbook, from the upload to the end of the workbook that answers it.
func BenchmarkWorkbookBatch(b *testing.B) { benchmarkUpload(b, recipientsWorkbook(b, 100_000)) }
