package sheet

import (
	"cmp"
	"io"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/deferlink/deferlink/internal/tempdir"
)

const (
	workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	// columnWidth shows a short URL whole.
	columnWidth = 26.0
	// textFormat keeps a cell text when someone edits it.
	textFormat = 49
)

// workbookWriter writes all but numeric cells as text, so that none is shortened or runs.
type workbookWriter struct {
	numericColumns
	to    io.Writer
	file  *excelize.File
	sheet *excelize.StreamWriter
	style int
	cells []any
	rows  int
	err   error
}

func newWorkbookWriter(to io.Writer) *workbookWriter {
	w := &workbookWriter{numericColumns: numericColumns{}, to: to, file: excelize.NewFile(excelize.Options{TmpDir: tempdir.Path()})}
	w.err = w.startSheet()
	return w
}

func (w *workbookWriter) startSheet() (err error) {
	name := w.file.GetSheetName(0)
	w.style, err = w.file.NewStyle(&excelize.Style{NumFmt: textFormat})
	if err != nil {
		return err
	}
	err = w.file.SetSheetProps(name, &excelize.SheetPropsOptions{DefaultColWidth: new(columnWidth), DefaultRowHeight: new(15.0)})
	if err != nil {
		return err
	}
	w.sheet, err = w.file.NewStreamWriter(name)
	return err
}

func (w *workbookWriter) Write(cells ...string) error {
	if w.err != nil {
		return w.err
	}
	w.rows, w.cells = w.rows+1, w.cells[:0]
	for column, cell := range cells {
		w.cells = append(w.cells, w.value(column, cell))
	}
	w.err = w.sheet.SetRow("A"+strconv.Itoa(w.rows), w.cells)
	if w.err != nil {
		return w.Close()
	}
	return nil
}

func (w *workbookWriter) value(column int, cell string) any {
	if cell == "" {
		return nil
	}
	if w.numericColumns[column] {
		if number, err := strconv.ParseFloat(cell, 64); err == nil {
			return number
		}
	}
	return excelize.Cell{StyleID: w.style, Value: cell}
}

// Close also removes the temporary file of a large sheet.
func (w *workbookWriter) Close() error {
	if w.err == nil {
		w.err = w.sheet.Flush()
	}
	if w.err == nil {
		w.err = w.file.Write(w.to)
	}
	closeErr := w.file.Close() // It removes the temporary files, so it runs after a failure too.
	return cmp.Or(w.err, closeErr)
}

// Discard removes the temporary file of a large sheet.
func (w *workbookWriter) Discard() { _ = w.file.Close() }
