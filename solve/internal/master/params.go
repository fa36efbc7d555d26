package master

// Params are the tuning numbers of the LP and of the volume algorithm.
type Params struct {
	// The cost of rejecting a trip that must be served grows from FirstPenalty to LastPenalty. A typical station costs 1.
	FirstPenalty, LastPenalty float64
	// A route may stay out of the basis, and a row slack, for so many solves before it is dropped.
	MaxRouteAge, MaxRowAge int
	// CoversKept bounds the memory of a search that runs for hours.
	CoversKept int

	// LeastShare is that of a new solution in the averages, which count for WarmAge rounds when a later climb begins.
	LeastShare float64
	WarmAge    int
	// Patience is how many rounds without gain shrink the step.
	Patience int
	// The LP is seeded with up to SeedsPerTrip routes that carry more than SeedShare of it.
	SeedsPerTrip int
	SeedShare    float64
	// FullClimbSize is the number of multipliers above which climbs are cut short in proportion.
	FullClimbSize int
}

var tuning = Params{
	FirstPenalty: 4, LastPenalty: 1e8, MaxRouteAge: 10, MaxRowAge: 10, CoversKept: 100_000,
	LeastShare: 0.01, WarmAge: 10, Patience: 10, SeedsPerTrip: 12, SeedShare: 0.02, FullClimbSize: 70_000,
}
