package master

// Params are the tuning numbers of the LP.
type Params struct {
	// The cost of rejecting a trip that must be served grows from FirstPenalty typical stations to LastPenalty of the dearest.
	FirstPenalty, LastPenalty float64
	// A route may stay out of the basis, and a row slack, for so many solves before it is dropped.
	MaxRouteAge, MaxRowAge int
	// CoversKept bounds the memory of a search that runs for hours.
	CoversKept int
}

var tuning = Params{FirstPenalty: 4, LastPenalty: 1e8, MaxRouteAge: 10, MaxRowAge: 10, CoversKept: 100_000}
