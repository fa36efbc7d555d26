package prepare

import (
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/memory"
	"crslp/solve"
)

// Bytes of memory, as measured.
const (
	// A leg in a full table, and in a partial one.
	bytesPerLeg, bytesPerKeptLeg = 16, 22
	// An arc and a trip, in this process and the solver's together, before the solver begins.
	bytesPerArc, bytesPerTrip = 70, 650
	gigabyte                  = 1e9
)

// outline counts what the solver will be given.
func (n *needs) outline() solve.Outline {
	c := n.Config
	o := solve.Outline{
		Networks:   len(c.Vehicles()),
		Budget:     c.Solve.Budgets != nil,
		Target:     c.Solve.ServePercents != nil,
		Split:      c.Solve.Split,
		Sizes:      c.Sizes.Menu != nil,
		TwoLimits:  c.Solve.TwoLimits(),
		Capacities: !math.IsInf(slices.Min(c.Solve.Capacities), 1),
	}
	o.Energy = c.Solve.CountsEnergy
	o.Tours = c.Trips.HasTours()
	o.Carried = c.HasTimedBattery() || c.Solve.Driver.Given() || o.Energy || o.Tours || (n.trips != nil && n.trips.HasOwnStarts())
	for _, site := range n.sites.List {
		if site.Kind&expand.Station != 0 {
			o.Stations++
			o.Capacities = o.Capacities || site.Capacity < math.Inf(1)
		}
		if site.Kind&expand.Terminal != 0 {
			o.Terminals++
		}
	}
	if n.trips != nil {
		o.Trips = len(n.trips.List)
		o.Terminals = min(o.Terminals, 2*o.Trips)
	}
	return o
}

// memory estimates the bytes for the table of legs and for all else, given the share of the legs that are in range.
func (n *needs) memory(inRange float64) (legs, rest float64) {
	o := n.outline()
	sites, terminals := float64(len(n.sites.List)), float64(o.Terminals)
	switch {
	case n.all:
		legs = sites * sites * bytesPerLeg
	case n.trips == nil:
		legs = (sites*sites*inRange + terminals*terminals) * bytesPerKeptLeg
	default:
		legs = sites * sites * inRange * bytesPerKeptLeg
	}
	nodes := float64(o.Stations + o.Terminals)
	rest = float64(o.Networks) * nodes * nodes * inRange * bytesPerArc
	if n.trips != nil {
		rest += float64(o.Trips)*bytesPerTrip + o.Memory(n.Jobs)
	}
	return legs, rest
}

// afford refuses a study that cannot fit in memory, given the share of the legs that are in range.
func (n *needs) afford(inRange float64) error {
	legs, rest := n.memory(inRange)
	need := legs + rest
	if need > gigabyte {
		memory.Spare()
	}
	// The estimate is rough, so only a clear excess is refused.
	limit, each := memory.Limits()
	inOneProcess := legs + rest*2/3
	if inOneProcess > 1.1*each {
		limit = min(limit, each)
	}
	if need <= max(1.1*limit, gigabyte/2) {
		return nil
	}
	remedy := "fewer candidates (it falls with their square), a shorter range"
	if n.all {
		remedy = "`roads.legs: in_range`, fewer candidates"
	}
	return fmt.Errorf("%s: this study needs about %.1f GB of memory, and %.1f GB are allowed here; %s or fewer trips would lower that",
		n.Config.Path, need/gigabyte, limit/gigabyte, remedy)
}
