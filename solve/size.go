package solve

import (
	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/portfolio"
)

func (p *Problem) layout() model.Layout {
	return portfolio.LayoutFor(float64(len(p.Stations)), float64(len(p.Trips)), p.outline().needsLists())
}

func (p *Problem) outline() Outline {
	roads := p.roads()
	return Outline{
		Budget:    p.Budget != nil || p.seeksProfit(),
		Target:    p.Target != nil,
		TwoLimits: roads.TwoLimits,
		Carried:   roads.Ruled() && !roads.TwoLimits,
		Energy:    roads.Metered,
		Tours:     roads.HasTours(),
	}
}

// needsLists reports that only a list of its stations tells whether a trip must be served, or what load it brings.
func (o Outline) needsLists() bool {
	return o.TwoLimits || o.Energy || o.Tours || (o.Carried && !o.Budget && !o.Target)
}

func (o Outline) measures() float64 {
	switch {
	case o.Carried:
		return 3
	case o.TwoLimits:
		return 2
	}
	return 1
}

// Large reports that Auto will not list each trip's stations. It then finds plans on samples and bounds them by a
// relaxation, so that it seldom ends with a proof. SubgraphSizes and FindBottleneck would need too much memory for it.
func (p *Problem) Large() bool { return !p.hasTimetable() && p.layout().Unlisted }

// Outline is what is known of a problem before its networks are built.
type Outline struct {
	// Terminals counts the sites at which trips begin or end, and Networks the vehicle types.
	Stations, Terminals, Trips, Networks int
	// These say which of a Problem's fields are set. TwoLimits stands for TotalLimits.
	Budget, Target, Split, Sizes, TwoLimits bool
	// Capacities says that some station's is not unlimited.
	Capacities bool
	// Carried says that timed stops come with a battery, a driver, StartKm or EnergyPerKm. Energy stands for the last.
	Carried, Energy bool
	// Tours says that trips may have halts.
	Tours bool
}

// Memory estimates the bytes that Auto needs on jobs cores (0 means all), beside the problem itself.
func (o Outline) Memory(jobs int) float64 {
	stations, trips := float64(o.Stations), float64(o.Trips)
	capacitated := o.Capacities || o.Sizes
	layout := portfolio.LayoutFor(stations, trips, o.needsLists())
	features := portfolio.Losses.If(o.Budget || o.Target) |
		portfolio.Budget.If(o.Budget) |
		portfolio.Allowance.If(o.Target) |
		portfolio.Capacities.If(capacitated) |
		portfolio.Split.If(o.Split && capacitated) |
		portfolio.Sizes.If(o.Sizes) |
		portfolio.Resources.If(o.TwoLimits || o.Carried) |
		portfolio.Tours.If(o.Tours) |
		portfolio.Unlisted.If(layout.Unlisted)
	shape := portfolio.Shape{
		Features:  features,
		Stations:  stations,
		Trips:     trips,
		Ends:      2 * float64(min(o.Terminals, o.Trips)),
		Networks:  float64(o.Networks),
		Measures:  o.measures(),
		IsOrdered: layout.Ordered,
	}
	return portfolio.Memory(shape, parallel.Workers(jobs))
}
