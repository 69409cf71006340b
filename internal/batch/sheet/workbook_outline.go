package sheet

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/net/html/charset"
)

const (
	// maxTokenBytes bounds one tag or text, which a decoder holds whole.
	maxTokenBytes = 1 << 20
	maxDepth      = 32
	maxLines      = excelize.TotalRows
	// maxRecords bounds the strings, styles, merges and the like, each of which takes memory however short it is.
	maxRecords = 2_000_000
	// firstInexact is the first number of which a spreadsheet does not keep every digit.
	firstInexact = 1e15
)

// outline is what excelize tells of a sheet only by loading all of it, or not at all.
// Reading it also proves the sheet whole: excelize's stream takes damage for the end.
type outline struct {
	// lastLine is the last with a value. Formatting may go on for a million more.
	lastLine      int
	hidden        map[int]bool
	hiddenColumns []Span
	merges        map[int][]merge
	fixes         map[int][]fix
	uncalculated  Lines
	records       int
	literals      map[int]literalFormat

	line, column int
	cell         outlineCell
}

type outlineCell struct {
	kind                 string
	style                int
	hasFormula, hasValue bool
	value                string
}

// fix is the text of a cell that would otherwise pass for something else.
type fix struct {
	column int
	text   string
}

func (w *workbook) outlineOf(sheet string) (*outline, error) {
	o := &outline{hidden: make(map[int]bool), merges: make(map[int][]merge), fixes: make(map[int][]fix)}
	o.literals = w.literalFormats()
	// Programs that cannot calculate write 0 for each formula, and ask the spreadsheet to do it.
	stale := w.WorkBook.CalcPr != nil && w.WorkBook.CalcPr.FullCalcOnLoad != nil && *w.WorkBook.CalcPr.FullCalcOnLoad
	return o, walk(w.partOf(sheet), o.start, func(name string, text []byte) error {
		switch name {
		case "f":
			o.cell.hasFormula = true
		case "v", "t":
			o.cell.hasValue, o.cell.value, o.lastLine = true, string(text), o.line
		case "c":
			o.endCell(w.strings, stale)
		}
		if o.records > maxRecords {
			return errExpandsTooMuch
		}
		return nil
	})
}

func (o *outline) start(e xml.StartElement) error {
	switch e.Name.Local {
	case "col":
		if isHidden(e) && len(o.hiddenColumns) < maxColumns {
			o.hiddenColumns = append(o.hiddenColumns, Span{number(e, "min") - 1, number(e, "max") - 1})
		}
	case "row":
		line := o.line + 1
		if attribute(e, "r") != "" {
			line = number(e, "r")
		}
		switch {
		case line <= o.line:
			return errNoWorkbook
		case line > maxLines:
			return errExpandsTooMuch
		case isHidden(e):
			o.hidden[line] = true
		}
		o.line, o.column = line, 0
	case "c":
		column := o.column + 1
		if reference := attribute(e, "r"); reference != "" {
			column, _ = excelize.ColumnNameToNumber(strings.TrimRight(reference, "0123456789"))
		}
		if column <= o.column || column > excelize.MaxColumns {
			return errNoWorkbook
		}
		o.column, o.cell = column, outlineCell{kind: attribute(e, "t"), style: number(e, "s")}
	case "mergeCell":
		from, to, _ := strings.Cut(attribute(e, "ref"), ":")
		left, top, _ := excelize.CellNameToCoordinates(from)
		right, bottom, _ := excelize.CellNameToCoordinates(to)
		o.records++
		if 0 < left && left <= min(right, maxColumns) && top <= bottom {
			o.merges[top] = append(o.merges[top], merge{Span: Span{left - 1, right - 1}, top: top, bottom: bottom})
		}
	}
	return nil
}

func (o *outline) endCell(sharedStrings int, stale bool) {
	cell, text := o.cell, ""
	if cell.hasFormula && (cell.value == "" && (cell.kind != "str" || !cell.hasValue) || stale && cell.value == "0") {
		o.uncalculated.Add(o.line)
	}
	switch value, err := strconv.ParseFloat(strings.TrimSpace(cell.value), 64); {
	case cell.value == "":
	case cell.kind == "s" && (err != nil || value < 0 || value >= float64(sharedStrings)):
		text = "#REF!"
	case (cell.kind == "" || cell.kind == "n") && err == nil && math.Abs(value) >= firstInexact:
		text = strconv.FormatFloat(value, 'E', -1, 64) // Its last digits are lost, and must not pass for zeros.
	case (cell.kind == "" || cell.kind == "n") && err == nil && o.literals[cell.style] != nil:
		text = o.literals[cell.style].show(value)
	}
	if text != "" {
		o.fixes[o.line] = append(o.fixes[o.line], fix{o.column - 1, text})
		o.records++
	}
}

// hasCells reads a sheet only as far as its first value.
func (w *workbook) hasCells(sheet string) (found bool, _ error) {
	err := walk(w.partOf(sheet), new(rowCount).add, func(name string, text []byte) error {
		found = name == "f" || (name == "v" || name == "t") && len(text) > 0
		if found {
			return io.EOF
		}
		return nil
	})
	if found {
		return true, nil
	}
	return false, err
}

type rowCount int

func (c *rowCount) add(e xml.StartElement) error {
	if e.Name.Local == "row" {
		*c++
		if *c > maxLines {
			return errExpandsTooMuch
		}
	}
	return nil
}

// partOf is nil for a sheet that is a chart.
func (w *workbook) partOf(sheet string) *zip.File { return w.sheets[w.relationOf(sheet)] }

func (w *workbook) relationOf(sheet string) string {
	for _, each := range w.WorkBook.Sheets.Sheet {
		if each.Name == sheet {
			return each.ID
		}
	}
	return ""
}

// checkParts bounds what excelize will build from the parts that are not sheets.
func (w *workbook) checkParts() error {
	text, others := 0, 0
	for name, part := range w.parts {
		if strings.HasPrefix(name, sheetsPrefix) {
			continue
		}
		err := walk(part, func(xml.StartElement) error { return nil }, func(element string, content []byte) error {
			if name == stringsPart {
				text += len(content)
			} else {
				others++
			}
			if name == stringsPart && element == "si" {
				w.strings++
			}
			switch {
			case text > maxGridText:
				return errGridText
			case w.strings > maxRecords || others > maxRecords/4:
				return errExpandsTooMuch
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// walk visits the start and the end of each element of a part, which may be nil.
func walk(part *zip.File, start func(xml.StartElement) error, end func(name string, text []byte) error) error {
	if part == nil {
		return nil
	}
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	limited := &io.LimitedReader{R: content}
	decoder := xml.NewDecoder(limited)
	decoder.CharsetReader = charset.NewReaderLabel
	var text []byte
	for depth := 0; depth <= maxDepth && len(text) <= maxTokenBytes; {
		limited.N = maxTokenBytes
		token, err := decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			err, depth, text = start(token), depth+1, text[:0]
		case xml.CharData:
			text = append(text, token...)
		case xml.EndElement:
			err, depth, text = end(token.Name.Local, text), depth-1, text[:0]
		case nil:
			if errors.Is(err, io.EOF) && depth == 0 && limited.N > 0 {
				return nil
			}
		}
		if err != nil {
			return err
		}
	}
	return errNoWorkbook
}

func attribute(e xml.StartElement, name string) string {
	for _, each := range e.Attr {
		if each.Name.Local == name {
			return each.Value
		}
	}
	return ""
}

func number(e xml.StartElement, name string) int {
	value, _ := strconv.Atoi(attribute(e, name))
	return value
}

func isHidden(e xml.StartElement) bool {
	hidden := attribute(e, "hidden")
	return hidden == "1" || hidden == "true"
}
