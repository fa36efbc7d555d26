package branchandprice

import "crslp/solve/internal/shared/capacity"

// Params are the worker's tuning numbers.
type Params struct {
	// SeparatorsKept is how many a trip remembers.
	SeparatorsKept int
	// The root looks for separators every RoundsPerDiscovery rounds.
	RoundsPerDiscovery int
	// NodesPerHint is how often local search gets the point of a node.
	NodesPerHint int
	// LinkMargin is what a linking row must be violated by, as a share of the mean load of a group.
	LinkMargin float64
	// CapacityEffort is for the cuts on stations of one size.
	CapacityEffort capacity.Effort
	// Smoothing is the weight of the LP's point in that at which the root separates.
	Smoothing float64
	// The root goes on until RootPatience rounds have closed less than RootGain of the gap. A node has up to NodeRounds.
	// A whole point has up to MostRounds.
	RootPatience, NodeRounds, MostRounds int
	RootGain                             float64
	// Pricing stops once the LP is within this share of the gap from its bound.
	PricingGap float64
	// A region lies around a station built at least RegionSeed, has up to RegionStations, and up to RegionMost built.
	// Its edge may pass by stations built under RegionFaint. RegionTrips of the first's users say what is near.
	RegionSeed, RegionMost, RegionFaint float64
	RegionStations, RegionTrips         int
	// Down to RegionDepth the tree tries so many RegionProbes.
	RegionDepth, RegionProbes int
}

var tuning = Params{
	SeparatorsKept: 8, RoundsPerDiscovery: 4, NodesPerHint: 50, LinkMargin: 0.01, CapacityEffort: capacity.Effort{Seeds: 30, Cuts: 10},
	Smoothing: 0.5, RootPatience: 4, NodeRounds: 3, MostRounds: 200, RootGain: 0.02, PricingGap: 0.05,
	RegionSeed: 0.08, RegionMost: 2.5, RegionFaint: 0.03, RegionStations: 400, RegionTrips: 40, RegionDepth: 60, RegionProbes: 6,
}
