package path

// Params are the tuning numbers of the method.
type Params struct {
	// These are rounds of the volume algorithm.
	RootClimb, NodeClimb, DiveClimb int
	// PricingRounds bounds those on the LP's duals at a node that can branch on a station.
	PricingRounds int
	// Dives come at nodes 1, 2, 4 and so on, until they are NodesPerDive apart.
	NodesPerDive int
	// Redives may fail in a row. Each frees from FreedLeast up to FreedLeast+FreedMore stations.
	Redives, FreedLeast, FreedMore int
	// MaxAncestors bounds the multipliers that are kept along a branch.
	MaxAncestors int
}

var tuning = Params{RootClimb: 1500, NodeClimb: 400, DiveClimb: 80, PricingRounds: 4, NodesPerDive: 128, Redives: 4, FreedLeast: 4, FreedMore: 8, MaxAncestors: 64}
