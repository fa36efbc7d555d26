package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/unicode/norm"
)

// maxWorkbookBytes bounds what a small compressed file can unfold into.
const maxWorkbookBytes = 256 << 20

// uncomputed stands in a cell whose formula has no value that we can trust.
const (
	uncomputed        = "\x00formula"
	uncomputedProblem = "the formula has no stored value, and we cannot work it out; open the workbook in a spreadsheet program and save it again"
)

// worksheet is a sheet of an open workbook.
type worksheet struct {
	book   *excelize.File
	name   string
	hidden bool
	rows   []record // by line, from 1
	// hiddenRows counts those that a filter, or the user, has hidden.
	hiddenRows int
	// stale says that the writer asks for all formulas to be worked out, so their stored values may be placeholders.
	stale  bool
	clocks map[int]bool // by style: whether it shows a time
}

func damaged(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is damaged (%v); save it again", cause)
	}
}

func readWorkbook(data []byte) (sheets []sheet, release func(), err error) {
	defer damaged(&err)
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxWorkbookBytes, UnzipXMLSizeLimit: maxWorkbookBytes})
	if err != nil {
		return nil, nil, fmt.Errorf("not a readable xlsx workbook of at most 256 MiB unpacked (%w); save it again as .xlsx or CSV", err)
	}
	settings, _ := book.GetCalcProps() // none is fine
	for _, name := range book.GetSheetList() {
		visible, err := book.GetSheetVisible(name)
		w := &worksheet{book: book, name: name, hidden: !visible, stale: settings.FullCalcOnLoad != nil && *settings.FullCalcOnLoad, clocks: map[int]bool{}}
		if err = errors.Join(err, w.read()); err != nil {
			return nil, nil, fmt.Errorf("sheet %q: %w", name, err)
		}
		s := sheetOf(fmt.Sprintf("sheet %q", name), w.rows)
		s.spreadsheet, s.worksheet = true, w
		sheets = append(sheets, s)
	}
	return sheets, func() { _ = book.Close() }, nil
}

func (w *worksheet) read() error {
	shown, errShown := w.book.Rows(w.name)
	raw, errRaw := w.book.Rows(w.name)
	if err := errors.Join(errShown, errRaw); err != nil {
		return err
	}
	defer shown.Close()
	defer raw.Close()
	for line, total := 1, 0; shown.Next() && raw.Next(); line++ {
		hidden := shown.GetRowOpts().Hidden
		cells, errShown := shown.Columns()
		exact, errRaw := raw.Columns(excelize.Options{RawCellValue: true})
		if err := errors.Join(errShown, errRaw); err != nil {
			return err
		}
		if total += len(cells) + 1; total > maxCells/10 {
			return errors.New("too many cells for a workbook; save it as CSV")
		}
		for i := range cells {
			cells[i] = norm.NFC.String(cells[i])
		}
		if w.rows = append(w.rows, record{line: line, cells: cells, exact: exact}); hidden && width(cells) > 0 {
			w.hiddenRows++
		}
	}
	return shown.Error()
}

// completeWorksheet gives the cells below the header the values that the user sees in them.
func (t *Table) completeWorksheet() (err error) {
	defer damaged(&err)
	w, computed := t.sheet.worksheet, 0
	if len(w.rows)*len(t.header) > maxCells/10 {
		return errors.New("too many cells for a workbook; save it as CSV")
	}
	for i := t.headerLine; i < len(w.rows); i++ {
		r := &w.rows[i]
		size := max(len(t.header), len(r.cells), len(r.exact))
		r.cells, r.exact = append(r.cells, make([]string, size-len(r.cells))...), append(r.exact, make([]string, size-len(r.exact))...)
		for column := range size {
			if w.completeCell(r, column) {
				computed++
			}
		}
	}
	merged, err := w.fillMerged(t.headerLine)
	for _, n := range []struct {
		count int
		text  string
	}{
		{computed, "formulas had no stored value, or only a placeholder, and were worked out"},
		{merged, "merged ranges give their value to each of their cells"},
		{w.hiddenRows, "hidden rows are read too"},
	} {
		if n.count > 0 {
			t.Notices.Notef("%s, %s: %d %s", t.source.Path, t.sheet.name, n.count, n.text)
		}
	}
	return err
}

// completeCell keeps an exact value only for a real number. It reports whether it had to work out a formula.
func (w *worksheet) completeCell(r *record, column int) (computed bool) {
	name, _ := excelize.CoordinatesToCellName(column+1, r.line)
	kind, _ := w.book.GetCellType(w.name, name)
	number := kind == excelize.CellTypeUnset || kind == excelize.CellTypeNumber
	stored := r.exact[column]
	if placeholder := stored == "" || stored == "0"; placeholder || w.stale {
		if formula, _ := w.book.GetCellFormula(w.name, name); formula != "" {
			value, err := w.book.CalcCellValue(w.name, name, excelize.Options{RawCellValue: true})
			if err != nil && placeholder && (w.stale || (stored == "" && number)) {
				r.cells[column], r.exact[column] = uncomputed, ""
				return false
			}
			if computed = err == nil && value != stored && placeholder; computed {
				r.cells[column], r.exact[column], number = value, value, true
			}
		}
	}
	days, err := strconv.ParseFloat(r.exact[column], 64)
	if !number || err != nil {
		r.exact[column] = ""
	} else if (computed || r.cells[column] != stored) && w.showsTime(name) {
		r.cells[column], r.exact[column] = strconv.FormatFloat(days*24*60, 'g', 12, 64)+timeCellUnit, ""
	} else if shownAsDate.MatchString(r.cells[column]) {
		r.exact[column] = "" // its serial number is nothing that the user meant
	} else if whole := strconv.FormatFloat(days, 'f', -1, 64); strings.Contains(r.cells[column], "E+") || ungroupPoint.Replace(r.cells[column]) == whole {
		r.cells[column] = whole // an id is its stored digits, however they are shown
	}
	return computed
}

// timeCellUnit follows the minutes of a cell that shows a time. With a date, they count from the spreadsheet's first day.
const timeCellUnit = " min"

// TimeCell returns those minutes, and whether the cell is such a one.
func (r Row) TimeCell(field string) (minutes float64, isTimeCell bool) {
	text, hasUnit := strings.CutSuffix(r.Text(field), timeCellUnit)
	minutes, err := strconv.ParseFloat(text, 64)
	return minutes, hasUnit && err == nil && minutes >= 0 && finite(minutes) && r.table.IsWorkbook()
}

var (
	shownAsDate  = regexp.MustCompile(`^\d+[-/]\d+[-/]\d+|^\d+[- ][A-Z][a-z]{2}\b|^[A-Z][a-z]{2}[- ]\d+$`)
	formatExtras = regexp.MustCompile(`(?i)"[^"]*"|\\.|\[[^hms\]][^\]]*\]|\[magenta\]`)
	timeFormat   = regexp.MustCompile(`(?i)\[(m+|s+)\]|h|m+[:. ]*s`)
)

func (w *worksheet) showsTime(cell string) bool {
	id, _ := w.book.GetCellStyle(w.name, cell)
	clock, known := w.clocks[id]
	if !known {
		if style, err := w.book.GetStyle(id); err == nil && style.CustomNumFmt != nil {
			clock = timeFormat.MatchString(formatExtras.ReplaceAllString(*style.CustomNumFmt, ""))
		} else if err == nil {
			clock = slices.Contains([]int{18, 19, 20, 21, 22, 45, 46, 47}, style.NumFmt)
		}
		w.clocks[id] = clock
	}
	return clock
}

func (w *worksheet) fillMerged(headerLine int) (count int, err error) {
	ranges, err := w.book.GetMergeCells(w.name, true)
	for _, merged := range ranges {
		left, top, errStart := excelize.CellNameToCoordinates(merged.GetStartAxis())
		right, bottom, errEnd := excelize.CellNameToCoordinates(merged.GetEndAxis())
		if errStart != nil || errEnd != nil || top <= headerLine || top > len(w.rows) {
			continue
		}
		count++
		text, exact := at(w.rows[top-1].cells, left-1), at(w.rows[top-1].exact, left-1)
		for _, r := range w.rows[top-1 : min(bottom, len(w.rows))] {
			for column := left - 1; column < min(right, len(r.cells)); column++ {
				r.cells[column], r.exact[column] = text, exact
			}
		}
	}
	return count, err
}

// aside reports that a worksheet's row holds only notes: beside the table, or as a sentence set off below it.
func (t *Table) aside(row Row) bool {
	var values []string
	for _, column := range t.columns {
		if text := row.textAt(column); text != "" && !slices.Contains(values, text) {
			values = append(values, text)
		}
	}
	if width(row.cells) > len(t.header) {
		t.Notices.Notef("%s, %s: ignoring the cells to the right of the table", t.source.Path, t.sheet.name)
	}
	if len(values) != 1 {
		return len(values) == 0
	}
	sentence := strings.Count(values[0], " ") >= 3 || strings.Contains(values[0], ": ")
	if !sentence || len(t.columns) < 2 || !t.sheet.worksheet.setOff(row.line, t.headerLine) {
		return false
	}
	t.Notices.Notef("%s: taking %.40q as a note below the table", row.Where(), values[0])
	return true
}

// setOff reports that an empty row lies between the header and line.
func (w *worksheet) setOff(line, headerLine int) bool {
	return slices.ContainsFunc(w.rows[headerLine:line-1], func(r record) bool { return width(r.cells) == 0 })
}
