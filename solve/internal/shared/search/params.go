package search

// Params are the tuning numbers of local search. Energy is measured so that one mean trip too many at a station has a half.
type Params struct {
	// QuickPerSearch is how many splices or sidesteps take as long as a route search.
	QuickPerSearch int
	// Reward is the energy of leaving a typical trip unserved, under a budget.
	Reward float64
	// FitRate moves a threshold by this share of the excess load in a round of Fit.
	FitRate float64
	// SearchesPerRelief is how many riders of an overloaded station get a search in a round, or a tenth of them if that is more.
	SearchesPerRelief int
	// Drainable is the most overload, in mean demands, that chains are tried on.
	Drainable float64
	// SidestepEnergy is the most, for each mean demand, that a trip leaving a closed station pays to be spared a search.
	SidestepEnergy float64
	// SettlingGain is about the most energy that settling wins back for each trip moved.
	SettlingGain float64
	// TypicalShare is that of its greatest load which a metered trip puts on a stop.
	TypicalShare float64
	// SwapTries is how many successors a station gets in a move. Most strand a rider, and fail at once.
	SwapTries int

	// RegionSize is the mean number of open stations that an episode works on.
	RegionSize float64
	// FirstPatience is how many epochs without a gain end an episode. It grows as episodes fail.
	FirstPatience float64
	// An epoch ends with Rounds rounds of rerouting, and now and then NearRounds more when it is nearly there.
	Rounds, NearRounds int
	// ThresholdRate moves a threshold by this share of the excess load in a round, and ThresholdDecay pulls it back in an epoch.
	ThresholdRate, ThresholdDecay float64
	// Episodes run between the temperatures Coolest and Hottest.
	Coolest, Hottest float64
	// HighCostWeight keeps stations so scarce that prices steer trips to short routes and cheap stations. Half the episodes hold it.
	HighCostWeight float64

	// Under advice, an epoch has AdvisedMoves for each station, and an episode cools from FirstHeat to LastHeat, in prices of a stop.
	AdvisedMoves        int
	FirstHeat, LastHeat float64
	// These shares of the draws go by the LPs' support and by the trips in trouble, and of the moves to a violated cut.
	SupportShare, TroubleShare, MendShare float64
	// MendDraws is how many of that cut's stations are compared.
	MendDraws int
	// A violated cut has the energy CutWeight at first. Each epoch adds CutStep while it stays so, and takes CutDecay of that back.
	CutWeight, CutStep, CutDecay float64
	// RetryShare of the episodes start from a miss with less overload than RetriedMiss mean demands a region, and each adds MissAge to that.
	RetryShare, RetriedMiss, MissAge float64
	// MildestRetry is the least share of FirstHeat that such an episode starts with. The cooler, the shorter.
	MildestRetry float64
	// NearMiss is the overload, in mean demands, under which a better plan seems likely.
	NearMiss float64

	// The annealer cuts a full station's load into Pieces, and a trip into at most MostPieces.
	Pieces, MostPieces float64
	// Stiffness is the overload, as a share of the capacity, at which a station's price doubles its fixed cost.
	Stiffness float64
	// A cooling goes from Hot to Cold, in fixed costs. A move that loses under SettleBelow of one may still pay after rerouting.
	Hot, Cold, SettleBelow float64
	// Coolings grow from FirstCooling epochs to LongestCooling. After ReturnShare of them the next starts from the best plan.
	FirstCooling, LongestCooling int
	ReturnShare                  float64
	// A poll asks about FirstPoll riders, then PollGrowth times as many, and so on. It refuses a move that is PollDoubt standard errors too bad.
	FirstPoll, PollGrowth int
	PollDoubt             float64
	// MovesPerSweep is the least effort of an epoch's moves, in searches for each trip.
	MovesPerSweep float64
	// CoolingShare is that of a budget of work which the first cooling gets.
	CoolingShare float64
	// GrowthReward is the factor on the price of unserved trips, each time that the stations must become more.
	GrowthReward float64
	// FinishShare is the effort that finishing gets, in percent of that of the coolings.
	FinishShare int64
	// PriceRate and RewardRate say how fast the prices of capacity and of unserved trips follow their excess.
	PriceRate, RewardRate float64
	// FirstReward is what serving a trip is worth at first, in stops at a full station.
	FirstReward float64
	// Calibrations is how often that is halved at most, to meet a share.
	Calibrations int
}

var tuning = Params{
	QuickPerSearch: 15, Reward: 8, FitRate: 0.5, SearchesPerRelief: 8, Drainable: 20, SidestepEnergy: 2, SettlingGain: 0.5, SwapTries: 10, TypicalShare: 0.6,
	RegionSize: 40, FirstPatience: 100, Rounds: 6, NearRounds: 30, ThresholdRate: 0.15, ThresholdDecay: 0.01, Coolest: 0.4, Hottest: 1.6, HighCostWeight: 30,
	AdvisedMoves: 2, FirstHeat: 4, LastHeat: 0.3, SupportShare: 0.95, TroubleShare: 0.7, MendShare: 0.2, MendDraws: 10,
	CutWeight: 100, CutStep: 50, CutDecay: 0.01, RetryShare: 0.8, MildestRetry: 0.1, RetriedMiss: 12, NearMiss: 7, MissAge: 2,
	Pieces: 50, MostPieces: 500, Stiffness: 0.1, Hot: 0.1, Cold: 0.005, SettleBelow: 0.5, FirstCooling: 4, LongestCooling: 60, ReturnShare: 0.5,
	FirstPoll: 12, PollGrowth: 3, PollDoubt: 0.5, MovesPerSweep: 1, CoolingShare: 0.8, GrowthReward: 1.1,
	FinishShare: 100, PriceRate: 0.3, RewardRate: 0.2, FirstReward: 2.5, Calibrations: 12,
}
