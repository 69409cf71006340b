package sheet

import (
	"slices"
	"strconv"
	"strings"

	"github.com/deferlink/deferlink/internal/problem"
)

// maxChosenColumns leaves room for every column of an upload, and for the short URL.
const maxChosenColumns = 300

// ChooseColumns returns the indexes in a header of the columns that a list names, in the list's order. The
// list has headings, or places such as #2, with commas between them. An empty list gives nil, which means all.
func ChooseColumns(header []string, list string) (chosen []int, _ error) {
	names := strings.FieldsFunc(list, func(r rune) bool { return r == ',' || r == '，' })
	if len(names) > maxChosenColumns {
		return nil, problem.Invalid("columns", "has %d entries; the limit is %d", len(names), maxChosenColumns).Named("too_many_entries")
	}
	if len(names) == 0 && list != "" {
		names = []string{list}
	}
	for _, name := range names {
		column, err := findColumn(header, strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		if !slices.Contains(chosen, column) {
			chosen = append(chosen, column)
		}
	}
	return chosen, nil
}

func findColumn(header []string, name string) (int, error) {
	if digits, isPlace := strings.CutPrefix(name, "#"); isPlace {
		place, err := strconv.Atoi(digits)
		if err == nil && 1 <= place && place <= len(header) {
			return place - 1, nil
		}
	}
	isNamed := func(heading string) bool { return strings.EqualFold(strings.TrimSpace(heading), name) }
	column := slices.IndexFunc(header, isNamed)
	if column < 0 || name == "" {
		return 0, problem.Invalid("columns", "the file has no column %q; it has %s", name, strings.Join(header, ", ")).Named("no_such_column")
	}
	if slices.ContainsFunc(header[column+1:], isNamed) {
		return 0, problem.Invalid("columns", "several columns are called %q; give the place of the one you mean, such as #%d", name, column+1).Named("column_twice")
	}
	return column, nil
}

// WithColumns writes only the columns that ChooseColumns has returned. Its caller still gives whole rows.
func WithColumns(to Writer, chosen []int) Writer {
	if chosen == nil {
		return to
	}
	return &columnsWriter{Writer: to, chosen: chosen, cells: make([]string, len(chosen))}
}

type columnsWriter struct {
	Writer
	chosen []int
	cells  []string
}

func (w *columnsWriter) Write(cells ...string) error {
	for i, column := range w.chosen {
		w.cells[i] = cells[column]
	}
	return w.Writer.Write(w.cells...)
}

func (w *columnsWriter) SetNumeric(from, to int) {
	for i, column := range w.chosen {
		if from <= column && column < to {
			w.Writer.SetNumeric(i, i+1)
		}
	}
}
