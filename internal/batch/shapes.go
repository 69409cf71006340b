package batch

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/deferlink/deferlink/internal/batch/sheet"
)

// What a cell looks like, whichever column it is in.
var (
	// address is a phone number, masked or not, or an e-mail address.
	address = regexp.MustCompile(`^'?\+?\(?\d[\d ()*-]{5,}\d$|^[^\s@]+@[^\s@]+\.[^\s@]+$`)
	isoDate = regexp.MustCompile(`^(19|20)\d\d-?[01]?\d-?[0-3]?\d$`)
	// datum is a number, a date, a URL, a path with a number, or a code with digits inside it.
	datum = regexp.MustCompile(`^[-+¥$]?\d[\d.,:/ %E+-]*$|\d{5}|://|^[\w/-]+/\w*\d|^[\w-]*\d[\w-]*[A-Za-z][\w-]*$|^[A-Za-z_-]+\d{3,}$`)
	// recipientHeader ends as the headers of a list's own columns do. It finds the header, and never sets a field.
	recipientHeader = regexp.MustCompile(`(?i)(^|[ _.-])(phone|mobile|cell|tel|telephone|msisdn|e-?mail|name|id|uid|userid|openid|unionid|number|no|user|customer|member|recipient|contact|coupon)s?$|^(phone|mobile|user|first|last|full|nick)(number|name|no)$|(手机|手機|电话|電話|号码|號碼|[机機员户单编账帐卡学工信序]号|邮箱|郵箱|姓名|昵称|联系人|联系方式|[请惠换券]码|\p{Han}id)$|^(用户|客户|会员|用户名|名字)$`)
	// remark is what follows a header's name, as in 手机号（必填）.
	remark = regexp.MustCompile(`\s*(\(.*\)|\[.*\]|【.*】|[*:])$|^\*\s*`)

	totalsLabel = regexp.MustCompile(`(?i)^(totals?|grand ?total|sub-?total|sum|[合总小共總] *[计計]|总数|总人数)\s*([:：(（].*|\d[\d,.]*\s*\pL{0,8})?$|^共\s*\d+\s*\pL{1,4}$`)
	// footnote starts a line below a table.
	footnote = regexp.MustCompile(`(?i)^(制表|审核|审批|填表|经办|导出|打印|统计|备注|注|说明|数据来源|日期|notes?|source|exported|generated|printed|prepared|created)[\pL ]{0,6}[:：]|^(制表|审核|填表|导出)(人|时间|日期)$|^(exported|generated|printed|prepared) (by|on|at) |^(#|\*) |^\(?\d+ (rows?|records?)\b`)
	// decoration fills a row that is no record: a ruled line, or units and hints below the header.
	decoration = regexp.MustCompile(`^[-=+_|: —–]+$|^[(（\[]\D{1,20}[)）\]]$|^[必选]填$`)
	// placeholder stands where a value is missing.
	placeholder = regexp.MustCompile(`(?i)^(|-+|#.+|n/?a|nan|-?inf(inity)?|null|none|unknown|无|空|暂无|未知)$`)
)

func isAddress(cell string) bool {
	cell = width.Fold.String(cell)
	return address.MatchString(cell) && !isoDate.MatchString(cell)
}

func isDatum(cell string) bool {
	cell = width.Fold.String(cell)
	return datum.MatchString(cell) || isAddress(cell)
}

func namesRecipient(cell string) bool {
	const longestHeader = 40
	return len(cell) <= longestHeader && !strings.EqualFold(cell, "no") && recipientHeader.MatchString(remark.ReplaceAllString(width.Fold.String(cell), ""))
}

func isFilled(cell string) bool { return cell != "" }

func countCells(row sheet.Row, counts func(string) bool) (count int) {
	for _, cell := range row.Cells {
		if counts(cell) {
			count++
		}
	}
	return count
}

// lead is the column of a row's first cell.
func lead(row sheet.Row) int { return slices.IndexFunc(row.Cells, isFilled) }

// isTotals reports whether a row holds totals. A customer who is named Sum is told apart by having an address.
func isTotals(row sheet.Row) bool {
	return totalsLabel.MatchString(row.Cells[lead(row)]) && !slices.ContainsFunc(row.Cells, isAddress)
}

func isDecoration(row sheet.Row) bool {
	return !slices.ContainsFunc(row.Cells, func(cell string) bool { return cell != "" && !decoration.MatchString(cell) })
}

// isSeparatorHint is true of the line by which a CSV file tells Excel its separator.
func isSeparatorHint(row sheet.Row) bool {
	return row.Line == 1 && strings.HasPrefix(strings.ToLower(row.Cells[0]), "sep=")
}

// areAlike is true of two codes of one length, such as ABCDEF and XK93LM.
func areAlike(a, b string) bool {
	isOther := func(r rune) bool { return r > unicode.MaxASCII || r == ' ' }
	sameCase := (a == strings.ToUpper(a)) == (b == strings.ToUpper(b))
	return len(a) == len(b) && sameCase && !strings.ContainsFunc(a+b, isOther) && !isAddress(b)
}
