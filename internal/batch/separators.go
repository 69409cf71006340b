package batch

import (
	"slices"
	"strings"
	"unicode"

	"github.com/deferlink/deferlink/internal/problem"
)

// words splits at spaces and the marks that people type between values, which are too common inside cells to be separators.
func words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("、：", r) })
}

// checkSeparators refuses a typed list whose values would be read as fewer rows or columns than were meant.
// Choosing the header row says that they are as meant.
func (t *Table) checkSeparators() error {
	if t.choices.HeaderRow != "" {
		return nil
	}
	if len(t.top) == 1 && t.header.Line == 0 {
		values := words(strings.Join(t.top[0].Cells, " "))
		differs := func(value string) bool { return !isDatum(value) || len(value) != len(values[0]) }
		if len(values) > 2 && !slices.ContainsFunc(values, differs) {
			return problem.New(problem.MalformedBody,
				"the file is one line of %d like values, and would get one link; put each on a line of its own, or choose no header if they are one row", len(values)).Named("one_row")
		}
	}
	if len(t.Columns) != 1 || t.header.Line == 0 || t.Columns[0].Field != "" {
		return nil
	}
	names, last := t.header, t.top[len(t.top)-1]
	names.Cells = words(t.header.Cells[0])
	e := t.choices.weigh(names)
	if e.paths+e.fields > 0 && e.names() > 1 && last.Line > names.Line && len(words(last.Cell(0))) > 1 {
		return problem.New(problem.MalformedBody, "line %d names several columns, but reads as one; put commas or tabs between the columns", names.Line).Named("no_separator")
	}
	return nil
}
