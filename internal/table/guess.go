package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A column's name is only a guess at its meaning. Each guess that can change the answer is checked here.

// Column is what can be seen of one before its rows are read.
type Column struct {
	Heading string
	// Values has the first cells that are filled, and Others the names of all the columns, folded.
	Values, Others []string
}

// Doubt is what speaks against a guess. With no Reason it is confirmed.
type Doubt struct {
	Reason string
	// Drop leaves the column unread. Harmless makes the warning a plain notice.
	Drop, Harmless bool
}

// Named reports that the column has one of these names.
func (c Column) Named(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return Fold(name) == Fold(c.Heading) })
}

// Mentions reports that one of these words is in the column's name.
func (c Column) Mentions(some ...string) bool {
	return slices.ContainsFunc(words(c.Heading), func(word string) bool { return slices.Contains(some, word) })
}

// Beside reports that the name of some column contains one of these texts.
func (c Column) Beside(texts ...string) bool {
	return slices.ContainsFunc(c.Others, func(name string) bool {
		return slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(name, text) })
	})
}

// Has reports that some value is one of these, in any letter case.
func (c Column) Has(some ...string) bool {
	return slices.ContainsFunc(c.Values, func(value string) bool { return slices.Contains(some, strings.ToLower(value)) })
}

// Only reports that there are values, and that all are among these.
func (c Column) Only(some ...string) bool {
	return len(c.Values) > 0 && !slices.ContainsFunc(c.Values, func(value string) bool { return !slices.Contains(some, strings.ToLower(value)) })
}

// Numbers returns the values that are plain numbers, rising.
func (c Column) Numbers() (numbers []float64) {
	for _, value := range c.Values {
		if number, err := strconv.ParseFloat(strings.Replace(clean(signs.Replace(value)), ",", ".", 1), 64); err == nil {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// sampleRows is how many filled cells show what a column holds.
const sampleRows = 1000

func (t *Table) sample(column int) Column {
	c := Column{Heading: t.header[column]}
	for _, name := range t.header {
		c.Others = append(c.Others, Fold(name))
	}
	seen := 0
	for r := range t.body {
		if text := clean(at(r.cells, column)); text != "" {
			c.Values = append(c.Values, text)
		}
		seen++
		if seen >= sampleRows && c.Values != nil {
			break
		}
	}
	return c
}

// Distinct returns a field's column with each of its values once, in lower case. It stops at a hundred.
func (t *Table) Distinct(field string) Column {
	c := Column{Heading: t.Heading(field)}
	for r := range t.body {
		if text := strings.ToLower(clean(at(r.cells, t.column(field)))); text != "" && !slices.Contains(c.Values, text) {
			c.Values = append(c.Values, text)
		}
		if len(c.Values) == 100 || !t.Has(field) {
			break
		}
	}
	return c
}

// vetted returns the columns that name a field best, after dropping those that fail their check.
func (t *Table) vetted(field Field) []int {
	found := t.matches(t.header, field)
	_, isMapped := t.source.Columns[field.Name]
	if len(found) != 1 || isMapped {
		return found
	}
	heading, doubt := t.header[found[0]], t.doubt(field, found[0])
	if doubt.Reason == "" {
		return found
	}
	if !doubt.Drop {
		t.Notices.Warnf("%s: the column %q is read as %s, but %s; confirm it with `columns: {%[3]s: %[2]q}`, or write `ignore: [%[2]q]`", t.source.Path, heading, field.Name, doubt.Reason)
		return found
	}
	text := fmt.Sprintf("%s: the column %q is not read as %s, since %s; `columns: {%[3]s: %[2]q}` would read it, and `ignore: [%[2]q]` confirms this", t.source.Path, heading, field.Name, doubt.Reason)
	if doubt.Harmless {
		t.Notices.Notef("%s", text)
	} else {
		t.Notices.Warnf("%s", text)
	}
	t.doubted = append(t.doubted, heading)
	return t.vetted(field)
}

func (t *Table) doubt(field Field, column int) Doubt {
	// A column such as foot or h is named like a unit, but may well be a flag.
	_, isUnit := field.Quantity.Named(t.header[column])
	if isUnit && Fold(t.header[column]) != Fold(field.Name) {
		c := t.sample(column)
		isWord := c.Named("foot", "yard", "second", "hour", "meter", "d", "s", "h", "m")
		hasRival := slices.ContainsFunc(field.Aliases, func(alias string) bool { return slices.Contains(c.Others, Fold(alias)) })
		isFlag := c.Only("0", "1", "yes", "no", "true", "false")
		if (isWord && (hasRival || isFlag)) || (isFlag && hasRival) {
			return Doubt{Reason: "it is only named like a unit", Drop: true, Harmless: hasRival}
		}
	}
	if field.Vet == nil {
		return Doubt{}
	}
	return field.Vet(t.sample(column))
}

// warnOfUnread points out the columns that nothing reads, but that may bear on a field.
func (t *Table) warnOfUnread(fields []Field) {
	const mostExamined = 200
	unused := t.unused()
	if t.sheet.metadata != nil || !slices.ContainsFunc(fields, func(f Field) bool { return f.Bears != nil }) {
		return
	}
	for _, i := range unused[:min(len(unused), mostExamined)] {
		column := t.sample(i)
		for _, field := range fields {
			if field.Bears != nil && !t.Has(field.Name) && column.Values != nil && field.Bears(column) {
				t.Notices.Warnf("%s: the column %q is not read, but by its name or values it may bear on %s; write `columns: {%[3]s: %[2]q}` if it is that, or else `ignore: [%[2]q]`", t.source.Path, column.Heading, field.Name)
			}
		}
	}
}

// cutLength is how many characters a shapefile keeps of a name.
const cutLength = 10

// restoreCutNames gives a column the known name that it is the beginning of.
func (t *Table) restoreCutNames(fields []Field) {
	for i, heading := range t.header {
		if !t.sheet.cutNames || len(heading) != cutLength || t.taken(heading, Field{}) {
			continue
		}
		isKnown := slices.ContainsFunc(fields, func(f Field) bool { return len(t.matches([]string{heading}, f)) > 0 })
		if name := t.completion(heading, fields); name != "" && !isKnown {
			t.header[i] = name
			t.Notices.Notef("%s: a shapefile cuts names short, so the column %q is taken for %q", t.source.Path, heading, name)
		}
	}
}

func (t *Table) completion(heading string, fields []Field) string {
	for _, field := range fields {
		names := append([]string{t.source.Columns[field.Name], field.Name}, field.Aliases...)
		for _, name := range names[1:] {
			for _, unit := range knownUnits[field.Quantity] {
				names = append(names, name+"_"+unit.Name)
			}
		}
		for _, name := range names {
			if len(name) > cutLength && strings.EqualFold(name[:cutLength], heading) {
				return name
			}
		}
	}
	return ""
}

// isCutUnit reports that the unit at the end of a column's name may be the beginning of another.
func (t *Table) isCutUnit(q Quantity, heading string) bool {
	list := words(heading)
	if !t.sheet.cutNames || len(heading) != cutLength || len(list) < 2 {
		return false
	}
	units := 0
	for _, unit := range knownUnits[q] {
		units += boolInt(slices.ContainsFunc(unit.spellings, func(s string) bool { return strings.HasPrefix(s, list[len(list)-1]) }))
	}
	return units > 1
}
