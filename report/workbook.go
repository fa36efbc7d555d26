package report

import (
	"bytes"
	"errors"
	"fmt"
	"iter"

	"github.com/xuri/excelize/v2"

	"crslp/internal/store"
)

// row is what excelize takes: values of any type, of which it stores text as text.
type row = []any

// sheet is one of the workbook. Its rows are read twice, since it must state their number first.
type sheet struct {
	name   string
	header []string
	rows   iter.Seq[row]
	// most is how many rows it may have, and file where the others are.
	most int
	file string
}

// cut yields the rows that fit, and a note if there are more.
func (s sheet) cut(yield func(row) bool) {
	count := 0
	for cells := range s.rows {
		count++
		if count > s.most {
			yield(row{fmt.Sprintf("The list ends here. %s has all its rows.", s.file)})
			return
		}
		if !yield(cells) {
			return
		}
	}
}

func (s sheet) writeTo(book *excelize.File, bold int) error {
	count := 1
	for range s.cut {
		count++
	}
	corner, errCorner := excelize.CoordinatesToCellName(len(s.header), count)
	_, errSheet := book.NewSheet(s.name)
	errSize := book.SetSheetDimension(s.name, "A1:"+corner)
	writer, err := book.NewStreamWriter(s.name)
	if err = errors.Join(errCorner, errSheet, errSize, err); err != nil {
		return err
	}
	var header row
	for _, text := range s.header {
		header = append(header, excelize.Cell{StyleID: bold, Value: text})
	}
	err = errors.Join(
		writer.SetColWidth(1, 1, 36),
		writer.SetColWidth(2, len(header), 18),
		writer.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"}),
		writer.SetRow("A1", header),
	)
	line := 1
	for cells := range s.cut {
		line++
		if err == nil {
			err = writer.SetRow(fmt.Sprint("A", line), plainValues(cells))
		}
	}
	return errors.Join(err, writer.Flush())
}

func plainValues(cells row) row {
	for i, cell := range cells {
		n, isNumber := cell.(store.Number)
		if isNumber && n.Finite() {
			cells[i] = float64(n)
		} else if isNumber {
			cells[i] = n.String()
		}
	}
	return cells
}

func (r *results) workbook() ([]byte, error) { return workbookOf(r.sheets()) }

func workbookOf(sheets []sheet) ([]byte, error) {
	book := excelize.NewFile()
	defer book.Close()
	bold, err := book.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}})
	err = errors.Join(err, book.SetSheetName("Sheet1", sheets[0].name))
	for _, s := range sheets {
		err = errors.Join(err, s.writeTo(book, bold))
	}
	var content bytes.Buffer
	if err == nil {
		err = book.Write(&content)
	}
	return content.Bytes(), err
}
