package sheet

import (
	"encoding/csv"
	"io"
	"mime"
	"net/http"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/deferlink/deferlink/internal/problem"
)

// Style is who a file is written for. In none can a cell run as a formula.
type Style int

const (
	// ForExcel is CSV with a byte order mark, and a tab after each text that a spreadsheet would turn into a number or a day.
	ForExcel Style = iota
	// Plain is CSV for programs, such as an SMS platform: numbers stay exactly as they are.
	Plain
	// Workbook is an .xlsx file, whose cells need no guarding at all.
	Workbook
)

// ParseStyle reads the name that requests give a style. An empty one is csv.
func ParseStyle(name string) (Style, error) {
	switch name {
	case "", "csv":
		return ForExcel, nil
	case "plain-csv":
		return Plain, nil
	case "xlsx":
		return Workbook, nil
	}
	return 0, problem.Invalid("format", "must be csv, plain-csv or xlsx").Named("file_format")
}

// longestShownNumber is how many digits a spreadsheet shows before it turns to 1.38E+11.
const longestShownNumber = 11

var (
	signedNumber = regexp.MustCompile(`^[+-]\d[\d .()-]*$`)
	negative     = regexp.MustCompile(`^-\d{1,11}(\.\d+)?$`)
	// numberLike is a code that a spreadsheet would read as a number with an exponent, such as 4821E07, or as a day, such as 3-14 or MAR1.
	numberLike  = regexp.MustCompile(`(?i)^(\d+(\.\d+)?e[+-]?\d+|\d{1,2}[-/]\d{1,2}|(\d{1,2}-?)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-?\d{1,4})$`)
	textFormula = regexp.MustCompile(`^="[\d +-]*"$`)
)

// Writer writes a file row by row.
type Writer interface {
	Write(cells ...string) error
	// SetNumeric says that from now on the cells from one column up to another hold numbers that this program wrote.
	// They are then left as they are, for a spreadsheet to add up.
	SetNumeric(from, to int)
	// Close writes what is buffered, and reports the first failure.
	Close() error
	// Discard takes the place of Close for a file that cannot be finished. It writes nothing more.
	Discard()
}

// numericColumns implements Writer.SetNumeric.
type numericColumns map[int]bool

func (n numericColumns) SetNumeric(from, to int) {
	for column := from; column < to; column++ {
		n[column] = true
	}
}

// NewWriter starts a file.
func NewWriter(to io.Writer, style Style) Writer {
	switch style {
	case Workbook:
		return newWorkbookWriter(to)
	case ForExcel:
		_, _ = io.WriteString(to, "\ufeff") // A failure shows again in Close.
	}
	w := &csvWriter{numericColumns: numericColumns{}, csv: csv.NewWriter(to), style: style}
	w.csv.UseCRLF = true
	return w
}

// Download starts a file as the answer to a request. The name has no extension.
func Download(to http.ResponseWriter, name string, style Style) Writer {
	contentType, extension := "text/csv; charset=utf-8", ".csv"
	if style == Workbook {
		contentType, extension = workbookType, ".xlsx"
	}
	to.Header().Set("Content-Type", contentType)
	to.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + extension}))
	to.Header().Set("Cache-Control", "no-store")
	to.Header().Set("X-Content-Type-Options", "nosniff")
	return NewWriter(to, style)
}

type csvWriter struct {
	numericColumns
	csv   *csv.Writer
	style Style
	cells []string
}

func (w *csvWriter) Write(cells ...string) error {
	w.cells = w.cells[:0]
	for column, cell := range cells {
		if !w.numericColumns[column] {
			cell = w.guard(cell)
		}
		w.cells = append(w.cells, cell)
	}
	return w.csv.Write(w.cells)
}

func (w *csvWriter) Close() error {
	w.csv.Flush()
	return w.csv.Error()
}

func (w *csvWriter) Discard() {}

func (w *csvWriter) guard(cell string) string {
	switch {
	case startsFormula(strings.TrimLeft(cell, "'")) && !negative.MatchString(cell) && (w.style != Plain || !signedNumber.MatchString(cell)):
		return "'" + cell
	case w.style == ForExcel && wouldChange(cell):
		return cell + "\t"
	}
	return cell
}

// wouldChange reports whether a spreadsheet would show something else than a cell's text.
func wouldChange(cell string) bool {
	if len(cell) > 1 && isDigits(cell) {
		return cell[0] == '0' || len(cell) > longestShownNumber
	}
	return numberLike.MatchString(cell)
}

func isDigits(text string) bool { return strings.TrimLeft(text, "0123456789") == "" }

func startsFormula(cell string) bool {
	first, _ := utf8.DecodeRuneInString(strings.TrimLeft(cell, " \n"))
	return strings.ContainsRune("=+-@\t\r＝＋－＠", first)
}

// unguard undoes what guard, and other programs, put around a cell to keep it text.
func unguard(cell string) string {
	switch {
	case strings.HasPrefix(cell, "'") && startsFormula(strings.TrimLeft(cell, "'")):
		return cell[1:]
	case strings.HasPrefix(cell, "=") && textFormula.MatchString(cell):
		return cell[2 : len(cell)-1]
	}
	return cell
}
