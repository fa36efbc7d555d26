package branchcut

// Params are the tuning numbers of the search.
type Params struct {
	// Reliable is how many trials make a column's pseudo-costs trusted, and ProbePivots the length of one.
	Reliable, ProbePivots int
	// MaxAge is how many solves a row may stay slack before it leaves the LP.
	MaxAge int
	// MinViolation is what a pooled row must be violated by to enter it.
	MinViolation float64
}

var tuning = Params{Reliable: 2, ProbePivots: 40, MaxAge: 8, MinViolation: 1e-5}
