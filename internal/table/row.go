package table

import (
	"fmt"
	"iter"
	"regexp"
	"strings"
)

// Row is one data row, valid until the next.
type Row struct {
	table *Table
	record
}

// Rows yields the rows below the header that are not blank, and that keep the source's condition.
func (t *Table) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		filter := t.newFilter()
		for r, err := range t.sheet.records {
			row := Row{t, r}
			switch {
			case err != nil:
				t.Add(fmt.Errorf("%s: %w", t.source.Path, err))
				return
			case r.line <= t.headerLine || width(r.cells) == 0 || (t.sheet.worksheet != nil && t.aside(row)):
			case width(r.cells) > len(t.header) && t.sheet.worksheet == nil:
				row.Fault("", fmt.Sprintf("the row has %d values but the header %d; put quotes around text or numbers that contain the separator", width(r.cells), len(t.header)))
			case filter.keeps(row) && !yield(row):
				return
			}
		}
		filter.conclude()
	}
}

func (r Row) textAt(column int) string { return unguard(clean(at(r.cells, column))) }

// Text returns a cell without surrounding space, or "" when there is none. It stays text: 007 is not 7.
func (r Row) Text(field string) string {
	column := r.table.column(field)
	text := r.textAt(column)
	if text == uncomputed {
		r.faultAt(column, uncomputedProblem)
	}
	return text
}

// Line is the row's number in its file or sheet.
func (r Row) Line() int { return r.line }

// Place returns how the table's rows are named in messages: the line goes after it.
func (t *Table) Place() string {
	if t.sheet.name != "" {
		return fmt.Sprintf("%s, %s row ", t.source.Path, t.sheet.name)
	}
	return t.source.Path + ":"
}

// Where names the row, for messages.
func (r Row) Where() string { return fmt.Sprint(r.table.Place(), r.line) }

// Fault notes a problem with a cell, or with the row when field is "".
func (r Row) Fault(field, problem string) { r.faultAt(r.table.column(field), problem) }

func (r Row) faultAt(column int, problem string) {
	if at(r.cells, column) == uncomputed {
		problem = uncomputedProblem
	}
	if r.column != "" && column > 0 {
		problem = fmt.Sprintf("column %q: %s", r.column, problem)
	} else if column >= 0 {
		problem = fmt.Sprintf("column %q: %s", r.table.header[column], problem)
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

// Missing reports that a cell is empty, or holds one of the words that programs write for "no value".
func (r Row) Missing(field string) bool {
	switch strings.ToLower(r.Text(field)) {
	case "", "-", "–", "null", "none", "nil", "na", "n/a", "#n/a", "<na>", "nan", "inf", "+inf", "infinity", "∞", `\n`:
		return true
	}
	return false
}

var totalWords = regexp.MustCompile(`(?i)^(.+ )?(sub|grand )?(totals?|totale|totaal|sum|summe|gesamt(summe|ergebnis)?|ergebnis|somme|suma|σ)( g[eé]n[eé]ral)?:?$|^(?i:all|totals? .+|sum of .+)$`)

// IsTotal reports that text is how spreadsheets label a row or column of sums.
func IsTotal(text string) bool { return totalWords.MatchString(text) }

// HasTotal reports that one of the row's cells is such a label.
func (r Row) HasTotal() bool {
	for i := range r.cells {
		if IsTotal(r.textAt(i)) {
			return true
		}
	}
	return false
}
