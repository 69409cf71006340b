package batch

import "github.com/deferlink/deferlink/internal/batch/sheet"

// Preview is the top of a file as it was read, with what can be chosen about it.
type Preview struct {
	Choices
	Columns []Column
	Lines   []PreviewRow
	// HeaderLine is the header's line, or 0. Unsure is whether the user has yet to confirm it.
	HeaderLine int
	Unsure     bool
	// Read is the one of a workbook's Tabs that the rows are from.
	Read string
	Tabs []sheet.Tab
}

// PreviewRow has a cell for each column.
type PreviewRow struct {
	Line                      int
	Cells                     []string
	IsHeader, Skipped, Hidden bool
}

// HeaderRow is the line of the header, or 0 if there is none.
func (t *Table) HeaderRow() int { return t.header.Line }

// Preview shows the file down to the first few rows that become links.
func (t *Table) Preview(records int) Preview {
	p := Preview{Choices: t.choices, Columns: t.Columns, HeaderLine: t.header.Line, Unsure: t.doubt != nil || t.guessed, Read: t.file.Sheet, Tabs: t.file.Tabs}
	for row, err := range t.file.Rows(t.separator) {
		if err != nil || records == 0 || len(p.Lines) >= headerDepth+records {
			break
		}
		is := t.roleOf(row)
		shown := PreviewRow{row.Line, make([]string, len(t.Columns)), row.Line == t.header.Line, is == aside || is == skipped, row.Hidden}
		for i, cell := range row.Cells[:min(len(row.Cells), len(t.Columns))] {
			shown.Cells[i] = clip(cell)
		}
		p.Lines = append(p.Lines, shown)
		if is == record {
			records--
		}
	}
	return p
}

func clip(cell string) string {
	const longest = 80
	if runes := []rune(cell); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return cell
}
