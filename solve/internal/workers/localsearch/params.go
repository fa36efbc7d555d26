package localsearch

// exchangeParams tune the exchange move. Energy is measured so that one mean trip too many at a station has a half.
type exchangeParams struct {
	// SidestepEnergy is the most, for each mean load, that a trip leaving a closed station pays to be spared a search.
	SidestepEnergy float64
	// SettlingGain is about the most energy that settling wins back for each trip moved.
	SettlingGain float64
	// SwapTries is how many successors a station gets in a move. Most strand a trip, and fail at once.
	SwapTries int
	// SupportShare of the stations to open are drawn by how much the LPs have built them.
	SupportShare float64
	// A violated cut has the energy CutWeight at first. Each epoch adds CutStep while it stays so, and takes CutDecay of that back.
	CutWeight, CutStep, CutDecay float64
	// A sampled evaluation asks FirstSample trips, then SampleGrowth times as many, and so on. It refuses a move that is SampleDoubt standard errors too bad.
	FirstSample, SampleGrowth int
	SampleDoubt               float64
}

var exchangeTuning = exchangeParams{
	SidestepEnergy: 2, SettlingGain: 0.5, SwapTries: 10, SupportShare: 0.95,
	CutWeight: 100, CutStep: 50, CutDecay: 0.01,
	FirstSample: 12, SampleGrowth: 3, SampleDoubt: 0.5,
}

// episodeParams tune the episodes.
type episodeParams struct {
	// RegionSize is the mean number of open stations that an episode works on.
	RegionSize float64
	// FirstPatience is how many epochs without a gain end an episode. It grows as episodes fail.
	FirstPatience float64
	// An epoch ends with Rounds rounds of rerouting, each of which moves a threshold by ThresholdRate of the excess load.
	Rounds        int
	ThresholdRate float64
	// Temperature is the least. Where all must be served, an episode also cools from FirstHeat to LastHeat, in prices of a stop.
	Temperature, FirstHeat, LastHeat float64
	// RetryShare of the episodes start from a miss with less overload than RetriedMiss mean loads a region, and each adds MissAge to that.
	RetryShare, RetriedMiss, MissAge float64
	// MildestRetry is the least share of FirstHeat that such an episode starts with. The cooler, the shorter.
	MildestRetry float64
	// NearMiss is the overload, in mean loads, under which a better plan seems likely.
	NearMiss float64
}

var episodeTuning = episodeParams{
	RegionSize: 40, FirstPatience: 100, Rounds: 6, ThresholdRate: 0.15, Temperature: 0.8, FirstHeat: 4, LastHeat: 0.3,
	RetryShare: 0.8, RetriedMiss: 12, MissAge: 2, MildestRetry: 0.1, NearMiss: 7,
}

// annealingParams tune the annealing of the surrogate.
type annealingParams struct {
	// A full station's load is cut into Pieces, and a trip into at most MostPieces.
	Pieces, MostPieces float64
	// Stiffness is the overload, as a share of the capacity, at which a station's price doubles its fixed cost.
	Stiffness float64
	// A cooling goes from Hot to Cold, in fixed costs. A move that loses under SettleBelow of one may still pay after rerouting.
	Hot, Cold, SettleBelow float64
	// Coolings grow from FirstCooling epochs to LongestCooling. After ReturnShare of them the next starts from the best plan.
	FirstCooling, LongestCooling int
	ReturnShare                  float64
	// CoolingShare is that of a budget of work which the first cooling gets.
	CoolingShare float64
	// PriceRate and LossRate say how fast the prices of capacity and of unserved trips follow their excess.
	PriceRate, LossRate float64
	// FirstLossPrice is that of an unserved trip at first, in stops at a full station. To meet a share it is halved up
	// to Calibrations times, and it rises by the factor Growth each time that the stations must become more.
	FirstLossPrice, Growth float64
	Calibrations           int
}

var annealingTuning = annealingParams{
	Pieces: 50, MostPieces: 500, Stiffness: 0.1, Hot: 0.1, Cold: 0.005, SettleBelow: 0.5,
	FirstCooling: 4, LongestCooling: 60, ReturnShare: 0.5, CoolingShare: 0.8,
	PriceRate: 0.3, LossRate: 0.2, FirstLossPrice: 2.5, Growth: 1.1, Calibrations: 12,
}

// rebuildParams tune the rebuild move.
type rebuildParams struct {
	// KickShare of the moves open a whole route of a trip that is not served. The others close up to MostClosed stations.
	KickShare  float64
	MostClosed int
	// Draws is how many trips or stations are drawn to choose one.
	Draws int
	// Temperature is the loss that a move typically gets away with, as a share of what a station serves.
	Temperature float64
	// Patience is how many moves for each open station may go without a better plan, before the search returns to the best.
	Patience int
}

var rebuildTuning = rebuildParams{KickShare: 0.25, MostClosed: 3, Draws: 12, Temperature: 0.02, Patience: 12}
