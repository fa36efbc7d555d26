package cut

// Params are the tuning numbers of the methods.
type Params struct {
	// FullWeight stands for the paper's infinite cost, which would hide the route with the fewest full stations.
	// UnbuiltWeight is that of a station that a whole point does not build.
	FullWeight, UnbuiltWeight float64
	// TurnsPerTrip bounds the evictions, which can go round in circles.
	TurnsPerTrip int
	// RootPatience is how many rounds of cuts in a row may hardly raise the root's bound.
	RootPatience int
	// ParityCuts is how many {0, ½}-cuts one of them adds.
	ParityCuts int
	// Strong branching tries Probes columns. Up to RowsPerRound rows enter the LP at once, or one for ColumnsPerRow if that is more.
	Probes, RowsPerRound, ColumnsPerRow int
	// A relaxation that has met a whole point ends after RelaxedNodes.
	RelaxedNodes int
	// HopelessExcess is the overload, as a share of all demand, from which every capacity row is added at once.
	HopelessExcess float64
}

var tuning = Params{
	FullWeight: 1e6, UnbuiltWeight: 1e3, TurnsPerTrip: 30, RootPatience: 2, ParityCuts: 50,
	Probes: 4, RowsPerRound: 500, ColumnsPerRow: 20, RelaxedNodes: 2000, HopelessExcess: 0.15,
}
