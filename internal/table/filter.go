package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"crslp/internal/suggest"
)

// conditionField names the column of a comparison among the table's fields.
func conditionField(c *clause) string { return "where " + c.column }

// bindCondition finds the condition's columns by the file's names, or else by ours.
func (t *Table) bindCondition() error {
	if t.source.Where == nil {
		return nil
	}
	for _, c := range t.source.Where.comparisons {
		column := t.findColumn(c.column)
		if column < 0 {
			nearest, _ := suggest.Nearest(c.column, t.header)
			return fmt.Errorf("`where` names the column %q, but the columns are %s; did you mean %q?", c.column, t.describeHeader(), nearest)
		}
		t.columns[conditionField(c)] = column
	}
	return nil
}

// filter applies a table's condition in one pass over its rows.
type filter struct {
	table      *Table
	seen, kept int
	// equalled holds the comparisons whose value some row has.
	equalled map[*clause]bool
}

func (t *Table) newFilter() *filter { return &filter{table: t, equalled: map[*clause]bool{}} }

func (f *filter) keeps(row Row) bool {
	if f.table.source.Where == nil {
		return true
	}
	for _, c := range f.table.source.Where.comparisons {
		if !c.numeric && c.names(row.Text(conditionField(c))) {
			f.equalled[c] = true
		}
	}
	holds := f.table.source.Where.root.holds(row.compared)
	f.seen, f.kept = f.seen+1, f.kept+boolInt(holds)
	return holds
}

// compared returns the cell that a comparison is on. Text in a column that must be ordered is a fault.
func (r Row) compared(c *clause) Attribute {
	field := conditionField(c)
	a := Attribute{Text: r.Text(field)}
	needsNumber := c.numeric && c.operator != "contains" && (beginsWithDigit(a.Text) || c.isOrdering())
	if needsNumber && !r.Missing(field) {
		a.Number, a.IsNumber = r.Number(field)
	}
	return a
}

func (c *clause) isOrdering() bool { return strings.ContainsAny(c.operator, "<>") }

func (c *clause) holds(cellOf func(*clause) Attribute) bool {
	if c.parts != nil {
		return slices.ContainsFunc(c.parts, func(part *clause) bool { return part.holds(cellOf) == c.any }) == c.any
	}
	cell := cellOf(c)
	order := strings.Compare(strings.ToLower(cell.Text), strings.ToLower(c.value))
	switch {
	case c.operator == "contains":
		return c.names(cell.Text)
	case c.numeric && cell.IsNumber:
		order = cmp.Compare(cell.Number, c.number)
	case c.numeric && (c.isOrdering() || cell.Text == "" || beginsWithDigit(cell.Text)):
		return false
	}
	if c.operator == "!=" {
		return order != 0
	}
	return strings.Contains(c.operator, []string{"<", "=", ">"}[order+1])
}

// conclude reports a condition that cannot be what the user meant.
func (f *filter) conclude() {
	t, where := f.table, f.table.source.Where
	if where == nil || f.seen == 0 {
		return
	}
	for _, c := range where.comparisons {
		switch {
		case c.numeric || f.equalled[c] || c.value == "":
		case c.doubtful:
			t.Add(fmt.Errorf("%s: `where`: no row has %q in the column %q; give each value a comparison of its own, as in `a = 1 or a = 2`", t.source.Path, c.value, c.column))
		default:
			t.Notices.Warnf("%s: `where`: no row has %q in the column %q; check the spelling", t.source.Path, c.value, c.column)
		}
	}
	if f.kept == 0 {
		t.Notices.Warnf("%s: `where: %s` keeps no row of %d, so the table adds nothing", t.source.Path, where.Text, f.seen)
	} else {
		t.Notices.Notef("%s: `where: %s` keeps %d of %d rows", t.source.Path, where.Text, f.kept, f.seen)
	}
}
