package table

import (
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Unit returns that of a field's column.
func (t *Table) Unit(field string) Unit { return t.units[field] }

// bindUnits settles each column's unit: from the config, a row of units, the header, or the file's format.
func (t *Table) bindUnits(fields []Field) error {
	t.units = map[string]Unit{}
	below := t.takeUnitsRow(fields)
	t.recogniseOSMnx()
	t.recogniseGMNS()
	for _, name := range slices.Sorted(maps.Keys(t.source.Units)) {
		if !slices.ContainsFunc(fields, func(f Field) bool { return f.Name == name && knownUnits[f.Quantity] != nil }) {
			return fmt.Errorf("`units` names %q, which is no length, duration or speed of this table", name)
		}
	}
	for _, field := range fields {
		if field.Quantity == Text || !t.Has(field.Name) {
			continue
		}
		column := t.column(field.Name)
		unit, _ := field.Quantity.within(clockPattern.ReplaceAllString(t.header[column], ""))
		// Our own name for a column says less than a unit that the user wrote out.
		firm := unit.Stated == ByFile && Fold(t.header[column]) != Fold(field.Name)
		if _, given := t.source.Units[field.Name]; t.isCutUnit(field.Quantity, t.header[column]) {
			if !given {
				return fmt.Errorf("a shapefile cuts names short, so the column %q does not tell its unit; state it in the config with `units: {%s: UNIT}`", t.header[column], field.Name)
			}
			firm = false
		}
		if implied, ok := field.Quantity.Named(t.sheet.units[column]); ok && !firm {
			unit = implied
		}
		if stated, ok := field.Quantity.within("in " + at(below, column)); ok {
			if firm && stated.Name != unit.Name {
				return fmt.Errorf("the column %q has %q below its name; correct one of the two", t.header[column], at(below, column))
			}
			unit, firm = stated, true
		}
		if name, given := t.source.Units[field.Name]; given {
			stated, ok := field.Quantity.Named(name)
			if !ok {
				return fmt.Errorf("`units` gives %s in %q, which is none of %s", field.Name, name, unitNames(field.Quantity))
			} else if firm && stated.Name != unit.Name {
				return fmt.Errorf("the column %q is in %s, but `units` says %s; correct the header or the config", t.header[column], unit.Name, stated.Name)
			}
			unit, unit.Stated = stated, ByConfig
		}
		if t.units[field.Name] = unit; unit.Factor != 1 {
			t.Notices.Notef("%s: the column %q is read as %s, and converted to %s", t.source.Path, t.header[column], unit.Name, field.Quantity.Units()[0].Name)
		}
	}
	return nil
}

func unitNames(q Quantity) string {
	var names []string
	for _, unit := range q.Units() {
		names = append(names, unit.Name)
	}
	return strings.Join(names, ", ")
}

// takeUnitsRow returns the row below the header, and passes over it, if it holds units and no values.
func (t *Table) takeUnitsRow(fields []Field) []string {
	for r := range t.body {
		units := 0
		for _, field := range fields {
			text := clean(at(r.cells, t.column(field.Name)))
			if field.Quantity == Text || text == "" {
				continue
			}
			if _, ok := field.Quantity.within("in " + text); strings.ContainsAny(strings.ReplaceAll(strings.ReplaceAll(text, "1000", ""), "'000", ""), "0123456789") {
				return nil
			} else if ok || slices.Contains(counted, Fold(text)) || clockPattern.MatchString(text) {
				units++
			}
		}
		if units == 0 || t.sheet.metadata != nil || t.holdsValues(r, fields) {
			return nil
		}
		t.Notices.Notef("%s: taking this row for the columns' units", Row{t, r}.Where())
		t.headerLine = r.line
		cells := slices.Clone(r.cells)
		for i := range cells {
			cells[i] = clockPattern.ReplaceAllString(cells[i], "")
		}
		return cells
	}
	return nil
}

// holdsValues reports that a record has a word for a missing number, or names something that later rows name too.
func (t *Table) holdsValues(r record, fields []Field) bool {
	var names []string
	for i, field := range fields {
		text := clean(at(r.cells, t.column(field.Name)))
		if field.Quantity != Text && len(text) > 1 && text != "–" && (Row{t, r}).Missing(field.Name) {
			return true
		}
		if i < 2 && Fold(text) != "" {
			names = append(names, text)
		}
	}
	for later := range t.body {
		isNamed := func(field Field) bool { return slices.Contains(names, clean(at(later.cells, t.column(field.Name)))) }
		if names == nil || later.line > r.line+sampleRows {
			break
		}
		if later.line > r.line && slices.ContainsFunc(fields[:min(2, len(fields))], isNamed) {
			return true
		}
	}
	return false
}

// IsGMNS reports that the table is the links of a network in the General Modeling Network Specification.
func (t *Table) IsGMNS() bool { return t.hasHeadings("link_id", "from_node_id", "to_node_id") }

func (t *Table) hasHeadings(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return !slices.Contains(t.header, name) })
}

// recogniseGMNS takes such a network's units from the config.csv beside it.
func (t *Table) recogniseGMNS() {
	if !t.IsGMNS() {
		return
	}
	schema := Schema{Names: []string{"config"}, Fields: []Field{{Name: "long_length", Required: true}, {Name: "speed"}}}
	config, err := Open(Source{Path: filepath.Join(filepath.Dir(t.source.Path), "config.csv")}, schema)
	if err != nil {
		return // the specification does not require one
	}
	for row := range config.Rows() {
		t.sheet.units = map[int]string{slices.Index(t.header, "length"): row.Text("long_length"), slices.Index(t.header, "free_speed"): row.Text("speed")}
	}
}

// recogniseOSMnx knows that library's edge table, whose units are fixed but not written.
func (t *Table) recogniseOSMnx() {
	if t.hasHeadings("u", "v", "key", "osmid", "length") {
		t.sheet.units = map[int]string{slices.Index(t.header, "length"): "m", slices.Index(t.header, "travel_time"): "seconds"}
	}
}

var (
	clock       = regexp.MustCompile(`^(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?(?:h|hrs?))?$`)
	isoDuration = regexp.MustCompile(`^P(?:(\d+)D)?T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?$`)
	// A measure is written as one or more amounts, each with its unit, as in 1 h 30 min.
	measurePart = regexp.MustCompile(`^([-+]?[\d.,' ]*\d(?:[eE][-+]?\d+)?) ?(\pL[\pL/]*)?\.?,? ?`)
	minutesOnly = regexp.MustCompile(`(?i)(^|[^:])\bmm?:ss`)
)

// Measure returns a length in km, a duration in minutes, or a speed in km/h, up to limit. A unit in the cell
// goes before the column's. It reports false for an empty cell, and for one that it noted a fault for.
func (r Row) Measure(field string, q Quantity, limit float64) (float64, bool) {
	column, text, unit := r.table.column(field), r.Text(field), r.table.units[field]
	var value float64
	var ok bool
	if last := len(text) - 1; last < 0 {
		return 0, false
	} else if text[last] >= '0' && text[last] <= '9' && !strings.ContainsAny(text, ":h") {
		value, ok = r.numberAt(column, text)
		value *= unit.Factor
	} else if minutes, isClock := r.clock(column, text, unit); q == Duration && isClock {
		value, ok = minutes, true
	} else {
		value, ok = r.withUnits(column, text, q, unit)
	}
	return r.bounded(field, value, ok, limit)
}

func (r Row) clock(column int, text string, unit Unit) (minutes float64, ok bool) {
	m := clock.FindStringSubmatch(text)
	if m == nil {
		if m = isoDuration.FindStringSubmatch(text); m == nil {
			return 0, false
		}
	} else if m[4] == "" && (unit.Name == "seconds" || minutesOnly.MatchString(r.table.header[column])) {
		m[2], m[3], m[4] = "", m[2], m[3]
	} else if m[4] == "" {
		r.table.Notices.Notef("%s: in the column %q, 1:30 is read as an hour and a half", r.table.source.Path, r.table.header[column])
	}
	for i, factor := range []float64{24 * 60, 60, 1, 1.0 / 60} {
		part, _ := strconv.ParseFloat(strings.ReplaceAll(m[i+1], ",", "."), 64) // an absent part is 0
		minutes += part * factor
	}
	return minutes, true
}

func (r Row) withUnits(column int, text string, q Quantity, own Unit) (total float64, ok bool) {
	previous := Unit{}
	for rest := clean(signs.Replace(text)); rest != ""; {
		m := measurePart.FindStringSubmatch(rest)
		unit, known := own, false
		if m != nil && m[2] == "" && previous.Name == "hours" { // as in 1h30
			unit, known = q.Units()[0], true
		} else if m != nil {
			unit, known = q.Named(m[2])
		}
		if !known || (previous.Name != "" && unit.Factor >= previous.Factor) {
			if value, err := strconv.ParseFloat(at(r.exact, column), 64); err == nil && finite(value) {
				return value * own.Factor, true
			}
			r.faultAt(column, fmt.Sprintf("%.40q is not a finite number; write one such as 12.5, alone or with one of the units %s", text, unitNames(q)))
			return 0, false
		}
		var amount float64
		if shortened, err := strconv.ParseFloat(m[1], 64); err == nil && r.table.sheet.worksheet != nil && at(r.exact, column) == "" && unit.Name == "minutes" {
			amount = shortened // a time cell, as we wrote it out
		} else if amount, ok = r.numberAt(column, m[1]); !ok {
			return 0, false
		}
		total, previous, rest = total+amount*unit.Factor, unit, rest[len(m[0]):]
	}
	return total, true
}
