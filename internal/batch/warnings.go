package batch

import (
	"slices"
	"strings"

	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/problem"
)

// Warning is something about a file that does not stop its links, but may make them other than meant.
type Warning struct {
	Code string `json:"code"`
	// Line is the first line that it is about, if any, and Count how many rows, cells or sheets.
	Line   int    `json:"line,omitempty"`
	Count  int    `json:"count"`
	Detail string `json:"detail"`
	// Column is the place, from 1, of the column that it is about, if any. Field is what that column sets, or could set.
	Column int    `json:"column,omitempty"`
	Field  string `json:"field,omitempty"`
	// Cause is what the console translates.
	Cause *problem.Error `json:"-"`
	// Chosen is set if an option has given the column its field.
	Chosen bool `json:"-"`
}

// IsQuestion reports whether an option settles the warning, and a person at hand should be asked for it.
func (w Warning) IsQuestion() bool {
	if w.Column > 0 {
		return !w.Chosen
	}
	return slices.Contains([]string{"hidden_rows", "other_sheets", "guessed_header", "repeated_recipient"}, w.Code)
}

func (t *Table) warn(lines sheet.Lines, cause *problem.Error) {
	if lines.Count > 0 {
		t.Warnings = append(t.Warnings, Warning{Code: cause.Reason.Rule, Line: lines.First, Count: lines.Count, Detail: cause.Detail, Cause: cause})
	}
}

func (t *Table) warnOfLayout() {
	var others []string
	for _, tab := range t.file.Tabs {
		if t.choices.Sheet == "" && !tab.Hidden && tab.Name != t.file.Sheet {
			others = append(others, tab.Name)
		}
	}
	t.warn(sheet.Lines{Count: len(others)},
		problem.New(problem.MalformedBody, "only the sheet %q is read, and not %s; choose the sheet", t.file.Sheet, strings.Join(others, ", ")).Named("other_sheets"))
	header := sheet.Lines{First: t.header.Line, Count: 1}
	if t.guessed {
		t.warn(header, problem.New(problem.MalformedBody, "line %d is taken for the header, though it looks like the rows below; choose the header row", t.header.Line).Named("guessed_header"))
	} else if t.header.Line == 0 && t.choices.HeaderRow == "" {
		t.warn(sheet.Lines{First: t.firstLine, Count: 1}, problem.New(problem.MalformedBody, "no header was found, so the first row gets a link too").Named("headerless"))
	}
}

func (t *Table) warnOfRows(f findings) {
	formulas := t.file.Uncalculated
	t.warn(f.hidden, problem.New(problem.MalformedBody,
		"rows that are hidden or filtered out: %d, the first on line %d; they get links unless hidden rows are skipped", f.hidden.Count, f.hidden.First).Named("hidden_rows"))
	t.warn(f.asides, problem.New(problem.MalformedBody,
		"rows taken for titles, totals or notes, which get no link: %d, the first on line %d (%q)", f.asides.Count, f.asides.First, clip(f.firstAside)).Named("skipped_rows"))
	t.warn(f.unaddressed, problem.New(problem.MalformedBody,
		"rows that get a link, but lack the phone number or address that the others have: %d, the first on line %d", f.unaddressed.Count, f.unaddressed.First).Named("no_recipient"))
	t.warn(f.several, problem.New(problem.MalformedBody,
		"rows that have several phone numbers or addresses, but get one link: %d, the first on line %d", f.several.Count, f.several.First).Named("several_recipients"))
	t.warn(f.shortened, problem.New(problem.MalformedBody,
		"line %d has a number like 1.38E+10, whose digits the spreadsheet has cut off; format the column as text and enter it again", f.shortened.First).Named("shortened_number"))
	t.warn(formulas, problem.New(problem.MalformedBody,
		"formulas saved without their results: %d, the first on line %d; open the file in a spreadsheet and save it again", formulas.Count, formulas.First).Named("uncalculated_formula"))
	t.warn(f.unnamed, problem.New(problem.MalformedBody, "line %d has a cell in a column with no header, which only comes back in the result", f.unnamed.First).Named("unnamed_column"))
}
