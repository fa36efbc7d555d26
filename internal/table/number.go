package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// numberStyle is what a column's values show of how it is written.
type numberStyle struct{ point, comma, whole bool }

var (
	// A value such as 1,234 or 12.345 reads both ways.
	ambiguous = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	withPoint = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([, ']\d{3})+)(\.\d*)?([eE][-+]?\d+)?$`)
	withComma = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}([. ']\d{3})+)(,\d*)?([eE][-+]?\d+)?$`)

	signs        = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", "'", "€", "", "$", "", "£", "")
	ungroupPoint = strings.NewReplacer(",", "", " ", "", "'", "")
	ungroupComma = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
)

func plainDigits(text string) (plain bool, point int) {
	point = -1
	for i := range len(text) {
		if text[i] == '.' && point < 0 {
			point = i
		} else if text[i] < '0' || text[i] > '9' {
			return false, point
		}
	}
	return text != "", point
}

func (s *numberStyle) observe(text string) {
	if plain, point := plainDigits(text); plain && point < 0 {
		s.whole = true
	} else if plain {
		s.point = s.point || len(text)-point != 4 || point > 3 || point == 0 || text[0] == '0'
	} else if text = clean(signs.Replace(text)); strings.ContainsAny(text, ".,") && !ambiguous.MatchString(text) {
		s.point, s.comma = s.point || withPoint.MatchString(text), s.comma || withComma.MatchString(text)
	}
}

func (t *Table) style(column int) (own, all numberStyle) {
	if t.styles == nil {
		t.styles = make([]numberStyle, len(t.header)+1)
		for r := range t.body {
			for i := range min(len(r.cells), len(t.header)) {
				if at(r.exact, i) == "" { // how a real number is shown says nothing of how text was typed
					t.styles[i].observe(strings.TrimRightFunc(clean(r.cells[i]), func(r rune) bool { return r == ' ' || unicode.IsLetter(r) }))
				}
			}
		}
		for _, s := range t.styles[:len(t.header)] {
			total := &t.styles[len(t.header)]
			total.point, total.comma = total.point || s.point, total.comma || s.comma
		}
	}
	return t.styles[column], t.styles[len(t.header)]
}

// decimalComma settles a value that reads both ways, if the config or the table can.
func (t *Table) decimalComma(column int, text string) (comma, settled bool) {
	own, all := t.style(column)
	switch hasComma := strings.Contains(text, ","); {
	case own.point != own.comma:
		return own.comma, true
	case own.point:
		return false, false
	case hasComma:
		return true, all.comma && !all.point
	}
	// A point is a decimal point, unless the file looks continental. A spreadsheet keeps as text what its own settings cannot read.
	if t.sheet.spreadsheet {
		return false, all.point && !all.comma
	}
	return false, !all.comma && (t.sheet.delimiter != ';' || all.point || !own.whole)
}

// Number returns a cell's finite value. It reports false for an empty cell, and for one that it noted a fault for.
func (r Row) Number(field string) (float64, bool) {
	return r.numberAt(r.table.column(field), r.Text(field))
}

func (r Row) numberAt(column int, text string) (float64, bool) {
	if text == "" {
		return 0, false
	}
	if exact := at(r.exact, column); exact != "" {
		if value, err := strconv.ParseFloat(exact, 64); err == nil && finite(value) {
			return value, true
		}
	}
	decimal := r.table.source.Decimal
	if plain, point := plainDigits(text); plain && (point < 0 || decimal == "point" || (decimal == "" && len(text)-point != 4)) {
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			return value, true
		}
	}
	digits := clean(signs.Replace(text))
	comma := decimal == "comma" || (decimal == "" && !withPoint.MatchString(digits))
	if decimal == "" && ambiguous.MatchString(digits) {
		var settled bool
		if comma, settled = r.table.decimalComma(column, digits); !settled {
			r.faultAt(column, fmt.Sprintf("%q is ambiguous: the mark may be a decimal or a thousands separator; set `decimal: point` or `decimal: comma` for this table in the config", text))
			return 0, false
		}
	}
	pattern, ungroup := withPoint, ungroupPoint
	if comma {
		pattern, ungroup = withComma, ungroupComma
	}
	value, err := strconv.ParseFloat(ungroup.Replace(digits), 64)
	if err != nil || !pattern.MatchString(digits) {
		r.faultAt(column, fmt.Sprintf("%.40q is not a finite number; write one such as 12.5, with no unit", text))
		return 0, false
	}
	return value, true
}

func finite(value float64) bool { return !math.IsNaN(value) && !math.IsInf(value, 0) }

// Amount is Number for a value that lies between 0 and limit.
func (r Row) Amount(field string, limit float64) (float64, bool) {
	value, ok := r.Number(field)
	return r.bounded(field, value, ok, limit)
}

func (r Row) bounded(field string, value float64, ok bool, limit float64) (float64, bool) {
	if ok && value < 0 {
		r.Fault(field, fmt.Sprintf("%s is negative; it must be 0 or more", r.Text(field)))
		return 0, false
	} else if value > limit {
		r.Fault(field, fmt.Sprintf("%s is above the limit of %g; check the unit", r.Text(field), limit))
		return 0, false
	}
	return math.Abs(value), ok // no negative zero
}

// Percent is Amount up to 100, with or without the sign. A workbook's percentage counts as it is shown.
func (r Row) Percent(field string) (float64, bool) {
	column := r.table.column(field)
	text, hasSign := strings.CutSuffix(r.Text(field), "%")
	value, ok := r.numberAt(column, clean(text))
	if hasSign && at(r.exact, column) != "" {
		value *= 100
	}
	return r.bounded(field, value, ok, 100)
}
