package batch

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/deferlink/deferlink/internal/batch/sheet"
	"github.com/deferlink/deferlink/internal/link"
	"github.com/deferlink/deferlink/internal/problem"
)

// Choices say which part of a file is the table, and what its columns are.
type Choices struct {
	Sheet string
	// HeaderRow is a line, "0" for none, or "" to find it.
	HeaderRow string
	// HiddenRows is "keep" or "skip". With neither they are kept, with a warning.
	HiddenRows string
	// Repeats is "keep" or "skip", for rows that repeat a recipient. With neither they are kept, with a warning.
	Repeats string
	// Map gives columns their fields, by header.
	Map map[string]string
	// PublishMapped keeps a header alone from putting its column on the links' pages.
	PublishMapped bool
	// Import reads the headers as those of another service's export.
	Import bool
}

// IsZero reports whether nothing is chosen, Import aside.
func (c Choices) IsZero() bool {
	return c.Sheet+c.HeaderRow+c.HiddenRows+c.Repeats == "" && len(c.Map) == 0 && !c.PublishMapped
}

// TableOptions settle what a file leaves open.
type TableOptions struct {
	Encoding  string
	DateOrder DateOrder
	Choices
	// Defaults are values for the cells that a row leaves empty or the file has no column for, by header.
	Defaults map[string]string
}

// Table is a CSV file or workbook read as rows of links.
type Table struct {
	Columns  []Column
	Warnings []Warning

	app     *link.App
	file    *sheet.File
	choices Choices
	layout
	// footer is the line from which rows are notes below the table, or 0.
	footer   int
	order    DateOrder
	zone     *time.Location
	defaults link.Link
	// typed has the defaults as they were given, by field.
	typed map[string]string
	// skippedRepeats has the lines that Choices.Repeats leaves out.
	skippedRepeats map[int]bool
	// The rows of a file mostly share one expiry, and reading a date is slow.
	lastDate   string
	lastExpiry time.Time
}

// AmbiguousError is a refusal that the user can lift by giving other options. Its table can only be previewed.
type AmbiguousError struct {
	Table *Table
	Cause error
}

func (e *AmbiguousError) Error() string { return e.Cause.Error() }
func (e *AmbiguousError) Unwrap() error { return e.Cause }

// ReadTable finds a file's encoding, separator, header and order of dates. It keeps the data.
func ReadTable(data []byte, app *link.App, options TableOptions) (t *Table, err error) {
	t = &Table{app: app, order: options.DateOrder, zone: app.Zone(), choices: options.Choices}
	t.typed, t.skippedRepeats = make(map[string]string), make(map[int]bool)
	if t.order != "" && t.order != DayFirst && t.order != MonthFirst {
		return nil, problem.Invalid("date_order", "must be dmy or mdy").Named("date_order")
	}
	if !slices.Contains([]string{"", "keep", "skip"}, options.HiddenRows) {
		return nil, problem.Invalid("hidden_rows", "must be keep or skip").Named("hidden_rows")
	}
	if !slices.Contains([]string{"", "keep", "skip"}, options.Repeats) {
		return nil, problem.Invalid("repeats", "must be keep or skip").Named("repeats")
	}
	if err := t.setDefaults(options.Defaults); err != nil {
		return nil, err
	}
	if t.file, err = sheet.Open(data, sheet.Options{Encoding: options.Encoding, Sheet: options.Sheet}); err != nil {
		return nil, err
	}
	if err := t.unfoldOneLine(); err != nil {
		return nil, err
	}
	if t.layout, err = findLayout(t.file, options.Choices); err != nil {
		return nil, err
	}
	headers, err := t.headers()
	if err != nil {
		return nil, err
	}
	t.Columns, err = readColumns(headers, options)
	t.doubt = cmp.Or(t.doubt, t.checkSeparators())
	if t.doubt != nil && len(t.file.Tabs) > 1 && options.Sheet == "" {
		t.doubt = problem.Invalid("sheet", "no header was found in the sheet %q; choose another sheet, or this one and its header row", t.file.Sheet).Named("unsure_sheet")
	}
	if err = cmp.Or(t.doubt, t.refuseExport(), err, t.requirePath(), t.checkImport()); err != nil {
		return nil, &AmbiguousError{t, err}
	}
	return t, t.survey()
}

// headers has one for each column. It is empty for a column with no name, and the column's letter in a file with no header.
func (t *Table) headers() ([]string, error) {
	headers := slices.Clone(t.header.Cells)
	for row, err := range t.file.Rows(t.separator) {
		if err != nil {
			return nil, err
		}
		for row.Line > t.header.Line && !t.overflows(row) && len(headers) < len(row.Cells) {
			headers = append(headers, "")
			if t.header.Line == 0 {
				headers[len(headers)-1] = columnName(len(headers) - 1)
			}
		}
	}
	return headers, nil
}

// overflows is true of a line of text with more cells than the header, which a separator inside a cell gives it.
func (t *Table) overflows(row sheet.Row) bool {
	return row.Width > t.header.Width && len(row.Cells) > len(t.header.Cells) && (t.header.Line > 0 || len(row.Cells) > t.header.Width)
}

func (t *Table) requirePath() error {
	switch {
	case t.columnOf("path") >= 0 || t.defaults.Path != "":
		return nil
	case t.header.Line == 0:
		return problem.New(problem.MalformedBody, `the file has no header; give a path for all rows, or map a column to "path"`).Named("no_header")
	case len(t.file.Tabs) > 1:
		return problem.New(problem.MalformedBody, `the sheet %q has no "path" column; map one, give a path for all rows, or choose another sheet`, t.file.Sheet).Named("no_path_column_in_sheet")
	}
	return problem.New(problem.MalformedBody, `the header on line %d has no "path" column; map one, or give a path for all rows`, t.header.Line).Named("no_path_column")
}

func (t *Table) setDefaults(defaults map[string]string) error {
	for _, header := range slices.Sorted(maps.Keys(defaults)) {
		field, value := fieldOf(header), strings.TrimSpace(defaults[header])
		if field == "" || field == "code" || field == shortURLColumn {
			return problem.New(problem.UnknownField, "is neither an option nor a field that all rows can share").Named("not_shared").At(header)
		}
		if value == "" {
			continue
		}
		if err := t.setField(&t.defaults, field, value); err != nil {
			return err
		}
		t.noteTyped(field, value)
	}
	return nil
}

func (t *Table) columnOf(field string) int {
	return slices.IndexFunc(t.Columns, func(column Column) bool { return column.Field == field })
}

// body yields the rows that become links.
func (t *Table) body() iter.Seq2[sheet.Row, error] {
	return func(yield func(sheet.Row, error) bool) {
		for row, err := range t.file.Rows(t.separator) {
			if (err != nil || t.roleOf(row) == record) && !yield(row, err) {
				return
			}
		}
	}
}

// Rows yields the link that each row asks for. It is a value of the type Rows.
func (t *Table) Rows(yield func(Row, error) bool) {
	ref := t.columnOf(refField)
	for row, err := range t.body() {
		read := Row{Line: row.Line}
		if err == nil {
			read.Link, read.Err = t.linkOf(row)
			read.Ref = row.Cell(ref)
			if read.Err == nil {
				read.Err = checkIntact(refField, read.Ref)
			}
		}
		if !yield(read, err) {
			return
		}
	}
}

func (t *Table) linkOf(row sheet.Row) (*link.Link, error) {
	if t.overflows(row) {
		return nil, problem.Invalid("", "has %d cells, but the header has %d; name every column, and quote a cell that holds the separator", len(row.Cells), len(t.Columns)).Named("extra_cells")
	}
	if isTotals(row) { // Only where its label could also be a path.
		return nil, problem.Invalid("", "is a row of totals; remove it").Named("totals_row")
	}
	l := t.defaults.Clone()
	for i, column := range t.Columns {
		if cell := row.Cell(i); column.Field != "" && cell != "" {
			if err := t.setField(l, column.Field, cell); err != nil {
				return nil, err
			}
		}
	}
	return l, nil
}

// IsWorkbook reports whether the file is an .xlsx one.
func (t *Table) IsWorkbook() bool { return t.file.IsWorkbook() }

func (t *Table) expiry(cell string) (time.Time, error) {
	if cell != t.lastDate {
		at, err := parseExpiry(cell, t.order, t.zone)
		if err != nil {
			return at, err
		}
		t.lastDate, t.lastExpiry = cell, at
	}
	return t.lastExpiry, nil
}

// Write writes the header and the rows again, each with the short URL of its code.
func (t *Table) Write(to sheet.Writer, shortURL func(*link.Link) string, codes []string) error {
	cells, urlAt := make([]string, len(t.Columns)), t.columnOf(shortURLColumn)
	for i, column := range t.Columns {
		cells[i] = column.Header
	}
	if urlAt < 0 {
		cells, urlAt = append(cells, shortURLColumn), len(cells)
	}
	if err := to.Write(cells...); err != nil {
		return err
	}
	hostAt, codeAt := t.columnOf("host"), t.columnOf("code")
	for row, err := range t.body() {
		if err != nil {
			return err
		}
		l := link.Link{Code: codes[0]}
		l.Host, _ = link.SplitOldURL(row.Cell(codeAt))
		if host := cmp.Or(row.Cell(hostAt), t.defaults.Host); host != "" {
			l.Host, _ = link.ParseHost(host) // Every row has been checked.
		}
		clear(cells[copy(cells, row.Cells):])
		cells[urlAt], codes = shortURL(&l), codes[1:]
		if err := to.Write(cells...); err != nil {
			return err
		}
	}
	return to.Close()
}
