package portfolio

import (
	"slices"

	"crslp/solve/internal/model"
)

// Features is a set of ways in which an instance goes beyond serving whole trips at the least cost, with no capacities.
type Features uint32

// The features. A worker takes part only if it names all that an instance has, so a new one excludes every worker until it is named.
const (
	// Losses lets trips go unserved, an Allowance limits that, and a Budget limits the cost.
	Losses Features = 1 << iota
	Allowance
	Budget
	// Tradeoff has both the cost and the loss in the objective.
	Tradeoff
	// Capacities says that loads matter, as they do wherever there are Sizes, or trips Split.
	Capacities
	Sizes
	Split
	// Oversized says that some trip is larger than a station that it can use, and must split to use it.
	Oversized
	// Resources says that a route must keep more than one limit on a sum: a second one, its charge, or a driver's hours.
	Resources
	// Metered says that a trip's load depends on its route.
	Metered
	Tours
	SideRows
	// Unlisted says that the trips do not list their stations.
	Unlisted
	// NoTrips says that none needs a stop.
	NoTrips
)

// Sets of features that tend to go together.
const (
	anyObjective = Losses | Allowance | Budget | Tradeoff
	anyLoads     = Capacities | Sizes | Split | Oversized
	anyRoutes    = Resources | Metered | Tours
)

// If returns the features if a condition holds, and else none.
func (f Features) If(holds bool) Features {
	if holds {
		return f
	}
	return 0
}

// HasAny reports that it has one of some others.
func (f Features) HasAny(others Features) bool { return f&others != 0 }

func (f Features) isWithin(others Features) bool { return f&^others == 0 }

// FeaturesOf returns an instance's.
func FeaturesOf(in *model.Instance) Features {
	o := &in.Objective
	return Losses.If(o.MayLose()) |
		Allowance.If(o.HasAllowance()) |
		Budget.If(o.HasBudget()) |
		Tradeoff.If(o.WeighsCost() && o.WeighsLoss()) |
		Capacities.If(!in.Uncapacitated()) |
		Sizes.If(in.Sized()) |
		Split.If(in.Split) |
		Oversized.If(in.HasOversizedTrip()) |
		Resources.If(in.Ruled()) |
		Metered.If(in.Roads.Metered) |
		Tours.If(in.Roads.HasTours()) |
		SideRows.If(len(in.SideRows) > 0) |
		Unlisted.If(in.Unlisted) |
		NoTrips.If(len(in.Trips) == 0)
}

// Shape is what the choice of workers, and their memory, depend on.
type Shape struct {
	Features
	// Stations, Trips and Ends count the candidates, the trips that need a stop, and their origins and destinations.
	Stations, Trips, Ends float64
	// Each of the Networks is held by so many Measures.
	Networks, Measures float64
	// IsOrdered is as in its layout.
	IsOrdered bool
	// RowsAskForStations says that building nothing breaks a side row.
	RowsAskForStations bool
}

func shapeOf(in *model.Instance) Shape {
	s := Shape{Features: FeaturesOf(in), Stations: float64(len(in.Stations)), Trips: float64(len(in.Trips)), IsOrdered: in.Ordered}
	s.RowsAskForStations = slices.ContainsFunc(in.SideRows, func(row model.SideRow) bool { return row.AsksForStations() })
	return s
}

// Thresholds are the sizes at which the portfolio changes.
type Thresholds struct {
	// Trips list their stations up to so many ListedStations, and so many ListedPairs of a station and a trip.
	ListedStations, ListedPairs float64
	// From ManyPairs on, workers that sample or sum the trips are of use.
	ManyPairs float64
	// From ManyTrips on, the Lagrangian bound comes sooner than that of the LP over patterns.
	ManyTrips float64
}

// Large is a variable so that tests can make a small problem count as large.
var Large = Thresholds{ListedStations: 10_000, ListedPairs: 1e9, ManyPairs: 5e7, ManyTrips: 60_000}

// LayoutFor says how to hold so many stations and trips. Some questions need the lists at any size.
func LayoutFor(stations, trips float64, needsLists bool) model.Layout {
	pairs := stations * trips
	isTooLarge := stations > Large.ListedStations || pairs > Large.ListedPairs
	return model.Layout{Unlisted: isTooLarge && !needsLists, Ordered: pairs >= Large.ManyPairs}
}

func (s Shape) pairs() float64 { return s.Stations * s.Trips }

// isPlain reports the paper's problem, with any side rows: every trip is served whole under one limit, by stations of one size.
func (s Shape) isPlain() bool { return s.isWithin(Capacities | SideRows) }

// leavesRowsToLocalSearch reports that its moves keep the side rows: all on a plain problem, and those from above where it anneals.
func (s Shape) leavesRowsToLocalSearch() bool {
	anneals := s.HasAny(Capacities) && s.HasAny(Sizes|Split) && !s.needsSampling()
	return s.isPlain() || (anneals && !s.RowsAskForStations)
}

// isCovering reports that it is set covering on separators. With resources, those need the lists.
func (s Shape) isCovering() bool {
	lacksLists := s.HasAny(Unlisted) && s.HasAny(Resources)
	return !s.HasAny(Losses|Capacities|NoTrips) && !lacksLists
}

// isSlowToBound reports that the LPs on lists are absent, or take long to give a bound. They keep up with covering at any size that can be listed.
func (s Shape) isSlowToBound() bool {
	hasManyPairs := s.IsOrdered && s.pairs() >= Large.ManyPairs
	return s.HasAny(Unlisted) || (hasManyPairs && !s.isCovering() && !s.HasAny(Tours))
}

// needsSampling reports that local search is too slow as well. On a plain problem it is not, nor on set covering.
func (s Shape) needsSampling() bool { return s.isSlowToBound() && !s.isPlain() && !s.isCovering() }
