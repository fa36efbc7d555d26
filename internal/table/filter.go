package table

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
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
		column := slices.IndexFunc(t.header, func(name string) bool { return Fold(name) == Fold(c.column) })
		if column < 0 {
			column = t.column(strings.ToLower(c.column))
		}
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
	holds := f.holds(row, f.table.source.Where.root)
	f.seen, f.kept = f.seen+1, f.kept+boolInt(holds)
	return holds
}

func (f *filter) holds(row Row, c *clause) bool {
	if c.parts != nil {
		return slices.ContainsFunc(c.parts, func(part *clause) bool { return f.holds(row, part) == c.any }) == c.any
	}
	field := conditionField(c)
	text := row.Text(field)
	if c.operator == "contains" {
		return c.names(text)
	}
	order := strings.Compare(strings.ToLower(text), strings.ToLower(c.value))
	if _, err := strconv.Atoi(strings.TrimLeft(text+"x", "-+.")[:1]); c.numeric && (err == nil || strings.ContainsAny(c.operator, "<>") || text == "") {
		if row.Missing(field) {
			return false
		}
		value, ok := row.Number(field)
		if !ok {
			return false
		}
		order = cmp.Compare(value, c.number)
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
