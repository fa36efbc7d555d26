package localsearch

import (
	"math"

	"crslp/solve/internal/model"
)

// miss is the least overloaded state that is cheaper than the best plan.
type miss struct {
	model.Solution
	shifts []float64
	cost   float64
	// overload grows with each retry. leastOverload is the true one of the nearest miss so far.
	overload, leastOverload float64
}

// missStands reports that there is a miss, and that the best plan has not overtaken it.
func (e *episodes) missStands() bool { return e.miss.Plan != nil && e.miss.cost <= e.record.Cutoff() }

func (e *episodes) noteMiss() {
	if !e.missStands() {
		e.miss = miss{overload: math.Inf(1), leastOverload: math.Inf(1)}
	}
	overload := e.Overload()
	if e.spent > e.record.Cutoff() || overload >= e.miss.overload {
		return
	}
	e.miss = miss{
		Solution:      model.Solution{Sizes: e.sizes(), Plan: e.Plan().Clone()},
		cost:          e.spent,
		overload:      overload,
		leastOverload: min(e.miss.leastOverload, overload),
	}
	for v := range e.Stations {
		e.miss.shifts = append(e.miss.shifts, e.Stations[v].Shift)
	}
}

// isNear reports that the search has come so close to a better plan that there may well be one.
func (e *episodes) isNear() bool {
	return e.missStands() && e.miss.leastOverload < episodeTuning.NearMiss*e.MeanLoad
}

func (e *episodes) isWorthRetrying() bool {
	regions := max(1, e.miss.cost/episodeTuning.RegionSize)
	isClose := e.miss.overload < episodeTuning.RetriedMiss*e.MeanLoad*regions
	return e.missStands() && isClose && e.Random.Float64() < episodeTuning.RetryShare
}

// retry starts an episode from the miss, which counts for less each time. On a large map
// it takes another region in trouble each time, so that their gains add up.
func (e *episodes) retry() {
	e.moveTo(e.miss.Solution)
	for v, shift := range e.miss.shifts {
		e.Stations[v].Shift = shift
	}
	e.aim(none) // so that the trip is drawn from the whole map
	e.aim(e.drawStop(e.drawTroubledTrip()))
	share := math.Pow(episodeTuning.MildestRetry, e.Random.Float64())
	e.firstHeat *= share
	e.patience = int(math.Sqrt(share) * episodeTuning.FirstPatience)
	e.miss.overload += episodeTuning.MissAge * e.MeanLoad
}
