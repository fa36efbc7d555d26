package search

import (
	"math"
	"slices"
)

const none int32 = -1

// temperature is the rise in energy that a move typically gets away with: about one trip too many at one station.
const temperature = 0.7

func (w *Walker) move() {
	v := none
	if len(w.open) > 0 {
		v = w.open[w.random.IntN(len(w.open))]
	}
	switch kind := w.random.IntN(10); {
	case v != none && kind == 0:
		w.try(v, none)
	case v == none || kind <= 2:
		w.try(none, w.closedNear(w.troubledTrip()))
	default:
		// Most swaps strand a rider, and fail at once.
		for range 10 {
			q := w.blocker[v]
			if riders := w.stations[v].riders; len(riders) > 0 && (w.random.IntN(2) == 0 || !slices.Contains(w.plan[q], v)) {
				q = riders[w.random.IntN(len(riders))]
			}
			if u := w.closedNear(q); u != none && w.try(v, u) {
				break
			}
		}
	}
}

// troubledTrip draws a trip, favouring those of high energy.
func (w *Walker) troubledTrip() int32 {
	best, most := int32(0), -1.0
	for range 8 {
		q := int32(w.random.IntN(len(w.plan)))
		if len(w.open) > 0 && !w.in.Budgeted {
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

// closedNear draws a few of a trip's stations, and returns the cheapest closed one in the region, or none.
func (w *Walker) closedNear(q int32) int32 {
	stations, best := w.in.Trips[q].Stations, none
	for range 3 + w.random.IntN(4) {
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
	if u != none {
		w.setOpen(u, true)
		w.stations[u].shift = w.inheritedShift(v, u)
	}
	threshold := -w.thrift*extra - temperature*math.Log(1-w.random.Float64())
	delta := 0.0
	if v != none {
		w.setOpen(v, false)
		delta = w.vacate(v)
	}
	if !math.IsInf(delta, 1) {
		delta += w.settle(v, u, threshold-delta)
	}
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
	if v != none {
		w.setOpen(v, true)
	}
	if u != none {
		w.setOpen(u, false)
	}
	return !math.IsInf(delta, 1)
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
			total, count = total+w.stations[stop].shift, count+1
		}
	}
	return min(total/count, w.stations[u].capacity/2)
}

// vacate moves all riders off a closed station.
func (w *Walker) vacate(v int32) (delta float64) {
	if q := w.blocker[v]; !w.in.Budgeted && slices.Contains(w.plan[q], v) {
		if route, _ := w.cheapest(q, math.Inf(1)); route == nil {
			return math.Inf(1)
		}
	}
	for st := &w.stations[v]; len(st.riders) > 0; {
		q := st.riders[len(st.riders)-1]
		if delta += w.evict(q); math.IsInf(delta, 1) {
			w.blocker[v] = q
			break
		}
	}
	return delta
}

// settle lets trips move to the new station u, and off the stations that the move loaded.
func (w *Walker) settle(v, u int32, need float64) (delta float64) {
	if u != none {
		st, users := &w.stations[u], w.in.Stations[u].Users
		offset := w.random.IntN(len(users))
		for i := range users {
			q := users[(i+offset)%len(users)]
			if !slices.Contains(w.plan[q], u) && w.energyOf(q) > w.added(st, st.load, w.in.Trips[q].Demand)+1e-9 {
				delta += w.improve(q)
			}
		}
	}
	if delta >= need && v != none {
		w.touched = w.touched[:0]
		for _, c := range w.changes {
			for _, stop := range w.plan[c.trip] {
				if st := &w.stations[stop]; st.load > st.capacity && !slices.Contains(w.touched, stop) {
					w.touched = append(w.touched, stop)
				}
			}
		}
		for _, stop := range w.touched {
			delta += w.relieve(stop, w.stations[stop].capacity)
		}
	}
	return delta
}
