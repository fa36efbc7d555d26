package lns

import "crslp/solve/internal/shared/worker"

// Params are the worker's tuning numbers.
type Params struct {
	// The first sample has FirstTrips and gets FirstWork. Later ones grow up to MostTrips and MostWork.
	FirstTrips, MostTrips int
	FirstWork, MostWork   worker.Work
	// A sample has about Spread stations from all over, Near around the best plan's, and up to FromLP that the last LP builds.
	Spread, Near, FromLP int
	// Each of up to Repairs gets RepairTrips of those left over and RepairWork, and looks for the stations of up to RepairRoutes.
	Repairs, RepairTrips, RepairRoutes int
	RepairWork                         worker.Work
	// Headroom enlarges the sampled trips, where the ones that they stand for must fit.
	Headroom float64
	// Saving is the least share of its cost by which a plan for a target tries to beat the best.
	Saving float64
	// Steepness is how fast a station's price rises as the other trips fill it.
	Steepness float64
	// The prices are first learnt on PricingTrips, in PricingPasses, with the milder PricingSteepness.
	PricingTrips, PricingPasses int
	PricingSteepness            float64

	// Fix-and-optimise gives its first subproblem FirstFixedWork for each trip, and each later one FixedGrowth times that of the last.
	FirstFixedWork, FixedGrowth float64
	// FixingNoise is the share of a station's cost by which its weight varies, and FixingNodes how long covering searches.
	FixingNoise float64
	FixingNodes int
}

// Tuning is exported for tests, which shrink the samples to those of a small problem.
var Tuning = Params{
	FirstTrips: 6000, MostTrips: 40_000, FirstWork: 700_000, MostWork: 12_000_000,
	Spread: 700, Near: 900, FromLP: 300,
	Repairs: 30, RepairTrips: 4000, RepairRoutes: 60, RepairWork: 600_000,
	Headroom: 1.005, Saving: 0.004, Steepness: 20,
	PricingTrips: 15_000, PricingPasses: 10, PricingSteepness: 4,
	FirstFixedWork: 30, FixedGrowth: 1.4, FixingNoise: 0.1, FixingNodes: 20,
}
