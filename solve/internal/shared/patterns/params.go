package patterns

// Params are the LP's tuning numbers. Effort is in route searches.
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
	// ProbePivots is the length of a trial solve.
	ProbePivots int
	// FinishGap is the share of its value within which the LP on given stations counts as solved.
	FinishGap float64
	// FinishWorkPerSearch converts that LP's clock. Most of its rows are empty, so its pivots are cheap.
	FinishWorkPerSearch int64
	// Sizes are fixed for one in SizingBatches of the undecided stations at a time, and for the last SizedByTrial one by one.
	SizingBatches, SizedByTrial int
	// Tries is how often a whole point is solved while numerical trouble leaves it open.
	Tries int
}

var tuning = Params{
	Groups: 600, LooseGroups: 300, Pivots: 4, HeavyShare: 0.2, HeavyRounds: 3, PatternAge: 8, RowAge: 5,
	FirstPenalty: 8, LastPenalty: 1e9, ProbePivots: 50,
	FinishGap: 2e-4, FinishWorkPerSearch: 200, SizingBatches: 4, SizedByTrial: 12, Tries: 30,
}
