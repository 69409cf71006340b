package sheet

import (
	"archive/zip"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/deferlink/deferlink/internal/problem"
	"github.com/deferlink/deferlink/internal/tempdir"
)

// Limits on what a workbook unpacks to.
const (
	maxUnpacked = 512 << 20
	// maxExpansion is how many times its own size a workbook may unpack to, beyond maxHeld. Real ones stay under 30.
	maxExpansion = 100
	// maxHeld bounds the parts that excelize holds whole: all but sheets and strings.
	maxHeld = 16 << 20
	// spillBytes is the size from which excelize reads a sheet or the strings from a temporary file.
	spillBytes = 2 << 20
)

var (
	errNoWorkbook     = problem.New(problem.MalformedBody, "this workbook cannot be read; save it as .xlsx without a password, or as CSV").Named("unreadable_workbook")
	errExpandsTooMuch = problem.New(problem.TooLarge, "the workbook unpacks to far more than a list needs; copy the rows into a new one, or save it as CSV").Named("swollen_workbook")
)

// Tab is a sheet of a workbook that has something in it.
type Tab struct {
	Name   string
	Hidden bool
}

// workbook is an .xlsx file being read.
type workbook struct {
	*excelize.File
	// parts are by the names that excelize is given them under. One that the file lacks is nil.
	parts map[string]*zip.File
	// sheets are by the ids that the workbook knows them by. One that has no cells, such as a chart, is nil.
	sheets  map[string]*zip.File
	strings int
}

// openWorkbook reads the sheet named, or else the one that the workbook opens on.
func openWorkbook(data []byte, sheet string) (file *File, err error) {
	defer func() {
		// excelize panics on some damaged files.
		if _, explained := errors.AsType[*problem.Error](err); recover() != nil || err != nil && !explained {
			file, err = nil, errNoWorkbook
		}
	}()
	w := new(workbook)
	needed, err := w.neededParts(data)
	if err != nil {
		return nil, err
	}
	w.File, err = excelize.OpenReader(needed, excelize.Options{
		UnzipSizeLimit: maxUnpacked, UnzipXMLSizeLimit: spillBytes, CultureInfo: excelize.CultureNameZhCN, TmpDir: tempdir.Path(),
	})
	if w.File != nil {
		defer w.Close()
	}
	if err != nil {
		return nil, err
	}
	file = &File{isWorkbook: true}
	if file.Tabs, err = w.tabs(); err != nil {
		return nil, err
	}
	if file.Sheet, err = w.choose(file.Tabs, sheet); err != nil {
		return nil, err
	}
	found, err := w.outlineOf(file.Sheet)
	if err != nil {
		return nil, err
	}
	if err := w.normalizeFormats(); err != nil {
		return nil, err
	}
	rows := newGrid()
	file.Uncalculated, file.HiddenColumns = found.uncalculated, found.hiddenColumns
	file.data, err = rows.finish(w.readRows(file.Sheet, found, rows))
	return file, err
}

func (w *workbook) tabs() (tabs []Tab, _ error) {
	for _, name := range w.GetSheetList() {
		if _, found := w.sheets[w.relationOf(name)]; !found {
			return nil, errNoWorkbook
		}
		filled, err := w.hasCells(name)
		if err != nil {
			return nil, err
		}
		visible, _ := w.GetSheetVisible(name)
		if filled {
			tabs = append(tabs, Tab{name, !visible})
		}
	}
	return tabs, nil
}

// choose takes a sheet's name, or its place from 1.
func (w *workbook) choose(tabs []Tab, wanted string) (string, error) {
	if len(w.GetSheetList()) == 0 {
		return "", errNoWorkbook
	}
	active := w.GetSheetName(w.GetActiveSheetIndex())
	if wanted == "" {
		shown := slices.IndexFunc(tabs, func(tab Tab) bool { return !tab.Hidden })
		if shown >= 0 && !slices.Contains(tabs, Tab{Name: active}) {
			return tabs[shown].Name, nil
		}
		return active, nil
	}
	names := w.GetSheetList()
	for _, name := range names {
		if strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(wanted)) {
			return name, nil
		}
	}
	if place, err := strconv.Atoi(wanted); err == nil && 1 <= place && place <= len(names) {
		return names[place-1], nil
	}
	return "", problem.Invalid("sheet", "the workbook has no sheet %q; it has %s", wanted, strings.Join(names, ", ")).Named("no_sheet")
}

func (w *workbook) readRows(sheet string, found *outline, to *grid) error {
	if found.lastLine == 0 {
		return nil
	}
	rows, err := w.Rows(sheet)
	if err != nil {
		return err
	}
	defer rows.Close()
	for line := 1; line <= found.lastLine; line++ {
		if !rows.Next() {
			return errNoWorkbook
		}
		row := Row{Line: line, Hidden: found.hidden[line]}
		if row.Cells, err = rows.Columns(); err != nil {
			return err
		}
		for _, fix := range found.fixes[line] {
			row.set(fix.column, fix.text)
		}
		if err := to.add(row, found.merges[line]); err != nil {
			return err
		}
	}
	return nil
}
