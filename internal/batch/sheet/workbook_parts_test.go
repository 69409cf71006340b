package sheet

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/deferlink/deferlink/internal/testenv"
)

// rewritten replaces texts in the names and the content of a workbook's parts.
func rewritten(t *testing.T, data []byte, pairs ...string) []byte {
	replacer := strings.NewReplacer(pairs...)
	parts, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testenv.Must(t, err)
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, part := range parts.File {
		from, err := part.Open()
		testenv.Must(t, err)
		content, err := io.ReadAll(from)
		testenv.Must(t, err)
		to, err := archive.Create(replacer.Replace(part.Name))
		testenv.Must(t, err)
		_, err = replacer.WriteString(to, string(content))
		testenv.Must(t, err)
	}
	testenv.Must(t, archive.Close())
	return file.Bytes()
}

func TestAWorkbooksPartsMayBeAnywhere(t *testing.T) {
	t.Parallel()
	data, err := os.ReadFile("testdata/libreoffice.xlsx")
	testenv.Must(t, err)
	const want = "1:春季名单 3:8613800138000¦¦2027-02-01¦2027-02-01 18:30:00¦000042 4:item/7¦0.3¦TRUE¦#DIV/0!¦1.1010119900307E+17"
	for _, pairs := range [][]string{
		{"xl/", "book/"},
		{"xl/", ""},
		{"xl/", "a/b/", "worksheets/sheet", "Tabs/Tab", "sharedStrings.xml", "texts.xml", "styles.xml", "looks.xml", "workbook.xml", "main.xml"},
	} {
		wantRows(t, rewritten(t, data, pairs...), "", "", want)
	}
	wantRefusal(t, rewritten(t, data, `Target="worksheets/`, `Target="lost/`), "cannot be read")
}

func TestTextAroundANumberIsKept(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ format, value, want string }{
		{`"VIP"General`, "1001", "VIP1001"},
		{`\V\I\PGeneral`, "1001", "VIP1001"},
		{`General"号"`, "1.5", "1.5号"},
		{`General\号`, "7", "7号"},
		{`"+"General`, "8613800138000", "+8613800138000"},
		{`[Red]"A-"General"-Z"`, "7", "A-7-Z"},
		{`"VIP"General;"X"General`, "-7", "X7"},
		{`"VIP"@`, "1001", "VIP1001"},
		{`General_)`, "13800138000", "13800138000"},
	} {
		file := workbookOf(t, "", `<row><c s="6"><v>`+c.value+`</v></c></row>`)
		wantRows(t, rewritten(t, file, "&quot;No.&quot;000", strings.ReplaceAll(c.format, `"`, "&quot;")), "", "", "1:"+c.want)
	}
	text := workbookOf(t, "", `<row><c s="6" t="s"><v>0</v></c></row>`, "<si><t>A1</t></si>")
	wantRows(t, rewritten(t, text, "No.&quot;000", "VIP&quot;@"), "", "", "1:VIPA1")
}
