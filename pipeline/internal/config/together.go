package config

import (
	"fmt"
	"slices"
	"strconv"

	"crslp/internal/suggest"
)

// Together holds the key `together`, as it bears on one variant.
type Together struct {
	// SharedYears counts the first years in which all scenarios build the same. It is 1 in a study with none.
	SharedYears int
	// Weight is the scenario's. Those of all add up to 1.
	Weight float64
}

// readTogether is given each year of each scenario.
func readTogether(v value, scenarios, years []change, variants []*Config) {
	if !v.given() || (v.kind != mapping && !v.flag(false)) {
		return
	}
	if v.kind == mapping {
		v.section("until", "weights")
	}
	shared, weights := readSharedYears(v.get("until"), years), readWeights(v.get("weights"), scenarios)
	first := variants[0]
	if len(scenarios) < 2 {
		v.fault("this joins scenarios, and needs two or more of them")
	}
	for i, c := range variants {
		c.Together = &Together{shared, weights[i/len(years)]}
		switch {
		case c.Solve.Nested || len(c.Solve.Methods) > 1 || c.Solve.Methods[0] != "auto":
			v.fault("this cannot go with solve.nested, nor with the paper's methods; use years for the steps")
		case len(c.Cells()) != len(first.Cells()):
			v.fault(fmt.Sprintf("the lists of %s span %d cells, and those of %s span %d; give every scenario lists of the same lengths", c.Label(), len(c.Cells()), first.Label(), len(first.Cells())))
		case !c.Solve.SeeksProfit && (c.Solve.Budgets == nil) != (first.Solve.Budgets == nil):
			v.fault("give every scenario a budget, or none")
		default:
			continue
		}
		return
	}
}

func readSharedYears(until value, years []change) (shared int) {
	last := until.whole(0, span{0, 9999})
	switch {
	case !until.given():
		return 1
	case years[0].name == "":
		until.fault("the study has no years, so the scenarios build all the same; remove this key")
		return 1
	}
	for _, year := range years {
		if number, _ := strconv.Atoi(year.name); number <= last {
			shared++
		}
	}
	if shared == 0 {
		until.fault(fmt.Sprintf("this is before the first year, %s, so nothing would be shared; correct it", years[0].name))
	}
	return shared
}

func readWeights(v value, scenarios []change) []float64 {
	var names []string
	weights, sum := make([]float64, len(scenarios)), 0.0
	for i, scenario := range scenarios {
		names = append(names, scenario.name)
		weights[i] = v.get(scenario.name).number(1, positive)
		sum += weights[i]
	}
	for _, name := range v.names() {
		v.get(name).number(1, positive)
		if !slices.Contains(names, name) {
			v.get(name).fault("there is no such scenario; " + suggest.Among(name, names))
		}
	}
	if v.given() {
		v.need(names...)
	}
	for i := range weights {
		weights[i] /= sum
	}
	return weights
}
