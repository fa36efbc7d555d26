package path

// Params are the tuning numbers of the method.
type Params struct {
	// PricingRounds bounds those at a node that can branch on a station.
	PricingRounds int
	// A row must be violated by Margin, and a strong linking row by LinkMargin.
	Margin, LinkMargin float64
	// The root cuts until RootPatience rounds have raised the LP by less than RootGain, and a node for NodeRounds.
	RootPatience, NodeRounds int
	RootGain                 float64
	// Congestion is the share of the LP's value that capacity rows must account for, for single linking rows to be tried.
	Congestion float64
	// ParityCuts is how many {0, ½}-cuts a round at the root adds.
	ParityCuts int
	// Dives get one part in DiveShare of the LP's effort.
	DiveShare int64
	// Redives may fail in a row. Each frees from FreedLeast up to FreedLeast+FreedMore stations.
	Redives, FreedLeast, FreedMore int
}

var tuning = Params{
	PricingRounds: 8, Margin: 0.01, LinkMargin: 0.3, RootPatience: 3, NodeRounds: 2, RootGain: 0.05, ParityCuts: 50, Congestion: 0.1,
	DiveShare: 3, Redives: 4, FreedLeast: 4, FreedMore: 8,
}
