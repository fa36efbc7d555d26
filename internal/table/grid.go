package table

// unfoldGrid turns a grid into a table with a record for each cell that is not empty.
func (t *Table) unfoldGrid(fields []Field) {
	header, records, headerLine := t.header, t.sheet.records, t.headerLine
	first := 0 // the column of the rows' labels, left of the first that is named
	for first+1 < len(header) && header[first+1] == "" {
		first++
	}
	notes := t.sheet.worksheet != nil
	t.header = []string{fields[0].Name, fields[1].Name, fields[2].Name}
	t.sheet.worksheet, t.source.Columns = nil, nil
	t.sheet.records = func(yield func(record, error) bool) {
		cell := record{cells: make([]string, 3), exact: make([]string, 3)}
		for r, err := range records {
			if err != nil {
				yield(r, err)
				return
			}
			for i := first + 1; i < len(r.cells) && r.line > headerLine; i++ {
				text := clean(r.cells[i])
				if text == "" || text == "-" || (notes && at(header, i) == "" && at(r.exact, i) == "") {
					continue
				}
				cell.line, cell.column, cell.exact[2] = r.line, at(header, i), at(r.exact, i)
				if cell.cells[0], cell.cells[1], cell.cells[2] = r.cells[first], at(header, i), text; !yield(cell, nil) {
					return
				}
			}
		}
	}
}
