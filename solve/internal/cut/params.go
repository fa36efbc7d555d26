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
	// The heuristic runs at each of the first EagerNodes, and then at one in NodesPerHeuristic.
	EagerNodes, NodesPerHeuristic int
	// Without capacities, strong branching tries Probes columns, and up to RowsPerRound rows enter the LP at once.
	Probes, RowsPerRound int
}

var tuning = Params{FullWeight: 1e6, UnbuiltWeight: 1e3, TurnsPerTrip: 30, RootPatience: 2, EagerNodes: 100, NodesPerHeuristic: 5, Probes: 4, RowsPerRound: 500}
