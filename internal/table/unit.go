package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Quantity is what a field's values measure.
type Quantity int

// Lengths are converted to km, durations to minutes and speeds to km/h. Money and vehicles keep the user's unit.
const (
	Text Quantity = iota
	Length
	Duration
	Speed
	Money
	Vehicles
)

// Authority is who says that a column has its unit.
type Authority int

// In rising order.
const (
	Assumed Authority = iota
	ByFile
	ByConfig
)

// Unit is that of a column.
type Unit struct {
	// Name is, for money, the currency with any multiple, and for vehicles the period. It may then be empty.
	Name string
	// Factor converts to km, minutes or km/h.
	Factor float64
	Stated Authority
}

type spelledUnit struct {
	Unit
	spellings []string
}

func spelled(name string, factor float64, others string) spelledUnit {
	return spelledUnit{Unit{Name: name, Factor: factor, Stated: ByFile}, append(strings.Fields(others), Fold(name))}
}

// The first unit of each quantity is our own.
var knownUnits = map[Quantity][]spelledUnit{
	Length: {
		spelled("km", 1, "kms kilometre kilometres kilometer kilometers kilomètres kilometern kilómetros chilometri"),
		spelled("m", 1e-3, "metre metres meter meters metern mètres metros metri mtr mtrs"),
		spelled("miles", 1.609344, "mi mile meilen millas"),
		spelled("feet", 0.0003048, "ft foot"),
		spelled("yards", 0.0009144, "yd yds yard"),
	},
	Duration: {
		spelled("minutes", 1, "m mn min mins minute minuten minutos minuti"),
		spelled("seconds", 1.0/60, "s sec secs second sek sekunden secondes segundos"),
		spelled("hours", 60, "h hr hrs hour std stunden heures horas ore uur"),
		spelled("days", 24*60, "d tage"),
		spelled("milliseconds", 1.0/60000, "ms millis"),
	},
	Speed: {
		spelled("km/h", 1, "kph kmph kmhr kmperhour kmperh"),
		spelled("mph", 1.609344, "mih milesperhour"),
		spelled("m/s", 3.6, "mps"),
	},
}

// Units lists the names of a quantity's units, our own first.
func (q Quantity) Units() (units []Unit) {
	for _, known := range knownUnits[q] {
		units = append(units, known.Unit)
	}
	return units
}

// Named returns the unit that text spells.
func (q Quantity) Named(text string) (Unit, bool) {
	folded := Fold(text)
	for _, known := range knownUnits[q] {
		if slices.Contains(known.spellings, folded) {
			return known.Unit, true
		}
	}
	return Unit{Factor: 1}, false
}

// words splits a name at its signs and where a capital follows a small letter, into lower case.
func words(name string) (list []string) {
	var word []rune
	previous := ' '
	for _, r := range name + " " {
		part := unicode.IsLetter(r) || unicode.IsDigit(r)
		if len(word) > 0 && (!part || (unicode.IsUpper(r) && unicode.IsLower(previous) && len(word) > 1)) {
			list, word = append(list, string(word)), nil
		}
		if previous = r; part {
			word = append(word, unicode.ToLower(r))
		}
	}
	return list
}

// within finds a unit anywhere in a column's name. A single letter counts only at the end.
func (q Quantity) within(name string) (Unit, bool) {
	if q == Money || q == Vehicles {
		return q.labelOf(name)
	}
	list := words(name)
	for end := len(list); end > 0; end-- {
		for start := max(0, end-3); start < end; start++ {
			text := strings.Join(list[start:end], "")
			if unit, ok := q.Named(text); ok && (len(text) > 1 || (end == len(list) && end > 1)) {
				return unit, true
			}
		}
	}
	for _, known := range knownUnits[q] {
		if slices.ContainsFunc(known.spellings, func(s string) bool {
			return (len(s) > 3 || s == "km" || s == "ft" || s == "min" || s == "sec" || s == "mph") && strings.HasSuffix(Fold(name), s)
		}) {
			return known.Unit, true
		}
	}
	return Unit{Factor: 1}, false
}

var brackets = regexp.MustCompile(`[(\[{][^)\]}]*[)\]}]?`)

// rank says how well a column's name fits a field's names; lower is better. A name that states our own unit comes first.
func (q Quantity) rank(cell string, names []string) (int, bool) {
	position := func(text string) int {
		return slices.IndexFunc(names, func(name string) bool { return Fold(name) == text })
	}
	exact := position(Fold(cell))
	switch {
	case q == Text || exact == 0:
		return exact, exact >= 0
	case q == Money || q == Vehicles:
		if exact >= 0 {
			return exact, true
		}
		return q.rankLabelled(cell, position)
	}
	unit, stated := q.within(cell)
	if !stated {
		// A clock's pattern says how the cells are written.
		if plain := position(Fold(clockPattern.ReplaceAllString(cell, ""))); q == Duration && plain >= 0 {
			exact = plain
		}
		return 3000 + exact, exact >= 0
	}
	rank := 1000 + 1000*boolInt(unit.Factor != 1)
	for _, known := range knownUnits[q] {
		for _, spelling := range known.spellings {
			before, isSuffix := strings.CutSuffix(Fold(cell), spelling)
			after, isPrefix := strings.CutPrefix(Fold(cell), spelling)
			if known.Name != unit.Name {
				continue
			}
			if _, bare := q.Named(names[0]); bare && Fold(cell) == spelling {
				return rank, true
			}
			for _, i := range []int{position(before), position(strings.TrimSuffix(before, "in")), position(after)} {
				if i >= 0 && (isSuffix || isPrefix) {
					return rank + i, true
				}
			}
		}
	}
	return 3000 + exact, exact >= 0
}

var clockPattern = regexp.MustCompile(`(?i)\[?h+\]?:mm(:ss)?|mm?:ss`)
