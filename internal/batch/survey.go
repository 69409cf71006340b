package batch

import (
	"slices"
	"strings"
	"unicode"

	"github.com/deferlink/deferlink/internal/batch/sheet"
)

// role is what a row of a file is to the table.
type role int

const (
	record role = iota
	heading
	// aside is a title, a total, a note, or the header again, as files joined end to end have it.
	aside
	// skipped is a hidden row or a repeat, which an option leaves out.
	skipped
)

func (t *Table) roleOf(row sheet.Row) role {
	switch {
	case row.Line == t.header.Line || isSeparatorHint(row):
		return heading
	case row.Line < max(t.header.Line, t.firstLine), t.footer > 0 && row.Line >= t.footer, slices.Equal(row.Cells, t.header.Cells), isDecoration(row):
		return aside
	case isTotals(row) && !t.leadsWithPath(row):
		return aside
	case row.Hidden && t.choices.HiddenRows == "skip", t.skippedRepeats[row.Line]:
		return skipped
	}
	return record
}

// leadsWithPath reports whether the row's first cell is a word that could be a screen of the app.
func (t *Table) leadsWithPath(row sheet.Row) bool {
	return lead(row) == t.columnOf("path") && !strings.ContainsFunc(row.Cells[lead(row)], func(r rune) bool { return r > unicode.MaxASCII || r == ' ' })
}

// addressColumn is the one in which most of the first rows have a phone number or an e-mail address, or -1.
func (t *Table) addressColumn() int {
	for column := range t.Columns {
		if t.holdsAddresses(column) {
			return column
		}
	}
	return -1
}

func (t *Table) holdsAddresses(column int) bool {
	balance := 0
	for _, row := range t.top {
		if isAddress(row.Cell(column)) {
			balance++
		} else if t.roleOf(row) == record && !footnote.MatchString(row.Cells[lead(row)]) {
			balance--
		}
	}
	return balance > 0
}

// findFooter finds the notes that end a file: rows labelled as such, or lone words where an address belongs.
func (t *Table) findFooter(addresses int) error {
	footer := 0
	for row, err := range t.body() {
		if err != nil {
			return err
		}
		first := row.Cells[lead(row)]
		isLone := len(t.Columns) > 1 && len(row.Cells) == addresses+1 && lead(row) == addresses && !isDatum(first)
		path := row.Cell(t.columnOf("path"))
		switch isNote := (path == "" || footnote.MatchString(path)) && (isLone || footnote.MatchString(first)) && !isAddress(row.Cell(addresses)); {
		case !isNote:
			footer = 0
		case footer == 0:
			footer = row.Line
		}
	}
	t.footer = footer
	return nil
}

// findings are the rows that a user should hear of.
type findings struct {
	asides, hidden, unaddressed, shortened, unnamed, several sheet.Lines
	firstAside                                               string
	oldHosts                                                 oldHosts
}

// survey reads the whole file for what no single row can tell.
func (t *Table) survey() error {
	var found findings
	addresses, dates, lastDate, proven := t.addressColumn(), t.columnOf("expires_at"), "", make(map[DateOrder]bool)
	if err := t.findFooter(addresses); err != nil {
		return err
	}
	repeats, samples := t.newRepeats(), make([]string, len(t.Columns))
	for row, err := range t.file.Rows(t.separator) {
		if err != nil {
			return err
		}
		switch t.roleOf(row) {
		case aside:
			found.asides.Add(row.Line)
			if found.asides.Count == 1 {
				found.firstAside = row.Cells[lead(row)]
			}
		case record:
			if err := t.inspectRecipients(row, repeats.addressAt, &found.several); err != nil {
				return err
			}
			if repeats.add(row) && t.choices.Repeats == "skip" {
				t.skippedRepeats[row.Line] = true
				continue
			}
			t.noteSamples(row, samples)
			t.inspect(row, addresses, &found)
			t.inspectOldHost(row, &found.oldHosts)
			if row.Cell(dates) != lastDate {
				lastDate = row.Cell(dates)
				proven[provenOrder(lastDate)] = true
			}
		case heading, skipped:
		}
	}
	if t.order == "" && proven[DayFirst] != proven[MonthFirst] {
		t.order = DayFirst
		if proven[MonthFirst] {
			t.order = MonthFirst
		}
	}
	t.warnOfLayout()
	t.warnOfColumns(samples)
	t.warnOfRows(found)
	t.warnOfRepeats(repeats)
	t.warnOfOldHosts(found.oldHosts)
	return nil
}

func (t *Table) inspect(row sheet.Row, addresses int, found *findings) {
	if row.Hidden && t.choices.HiddenRows == "" {
		found.hidden.Add(row.Line)
	}
	if cell := row.Cell(addresses); addresses >= 0 && !isAddress(cell) && !isDatum(cell) {
		found.unaddressed.Add(row.Line)
	}
	for i, cell := range row.Cells[:min(len(row.Cells), len(t.Columns))] {
		if column := t.Columns[i]; column.Field == "" && isShortened(cell) {
			found.shortened.Add(row.Line)
		} else if column.Header == "" && !column.Mapped && cell != "" {
			found.unnamed.Add(row.Line)
		}
	}
}
