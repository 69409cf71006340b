package batch

import (
	"strings"
	"testing"
)

func TestSeveralRecipientsOnALineNeverPassForOne(t *testing.T) {
	t.Parallel()
	for _, separator := range []string{",", ", ", "，", ";", "；", "、", " ", "\t", "|", "/", "\u3000"} {
		for _, addresses := range [][]string{
			{"13800138000", "13800138001", "13800138002"},
			{"+86 13800138000", "+8613800138001", "13800138002"},
			{"(415) 555-0100", "415-555-0101", "415 555 0102"},
			{"+44 7700 900123", "+44 7700 900124", "+44 7700 900125"},
			{"a@shop.example", "b@shop.example", "c@shop.example"},
		} {
			line := strings.Join(addresses, separator)
			if got := reading(line + "\r\n"); got != "1 2 3 one_line headerless" {
				t.Errorf("%q gives %q", line, got)
			}
			for _, file := range []string{line + "\n" + line, "手机号\n" + line} {
				if links, err := linksIn(file, toSale); err == nil {
					t.Errorf("%q gives %d links", file, len(links))
				}
			}
		}
	}
	for file, want := range map[string]string{
		"13800138000,a@shop.example":                   "1 headerless",
		"13800138000,10000001":                         "1 headerless",
		"phone,inviter\n13800138000,13900139000":       "2",
		"name,phone\nLi,13800138000/13900139000":       "2 several_recipients",
		"张三 13800138000 李四 13800138001 王五 13800138002": "line 1 has 3 phone numbers",
	} {
		if got := reading(file); got != want && (!strings.HasPrefix(want, "line") || !strings.HasPrefix(got, want)) {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}

func TestRepeatedRecipientsAreReported(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		"phone\n13800138000\n+86 138-0013-8000":                      "2 3 repeated_recipient",
		"email\nLi@shop.example\nli@shop.example":                    "2 3 repeated_recipient",
		"phone\n13800138000\n\u202a13800138000\u202c":                "2 3 repeated_recipient",
		"phone\n138****8000\n138****8000":                            "2 3",
		"shop id,phone\n10000001,13800138000\n10000001,13800138001":  "2 3",
		"销售电话,手机号\n13900139000,13800138000\n13900139000,13800138001": "2 3",
	} {
		if got := reading(file); got != want {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
	options := toSale
	options.Choices = Choices{Repeats: "skip", Map: map[string]string{"id": "ref"}}
	links, err := linksIn("id,phone,path\nA,13800138000,a\nA,13800138001,b\nB,13800138000,c\n,13800138001,d\n,13800138002,e", options)
	if err != nil || len(links) != 3 || links[1].Path != "d" {
		t.Errorf("skipping gives %+v, %v", links, err)
	}
}

func TestHeadersWithRemarks(t *testing.T) {
	t.Parallel()
	for header, want := range map[string]string{
		"Path (required)": "path", "路径（必填）": "path", "【必填】路径": "path", "Path - required": "path", "Path\nRequired": "path", "路径 (path)": "path",
		"Title [optional]": "title", "Expires (YYYY-MM-DD)": "expires_at", "来源（如：短信）": "campaign.source",
		"params.coupon (optional)": "params.coupon", "*params.coupon": "params.coupon", "参数.coupon（券码）": "params.coupon", "params.ids[0]": "params.ids[0]",
		"params.required": "params.required", "Title (job)": "", "描述（内部）": "", "客户 code": "",
	} {
		if got := fieldOf(header); got != want {
			t.Errorf("%q sets %q, want %q", header, got, want)
		}
	}
	for file, want := range map[string]string{
		"phone,Path (app screen)\n13800138000,item/1": "2 unused_column",
		"phone,link\n13800138000,shop://item/1":       "2 unused_column",
		"手机号；路径\n13800138000；item/1":                  "2 overriding_column",
		"phone,path\n13800138000,sale":                "2",
	} {
		if got := reading(file); got != want {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}

func TestTypedListsThatWouldBeMisreadAreRefused(t *testing.T) {
	t.Parallel()
	for file, want := range map[string]string{
		"phone path\n13800138000 item/1": "put commas or tabs",
		"手机号、路径\n13800138000、item/1":     "put commas or tabs",
		"u1001,u1002,u1003":              "one line of 3",
		"1001 1002 1003 1004":            "one line of 4",
		"{\\rtf1\\ansi\n13800138000}":    "rich text",
	} {
		if got := reading(file); !strings.Contains(got, want) {
			t.Errorf("%q gives %q, want %q", file, got, want)
		}
	}
}
