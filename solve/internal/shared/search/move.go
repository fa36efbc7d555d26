package search

import (
	"math"
	"math/bits"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

const none int32 = -1

func (w *Walker) move() {
	v := none
	if len(w.open) > 0 {
		v = w.drawOpen()
	}
	switch kind := w.random.IntN(10); {
	case len(w.guide.violated) > 0 && w.random.Float64() < tuning.MendShare:
		w.mend()
	case v != none && kind == 0:
		w.try(v, none)
	case v == none || kind <= 2:
		w.try(none, w.closedNear(w.troubledTrip()))
	default:
		for range tuning.SwapTries {
			if u := w.successor(v); u != none && w.try(v, u) {
				break
			}
		}
	}
}

// drawOpen draws a station of the region. Under advice it is often on the way of a trip in trouble.
func (w *Walker) drawOpen() int32 {
	if w.takesAdvice && w.random.Float64() < tuning.TroubleShare {
		if v := w.drawStop(w.troubledTrip()); v != none && w.focus[v] {
			return v
		}
	}
	return w.open[w.random.IntN(len(w.open))]
}

// drawStop draws one of trip q's stops, or returns none.
func (w *Walker) drawStop(q int32) int32 {
	route := w.plan[q]
	if len(route) == 0 {
		return none
	}
	return routes.StationOf(route[w.random.IntN(len(route))])
}

// successor draws a closed station that is of use to a rider of v, or returns none.
func (w *Walker) successor(v int32) int32 {
	q := w.blocker[v]
	if riders := w.stations[v].riders; len(riders) > 0 && (w.random.IntN(2) == 0 || !w.plan[q].Uses(v)) {
		q = riders[w.random.IntN(len(riders))]
	}
	if w.random.IntN(2) == 0 || !w.plan[q].Uses(v) || w.in.Trips[q].IsTour() {
		return w.closedNear(q)
	}
	gap := w.in.Trips[q].Without(w.plan[q], v)
	heads, tails := gap.Ends()
	w.scratch = w.scratch[:0]
	for i, word := range w.reach[q] {
		for word &= heads[i] & tails[i] &^ w.openSet[i]; word != 0; word &= word - 1 {
			w.scratch = append(w.scratch, int32(i*64+bits.TrailingZeros64(word)))
		}
	}
	return w.drawClosed(w.scratch, 1+w.random.IntN(3))
}

// troubledTrip draws a trip, favouring those of high energy.
func (w *Walker) troubledTrip() int32 {
	best, most := int32(0), -1.0
	for range 8 {
		q := int32(w.random.IntN(len(w.plan)))
		if len(w.open) > 0 && !w.in.Partial() {
			if riders := w.stations[w.open[w.random.IntN(len(w.open))]].riders; len(riders) > 0 {
				q = riders[w.random.IntN(len(riders))]
			}
		}
		if energy := w.energyOf(q) / float64(max(1, len(w.plan[q]))); energy > most {
			best, most = q, energy
		}
	}
	return best
}

func (w *Walker) closedNear(q int32) int32 {
	return w.drawClosed(w.in.Trips[q].Stations, 3+w.random.IntN(4))
}

// drawClosed draws from stations so often, and returns the cheapest closed one in the region, or none.
// Once there are LPs to go by, it mostly draws by their support instead.
func (w *Walker) drawClosed(stations []int32, draws int) int32 {
	if len(w.support) > 0 && w.random.Float64() < tuning.SupportShare {
		return w.drawBySupport(stations)
	}
	best := none
	for i := 0; i < draws && len(stations) > 0; i++ {
		if u := stations[w.random.IntN(len(stations))]; !w.stations[u].open && w.focus[u] && (best == none || w.spend(u) < w.spend(best)) {
			best = u
		}
	}
	return best
}

// try closes v and opens u, either of which may be none, and keeps the change
// if it lowers the energy. It reports whether the change was possible at all.
func (w *Walker) try(v, u int32) bool {
	extra := 0.0
	if v != none {
		if !w.stations[v].open || w.spend(v) == 0 {
			return false
		}
		extra -= w.spend(v)
	}
	if u != none {
		extra += w.spend(u)
	}
	if v == u || (extra > 0 && w.spent+extra > w.allowance) {
		return false
	}
	penalty := w.guide.swap(v, u)
	threshold := -penalty - w.costWeight*extra - w.heat()*math.Log(1-w.random.Float64())
	if hope := w.screen(v, u, penalty, threshold); hope >= threshold {
		w.guide.swap(u, v)
		return !math.IsInf(hope, 1)
	}
	delta := w.exchange(v, u, threshold)
	if delta < threshold {
		w.commit()
		if w.spent += extra; u != none {
			w.open = append(w.open, u)
		}
		if i := slices.Index(w.open, v); i >= 0 {
			w.open = slices.Delete(w.open, i, i+1)
		}
		w.offer()
		return true
	}
	w.undo()
	w.setSwapped(u, v)
	w.guide.swap(u, v)
	return !math.IsInf(delta, 1)
}

// heat is the temperature of a move. Under advice an episode starts at a few times the price of a stop, and cools.
func (w *Walker) heat() float64 {
	left := 1 - float64(w.idle)/float64(w.patience+1)
	return w.temperature + w.price*(tuning.LastHeat+w.firstHeat*left*left)
}

// screen is about the least change in energy that try can hope for, at a fraction of the cost of finding out.
func (w *Walker) screen(v, u int32, penalty, threshold float64) float64 {
	switch {
	case penalty > 0 && threshold < 0:
		return math.Inf(1)
	case len(w.priorities) > 0 && len(w.open) > 0:
		return w.poll(v, u, threshold)
	case w.takesAdvice && v != none && u != none && !w.in.Roads.HasTours():
		return w.estimate(v, u, threshold)
	}
	return math.Inf(-1)
}

// setSwapped closes v and opens u, either of which may be none.
func (w *Walker) setSwapped(v, u int32) {
	if v != none {
		w.setOpen(v, false)
	}
	if u != none {
		w.setOpen(u, true)
	}
}

// exchange makes try's change, and returns that in energy. It reroutes no further than might bring that below threshold.
func (w *Walker) exchange(v, u int32, threshold float64) (delta float64) {
	if w.setSwapped(v, u); u != none {
		w.stations[u].shift = w.inheritedShift(v, u)
	}
	if v != none {
		delta = w.vacate(v)
	}
	if u != none && !math.IsInf(delta, 1) {
		delta += w.attract(u)
	}
	if v != none && delta >= threshold && delta <= max(threshold, 0)+w.settleBelow+tuning.SettlingGain*float64(len(w.changes)) {
		delta += w.settle()
	}
	return delta
}

// inheritedShift starts a new station at the price level around it, or it would look like free capacity.
func (w *Walker) inheritedShift(v, u int32) float64 {
	if v != none {
		return min(w.stations[v].shift, w.stations[u].capacity)
	}
	total, count := 0.0, 1e-9
	users := w.in.Stations[u].Users
	for range min(8, len(users)) {
		for _, stop := range w.plan[users[w.random.IntN(len(users))]] {
			total, count = total+w.stations[routes.StationOf(stop)].shift, count+1
		}
	}
	return min(total/count, w.stations[u].capacity/2)
}

// vacate moves all riders off a closed station.
func (w *Walker) vacate(v int32) (delta float64) {
	if w.blocked(v) {
		return math.Inf(1)
	}
	st := &w.stations[v]
	for i := len(st.riders) - 1; i >= 0; i-- {
		q := st.riders[i]
		delta += w.sidestep(q, v, tuning.SidestepEnergy*w.in.Trips[q].Load/w.unit)
	}
	for len(st.riders) > 0 {
		q := st.riders[len(st.riders)-1]
		if delta += w.evict(q); math.IsInf(delta, 1) {
			w.blocker[v] = q
			break
		}
	}
	return delta
}

// attract lets trips move to the new station u.
func (w *Walker) attract(u int32) (delta float64) {
	users := w.in.Stations[u].Users
	offset := w.random.IntN(len(users))
	w.Work += int64(len(users) / tuning.QuickPerSearch)
	for i := range users {
		if q := users[(i+offset)%len(users)]; len(w.plan[q]) > 0 && !w.in.Trips[q].IsTour() {
			delta += w.splice(q, u)
		} else {
			delta += w.improve(q)
		}
	}
	return delta
}

// settle lets trips move off the stations that the move overloaded.
func (w *Walker) settle() (delta float64) {
	w.touched = w.touched[:0]
	for _, c := range w.changes {
		for _, stop := range w.plan[c.trip] {
			stop = routes.StationOf(stop)
			if st := &w.stations[stop]; st.load > st.capacity && !slices.Contains(w.oldStops[c.from:c.to], stop) && !slices.Contains(w.touched, stop) {
				w.touched = append(w.touched, stop)
			}
		}
	}
	for _, stop := range w.touched {
		delta += w.shed(stop)
	}
	return delta
}
