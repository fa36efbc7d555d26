package separate

// Params are the tuning numbers of separation.
type Params struct {
	// A scan looks at TripsPerBatch trips at a time, and ends once it has EnoughSeparators.
	TripsPerBatch, EnoughSeparators int
	// LooksPerSearch is how many stored routes can be checked in the time of a route search.
	LooksPerSearch int
	// ParityRows is how many of the tightest rows are combined into parity cuts.
	ParityRows int
	// LeastParityViolation is what such a cut must be violated by, of at most a half.
	LeastParityViolation float64
}

var tuning = Params{TripsPerBatch: 2048, EnoughSeparators: 2000, LooksPerSearch: 50, ParityRows: 1500, LeastParityViolation: 0.03}
