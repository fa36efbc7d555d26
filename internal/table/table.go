// Package table reads users' tables as people really save them, and says
// exactly where and why one cannot be read.
package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"slices"
	"strings"
	"unicode"

	"crslp/internal/suggest"
)

// Limits, far above real use, past which a table is refused.
const (
	maxFileBytes = 2 << 30
	maxColumns   = 16384
	// titleRows is how far down the header may be.
	titleRows = 30
)

// Source says where a table is, and settles what the file leaves open.
type Source struct {
	Path string `json:"-"`
	// Sheet picks a workbook's sheet; by default the first that has the needed columns.
	Sheet string
	// Header names the columns of a file that has no header row.
	Header []string
	// Columns maps fields to the file's own column names.
	Columns map[string]string
	// Decimal is "point" or "comma"; by default the values decide.
	Decimal string
	// Encoding applies to text that is not Unicode; by default windows-1252.
	Encoding string
}

// Field is a column that a reader knows, and the other names that it goes by.
type Field struct {
	Name     string
	Aliases  []string
	Required bool
}

// record is one row of a file. Where a format has real numbers, exact holds them in full and cells as shown.
type record struct {
	line  int
	cells []string
	exact []string
}

func (r record) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return r.cells[i]
}

// sheet is one way to read a file: a worksheet, or text split by one delimiter.
type sheet struct {
	name      string
	delimiter rune
	// records may be walked several times. A record is valid until the next.
	records iter.Seq2[record, error]
}

// Table is an open table. Reading its cells collects faults, so that one pass finds them all.
type Table struct {
	Faults
	// Notes are things the user should know that are no error.
	Notes []string

	source     Source
	sheet      sheet
	header     []string
	headerLine int
	columns    map[string]int
	styles     []numberStyle // by column, found on first need
}

// Open reads CSV, TSV, xlsx, Parquet or GeoJSON, told apart by content, and finds the fields' columns.
func Open(source Source, fields []Field) (*Table, error) {
	t := &Table{source: source}
	for field := range source.Columns {
		names := fieldNames(fields)
		if !slices.Contains(names, field) {
			return nil, fmt.Errorf("%s: `columns` maps the unknown field %q; %s", source.Path, field, suggest.Among(field, names))
		}
	}
	sheets, err := t.load()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	if err := t.findHeader(sheets, fields); err != nil {
		return nil, err
	}
	return t, nil
}

func fieldNames(fields []Field) (names []string) {
	for _, field := range fields {
		names = append(names, field.Name)
	}
	return names
}

func (t *Table) load() ([]sheet, error) {
	file, err := os.Open(t.source.Path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the file (%w); a relative path starts from the config file's folder", errors.Unwrap(err))
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxFileBytes {
		return nil, errors.New("this must be a regular file of at most 2 GiB")
	}
	data := make([]byte, info.Size())
	if _, err := io.ReadFull(file, data); err != nil {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		return readWorkbook(data, t.source.Sheet)
	case bytes.HasPrefix(data, []byte("PAR1")):
		return readParquet(t.source.Path)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return nil, errors.New("this is an old .xls or a password-protected workbook; save it as plain .xlsx or CSV")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return nil, errors.New("this is a gzip archive; unpack it first")
	}
	text, note, err := Decode(data, t.source.Encoding)
	if err != nil {
		return nil, err
	}
	if note != "" {
		t.Notes = append(t.Notes, t.source.Path+": "+note)
	}
	if bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return readGeoJSON(text)
	}
	return delimited(text), nil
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

// Row is one data row, valid until the next.
type Row struct {
	table *Table
	record
}

// Rows yields the rows below the header that are not blank.
func (t *Table) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		for r, err := range t.sheet.records {
			row := Row{t, r}
			switch {
			case err != nil:
				t.Add(fmt.Errorf("%s: %w", t.source.Path, err))
				return
			case r.line <= t.headerLine || width(r.cells) == 0:
			case width(r.cells) > len(t.header):
				row.Fault("", fmt.Sprintf("the row has %d values but the header %d; put quotes around text or numbers that contain the separator", width(r.cells), len(t.header)))
			case !yield(row):
				return
			}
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

// Has reports whether the table has a column for the field.
func (t *Table) Has(field string) bool {
	_, ok := t.columns[field]
	return ok
}

// Header returns the column names as written.
func (t *Table) Header() []string { return t.header }

// Bind makes column i readable as the named field.
func (t *Table) Bind(field string, i int) { t.columns[field] = i }

func (t *Table) column(field string) int {
	if i, ok := t.columns[field]; ok {
		return i
	}
	return -1
}

// Text returns a cell without surrounding space, or "" when there is none. It stays text: 007 is not 7.
func (r Row) Text(field string) string { return unguard(clean(r.cell(r.table.column(field)))) }

// Where names the row, for messages.
func (r Row) Where() string {
	if name := r.table.sheet.name; name != "" {
		return fmt.Sprintf("%s, %s row %d", r.table.source.Path, name, r.line)
	}
	return fmt.Sprintf("%s:%d", r.table.source.Path, r.line)
}

// Fault notes a problem with a cell, or with the row when field is "".
func (r Row) Fault(field, problem string) {
	if i := r.table.column(field); i >= 0 {
		problem = fmt.Sprintf("column %q: %s", r.table.header[i], problem)
	}
	r.table.Add(fmt.Errorf("%s: %s", r.Where(), problem))
}

// Need returns Text, and notes a fault when that is empty.
func (r Row) Need(field string) string {
	text := r.Text(field)
	if text == "" {
		r.Fault(field, "the cell is empty; fill it in or delete the row")
	}
	return text
}

// Flag reads yes or no, in the usual spellings. An empty cell is no.
func (r Row) Flag(field string) bool {
	switch text := r.Text(field); strings.ToLower(text) {
	case "yes", "y", "true", "t", "1", "1.0", "x", "ja", "oui", "wahr", "vrai":
		return true
	case "", "no", "n", "false", "f", "0", "0.0", "nein", "non", "falsch", "faux":
	default:
		r.Fault(field, fmt.Sprintf("%q is neither yes nor no", text))
	}
	return false
}
