package separate

// Params are the tuning numbers of separation.
type Params struct {
	// A scan looks at TripsPerBatch trips at a time, and ends once it has EnoughSeparators.
	TripsPerBatch, EnoughSeparators int
	// LooksPerSearch is how many stored routes can be checked in the time of a route search.
	LooksPerSearch int
	// Where trips are unlisted, all are looked at only if the watched ones give FewFailed. A scan then lists up to MostListed
	// in full, or fewer if they have MostPairs of stations.
	FewFailed, MostListed, MostPairs int
	// TripsPerFrame is how many of all the trips are then looked at together.
	TripsPerFrame int
	// A route search takes as long as ListsPerSearch trips on a frame, and that takes SearchesPerStation to make.
	ListsPerSearch, SearchesPerStation int
	// ParityRows is how many of the tightest rows are combined into parity cuts.
	ParityRows int
	// LeastParityViolation is what such a cut must be violated by, of at most a half.
	LeastParityViolation float64
}

var tuning = Params{
	TripsPerBatch: 2048, EnoughSeparators: 2000, LooksPerSearch: 50,
	FewFailed: 20, MostListed: 200, MostPairs: 10_000_000, TripsPerFrame: 100_000, ListsPerSearch: 10, SearchesPerStation: 10,
	ParityRows: 1500, LeastParityViolation: 0.03,
}

// Margin is what a separator must be violated by at a fractional point, to be worth its row.
const Margin = 0.02
