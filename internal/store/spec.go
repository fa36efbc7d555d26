package store

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Spec is a point of the grid. Start from Nowhere, since an axis that a study lacks is absent, not 0.
type Spec struct {
	RangeKm          Number `json:"range_km"`
	RefuelMinutes    Number `json:"refuel_minutes"`
	DeviationPercent Number `json:"deviation_percent"`
	Capacity         Number `json:"capacity"`
	Budget           Number `json:"budget"`
	ServePercent     Number `json:"serve_percent"`
	// These two are absent unless the study has several values, so that a folder's name does not depend on them.
	StartPercent   Number `json:"start_percent"`
	ReservePercent Number `json:"reserve_percent"`
	// StopMinutes is 0 unless stops are timed.
	StopMinutes Number `json:"stop_minutes,omitzero"`
	// These two are 0 unless the battery's size has several values, or its consumption is stated. They then give the range.
	BatteryKWh Number `json:"battery_kwh,omitzero"`
	KWhPerKm   Number `json:"kwh_per_km,omitzero"`
	Method     string `json:"method"`
	Variant
}

// Variant says which of a study's scenarios and years is meant. Each is empty unless the study has such.
type Variant struct {
	Scenario string `json:"scenario,omitempty"`
	Year     string `json:"year,omitempty"`
}

// Label names it for a reader.
func (v Variant) Label() string { return strings.Trim(v.Scenario+", "+v.Year, ", ") }

var unsafeInName = regexp.MustCompile(`[^a-z0-9_-]`)

// Slug makes a folder name from a user's name, and keeps different names apart.
func Slug(name string) string {
	if safe := unsafeInName.ReplaceAllString(name, "_"); safe != name || len(name) > 40 {
		return safe[:min(len(safe), 40)] + "-" + Digest([]byte(name))[:6]
	}
	return name
}

// Role says what an axis shapes. Each role depends on those before it.
type Role int

// A network depends on the vehicle, the trips' subgraphs also on their limits, and a plan on everything.
const (
	Vehicle Role = iota
	Limit
	Supply
	Goal
)

// Axis is one numeric dimension of the grid.
type Axis struct {
	// Key is its config key and its column in results.csv.
	Key string
	// Folder goes before its value in a folder's name. Label has a %s for the value.
	Folder, Label, Heading string
	Role                   Role
	// Quiet leaves a value of 0 out of names and labels.
	Quiet bool
	// Looser is 1 where a higher value allows all that a lower one does, -1 for the reverse, and 0 for neither.
	Looser int
	Of     func(*Spec) *Number
}

// Axes lists the axes, the slowest to vary first.
var Axes = []Axis{
	{"range_km", "range", "%s km", "Range (km)", Vehicle, false, 0, func(s *Spec) *Number { return &s.RangeKm }},
	{"battery_kwh", "kwh", "%s kWh", "Battery (kWh)", Vehicle, true, 0, func(s *Spec) *Number { return &s.BatteryKWh }},
	{"kwh_per_km", "use", "%s kWh a km", "Use (kWh a km)", Vehicle, true, 0, func(s *Spec) *Number { return &s.KWhPerKm }},
	{"refuel_minutes", "refuel", "refuel %s min", "Refuelling (min)", Vehicle, true, 0, func(s *Spec) *Number { return &s.RefuelMinutes }},
	{"stop_minutes", "stop", "stops of %s min", "Stop (min)", Vehicle, true, 0, func(s *Spec) *Number { return &s.StopMinutes }},
	{"start_percent", "start", "start %s %", "Start (%)", Vehicle, false, 0, func(s *Spec) *Number { return &s.StartPercent }},
	{"reserve_percent", "reserve", "reserve %s %", "Reserve (%)", Vehicle, false, 0, func(s *Spec) *Number { return &s.ReservePercent }},
	{"deviation_percent", "dev", "deviation %s %", "Deviation (%)", Limit, false, 1, func(s *Spec) *Number { return &s.DeviationPercent }},
	{"capacity", "cap", "capacity %s", "Capacity", Supply, false, 1, func(s *Spec) *Number { return &s.Capacity }},
	{"budget", "budget", "budget %s", "Budget", Goal, false, 1, func(s *Spec) *Number { return &s.Budget }},
	{"serve_percent", "serve", "serving %s %", "To serve (%)", Goal, false, -1, func(s *Spec) *Number { return &s.ServePercent }},
}

// Shows reports whether a spec's value on the axis is worth naming.
func (a Axis) Shows(s Spec) bool {
	s = s.Stated()
	return a.Of(&s).Given() && (!a.Quiet || *a.Of(&s) != 0)
}

// Stated is the spec without a range that follows from its battery.
func (s Spec) Stated() Spec {
	if s.KWhPerKm > 0 {
		s.RangeKm = None()
	}
	return s
}

// Nowhere returns the Spec with every axis absent.
func Nowhere() Spec { return Spec{}.UpTo(-1) }

// UpTo keeps the axes of a role and of those before it, and no method.
func (s Spec) UpTo(role Role) Spec {
	for _, axis := range Axes {
		if axis.Role > role {
			*axis.Of(&s) = None()
		}
	}
	return s.Question()
}

// Allows reports that every plan for other is one for s.
func (s Spec) Allows(other Spec) bool {
	for _, axis := range Axes {
		own, theirs := *axis.Of(&s), *axis.Of(&other)
		if looser := Number(axis.Looser); !own.Same(theirs) && !(looser*own > looser*theirs) {
			return false
		}
	}
	return s.Variant == other.Variant
}

// Name is the cell's own, and safe as a folder name.
func (s Spec) Name() string {
	s.Scenario = Slug(s.Scenario)
	return s.join("_", func(axis Axis, n Number) string {
		if !n.Finite() {
			return axis.Folder + "-unlimited"
		}
		if text := strconv.FormatFloat(float64(n), 'f', -1, 64); len(text) < 24 {
			return axis.Folder + text
		}
		return axis.Folder + strconv.FormatFloat(float64(n), 'g', -1, 64)
	})
}

func (s Spec) String() string {
	return s.join(", ", func(axis Axis, n Number) string { return strings.Replace(axis.Label, "%s", n.String(), 1) })
}

func (s Spec) join(separator string, describe func(Axis, Number) string) string {
	parts := slices.DeleteFunc([]string{s.Scenario, s.Year}, func(name string) bool { return name == "" })
	for _, axis := range Axes {
		if axis.Shows(s) {
			parts = append(parts, describe(axis, *axis.Of(&s)))
		}
	}
	if s.Method != "" {
		parts = append(parts, s.Method)
	}
	return strings.Join(parts, separator)
}

// Dir is the cell's folder, relative to the output folder.
func (s Spec) Dir() string { return path.Join("plans", s.Name()) }

// CellFile is where the cell's record lies.
func (s Spec) CellFile(out string) string { return filepath.Join(out, s.Dir(), "cell.json") }

// Question is the cell without its method.
func (s Spec) Question() Spec {
	s.Method = ""
	return s
}
