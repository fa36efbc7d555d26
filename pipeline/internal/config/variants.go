package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/store"
)

const maxVariants = 200

// Keys that all the variants share, and those that a scenario's years share besides.
var (
	sharedKeys = []string{"name", "units", "report", "scenarios", "years", "together", "solve.count", "solve.nested", "solve.goal"}
	yearlyKeys = []string{"sites", "sizes", "money", "regions", "solve.method"}
)

// change is a scenario or a year: some keys, each with a new value.
type change struct {
	name string
	value
}

// Variants lists each year of each scenario, or else just the config.
func (c *Config) Variants() []*Config {
	if c.variants == nil {
		return []*Config{c}
	}
	return c.variants
}

// changesOf returns one that changes nothing, if there are none.
func changesOf(v value, fixed []string) (changes []change) {
	for _, name := range v.names() {
		own := change{name, v.get(name)}
		for _, key := range own.names() {
			isFixed := func(other string) bool { return key == other || strings.HasPrefix(key, other+".") }
			if (slices.ContainsFunc(fixed, isFixed) && key != "money.margin") || slices.Contains(strings.Split(key, "."), "") {
				own.get(key).fault("this cannot differ here; set it once, at the top of the file")
			}
		}
		if strings.TrimSpace(name) == "" {
			own.fault("give it a name")
		}
		changes = append(changes, own)
	}
	if changes == nil {
		return []change{{"", value{&node{}, v.path, v.reading}}}
	}
	return changes
}

func readYears(v value) []change {
	years := changesOf(v, slices.Concat(sharedKeys, yearlyKeys))
	for _, year := range years {
		number, err := strconv.Atoi(year.name)
		isYear := err == nil && number >= 0 && number < 10_000 && strconv.Itoa(number) == year.name
		if year.name != "" && !isYear {
			year.fault("expected a year, such as 2030")
		}
	}
	slices.SortFunc(years, func(a, b change) int { return cmp.Or(len(a.name)-len(b.name), strings.Compare(a.name, b.name)) })
	return years
}

// applyTo changes a config's keys, and warns of what that drops.
func (ch change) applyTo(root *node, assignments []string, notices *notice.List) {
	for _, key := range ch.keys {
		own, keys := ch.get(key), strings.Split(key, ".")
		old := value{node: root}
		for _, part := range keys {
			old = old.get(part)
		}
		lost := slices.DeleteFunc(slices.Clone(old.keys), func(name string) bool { return own.find(name) != nil })
		if own.given() && len(lost) > 0 {
			notices.Warnf("%s: %s replaces all of %s, which so loses %s; to change one key, write it as %[3]s.KEY", own.where, ch.path, key, strings.Join(lost, ", "))
		}
		if slices.ContainsFunc(assignments, func(assignment string) bool { return strings.HasPrefix(assignment, key+"=") }) {
			notices.Warnf("%s: %s has its own %s, so --set does not change that there", own.where, ch.path, key)
		}
		ch.faults.Add(root.putAt(keys, own.node, own.where))
	}
}

func readVariants(path string, root *node, assignments []string, shapes map[string]*shape) (*Config, error) {
	top := value{root, "", &reading{shapes: shapes}}
	scenarios, years := changesOf(top.get("scenarios"), sharedKeys), readYears(top.get("years"))
	if len(scenarios)*len(years) > maxVariants {
		return nil, fmt.Errorf("%s: the scenarios times the years are more than the limit of %d; remove some", path, maxVariants)
	}
	unchanged, _ := read(path, root.copy(), store.Variant{}, &reading{}) // its faults are those of the variants, or mended by them
	var variants []*Config
	for _, scenario := range scenarios {
		for _, year := range years {
			changed := root.copy()
			var notices notice.List
			scenario.applyTo(changed, assignments, &notices)
			year.applyTo(changed, assignments, &notices)
			checkOverlap(scenario, year)
			c, err := read(path, changed, store.Variant{Scenario: scenario.name, Year: year.name}, &reading{shapes: shapes})
			if err != nil || top.faults.Err() != nil {
				return c, errors.Join(top.faults.Err(), err)
			}
			notices.Add(c.Notices...)
			c.Notices = notices
			c.warnOfConsumptionBeside(unchanged)
			variants = append(variants, c)
		}
		checkYears(top.get("years"), variants[len(variants)-len(years):])
	}
	readTogether(top.get("together"), scenarios, years, variants)
	first := variants[0]
	if len(scenarios) == 1 && first.Scenario != "" {
		first.Notices.Notef("only the scenario %q is solved; to compare it with the study as it stands, add one that changes nothing, as `base: {}`", first.Scenario)
	}
	if len(variants) > 1 {
		first.variants = variants
	}
	return first, top.faults.Err()
}

// checkOverlap refuses a key of a scenario that a year would undo.
func checkOverlap(scenario, year change) {
	for _, key := range scenario.keys {
		undoes := func(other string) bool { return key == other || strings.HasPrefix(key, other+".") }
		if slices.ContainsFunc(year.keys, undoes) {
			scenario.get(key).fault(fmt.Sprintf("%s sets this too, and would undo it; let the two change different keys, such as trips.factor and trips.scale", year.path))
		}
	}
}

func checkYears(v value, years []*Config) {
	first := years[0]
	var numbers []int
	for i := 0; i < len(years) && first.Year != ""; i++ {
		numbers = append(numbers, years[i].YearNumber())
	}
	for _, c := range years {
		c.Years = numbers
		isBeyondLife := c.HasMargin() && float64(c.YearNumber()-first.YearNumber()) >= c.Money.LifeYears
		switch {
		case c.Year == "":
		case c.HasMargin() != first.HasMargin():
			v.get(c.Year).fault("give every year a margin, or none")
		case isBeyondLife:
			v.get(c.Year).fault(fmt.Sprintf("the net present value ends %g years after %s begins, so this year would not count; raise money.life_years, or remove it", c.Money.LifeYears, first.Year))
		case c.Solve.Nested:
			v.fault("years are nested by themselves; remove solve.nested, and give each year its own goal")
		case len(c.Cells()) != len(first.Cells()):
			v.get(c.Year).fault(fmt.Sprintf("its lists span %d cells, and those of %s span %d; give every year lists of the same lengths", len(c.Cells()), first.Year, len(first.Cells())))
		case !c.Solve.SeeksProfit && (c.Solve.Budgets == nil) != (first.Solve.Budgets == nil):
			v.get(c.Year).fault("give every year a budget, or none")
		}
	}
}
