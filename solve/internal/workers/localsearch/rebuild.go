package localsearch

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/routes"
)

// rebuild is the move that closes a few neighbouring stations, or opens a whole route, and then fills up greedily.
type rebuild struct{ *rebuilding }

func (rebuild) isValid() bool { return true }

func (r rebuild) gain(ctx context.Context, needed float64) float64 {
	before := r.energyOf(r.spent, r.lost)
	barred := none
	if len(r.paid) == 0 || r.random.Float64() < rebuildTuning.KickShare {
		route, _, _ := r.drawRoute(r.mostSpent())
		r.openAll(route)
		r.shrink(route)
	} else {
		barred = r.closeSome()
	}
	r.fill(ctx, barred, before-needed)
	if r.spent > r.mostSpent() {
		return math.Inf(-1)
	}
	// A move that changes nothing is kept even at no temperature.
	return before - r.energyOf(r.spent, r.lost) + math.SmallestNonzeroFloat64
}

func (r rebuild) apply(ctx context.Context) {
	if r.offer() && r.objective.WeighsCost() {
		r.fillAndOffer(ctx)
	}
}

func (r rebuild) reject() { r.undo() }

// closeSome closes a station, which it returns, and often some near it.
func (r *rebuilding) closeSome() int32 {
	first := r.paid[r.random.IntN(len(r.paid))]
	times := r.in.Trips[0].Graph.Out(first)
	r.flip(first)
	more := r.random.IntN(2*rebuildTuning.MostClosed) - rebuildTuning.MostClosed
	for range min(more, len(r.paid)) {
		r.flip(r.drawLeast(func(v int32) float64 { return float64(times[v]) }))
	}
	return first
}

// drawLeast returns the open station that is least among a few.
func (r *rebuilding) drawLeast(measure func(v int32) float64) int32 {
	best := r.paid[r.random.IntN(len(r.paid))]
	for range rebuildTuning.Draws {
		if v := r.paid[r.random.IntN(len(r.paid))]; measure(v) < measure(best) {
			best = v
		}
	}
	return best
}

// shrink closes stations that carry little for their cost until the rest are affordable, if it can without those kept.
func (r *rebuilding) shrink(kept routes.Route) {
	yield := func(v int32) float64 {
		if kept.Uses(v) {
			return math.Inf(1)
		}
		return r.carries[v] / r.cost(v)
	}
	for r.spent > r.mostSpent() && len(r.paid) > 0 {
		r.flip(r.drawLeast(yield))
	}
}

// fill opens the affordable station that completes most for its cost, again and again. It spares itself a last one
// that would leave the energy above limit.
func (r *rebuilding) fill(ctx context.Context, barred int32, limit float64) {
	for ctx.Err() == nil && r.lost > r.objective.HarmlessLoss() {
		room := r.mostSpent() - r.spent
		best, cheapest := r.bestAddition(barred, room)
		if cheapest > room {
			return
		}
		if best == none || !r.pays(r.completes[best], r.cost(best)) { // several stations together still may
			route, worth, cost := r.drawRoute(room)
			if route == nil || !r.pays(worth, cost) {
				return
			}
			r.openAll(route)
			continue
		}
		isLast := r.cost(best)+cheapest > room
		if isLast && r.energyOf(r.spent+r.cost(best), r.lost-r.completes[best]) > limit {
			return
		}
		r.flip(best)
	}
}

// bestAddition returns the closed station within room that completes most for its cost, or none, and the least cost of any.
func (r *rebuilding) bestAddition(barred int32, room float64) (best int32, cheapest float64) {
	best, cheapest = none, math.Inf(1)
	mostYield := 0.0
	for v := range int32(len(r.isOpen)) {
		cost := r.cost(v)
		if r.isOpen[v] || cost > room || v == barred {
			continue
		}
		cheapest = min(cheapest, cost)
		if r.completes[v] > mostYield*cost+1e-12*r.worth {
			best = v
			mostYield = r.completes[v] / cost
		}
	}
	return best, cheapest
}

// drawRoute returns the cheapest route of a trip that is not served, the best value among a few, if that costs at most room.
func (r *rebuilding) drawRoute(room float64) (best routes.Route, worth, cost float64) {
	const triesPerDraw, workPerDraw = 50, 10
	mostYield, draws := 0.0, 0
	for try := 0; draws < rebuildTuning.Draws && try < triesPerDraw*rebuildTuning.Draws; try++ {
		q := r.random.IntN(len(r.plan))
		if len(r.plan[q]) > 0 {
			continue
		}
		draws++
		r.searches += workPerDraw
		route := r.cheapestToOpen(q, room)
		extra, trip := r.costToOpen(route), &r.in.Trips[q]
		if route != nil && extra <= room && trip.Worth > mostYield*extra {
			best = append(best[:0], route...)
			worth, cost = trip.Worth, extra
			mostYield = worth / cost
		}
	}
	return best, worth, cost
}

// cheapestToOpen breaks ties at random.
func (r *rebuilding) cheapestToOpen(q int, room float64) routes.Route {
	trip := &r.in.Trips[q]
	r.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		weight := 0.0
		if !r.isOpen[v] {
			weight = r.cost(v) * (1 - 1e-3*r.random.Float64())
		}
		r.finder.Allow(v, weight)
	}
	route, _ := r.finder.Cheapest(room)
	return route
}

func (r *rebuilding) costToOpen(route routes.Route) (cost float64) {
	for i, stop := range route {
		if v := routes.StationOf(stop); !r.isOpen[v] && !route[:i].Uses(v) {
			cost += r.cost(v)
		}
	}
	return cost
}

func (r *rebuilding) openAll(route routes.Route) {
	for _, stop := range route {
		if v := routes.StationOf(stop); !r.isOpen[v] {
			r.flip(v)
		}
	}
}
