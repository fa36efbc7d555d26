package branchandcut

import (
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/worker"
)

// Params are the worker's tuning numbers. Costs and gaps are in typical stations.
type Params struct {
	// An instance is uneven when its costs' step is under UnevenStep, or a trip is over UnevenLoad times the mean.
	UnevenStep, UnevenLoad float64
	// RouteLPFill is the fill from which the route LP repays its time. Its root wants RouteLPShare of the cores.
	RouteLPFill, RouteLPShare float64
	// LinkedRatio is how far above set-cover's bound that LP must lie for linking to pay. Below it, the tree is faster.
	LinkedRatio float64
	// An LP is saturated when it uses this share of its capacity: with even costs and loads, or with linking.
	Saturated, SaturatedLinked float64
	// BrinkWork is how many times the root's work branch-and-price gets, when the LP is on the brink of a step.
	BrinkWork int64

	// RowsPerRound caps the rows that enter the tree's LP at once.
	RowsPerRound int

	// RootRounds bounds the route LP's rounds of separators at the root, and LinkRounds those of linking rows.
	RootRounds, LinkRounds int
	// ParityCuts is how many {0, ½}-cuts a round at its root adds.
	ParityCuts int
	// Gain is the rise in the bound that earns another round of cuts. Patience rounds may fail to.
	Gain     float64
	Patience int
	// NearEnough is the distance between the LP and its bound at which pricing stops.
	NearEnough float64
	// Redives may fail in a row. Each frees from FreedLeast up to FreedLeast+FreedMore stations.
	Redives, FreedLeast, FreedMore int

	// NodeEffort and IntegralEffort are for capacity cuts below the root, and at an integral point.
	NodeEffort, IntegralEffort capacity.Effort

	// Rerouting gives up after so many rounds without progress: DiveFit, or at an integral point IntegralFit plus one a trip up to IntegralFitTrips.
	DiveFit, IntegralFit, IntegralFitTrips int

	// TreeReach is the gap beyond which no tree closes it.
	TreeReach float64
	// Once local search has stalled, further cores give JoiningShare of their time to the tree, a Turn at a time.
	JoiningShare float64
	Turn         worker.Work
}

var tuning = Params{
	UnevenStep: 0.5, UnevenLoad: 5,
	RouteLPFill: 0.7, RouteLPShare: 0.8, LinkedRatio: 1.7, Saturated: 0.99, SaturatedLinked: 0.95, BrinkWork: 10,
	RowsPerRound: 100,
	RootRounds:   30, LinkRounds: 3, ParityCuts: 50, Gain: 0.05, Patience: 2, NearEnough: 0.02,
	Redives: 25, FreedLeast: 6, FreedMore: 14,
	NodeEffort:     capacity.Effort{Seeds: 10, Cuts: 3},
	IntegralEffort: capacity.Effort{Seeds: 10, Cuts: 3, Exact: true},
	DiveFit:        100, IntegralFit: 50, IntegralFitTrips: 1000,
	TreeReach: 2, JoiningShare: 0.75, Turn: 60_000,
}
