package batch

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/deferlink/deferlink/internal/testenv"
)

var toSale = TableOptions{Defaults: map[string]string{"path": "sale"}}

// reading tells the lines that become links, and the warnings.
func reading(file string) string {
	table, err := ReadTable([]byte(file), shop, toSale)
	if err != nil {
		return err.Error()
	}
	var told []string
	for row, err := range table.Rows {
		if err != nil {
			return err.Error()
		}
		told = append(told, fmt.Sprint(row.Line))
	}
	for _, warning := range table.Warnings {
		told = append(told, warning.Code)
	}
	return strings.Join(told, " ")
}

func TestWhichRowsBecomeLinks(t *testing.T) {
	t.Parallel()
	const unsure = "header_row: line 1 could be the header, a title or a recipient; give the header's line, or 0 if there is none"
	for file, want := range map[string]string{
		"口令\nABCDEF\nXK93LM\n883921":                                  "2 3 4",
		"who,city\n-,\n(mobile),(home)\n13800138000,Rome":             "4 skipped_rows",
		"who,city\nn/a,Oslo\n13800138000,Rome\n13800138001,Rome":      "2 3 4 no_recipient",
		"title,path\nSale,item/1\nNote: ends soon,item/2":             "2 3 overriding_column",
		"AB12CD\nXK93LM\n883921":                                      "1 2 3 headerless",
		"ABCDEF\nXK93LM":                                              unsure,
		"张三\n李四\n王五":                                                  unsure,
		"姓名\n张三\n李四":                                                  "2 3",
		"张三,13800138000\n李四,13800138001":                              "1 2 headerless",
		"a@shop.example\nb@shop.example":                              "1 2 headerless",
		"+86 138 0013 8000\n138-0013-8001":                            "1 2 headerless",
		"十二月名单\n13800138000,张三\n13800138001,李四":                       "2 3 headerless skipped_rows",
		"名单20261220\n13800138000\n13800138001":                        unsure,
		"名单20261220\n手机号（必填）\n13800138000":                            "3 skipped_rows",
		"会员手机号\n手机号\n13800138000":                                     "3 skipped_rows",
		"手机号\n无\n13800138000\n13800138001":                            "2 3 4 no_recipient",
		"Campaign,Spring\nphone,city\n13800138000,Xi'an":              "3 skipped_rows",
		"导出时间,2026-12-20\n联系人,13900139000\n手机号,姓名\n13800138000,张三":    "4 skipped_rows",
		"Campaign,Spring\nwho,where\n13800138000,Xi'an":               unsure,
		"phone,via\n13800138000,sms\nunknown,email\n13800138001,sms":  "2 3 4 no_recipient",
		"colour,size\nred,large\nblue,medium":                         "2 3 guessed_header",
		"name,phone\nSum,13800138000\nSubtotal,1\nLi,13800138001":     "2 4 skipped_rows",
		"手机号,姓名\n13800138000,张三\n13800138001,李四\n共2人\n以上数据仅供内部使用":     "2 3 skipped_rows",
		"手机号,姓名\n13800138000,张三\n13800138001,李四\n,王五":                 "2 3 4 no_recipient",
		"手机号,姓名,\n13800138000,张三,老客":                                  "2 unnamed_column",
		"<table><tr><th colspan=2>名单<tr><td>手机号<td>姓名<tr><td>1<td>张三": "3 skipped_rows",
	} {
		if got := reading(file); got != want {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}

func TestEveryRowBecomesALinkOrIsReported(t *testing.T) {
	t.Parallel()
	cell := rapid.SampledFrom([]string{"手机号", "name", "path", "活动", "张三", "13800138000", "AB12CD", "7", "合计", "备注：无", "---", ""})
	testenv.Property(t, func(t *rapid.T) {
		var lines []string
		for _, cells := range rapid.SliceOfN(rapid.SliceOfN(cell, 1, 3), 1, 6).Draw(t, "rows") {
			if strings.Join(cells, "") != "" {
				lines = append(lines, strings.Join(cells, ","))
			}
		}
		table, err := ReadTable([]byte(strings.Join(lines, "\n")), shop, toSale)
		if err != nil {
			return
		}
		told := min(1, table.HeaderRow())
		for _, err := range table.Rows {
			if err != nil {
				t.Fatal(err)
			}
			told++
		}
		for _, warning := range table.Warnings {
			if warning.Code == "skipped_rows" {
				told += warning.Count
			}
		}
		if told != len(lines) {
			t.Fatalf("%d of the rows %q are accounted for", told, lines)
		}
	})
}

func TestOnlyAMappedColumnIsTheReference(t *testing.T) {
	t.Parallel()
	for want, columns := range map[string]map[string]string{"": nil, "13800138000": {"Phone": "ref"}} {
		table, err := ReadTable([]byte("phone,ref,path\n13800138000,R1,a"), shop, TableOptions{Choices: Choices{Map: columns}})
		testenv.Must(t, err)
		for row, err := range table.Rows {
			if err != nil || row.Ref != want {
				t.Errorf("with %v the reference is %q", columns, row.Ref)
			}
		}
	}
}
