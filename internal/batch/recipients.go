package batch

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/problem"
)

var (
	contactHeader = regexp.MustCompile(`(?i)phone|mobile|\btel\b|\bcell\b|msisdn|e-?mail|手机|手機|电话|電話|邮箱|郵箱|联系方式`)
	// addressInText finds the phone numbers and e-mail addresses in a text that may hold several.
	addressInText = regexp.MustCompile(`[\w.+-]+@[\w-]+(\.[\w-]+)+|(\+\d{1,3}[ -]|\+)?(\b\d{8,15}|(\(\d{3}\) ?|\b\d{3}[ -])\d{3,4}[ -]\d{4})\b|\+\d{1,3}([ -]\d{1,6}\b){2,5}`)
)

// addressKey is the same for the ways in which one phone number or e-mail address is written.
// It is "" for anything else, and for a masked number, which many people may share.
func addressKey(cell string) string {
	if !isAddress(cell) || strings.Contains(cell, "*") {
		return ""
	}
	if strings.Contains(cell, "@") {
		return strings.ToLower(cell)
	}
	digits := strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return r
		}
		return -1
	}, width.Fold.String(cell))
	digits = strings.TrimPrefix(digits, "00")
	const chineseMobileDigits = 11
	if national := strings.TrimPrefix(digits, "86"); len(national) == chineseMobileDigits {
		return national
	}
	return digits
}

// recipientColumn is the column that tells whom a row is for, or -1. Ids look like phone numbers too, and a
// salesperson's number is on many rows, so it prefers a header that says what it holds, and then the most different values.
func (t *Table) recipientColumn() int {
	best, bestRank := -1, []int{0, 0}
	for i, column := range t.Columns {
		different := make(map[string]bool)
		for _, row := range t.top {
			if key := addressKey(row.Cell(i)); key != "" && t.roleOf(row) == record {
				different[key] = true
			}
		}
		rank := []int{0, len(different)}
		if contactHeader.MatchString(column.Header) {
			rank[0] = 1
		} else if column.Field != "" && column.Field != refField || !t.holdsAddresses(i) {
			continue
		}
		if slices.Compare(rank, bestRank) > 0 {
			best, bestRank = i, rank
		}
	}
	return best
}

// repeats finds the rows that have the reference, phone number or e-mail address of an earlier row.
type repeats struct {
	refAt, addressAt int
	refs, addresses  map[string]int
	lines            sheet.Lines
	// value is what the first such row repeats, and original the line that had it before.
	value    string
	original int
}

func (t *Table) newRepeats() *repeats {
	r := &repeats{refAt: t.columnOf(refField), addressAt: t.recipientColumn(), refs: make(map[string]int), addresses: make(map[string]int)}
	if t.choices.Import {
		r.addressAt = -1 // An export lists links, and not people.
	}
	return r
}

// add reports whether a row repeats an earlier one.
func (r *repeats) add(row sheet.Row) bool {
	ref, address := row.Cell(r.refAt), addressKey(row.Cell(r.addressAt))
	value, original := ref, r.refs[ref]
	if original == 0 {
		value, original = row.Cell(r.addressAt), r.addresses[address]
	}
	if original != 0 {
		r.lines.Add(row.Line)
		if r.lines.Count == 1 {
			r.value, r.original = clip(value), original
		}
		return true
	}
	// The keys are copies, or each whole line would stay in memory. A file with more rows is refused later.
	if ref != "" && len(r.refs) < MaxRows {
		r.refs[strings.Clone(ref)] = row.Line
	}
	if address != "" && len(r.addresses) < MaxRows {
		r.addresses[strings.Clone(address)] = row.Line
	}
	return false
}

func (t *Table) warnOfRepeats(r *repeats) {
	switch t.choices.Repeats {
	case "":
		t.warn(r.lines, problem.New(problem.MalformedBody,
			"rows that repeat a recipient: %d, the first on line %d (%q, as on line %d); they get links of their own unless repeats are skipped",
			r.lines.Count, r.lines.First, r.value, r.original).Named("repeated_recipient"))
	case "skip":
		t.warn(r.lines, problem.New(problem.MalformedBody,
			"rows that repeat a recipient, and get no link: %d, the first on line %d", r.lines.Count, r.lines.First).Named("skipped_repeats"))
	}
}

// severalAddresses returns the addresses in a text, if most are of one kind and so are likely to be several people's.
// A phone number next to an id or an e-mail address is one person's. isBare says that the text has only punctuation besides.
func severalAddresses(text string) (addresses []string, isBare bool) {
	const shortestPair = 17
	if len(text) < shortestPair {
		return nil, false
	}
	text = width.Fold.String(text)
	addresses = slices.DeleteFunc(addressInText.FindAllString(text, -1), isoDate.MatchString)
	ofKind, most := make(map[int]int), 0
	for _, address := range addresses {
		kind := len(addressKey(address))
		if strings.Contains(address, "@") {
			kind = -1
		}
		ofKind[kind]++
		most = max(most, ofKind[kind])
	}
	const mostOfOnePerson = 3
	if most < len(addresses) && len(addresses) <= mostOfOnePerson || most < 2 {
		return nil, false
	}
	rest := addressInText.ReplaceAllString(text, "")
	return addresses, !strings.ContainsFunc(rest, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) })
}

// unfoldOneLine reads a text that is one line of addresses, as they are pasted from an SMS platform or an e-mail, as a list.
func (t *Table) unfoldOneLine() (err error) {
	if t.file.IsWorkbook() || t.choices.Import {
		return nil
	}
	var lines []string
	for row, err := range t.file.Rows("\n") {
		if err != nil || len(lines) > 0 {
			return nil //nolint:nilerr // The error comes again when the file is read as a table.
		}
		lines = append(lines, strings.Join(row.Cells, ","))
	}
	addresses, isBare := severalAddresses(strings.Join(lines, ""))
	if !isBare {
		return nil
	}
	t.warn(sheet.Lines{First: 1, Count: len(addresses)}, problem.New(problem.MalformedBody,
		"the file is one line of %d phone numbers or addresses, and each is read as a line of its own", len(addresses)).Named("one_line"))
	t.file, err = sheet.Open([]byte(strings.Join(addresses, "\n")), sheet.Options{})
	return err
}

// inspectRecipients notes a row that seems to be for several people. Where no header
// says otherwise and the row is little but a list of them, it is refused.
func (t *Table) inspectRecipients(row sheet.Row, recipientAt int, several *sheet.Lines) error {
	text, isList := row.Cell(recipientAt), t.header.Line == 0 || len(t.Columns) == 1
	if isList {
		text = ""
		for i, cell := range row.Cells {
			if i >= len(t.Columns) || t.Columns[i].Field == "" || i == recipientAt {
				text += cell + ","
			}
		}
	}
	addresses, isBare := severalAddresses(text)
	if addresses == nil {
		return nil
	}
	several.Add(row.Line)
	if isList && t.choices.HeaderRow == "" && (isBare || len(addresses) > 2) {
		t.doubt = problem.New(problem.MalformedBody,
			"line %d has %d phone numbers or addresses, but would get one link; put each on a line of its own, or choose the header row if they are one person's",
			row.Line, len(addresses)).Named("crowded_line")
		return &AmbiguousError{t, t.doubt}
	}
	return nil
}
