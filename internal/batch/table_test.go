package batch

import (
	"io"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/testenv"
)

var shop = &link.App{ID: "shop", Scheme: "shop", Timezone: "Asia/Shanghai"}

// linksIn returns a file's links, or its first error.
func linksIn(file string, options TableOptions) (links []link.Link, _ error) {
	table, err := ReadTable([]byte(file), shop, options)
	if err != nil {
		return nil, err
	}
	for row, err := range table.Rows {
		if err == nil {
			err = row.Err
		}
		if err != nil {
			return nil, err
		}
		links = append(links, *row.Link)
	}
	return links, nil
}

func TestFormsOfOneFile(t *testing.T) {
	t.Parallel()
	const plain = "phone,path,campaign,params.coupon,requires_login\n13800138000,item/1,Été,A1,true\n13800138001,item/2,Été,,false\n"
	want := []link.Link{
		{Path: "item/1", Campaign: link.Campaign{Name: "Été"}, Params: map[string]string{"coupon": "A1"}, RequiresLogin: true},
		{Path: "item/2", Campaign: link.Campaign{Name: "Été"}},
	}
	header, body, _ := strings.Cut(plain, "\n")
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }
	for name, file := range map[string]string{
		"plain":           plain,
		"semicolons":      "Spring, summer, autumn, winter, and, more\n" + swap(",", ";"),
		"tabs":            swap(",", "\t"),
		"Chinese commas":  swap(",", "，"),
		"sep line":        "sep=;\n" + swap(",", ";"),
		"title":           "Recipients,,,,\n,,,,\n" + plain,
		"export details":  "Campaign,Spring\nSource,CRM\n\n" + plain,
		"group names":     "who,link,link,link,link\n" + plain,
		"blank rows":      swap("\n", "\n\n,,,,\n"),
		"spaces":          swap(",", " , "),
		"capitals":        strings.ToUpper(header) + "\n" + body,
		"words":           "Phone,Path,Campaign Name,Params Coupon,Requires Login\n" + body,
		"Chinese":         "手机号,路径,活动名称,参数：coupon,需要登录\n" + strings.NewReplacer("true", "是", "false", "否").Replace(body),
		"macOS accents":   swap("É", "E\u0301"),
		"two files":       swap("13800138001", "\ufeff"+header+"\n13800138001"),
		"params as query": swap("params.coupon", "params", "A1", "coupon=A1"),
	} {
		if got, err := linksIn(file, TableOptions{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestAListOfRecipientsTakesDefaults(t *testing.T) {
	t.Parallel()
	options := TableOptions{Defaults: map[string]string{"path": "home", "params.itemId": "7", "campaign": ""}}
	home := link.Link{Path: "home", Params: map[string]string{"itemId": "7"}}
	for _, file := range []string{
		"phone\n13800138000\n13800138001\n", "Spring list\nphone\n13800138000\n13800138001\n",
		"Spring list\nname;size\nA;large\nB;medium\n", "phone,path\n13800138000,\n13800138001,home\n", "mode,core team,my titel\n1,2,3\n4,5,6\n",
	} {
		if got, err := linksIn(file, options); err != nil || !reflect.DeepEqual(got, []link.Link{home, home}) {
			t.Errorf("%q: %+v, %v", file, got, err)
		}
	}
}

func TestWhatIsRefused(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		" \n":                                                  "the file is empty",
		"13800138000,item/1\n":                                 "the file has no header",
		"phone,name\n1,a\n":                                    `no "path" column`,
		"phone,pth\n1,a\n":                                     `"pth" looks like a misspelling of path`,
		"path,Campagn\na,b\n":                                  "misspelling of campaign.name",
		"path,titel\na,b\n":                                    "misspelling of title",
		"path,parms.id\na,b\n":                                 "misspelling of params.id",
		"path,source,utm_source\na,b,c\n":                      "both set campaign.source",
		"path,title\na,Buy one, get one\n":                     "has 3 cells, but the header has 2",
		"path,name\na,A\nTotal,1\n":                            "row of totals",
		"path,params.user\na,1.38001E+10\n":                    "has shortened",
		"path,title\na,#N/A\n":                                 "error of a formula",
		"path,disabled\na,maybe\n":                             "must be yes or no",
		"path,params\na,red\n":                                 "color=red",
		"path,expires\na,01/02/2027\n":                         "day or the month",
		"path,expires\na,27/1/31\n":                            "day or the month",
		"path,expires\na,2027-02-30\n":                         "is not a date",
		"path,expires\na,2027-02-03 25:00\n":                   "is not a date",
		"path,expires\na,30\n":                                 "is not a date",
		"path,expires\na,31 Smarch 2027\n":                     "is not a date",
		"path,expires\na,13/1/2027\nb,1/13/2027\nc,1/2/2027\n": `"1/2/2027" could start`,
	} {
		if got, err := linksIn(file, TableOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %+v, %v; want an error with %q", file, got, err, want)
		}
	}
}

func TestDates(t *testing.T) {
	t.Parallel()
	for want, cells := range map[string][]string{
		"2027-01-31T23:59:59+08:00": {
			"2027-01-31", "2027/1/31", "2027.1.31", "20270131", "2027年1月31日", "２０２７－０１－３１", "31/01/2027", "1/31/2027", "1/31/27", "31.01.2027",
			"31-Jan-27", "31 January 2027", "Jan 31, 2027", "Sunday, January 31st, 2027", "2027年1月31日 星期日", "46418",
		},
		"2027-01-31T18:00:00+08:00": {
			"2027-01-31 18:00", "2027/1/31 18:00:00", "1/31/2027 6:00 PM", "2027/1/31 下午6:00", "2027年1月31日18时00分", "2027-01-31T18:00:00.000",
			"2027-01-31T10:00:00Z", "2027-01-31T05:00:00-05:00", "2027-01-31 15:30 +0530", "Sun, 31 Jan 2027 10:00:00 GMT", "46418.75", "1801389600", "1801389600000",
		},
		"2027-01-31T00:30:00+08:00": {"1/31/2027 12:30 AM", "2027-01-31 0:30"},
		"2027-02-02T23:59:59+08:00": {"02/02/2027"},
	} {
		at, err := time.Parse(time.RFC3339, want)
		testenv.Must(t, err)
		for _, cell := range cells {
			if got, err := linksIn("path\texpires_at\na\t"+cell, TableOptions{}); err != nil || !got[0].ExpiresAt.Equal(at) {
				t.Errorf("%q: %+v, %v; want %s", cell, got, err, want)
			}
		}
	}
}

func TestDateOrderComesFromTheOptionOrTheColumn(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		other string
		order DateOrder
		want  time.Month
	}{{"31/01/2027", "", time.February}, {"1/31/2027", "", time.January}, {"", DayFirst, time.February}, {"", MonthFirst, time.January}} {
		got, err := linksIn("path,expires_at\na,01/02/2027\nb,"+c.other, TableOptions{DateOrder: c.order})
		if err != nil || got[0].ExpiresAt.Month() != c.want {
			t.Errorf("%+v: %+v, %v", c, got, err)
		}
	}
}

// FuzzTable wants any file that is taken to be written back with one short URL for each of its rows.
func FuzzTable(f *testing.F) {
	f.Add([]byte("Title\nphone;path;expires;Params.X\n007;\"a\nb\";1/31/27 6:00 pm;1\n"))
	f.Add([]byte("\xff\xfep\x00a\x00t\x00h\x00\n\x00a\x00"))
	f.Fuzz(func(t *testing.T, file []byte) {
		table, err := ReadTable(file, shop, TableOptions{})
		if err != nil {
			return
		}
		var codes []string
		for _, err := range table.Rows {
			testenv.Must(t, err)
			codes = append(codes, "code")
		}
		counted := &rowCounter{Writer: sheet.NewWriter(io.Discard, sheet.Plain)}
		testenv.Must(t, table.Write(counted, link.Hosts{}.ShortURL, codes))
		if counted.rows != len(codes)+1 {
			t.Errorf("%d rows were read and %d written", len(codes), counted.rows-1)
		}
	})
}

type rowCounter struct {
	sheet.Writer
	rows int
}

func (c *rowCounter) Write(cells ...string) error {
	c.rows++
	return c.Writer.Write(cells...)
}
