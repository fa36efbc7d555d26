// Package table reads users' tables as people really save them, and says
// exactly where and why one cannot be read.
package table

import (
	"fmt"
	"iter"
	"slices"
	"strings"
	"unicode"

	"crslp/internal/notice"
	"crslp/internal/suggest"
)

// Limits, far above real use, past which a table is refused.
const (
	maxFileBytes = 2 << 30
	maxColumns   = 16384
	maxCells     = 100_000_000
	// titleRows is how far down the header may be.
	titleRows = 30
)

var errTooManyCells = fmt.Errorf("the table has more than %d cells; save it as CSV", maxCells)

// Source says where a table is, and settles what the file leaves open.
type Source struct {
	Path string
	// Sheet picks a workbook's sheet, or a GeoPackage's layer.
	Sheet string
	// Header names the columns of a file that has no header row.
	Header []string
	// Columns maps fields to the file's own column names, and Units to the units of their values.
	Columns, Units map[string]string
	// Ignore lists columns that are not what they resemble.
	Ignore []string
	// Decimal is "point" or "comma"; by default the values decide.
	Decimal string
	// Encoding applies to text that is not Unicode; by default windows-1252.
	Encoding string
	// CRS names the projection of the positions, where the file does not.
	CRS string
	// Where keeps only some rows.
	Where *Condition
}

// Schema is what a reader looks for.
type Schema struct {
	// Names are what a sheet that holds this table may be called, the most usual first. Others are those of other tables.
	Names, Others []string
	Fields        []Field
	// Expected is how many of the first fields mark the header row as required ones do, though others can stand in for them.
	Expected int
	// Grid says that the first field runs down the first column, the second along the header, and the third fills the cells.
	Grid bool
	// Steps names the lists within a JSON file's records whose items are the rows, as an optimiser's routes have them.
	Steps []string
	// Attributes are further columns to keep, where the table has them.
	Attributes []string
	// MostRows, if above 0, refuses a file that says beforehand that it has more.
	MostRows int
}

// Field is a column that a reader knows, and the other names that it goes by.
type Field struct {
	Name     string
	Aliases  []string
	Required bool
	// Nested lets the last part of a name such as location.lat stand for it.
	Nested bool
	// Only, if set, is the one name that its column can have.
	Only     string
	Quantity Quantity
	// Hints are words that make another column a near miss of this one, unless the table has the field Unless.
	Hints  []string
	Unless string
	// Vet, if set, checks the column that was found by its name, unless the config names it.
	Vet func(Column) Doubt
	// Bears, if set, reports that a column which nothing reads may bear on the field.
	Bears func(Column) bool
}

// record is one row of a file. Where a cell is a real number, exact holds it in full and cells as shown.
type record struct {
	line  int
	cells []string
	exact []string
	// column names the cell of a grid that the record stands for.
	column string
}

func at(texts []string, i int) string {
	if i < 0 || i >= len(texts) {
		return ""
	}
	return texts[i]
}

// sheet is one way to read a file: a worksheet, or text split by one delimiter.
type sheet struct {
	name      string
	delimiter rune
	// records may be walked several times. A record is valid until the next.
	records iter.Seq2[record, error]
	// spreadsheet is set for a workbook, and worksheet too while the records are its rows.
	spreadsheet bool
	worksheet   *worksheet
	// units holds, by column, those that the file's format implies.
	units map[int]string
	// metadata is that of a TNTP file.
	metadata map[string]string
	// cutNames says that the format cuts the columns' names short, and onGlobe that its shapes are in degrees.
	cutNames, onGlobe bool
}

func sheetOf(name string, records []record) sheet {
	return sheet{name: name, records: func(yield func(record, error) bool) {
		for _, r := range records {
			if !yield(r, nil) {
				return
			}
		}
	}}
}

// Table is an open table. Reading its cells collects faults, so that one pass finds them all.
type Table struct {
	Faults
	// Notices are complete once all rows were read.
	Notices notice.List

	source     Source
	sheet      sheet
	header     []string
	headerLine int
	columns    map[string]int
	units      map[string]Unit
	// doubted lists the columns that were found by their names, but failed their check.
	doubted []string
	size    int
	styles  []numberStyle // by column, found on first need
}

// Open reads a table in any of the formats, told apart by content, and finds the fields' columns.
func Open(source Source, schema Schema) (*Table, error) {
	t := &Table{source: source}
	var names []string
	for _, field := range schema.Fields {
		names = append(names, field.Name)
	}
	for field := range source.Columns {
		if !slices.Contains(names, field) {
			return nil, fmt.Errorf("%s: `columns` maps the unknown field %q; %s", source.Path, field, suggest.Among(field, names))
		}
	}
	sheets, release, err := t.load(source.Path, schema)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	defer release()
	if err := t.findHeader(sheets, schema); err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	if t.sheet.worksheet != nil {
		if err := t.completeWorksheet(); err != nil {
			return nil, fmt.Errorf("%s, %s: %w", source.Path, t.sheet.name, err)
		}
	}
	if schema.Grid && t.sheet.metadata == nil {
		t.unfoldGrid(schema.Fields)
	}
	t.restoreCutNames(schema.Fields)
	if err := t.bindFields(schema.Fields, schema.Attributes); err != nil {
		return nil, err
	}
	return t, nil
}

// Fold reduces a name to its lower-case letters and digits, so that spellings compare equal.
func Fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// Has reports whether the table has a column for the field.
func (t *Table) Has(field string) bool { return t.column(field) >= 0 }

// Heading returns the name of a field's column, as written.
func (t *Table) Heading(field string) string { return at(t.header, t.column(field)) }

// Bytes is the size of the file, unpacked.
func (t *Table) Bytes() int { return t.size }

// OnGlobe reports that the format vouches for the shapes being in degrees.
func (t *Table) OnGlobe() bool { return t.sheet.onGlobe }

// Metadata returns the value of a TNTP file's tag, such as FIRST THRU NODE, and whether the file is one.
func (t *Table) Metadata(tag string) (value string, tntp bool) {
	return t.sheet.metadata[tag], t.sheet.metadata != nil
}

func (t *Table) column(field string) int {
	if i, ok := t.columns[field]; ok {
		return i
	}
	return -1
}

// body yields the records below the header, up to the first that cannot be read.
func (t *Table) body(yield func(record) bool) {
	for r, err := range t.sheet.records {
		if err != nil || (r.line > t.headerLine && width(r.cells) > 0 && !yield(r)) {
			return
		}
	}
}

// width counts cells up to the last that is not blank.
func width(cells []string) int {
	n := len(cells)
	for n > 0 && clean(cells[n-1]) == "" {
		n--
	}
	return n
}

func clean(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// IsWorkbook reports that the table is a sheet of a spreadsheet, which stores a time as a number of days.
func (t *Table) IsWorkbook() bool { return t.sheet.worksheet != nil }
