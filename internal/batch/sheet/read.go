// Package sheet reads and writes CSV and .xlsx files as spreadsheets save and open them.
//
// It has its own CSV parser because encoding/csv either refuses a quote inside a
// cell or lets an unclosed one swallow the rest of the file, knows no CR line
// ends, and drops empty cells of a tab-separated file when it trims spaces.
package sheet

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/deferlink/deferlink/internal/problem"
)

const (
	maxRowBytes = 64 << 10
	maxColumns  = 256
)

// Separators are those that a file may use, likeliest first.
func Separators() []string { return []string{",", "\t", ";", "|", "，", "；"} }

// File is a table. It is decoded anew on each reading, so that only one copy is held.
type File struct {
	data []byte
	// encoding is nil for a workbook or a web page, whose data is a grid's.
	encoding   encoding.Encoding
	isWorkbook bool

	// Sheet is the one of a workbook's Tabs that was read.
	Sheet         string
	Tabs          []Tab
	HiddenColumns []Span
	// Uncalculated are the cells whose formula was saved without its result.
	Uncalculated Lines
}

// Lines counts things of one kind, and knows the line of the first.
type Lines struct{ First, Count int }

// Add counts one more.
func (l *Lines) Add(line int) {
	l.Count++
	if l.First == 0 || line < l.First {
		l.First = line
	}
}

// Row is a row that has something in it. Its cells are trimmed, and the last is not empty.
type Row struct {
	// Line is where the row starts in the file, from 1.
	Line  int
	Cells []string
	// Width is how many cells a line of text has, with the empty ones at its end. It is 0 in a grid, where no cell can slip.
	Width  int
	Hidden bool
	// Spans are the merged cells, whose text Cells has only in the first column.
	Spans []Span
}

// Cell returns what the row shows in a column, from 0.
func (r *Row) Cell(column int) string {
	for _, span := range r.Spans {
		if span.First <= column && column <= span.Last {
			column = span.First
		}
	}
	if column < 0 || column >= len(r.Cells) {
		return ""
	}
	return r.Cells[column]
}

func (r *Row) set(column int, text string) {
	r.Cells = append(r.Cells, make([]string, max(0, column+1-len(r.Cells)))...)
	r.Cells[column] = text
}

// Options settle what a file leaves open. Each is ignored by the files that it is not for.
type Options struct{ Encoding, Sheet string }

// Open tells a file's kind by its content. It finds the encoding of text, unless it is named, and refuses to guess where there is doubt.
func Open(data []byte, options Options) (*File, error) {
	const startBytes = 4096
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) {
		return openWorkbook(data, options.Sheet)
	}
	if bytes.HasPrefix(data, []byte(`{\rtf`)) || bytes.HasPrefix(data, []byte("%PDF-")) {
		return nil, problem.New(problem.MalformedBody, "this is a PDF or rich text document; save the list as plain text, CSV or .xlsx").Named("document")
	}
	if declared := declaredCharset.FindSubmatch(data[:min(len(data), startBytes)]); declared != nil && options.Encoding == "" && !utf8.Valid(data) {
		options.Encoding = string(declared[1])
	}
	found, err := findEncoding(data, options.Encoding)
	if err != nil {
		return nil, err
	}
	file := &File{data: data, encoding: found}
	if start, _ := io.ReadAll(io.LimitReader(file.text(), startBytes)); markup.Match(start) {
		packed, err := readWebPage(file.text())
		return &File{data: packed}, err
	}
	return file, nil
}

func (f *File) text() io.Reader {
	return transform.NewReader(bytes.NewReader(f.data), f.encoding.NewDecoder())
}

// IsWorkbook reports whether the file is an .xlsx one.
func (f *File) IsWorkbook() bool { return f.isWorkbook }

func errTooWide(line int) error {
	return problem.New(problem.MalformedBody, "line %d has more than %d columns", line, maxColumns).Named("too_many_columns")
}

// Rows yields the rows in order. An error ends them. Only text needs a separator.
func (f *File) Rows(separator string) iter.Seq2[Row, error] {
	if f.encoding == nil {
		return unpackedRows(f.data)
	}
	return func(yield func(Row, error) bool) {
		p := parser{separator: separator, lines: bufio.NewScanner(f.text())}
		p.lines.Buffer(nil, maxRowBytes)
		p.lines.Split(splitLines)
		for p.nextLine() {
			// Files joined end to end have a byte order mark at each seam.
			p.rest = strings.TrimPrefix(p.rest, "\ufeff")
			if strings.HasPrefix(p.rest, "```") {
				continue
			}
			row, err := p.row()
			if (err != nil || len(row.Cells) > 0) && !yield(row, err) || err != nil {
				return
			}
		}
		if errors.Is(p.lines.Err(), bufio.ErrTooLong) {
			yield(Row{}, problem.New(problem.MalformedBody, "line %d is longer than the limit of %d bytes", p.line+1, maxRowBytes).Named("long_line"))
		} else if p.lines.Err() != nil {
			yield(Row{}, problem.New(problem.MalformedBody, "line %d is not text", p.line+1).Named("not_text"))
		}
	}
}

func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0 || data[end] == '\r' && end+1 == len(data) && !atEOF:
		return 0, nil, nil
	case bytes.HasPrefix(data[end:], []byte("\r\n")):
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

type parser struct {
	separator string
	lines     *bufio.Scanner
	line      int
	// rest is what has not been read of the line.
	rest string
}

func (p *parser) nextLine() bool {
	if !p.lines.Scan() {
		return false
	}
	p.line, p.rest = p.line+1, p.lines.Text()
	return true
}

func (p *parser) row() (Row, error) {
	row, filled, size := Row{Line: p.line}, 0, 0
	for more := true; more; {
		var quoted, plain string
		if opened, ok := strings.CutPrefix(strings.TrimLeft(p.rest, " "), `"`); ok {
			var err error
			if quoted, err = p.quoted(opened); err != nil {
				return row, err
			}
		}
		plain, p.rest, more = strings.Cut(p.rest, p.separator)
		cell := unguard(strings.TrimFunc(quoted+plain, isPadding))
		row.Cells = append(row.Cells, cell)
		if cell != "" {
			filled, size = len(row.Cells), size+len(cell)
		}
		if size > maxRowBytes {
			return row, problem.New(problem.MalformedBody, "line %d is longer than the limit of %d bytes", row.Line, maxRowBytes).Named("long_line")
		}
	}
	row.Width, row.Cells = len(row.Cells), row.Cells[:filled]
	if filled > maxColumns {
		return row, errTooWide(row.Line)
	}
	return row, nil
}

// quoted reads to the closing quote, which may be on a later line.
func (p *parser) quoted(text string) (string, error) {
	var cell strings.Builder
	for start := p.line; ; {
		before, after, found := strings.Cut(text, `"`)
		cell.WriteString(before)
		switch follows := strings.TrimLeft(after, " "); {
		case found && strings.HasPrefix(after, `"`):
			cell.WriteByte('"')
			text = after[1:]
		case found && (follows == "" || strings.HasPrefix(follows, p.separator)):
			p.rest = after
			return cell.String(), nil
		case found && p.line == start: // The quotes are the cell's own, as in: "Best" offer.
			p.rest = after
			return `"` + cell.String() + `"`, nil
		case !found && cell.Len() <= maxRowBytes && p.nextLine():
			cell.WriteByte('\n')
			text = p.rest
		default:
			return "", problem.New(problem.MalformedBody, "line %d opens a quotation mark that is not closed", start).Named("open_quote")
		}
	}
}

// isPadding is true of what fixed-width exports and web pages leave around a value, and of the
// marks of writing direction that come with a number copied from an address book.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || r == 0 || r == '\u200b' || r == '\x1a' || r > unicode.MaxLatin1 && unicode.Is(unicode.Bidi_Control, r)
}
