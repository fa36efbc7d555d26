package patterns

import (
	"crslp/solve/internal/shared/capacity"
)

// Params are the method's tuning numbers. Effort is in route searches.
type Params struct {
	// Groups is how many the trips are bundled into where loads matter, and LooseGroups where they do not.
	Groups, LooseGroups int
	// Pivots is how many far-flung stations give the others their coordinates.
	Pivots int
	// HeavyShare of the trips, in the groups of most load, are priced up to HeavyRounds times between two full rounds.
	HeavyShare  float64
	HeavyRounds int
	// A pattern or a row leaves the LP after so many idle solves.
	PatternAge, RowAge int
	// FirstPenalty is the cost of breaking a row, in the dearest stations. It grows up to LastPenalty of those while one stays broken.
	FirstPenalty, LastPenalty float64
	// SeparatorsKept is how many a trip remembers.
	SeparatorsKept int
	// The root looks for separators every RoundsPerDiscovery rounds. One must be violated by Margin more than those known.
	RoundsPerDiscovery int
	Margin             float64
	// NodesPerHint is how often local search gets the point of a node.
	NodesPerHint int64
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
	// FinishGap is the share of its value within which the LP on given stations counts as solved.
	FinishGap float64
	// FinishWorkPerSearch converts that LP's clock. Most of its rows are empty, so its pivots are cheap.
	FinishWorkPerSearch int64
	// Sizes are fixed for one in SizingBatches of the undecided stations at a time, and for the last SizedByTrial one by one.
	SizingBatches, SizedByTrial int
	// Tries is how often a whole point is solved while numerical trouble leaves it open.
	Tries int
	// FitPatience is how many rounds without progress end the rerouting of whole trips.
	FitPatience int
	// A region lies around a station built at least RegionSeed, has up to RegionStations, and up to RegionMost built.
	// Its edge may pass by stations built under RegionFaint. RegionTrips of the first's users say what is near.
	RegionSeed, RegionMost, RegionFaint float64
	RegionStations, RegionTrips         int
	// Down to RegionDepth the tree tries so many RegionProbes, of up to ProbePivots each.
	RegionDepth, RegionProbes, ProbePivots int
}

var tuning = Params{
	Groups: 600, LooseGroups: 300, Pivots: 4, HeavyShare: 0.2, HeavyRounds: 3, PatternAge: 8, RowAge: 5, FirstPenalty: 8, LastPenalty: 1e9,
	SeparatorsKept: 8, Smoothing: 0.5, RootPatience: 4, NodeRounds: 3, MostRounds: 200, NodesPerHint: 50, Margin: 0.02, RoundsPerDiscovery: 4, RootGain: 0.02, PricingGap: 0.05, FinishGap: 2e-4, FinishWorkPerSearch: 200, SizingBatches: 4, SizedByTrial: 12, Tries: 30, FitPatience: 30,
	LinkMargin: 0.01, CapacityEffort: capacity.Effort{Seeds: 30, Cuts: 10},
	RegionSeed: 0.08, RegionMost: 2.5, RegionFaint: 0.03, RegionStations: 400, RegionTrips: 40, RegionDepth: 60, RegionProbes: 6, ProbePivots: 50,
}
