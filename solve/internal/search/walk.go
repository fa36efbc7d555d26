package search

import (
	"context"
	"math"
	"os"
	"slices"
	"strconv"

	"crslp/solve/internal/model"
)

func Env(name string, def float64) float64 {
	if v, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return v
	}
	return def
}

var (
	pMoves  = Env("MOVES", 1)
	pRate   = Env("RATE", 0.3)
	pTemp   = Env("TEMP", 0.2)
	pDecay  = Env("DECAY", 0.02)
	pSecond = Env("SECOND", 1)
	pNeg    = Env("NEG", 3)
	pUp     = Env("UP", 1.02)
	pDebug  = Env("DEBUG", 0)
)

// Walker opens, closes and swaps stations, in search of a set that is cheaper
// than the record's best and has no overload.
type Walker struct {
	*State
	record *model.Record
	// known is the record's value when the walker last looked.
	known float64
	// spent is the cost, or under a budget the price, of the open stations.
	spent float64
	// thrift is the energy of spending 1. It adapts so that spent stays just within the allowance.
	thrift  float64
	blocker []int32 // by station: the rider that last kept it from closing
	open    []int32
	touched []int32
	epochs  int
}

// NewWalker returns a walker that starts from the record's plan, or else with all stations open.
func NewWalker(in *model.Instance, record *model.Record, seed uint64) *Walker {
	return &Walker{State: New(in, seed), record: record, known: math.NaN(), thrift: 1, blocker: make([]int32, len(in.Stations))}
}

func (w *Walker) spend(v int32) float64 {
	if w.in.Budgeted {
		return w.in.Stations[v].Price / max(w.in.Budget, 1e-9)
	}
	return w.in.Stations[v].Cost
}

// allowance is the most that the open stations may cost.
func (w *Walker) allowance() float64 {
	if w.in.Budgeted {
		return 1 + 1e-12
	}
	return w.record.CutoffBelow(w.known)
}

// Run walks for about so many route searches.
func (w *Walker) Run(ctx context.Context, work int64) {
	for end := w.Work + min(work, math.MaxInt64-w.Work); w.Work < end && ctx.Err() == nil; w.Work += 10 {
		if best := w.record.State(); best.Value != w.known {
			w.restart(ctx, best)
		}
		w.epoch(ctx)
	}
}

func (w *Walker) restart(ctx context.Context, best model.State) {
	if w.known = best.Value; best.Plan != nil {
		w.ResetTo(best.Plan)
	} else {
		w.construct(ctx)
	}
	w.recount()
}

func (w *Walker) recount() {
	w.spent, w.open = 0, w.open[:0]
	for v := range int32(len(w.stations)) {
		if st := &w.stations[v]; st.open && len(st.riders) == 0 && w.spend(v) > 0 {
			w.setOpen(v, false)
		} else if st.open || w.spend(v) == 0 {
			w.setOpen(v, true)
			w.spent, w.open = w.spent+w.spend(v), append(w.open, v)
		}
	}
}

// construct routes the trips one by one, opening a station only where the open ones are full or of no use.
func (w *Walker) construct(ctx context.Context) {
	w.Reset(func(int32) bool { return false }, nil)
	for _, q := range w.random.Perm(len(w.plan)) {
		trip := &w.in.Trips[q]
		w.finder.Begin(&trip.Trip, nil)
		for _, v := range trip.Stations {
			st, given := &w.stations[v], &w.in.Stations[v]
			weight := given.Cost * trip.Demand / given.Capacity
			if st.load+trip.Demand > st.capacity {
				weight += 100 * (1 + st.load/st.capacity)
			} else if !st.open {
				weight += given.Cost * (1 + 1/math.Sqrt(float64(len(given.Users))))
			}
			w.finder.Allow(v, weight+stopEnergy)
		}
		route, _ := w.finder.Cheapest(math.Inf(1))
		for _, v := range route {
			w.setOpen(v, true)
		}
		w.assign(int32(q), route)
	}
	if !w.Fit(ctx, 5) {
		for v := range w.stations {
			w.setOpen(int32(v), true)
		}
		w.Fit(ctx, 100)
	}
	w.offer()
}

func (w *Walker) offer() {
	if w.overloaded > 0 || w.spent > w.allowance() {
		return
	}
	if value, feasible := w.in.Value(w.plan); feasible && value < w.known {
		w.record.Offer(w.plan)
		w.known = value
	}
}

func (w *Walker) epoch(ctx context.Context) {
	w.epochs++
	for range int(pMoves*float64(len(w.open))) + 5 {
		if ctx.Err() != nil {
			return
		}
		w.move()
	}
	w.sweep()
	for range int(pNeg) {
		w.negotiate(pRate)
	}
	if w.in.Budgeted {
		w.offerTrimmed()
	}
	if w.overloaded > 0 && w.Overload() <= 3*w.unit && w.spent <= w.allowance() && w.epochs%4 == 0 {
		for range 20 {
			w.negotiate(pRate)
		}
	}
	w.recount()
	w.offer()
	mean := w.spent / float64(max(1, len(w.open)))
	switch room := w.allowance() - w.spent; {
	case room < 0:
		w.thrift = min(1e9, w.thrift*1.3)
	case room < mean/2:
		w.thrift = min(1e9, w.thrift*pUp)
	default:
		w.thrift = max(1e-3, w.thrift*0.8)
	}
	top := 0.0
	for _, v := range w.open {
		w.stations[v].shift *= 1 - pDecay
		top = max(top, w.stations[v].shift)
	}
	if pDebug > 1 && w.epochs%200 == 0 {
		println("epoch", w.epochs, "spent", int(w.spent), "known", int(w.known), "overload", int(w.Overload()), "thrift", int(w.thrift), "top", int(top), "work", w.Work)
	}
}

// offerTrimmed offers the plan without the trips that overload a station.
func (w *Walker) offerTrimmed() {
	for _, v := range w.open {
		for st := &w.stations[v]; st.load > st.capacity; {
			q := slices.MinFunc(st.riders, func(a, b int32) int { return int(w.in.Trips[a].Demand - w.in.Trips[b].Demand) })
			w.change(q, nil)
		}
	}
	w.offer()
	w.undo()
}

const none int32 = -1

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
		if energy := w.energyOf(q) / float64(max(1, len(w.plan[q]))); energy > most {
			best, most = q, energy
		}
	}
	return best
}

func (w *Walker) closedNear(q int32) int32 {
	stations := w.in.Trips[q].Stations
	for range 4 {
		if u := stations[w.random.IntN(len(stations))]; !w.stations[u].open {
			return u
		}
	}
	return none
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
	if v == u || (extra > 0 && w.spent+extra > w.allowance()) {
		return false
	}
	if u != none {
		w.setOpen(u, true)
		w.stations[u].shift = w.inheritedShift(v, u)
	}
	threshold := -w.thrift*extra - pTemp*math.Log(1-w.random.Float64())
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
		w.spent += extra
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
	for pass := 0; pass < int(pSecond) && delta >= need && v != none; pass++ {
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
