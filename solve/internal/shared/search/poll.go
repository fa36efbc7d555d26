package search

import (
	"math"
)

// A poll asks a sample of the trips what a move would do to them, at the present prices. Most moves are so bad that a
// small sample shows it, so their cost does not grow with the trips.

// drawPriorities draws the samples: a trip is in one if its priority is above the load that each stands for.
func (w *Walker) drawPriorities() {
	w.priorities = w.priorities[:0]
	for q := range w.in.Trips {
		w.priorities = append(w.priorities, float32(w.in.Trips[q].Load/(1-w.random.Float64())))
	}
}

// tally adds up a poll's answers.
type tally struct {
	// share is the load that each light trip of the sample stands for.
	share         float64
	sum, variance float64
}

func (t *tally) add(delta, load float64) {
	factor := max(1, t.share/load)
	t.sum += factor * delta
	t.variance += factor * (factor - 1) * delta * delta
}

// poll is about the least change in energy that closing v and opening u can bring. Either may be none.
// It asks ever larger samples, until one puts that above limit.
func (w *Walker) poll(v, u int32, limit float64) float64 {
	w.setSwapped(v, u)
	defer w.setSwapped(u, v)
	rents := 0.0
	if v != none {
		rents += w.rent(v)
	}
	if u != none {
		w.assumePrice(u, v)
		defer func() { w.stations[u].load = 0 }()
		rents -= w.rent(u)
		w.stations[u].load -= w.unit // a trip's price is that with its own load on top
	}
	polled := v
	if v == none {
		polled = w.open[w.random.IntN(len(w.open))] // as a guess at u's load
	} else if w.blocked(v) {
		return math.Inf(1)
	}
	st := &w.stations[polled]
	for size := tuning.FirstPoll; size*tuning.PollGrowth < len(st.riders); size *= tuning.PollGrowth {
		answers := tally{share: st.load / float64(size), sum: rents}
		if v != none && !w.askRiders(v, &answers) {
			return math.Inf(1)
		}
		if u != none {
			w.askUsers(u, v, &answers)
		}
		if hope := answers.sum - tuning.PollDoubt*math.Sqrt(answers.variance); hope >= limit {
			return hope
		}
	}
	return math.Inf(-1)
}

// assumePrice gives the empty station u a load at which it has v's price, or else the one around it.
func (w *Walker) assumePrice(u, v int32) {
	st := &w.stations[u]
	st.shift = w.inheritedShift(v, u)
	st.load = st.capacity
	if v != none {
		st.load += w.stations[v].load - w.stations[v].capacity
	}
}

// rent is by how much a station's price, times its load, overstates its energy.
func (w *Walker) rent(v int32) float64 {
	st := &w.stations[v]
	excess := max(0, st.load+st.shift-st.capacity)
	return w.half * excess * (2*st.load - excess)
}

// askRiders adds what those of the closed station v lose. It reports false if one that must be served has no route.
func (w *Walker) askRiders(v int32, answers *tally) bool {
	for _, q := range w.stations[v].riders {
		if float64(w.priorities[q]) < answers.share {
			continue
		}
		_, after := w.cheapest(q, w.unservedEnergy(q))
		if math.IsInf(after, 1) {
			w.blocker[v] = q
			return false
		}
		answers.add(after-w.energyOf(q), w.in.Trips[q].Load)
	}
	return true
}

// askUsers adds what the trips that do not stop at v gain by the new station u.
func (w *Walker) askUsers(u, v int32, answers *tally) {
	users, asked := w.in.Stations[u].Users, 0
	for _, q := range users {
		if float64(w.priorities[q]) < answers.share || (v != none && w.plan[q].Uses(v)) {
			continue
		}
		asked++
		answers.add(-w.gainBy(q, u), w.in.Trips[q].Load)
	}
	w.Work += int64((asked + len(users)/tuning.QuickPerSearch) / tuning.QuickPerSearch)
}

// gainBy is what attract would save trip q.
func (w *Walker) gainBy(q, u int32) float64 {
	if len(w.plan[q]) > 0 && !w.in.Trips[q].IsTour() {
		gain, _, _ := w.bestSplice(q, u)
		return gain
	}
	before := w.energyOf(q)
	_, after := w.cheapest(q, before)
	return before - after
}
