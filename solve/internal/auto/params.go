package auto

import "crslp/solve/internal/capacity"

// Params are the method's tuning numbers. Costs and gaps are in typical stations, and effort is in route searches.
type Params struct {
	// LPWorkPerSearch and EntriesPerSearch convert the clocks of the LP and of the search on cuts.
	LPWorkPerSearch, EntriesPerSearch int64

	// An instance is uneven when its costs' step is under UnevenStep, or a trip is over UnevenDemand times the mean.
	UnevenStep, UnevenDemand float64
	// RouteLPFill is the fill from which the route LP repays its time.
	RouteLPFill float64
	// LinkedRatio is how far above the relaxation that LP must lie for linking to pay. Below it, the station tree is faster.
	LinkedRatio float64
	// An LP is saturated when it uses this share of its capacity: with even costs and demands, or with linking.
	Saturated, SaturatedLinked float64
	// BrinkEffort is how many times the root's effort branch-and-price gets, when the LP is on the brink of a step.
	BrinkEffort int64

	// LazyNodes is how long the relaxation's own tree runs before its rows are reduced.
	// RelaxationNodes bounds both where capacities can bind, since the later stages are complete without them.
	LazyNodes, RelaxationNodes int
	// RelaxationRows and StationRows cap the rows that enter those trees' LPs at once.
	RelaxationRows, StationRows int
	// Margin is what a separator must be violated by at a fractional point.
	Margin float64

	// RootRounds bounds the route LP's rounds of separators at the root, and LinkRounds those of linking rows.
	RootRounds, LinkRounds int
	// ParityCuts is how many {0, ½}-cuts a round at its root adds.
	ParityCuts int
	// Gain is the rise in the bound that earns another round of cuts. Patience rounds may fail to, or NearPatience close to a proof.
	Gain                   float64
	Patience, NearPatience int
	// NearEnough is the distance between the LP and its bound at which pricing stops.
	NearEnough float64
	// Redives may fail in a row. Each frees from FreedLeast up to FreedLeast+FreedMore stations.
	Redives, FreedLeast, FreedMore int

	// NodeEffort and WholeEffort are for capacity cuts below the root, and at a whole point.
	NodeEffort, WholeEffort capacity.Effort
	// Down to TopDepth, separation gets TopEffort more than its share.
	TopDepth  int
	TopEffort int64
	// SwapSteps is the length of one try of the search on separators.
	SwapSteps int

	// Rerouting gives up after so many rounds without progress: QuickFit, DiveFit, or at a whole point WholeFit plus one a trip up to WholeFitTrips.
	QuickFit, DiveFit, WholeFit, WholeFitTrips int
	// A walk from a near miss gets VisitWork for each trip, up to VisitTrips.
	VisitWork, VisitTrips int

	// Helpers bounds the cores that join the first; more find little more.
	Helpers int
	// HelperWalk is a helper's turn at local search. Once that has stalled, its turn at the tree is TreeTurns times as long.
	HelperWalk int64
	TreeTurns  int
	// TreeReach is the gap beyond which no tree closes it.
	TreeReach float64
}

var tuning = Params{
	LPWorkPerSearch: 30, EntriesPerSearch: 1000,
	UnevenStep: 0.5, UnevenDemand: 5, RouteLPFill: 0.7, LinkedRatio: 1.7, Saturated: 0.99, SaturatedLinked: 0.95, BrinkEffort: 10,
	LazyNodes: 30, RelaxationNodes: 3000, RelaxationRows: 1000, StationRows: 100, Margin: 0.02,
	RootRounds: 30, ParityCuts: 50, LinkRounds: 3, Gain: 0.05, Patience: 2, NearPatience: 6, NearEnough: 0.02, Redives: 25, FreedLeast: 6, FreedMore: 14,
	NodeEffort: capacity.Effort{Seeds: 10, Cuts: 3}, WholeEffort: capacity.Effort{Seeds: 10, Cuts: 3, Exact: true},
	TopDepth: 3, TopEffort: 1e6, SwapSteps: 200,
	QuickFit: 20, DiveFit: 100, WholeFit: 50, WholeFitTrips: 1000, VisitWork: 200, VisitTrips: 2000,
	Helpers: 7, HelperWalk: 20_000, TreeTurns: 3, TreeReach: 2,
}
