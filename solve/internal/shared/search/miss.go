package search

import (
	"math"

	"crslp/solve/internal/model"
)

// miss is a state that is cheaper than the best plan, and overloaded.
type miss struct {
	plan           model.Plan
	shifts         []float64
	cost, overload float64
}

// missStands reports that there is a miss, and that the best plan has not overtaken it.
func (w *Walker) missStands() bool { return w.miss.plan != nil && w.miss.cost <= w.record.Cutoff() }

func (w *Walker) noteMiss() {
	if !w.missStands() {
		w.miss.overload, w.nearest = math.Inf(1), math.Inf(1)
	}
	if overload := w.Overload(); w.spent <= w.record.Cutoff() && overload < w.miss.overload {
		w.nearest = min(w.nearest, overload)
		w.miss = miss{w.plan.Clone(), w.miss.shifts[:0], w.spent, overload}
		for v := range w.stations {
			w.miss.shifts = append(w.miss.shifts, w.stations[v].shift)
		}
	}
}

// Near reports that the walk has come so close to a better plan that there may well be one.
func (w *Walker) Near() bool {
	return w.missStands() && w.nearest < tuning.NearMiss*w.unit
}

func (w *Walker) worthRetrying() bool {
	regions := max(1, w.miss.cost/tuning.RegionSize)
	return w.missStands() && w.miss.overload < tuning.RetriedMiss*w.unit*regions && w.random.Float64() < tuning.RetryShare
}

// retry starts an episode from the nearest miss, which counts for less each time. On a large map
// it takes another region in trouble each time, so that their gains add up.
func (w *Walker) retry() {
	w.ResetTo(w.miss.plan)
	for v, shift := range w.miss.shifts {
		w.stations[v].shift = shift
	}
	w.aim(none) // so that the trip is drawn from the whole map
	w.aim(w.drawStop(w.troubledTrip()))
	w.allowance = w.record.Cutoff()
	share := math.Pow(tuning.MildestRetry, w.random.Float64())
	w.firstHeat, w.patience = share*w.firstHeat, int(math.Sqrt(share)*tuning.FirstPatience)
	w.miss.overload += tuning.MissAge * w.unit
}
