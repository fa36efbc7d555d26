package search

import (
	"math"
	"slices"
)

// estimate is the change in energy of putting u in v's place, if every station kept its price and u took v's.
// Prices rise with the load, so the true change is seldom less. It moves no trip, and stops counting at limit.
func (w *Walker) estimate(v, u int32, limit float64) (delta float64) {
	old, st := &w.stations[v], &w.stations[u]
	st.shift, st.load = old.shift, st.capacity+old.load-old.capacity-w.unit
	w.setSwapped(v, u)
	defer func() {
		st.load = 0
		w.setSwapped(u, v)
	}()
	if w.blocked(v) {
		return math.Inf(1)
	}
	// What other trips gain is the dearer part to work out, and is needed only once the riders' loss is too much.
	gained := false
	tooMuch := func() bool {
		if delta >= limit && !gained {
			gained, delta = true, delta-w.attraction(u)
		}
		return delta >= limit
	}
	for i := 0; !tooMuch() && i < len(old.riders); i++ {
		q := old.riders[i]
		if gap := w.in.Trips[q].Without(w.plan[q], v); gap.Takes(u) {
			continue
		}
		_, other := w.cheapest(q, w.unservedEnergy(q))
		if math.IsInf(other, 1) {
			w.blocker[v] = q
			return other
		}
		delta += max(0, other-w.energyOf(q))
	}
	return delta
}

// attraction is what the trips would gain by splicing in u, each on its own.
func (w *Walker) attraction(u int32) (total float64) {
	users := w.in.Stations[u].Users
	w.Work += int64(len(users) / tuning.QuickPerSearch)
	for _, q := range users {
		gain, _, _ := w.bestSplice(q, u)
		total += gain
	}
	return total
}

// blocked reports that the rider that last kept v from closing still does. v is closed.
func (w *Walker) blocked(v int32) bool {
	q := w.blocker[v]
	if w.in.Partial() || !slices.Contains(w.plan[q], v) {
		return false
	}
	route, _ := w.cheapest(q, math.Inf(1))
	return route == nil
}
