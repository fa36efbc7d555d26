package config

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"crslp/pipeline/internal/corridor"
)

// Corridor is a table of lines, and the rule that holds along them.
type Corridor struct {
	Table
	Spacing
	// By names the column whose values keep lines apart, or is empty.
	By      string
	Enforce bool
}

// Spacing is a rule. A station counts if it has LeastKW and LeastCapacity.
type Spacing struct {
	corridor.Rule
	LeastKW, LeastCapacity float64
	// Law says where the numbers of a preset stand. Altered says that the config overrides some.
	Law     string
	Altered bool
}

const (
	afir = "Regulation (EU) 2023/1804, "
	mile = 1.609344
)

// laws has AFIR's targets for 2030, with its distances from the road in Article 2(3), and NEVI's.
var laws = map[string]Spacing{
	"afir-trucks":               {Rule: corridor.Rule{EveryKm: 60, WithinKm: 3, Side: corridor.Right}, LeastKW: 3600, Law: afir + "Article 4(1)(c)"},
	"afir-trucks-comprehensive": {Rule: corridor.Rule{EveryKm: 100, WithinKm: 3, Side: corridor.Right}, LeastKW: 1500, Law: afir + "Article 4(1)(d)"},
	"afir-cars":                 {Rule: corridor.Rule{EveryKm: 60, WithinKm: 3, Side: corridor.Right}, LeastKW: 600, Law: afir + "Article 3(4)(a)"},
	"afir-hydrogen":             {Rule: corridor.Rule{EveryKm: 200, WithinKm: 10}, LeastCapacity: 1000, Law: afir + "Article 6(1)"},
	"nevi":                      {Rule: corridor.Rule{EveryKm: 50 * mile, WithinKm: mile}, LeastKW: 4 * 150, Law: "the NEVI guidance of the FHWA and 23 CFR 680.106"},
}

func (c *Config) readCorridors(v value) (corridors []Corridor) {
	for _, item := range v.each() {
		t := c.readTable(item, "rule", "every_km", "within_km", "least_kw", "least_capacity", "side", "by", "enforce")
		if t == nil {
			continue
		}
		law, isLaw := laws[item.get("rule").choice("", slices.Sorted(maps.Keys(laws))...)]
		if !item.get("rule").given() && !item.get("every_km").given() {
			item.fault("say how far apart stations may be, with every_km or with rule")
		}
		own := law
		own.EveryKm = item.get("every_km").number(cmp.Or(law.EveryKm, 60), span{1, 1e4})
		own.WithinKm = item.get("within_km").number(cmp.Or(law.WithinKm, 3), span{0.01, 100})
		own.LeastKW = item.get("least_kw").number(law.LeastKW, nonNegative)
		own.LeastCapacity = item.get("least_capacity").number(law.LeastCapacity, amount)
		if side := item.get("side"); side.given() {
			own.Side = map[string]corridor.Side{"right": corridor.Right, "left": corridor.Left}[side.choice("", "right", "left", "either")]
		}
		own.Altered = isLaw && own != law
		corridors = append(corridors, Corridor{*t, own, item.get("by").str(""), item.get("enforce").flag(true)})
	}
	return corridors
}

// OnlyCorridors reports that the study has corridors and no trips, and so needs no vehicle and no legs.
func (c *Config) OnlyCorridors() bool { return c.Corridors != nil && !c.Trips.Given() }

// EnforcesCorridors reports that plans must keep some rule.
func (c *Config) EnforcesCorridors() bool {
	return slices.ContainsFunc(c.Corridors, func(corridor Corridor) bool { return corridor.Enforce })
}

func (c *Config) checkCorridors(v value) {
	for i, item := range v.each() {
		if i >= len(c.Corridors) {
			break // after an empty item, which is a fault already
		}
		rule := c.Corridors[i]
		inKg := rule.LeastCapacity > 0 && !item.get("least_capacity").given()
		switch {
		case inKg && !c.Solve.CountsEnergy && !c.OnlyCorridors():
			item.fault(fmt.Sprintf("the rule asks for %g kg a day, but capacities count vehicles; set `solve.capacity_in: energy`, or least_capacity in vehicles", rule.LeastCapacity))
		case rule.LeastKW == 0 || !rule.Enforce:
		case !c.Sizes.HasChargers():
			item.fault(fmt.Sprintf("a station counts from %g kW, so new ones need chargers; add sizes with chargers, or set `least_kw: 0` or `enforce: false`", rule.LeastKW))
		case !c.Sizes.chargersRise():
			item.fault("least_kw needs sizes whose chargers rise with their capacity; correct the sizes")
		}
	}
	if !c.OnlyCorridors() {
		return
	}
	if c.Solve.Budgets != nil || c.Solve.ServePercents != nil {
		v.fault("without trips there is nothing to serve; remove solve.budget and solve.serve_percent, and the cheapest plan that keeps the rule is sought")
	}
	c.Sizes.KW = c.ChargerKW()
	c.Sizes.StatesService = true
	c.Solve.CountsEnergy = false
	c.RangesKm, c.Types = nil, nil
}

func (s Sizes) chargersRise() bool {
	for _, size := range s.Menu {
		if slices.ContainsFunc(s.Menu, func(other Size) bool { return other.Capacity >= size.Capacity && other.Chargers < size.Chargers }) {
			return false
		}
	}
	return true
}
