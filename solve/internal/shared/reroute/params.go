package reroute

// Params are the tuning numbers of rerouting. Penalties are measured so that one mean trip too many at a station has a half.
type Params struct {
	// FitRate moves a threshold by this share of the excess load in a round of Fit.
	FitRate float64
	// SearchesPerRelief is how many trips of an overloaded station get a search in a round, or a tenth of them if that is more.
	SearchesPerRelief int
	// ChainOverload is the most overload, in mean loads, that ejection chains are tried on.
	ChainOverload float64
	// LossPenalty is that of leaving a typical trip unserved, at first.
	LossPenalty float64
	// TypicalShare is that of its greatest load which a metered trip puts on a stop.
	TypicalShare float64
}

var tuning = Params{FitRate: 0.5, SearchesPerRelief: 8, ChainOverload: 20, LossPenalty: 8, TypicalShare: 0.6}

// QuickPerSearch is how many splices or sidesteps take as long as a route search.
const QuickPerSearch = 15

// Patience is how many rounds without progress usually end a Fit.
const Patience = 30
