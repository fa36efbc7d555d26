package timetable

// Params are the tuning numbers of the search.
type Params struct {
	// LeastViolation is what a row must be violated by, with its largest entry at 1. Divisors is how many a rounding tries.
	LeastViolation float64
	Divisors       int
	// The root stops cutting after RootPatience rounds that gain nothing, and any other node after NodeRounds.
	RootPatience, NodeRounds int
	// RowsPerRound caps how many rows enter an LP at once, and Probes the strong branching at a node.
	RowsPerRound, Probes int
	// PivotWork is how much of an LP's work takes as long as one of a flow's.
	PivotWork int64
	// A neighbourhood begins with FirstSites, and is searched for NeighbourhoodNodes or NeighbourhoodWork, whichever ends first.
	FirstSites, NeighbourhoodNodes int
	NeighbourhoodWork              int64
	// TreeNodes is how many the tree takes in one turn.
	TreeNodes int
}

var tuning = Params{
	LeastViolation: 1e-4, Divisors: 6,
	RootPatience: 8, NodeRounds: 2,
	RowsPerRound: 300, Probes: 4,
	PivotWork:  4,
	FirstSites: 25, NeighbourhoodNodes: 150, NeighbourhoodWork: 60e6,
	TreeNodes: 50,
}
