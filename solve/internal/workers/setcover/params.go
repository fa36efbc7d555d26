package setcover

// Params are the worker's tuning numbers.
type Params struct {
	// LazyNodes is how long the tree runs before its rows are reduced.
	// RelaxedNodes bounds both where it solves only a relaxation, since other workers are complete without it.
	LazyNodes, RelaxedNodes int
	// RowsPerRound caps the rows that enter the LP at once.
	RowsPerRound int
	// RelaxedShare is the share of the cores that it wants where others wait for it.
	RelaxedShare float64

	// StepsPerTry is how long the heuristic searches before it looks at the record again.
	StepsPerTry int
	// Where trips are unlisted, what its next point may cost grows by Rise for each check, and for each TriesPerRise that fail.
	// Until there is a plan it grows by FirstRise. It starts again from the bound at Overshoot times the best plan's cost.
	Rise, FirstRise, Overshoot, TriesPerRise float64
	// EntriesPerSearch is how many entries of the rows it can visit in the time of a route search.
	EntriesPerSearch int64
}

var tuning = Params{
	LazyNodes: 30, RelaxedNodes: 3000, RowsPerRound: 1000, RelaxedShare: 0.9,
	StepsPerTry: 200, Rise: 0.005, FirstRise: 0.06, Overshoot: 1.1, TriesPerRise: 10, EntriesPerSearch: 1000,
}
