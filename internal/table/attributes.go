package table

import (
	"slices"
	"strconv"
	"strings"
)

// Attribute is a cell that is kept for a later Condition. It has a Number if it IsNumber.
type Attribute struct {
	Text     string
	Number   float64
	IsNumber bool
}

// NumberAttribute returns that of a number.
func NumberAttribute(number float64) Attribute { return Attribute{FormatNumber(number), number, true} }

func attributeField(column string) string { return "attribute " + column }

// findColumn goes by the file's names, or else by ours. It returns -1 if there is none.
func (t *Table) findColumn(name string) int {
	if column := slices.IndexFunc(t.header, func(heading string) bool { return Fold(heading) == Fold(name) }); column >= 0 {
		return column
	}
	return t.column(strings.ToLower(name))
}

func (t *Table) bindAttributes(columns []string) {
	for _, name := range columns {
		if column := t.findColumn(name); column >= 0 {
			t.columns[attributeField(name)] = column
		}
	}
}

// Attribute returns the cell in one of the schema's Attributes. It reads a number only if asked, since text may merely begin like one.
func (r Row) Attribute(column string, asNumber bool) Attribute {
	field := attributeField(column)
	a := Attribute{Text: r.Text(field)}
	if asNumber && beginsWithDigit(a.Text) {
		a.Number, a.IsNumber = r.Number(field)
	}
	return a
}

func beginsWithDigit(text string) bool {
	_, err := strconv.Atoi(strings.TrimLeft(text+"x", "-+.")[:1])
	return err == nil
}

// Columns lists those that it compares.
func (c *Condition) Columns() (columns []string) {
	for _, comparison := range c.comparisons {
		columns = append(columns, comparison.column)
	}
	return columns
}

// ComparesNumbers reports that it sets a column against a number.
func (c *Condition) ComparesNumbers(column string) bool {
	return slices.ContainsFunc(c.comparisons, func(comparison *clause) bool { return comparison.column == column && comparison.numeric })
}

// Holds tests the attributes of one row.
func (c *Condition) Holds(attribute func(column string) Attribute) bool {
	return c.root.holds(func(comparison *clause) Attribute { return attribute(comparison.column) })
}
