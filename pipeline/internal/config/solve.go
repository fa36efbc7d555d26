package config

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"crslp/expand"
	"crslp/solve"
)

// Method is that of a cell.
type Method = solve.Method

// Evaluate is the method of the cells whose stations are given. No config names it.
const Evaluate Method = "evaluate"

// Solve holds the keys under `solve`.
type Solve struct {
	DeviationsPercent, Capacities, Budgets []float64
	Methods                                []solve.Method
	DetourMinutes                          float64
	ByDistance                             bool
	TimeLimit                              time.Duration
	Seed                                   uint64
	Share                                  bool
	Without                                []string
	ServePercents                          []float64
	// ByDriving makes the limit hold for driving time alone.
	ByDriving bool
	Breaks    expand.Breaks
	Driver    expand.Driver
	// CountsEnergy makes loads and capacities count energy, not vehicles.
	CountsEnergy bool
	// Count is what budgets and shares count.
	Count                                             string
	Split, Nested, Outages, SeeksProfit, Alternatives bool
}

// What a trip can count for: its demand, that times its direct km, its demand if it needs a stop, or the energy that it needs.
const (
	CountDemand    = "demand"
	CountVehicleKm = "vehicle_km"
	CountStopping  = "stopping"
	CountEnergy    = "energy"
)

// readSolve is told which keys outside it go beyond the paper's problem.
func readSolve(v value, beyond []string) Solve {
	v.section("deviation_percent", "detour_minutes", "measure", "capacity", "budget", "method", "time_limit", "seed", "share", "without",
		"split", "serve_percent", "count", "nested", "outages", "breaks", "driver", "capacity_in", "goal", "alternatives")
	measure := v.get("measure").choice("time", "time", "distance", "driving")
	s := Solve{
		DeviationsPercent: v.get("deviation_percent").numbers(limit), DetourMinutes: v.get("detour_minutes").number(0, nonNegative),
		ByDistance: measure == "distance", ByDriving: measure == "driving",
		Capacities: v.get("capacity").numbers(limit, math.Inf(1)), Budgets: v.get("budget").numbers(limit),
		TimeLimit: v.get("time_limit").duration(time.Minute), Seed: uint64(v.get("seed").whole(1, seeds)), Share: v.get("share").flag(true),
		Split: v.get("split").flag(false), ServePercents: v.get("serve_percent").numbers(percent), Nested: v.get("nested").flag(false),
		Count: v.get("count").choice(CountDemand, CountDemand, CountVehicleKm, CountStopping, CountEnergy), Outages: v.get("outages").flag(false),
	}
	s.SeeksProfit = v.get("goal").choice("cost", "cost", "profit") == "profit"
	s.Alternatives = v.get("alternatives").flag(false)
	if !s.SeeksProfit || s.Nested {
		exclusive(v, "budget", "serve_percent")
	}
	s.Driver = readDriver(v.get("driver"))
	s.CountsEnergy = v.get("capacity_in").choice("vehicles", "vehicles", "energy") == "energy"
	if breaks := v.get("breaks"); breaks.given() {
		breaks.section("every_minutes", "minutes")
		s.Breaks = expand.Breaks{EveryMinutes: breaks.get("every_minutes").number(270, span{1, 1e5}), Minutes: breaks.get("minutes").number(45, span{0, 1e5})}
		if s.ByDistance {
			breaks.fault("this needs `measure: time` or `measure: driving`")
		}
	}
	var known []string
	for _, method := range solve.Methods() {
		known = append(known, string(method))
	}
	for _, item := range v.get("method").each() {
		method := solve.Method(item.choice("auto", known...))
		if !slices.Contains(s.Methods, method) {
			s.Methods = append(s.Methods, method)
		}
		if names := slices.Concat(beyond, s.beyondThePaper()); method != solve.Auto && names != nil {
			item.fault(fmt.Sprintf("%s solves the paper's problem, and does not know %s; use auto, or remove that", method, strings.Join(names, ", ")))
		}
		if (method == solve.CutInf || method == solve.CutInfBC1) && !math.IsInf(slices.Min(s.Capacities), 1) {
			item.fault(fmt.Sprintf("%s ignores capacities; set solve.capacity to unlimited", method))
		}
	}
	if s.Methods == nil {
		s.Methods = []solve.Method{solve.Auto}
	}
	for _, item := range v.get("without").each() {
		s.Without = append(s.Without, item.choice("", solve.Ingredients()...))
	}
	if s.ByDistance && s.DetourMinutes > 0 {
		v.get("detour_minutes").fault("this needs `measure: time`")
	}
	if s.Nested && s.Budgets == nil && s.ServePercents == nil {
		v.get("nested").fault("phases need a list under solve.budget or solve.serve_percent")
	}
	return s
}

// TwoLimits reports that a trip has one limit on its driving, and one on all its time.
func (s *Solve) TwoLimits() bool { return s.ByDriving && s.Breaks.EveryMinutes > 0 }

// beyondThePaper names the keys in use that only auto knows.
func (s *Solve) beyondThePaper() []string {
	return keysInUse(map[string]bool{
		"solve.split":                          s.Split,
		"solve.serve_percent":                  s.ServePercents != nil,
		"solve.count":                          s.Count != CountDemand,
		"solve.goal":                           s.SeeksProfit,
		"solve.alternatives":                   s.Alternatives,
		"solve.nested":                         s.Nested,
		"solve.driver":                         s.Driver.Given(),
		"solve.capacity_in":                    s.CountsEnergy,
		"solve.breaks with `measure: driving`": s.TwoLimits(),
	})
}

func keysInUse(keys map[string]bool) (names []string) {
	for name, used := range keys {
		if used {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
