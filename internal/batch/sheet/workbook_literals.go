package sheet

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/nfp"
)

// literalFormat is a number format that puts text around a plain number, as "VIP"General does. excelize drops that text.
type literalFormat []nfp.Section

func isPlainNumber(token nfp.Token) bool {
	return token.TType == nfp.TokenTypeGeneral || token.TType == nfp.TokenTypeTextPlaceHolder
}

// literalFormats returns such formats by the styles that have them.
func (w *workbook) literalFormats() map[int]literalFormat {
	if w.Styles == nil || w.Styles.CellXfs == nil || w.Styles.NumFmts == nil {
		return nil
	}
	byID := make(map[int]literalFormat)
	for _, format := range w.Styles.NumFmts.NumFmt {
		parser := nfp.NumberFormatParser()
		sections := parser.Parse(format.FormatCode)
		hasText := len(sections) > 0 && slices.ContainsFunc(sections[0].Items, func(token nfp.Token) bool {
			return token.TType == nfp.TokenTypeLiteral && strings.TrimSpace(token.TValue) != ""
		})
		if hasText && slices.ContainsFunc(sections[0].Items, isPlainNumber) {
			byID[format.NumFmtID] = sections
		}
	}
	byStyle := make(map[int]literalFormat)
	for i, style := range w.Styles.CellXfs.Xf {
		if style.NumFmtID != nil && byID[*style.NumFmtID] != nil {
			byStyle[i] = byID[*style.NumFmtID]
		}
	}
	return byStyle
}

// show returns what a spreadsheet shows for a number, or "" if that number's section of the format is of another kind.
func (f literalFormat) show(value float64) string {
	var text strings.Builder
	section := f[0]
	switch {
	case value < 0 && len(f) > 1:
		section = f[1]
	case value < 0:
		text.WriteString("-")
	case value == 0 && len(f) > 2:
		section = f[2]
	}
	if !slices.ContainsFunc(section.Items, isPlainNumber) {
		return ""
	}
	const keptDigits = 15
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(math.Abs(value), 'g', keptDigits, 64), 64)
	for _, token := range section.Items {
		if isPlainNumber(token) {
			text.WriteString(strconv.FormatFloat(rounded, 'f', -1, 64))
		} else if token.TType == nfp.TokenTypeLiteral {
			text.WriteString(token.TValue)
		}
	}
	return text.String()
}
