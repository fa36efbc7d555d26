package localsearch

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/shared/reroute"
)

// exchange is the move that closes one station and opens another, either of which may be none.
type exchange struct {
	*network
	closing, opening int32
	// isRouted says that the trial has got past the screen.
	isRouted bool
}

func (e *exchange) extraCost() float64 { return e.cost(e.opening) - e.cost(e.closing) }

func (e *exchange) isValid() bool {
	canClose := e.closing == none || (e.Stations[e.closing].Open && !e.staysOpen(e.closing))
	isAffordable := e.extraCost() <= 0 || e.spent+e.extraCost() <= e.mostSpent
	return e.closing != e.opening && canClose && isAffordable && !e.breaksSideRow(e.closing, e.opening)
}

func (e *exchange) gain(_ context.Context, needed float64) float64 {
	fromCuts := e.cuts.swap(e.closing, e.opening)
	beforeRouting := -fromCuts - e.costWeight*e.extraCost()
	// The routes' penalty must change by less than this.
	limit := beforeRouting - needed
	if fromCuts > 0 && limit < 0 {
		return math.Inf(-1)
	}
	if e.screen != nil {
		if least := e.screen(e.closing, e.opening, limit); least >= limit {
			return min(beforeRouting-least, needed)
		}
	}
	e.isRouted = true
	return beforeRouting - e.reroute(limit)
}

func (e *exchange) apply(context.Context) {
	e.Commit()
	e.spent += e.extraCost()
	if e.opening != none {
		e.open = append(e.open, e.opening)
	}
	if i := slices.Index(e.open, e.closing); i >= 0 {
		e.open = slices.Delete(e.open, i, i+1)
	}
	if e.onChange != nil {
		e.onChange()
	}
}

func (e *exchange) reject() {
	if e.isRouted {
		e.Undo()
		e.setSwapped(e.opening, e.closing)
	}
	e.cuts.swap(e.opening, e.closing)
}

// reroute makes the change, and returns that in the routes' penalty. It goes no further than might bring that below limit.
func (e *exchange) reroute(limit float64) (delta float64) {
	v, u := e.closing, e.opening
	e.setSwapped(v, u)
	if u != none {
		e.Stations[u].Shift = e.inheritedShift(v, u)
	}
	if v != none {
		delta = e.vacate(v)
	}
	if u != none && !math.IsInf(delta, 1) {
		delta += e.attract(u)
	}
	withinReach := max(limit, 0) + e.settleBelow + exchangeTuning.SettlingGain*float64(e.Changes())
	if v != none && delta >= limit && delta <= withinReach {
		delta += e.Settle()
	}
	return delta
}

// inheritedShift starts a new station at the price level around it, or it would look like free capacity.
func (n *network) inheritedShift(v, u int32) float64 {
	if v != none {
		return min(n.Stations[v].Shift, n.Stations[u].Capacity)
	}
	const tripsAsked = 8
	total, stops := 0.0, 0
	users := n.in.Stations[u].Users
	for range min(tripsAsked, len(users)) {
		for _, stop := range n.Plan()[n.drawFrom(users)] {
			total += n.Stations[routes.StationOf(stop)].Shift
			stops++
		}
	}
	return min(total/float64(max(1, stops)), n.Stations[u].Capacity/2)
}

// isBlocked reports that the trip that last kept v from closing still does. v is closed.
func (n *network) isBlocked(v int32) bool {
	q := n.blocker[v]
	if n.in.Objective.MayLose() || !slices.Contains(n.Plan()[q], v) {
		return false
	}
	route, _ := n.Cheapest(q, math.Inf(1))
	return route == nil
}

// vacate moves all trips off a closed station.
func (n *network) vacate(v int32) (delta float64) {
	if n.isBlocked(v) {
		return math.Inf(1)
	}
	station := &n.Stations[v]
	for i := len(station.Trips) - 1; i >= 0; i-- {
		q := station.Trips[i]
		delta += n.Sidestep(q, v, exchangeTuning.SidestepEnergy*n.in.Trips[q].Load/n.MeanLoad)
	}
	for len(station.Trips) > 0 {
		q := station.Trips[len(station.Trips)-1]
		delta += n.Evict(q)
		if math.IsInf(delta, 1) {
			n.blocker[v] = q
			break
		}
	}
	return delta
}

// canSplice reports that a station can be put into trip q's route without a search.
func (n *network) canSplice(q int32) bool { return len(n.Plan()[q]) > 0 && !n.in.Trips[q].IsTour() }

// attract lets trips move to the new station u.
func (n *network) attract(u int32) (delta float64) {
	users := n.in.Stations[u].Users
	offset := n.Random.IntN(max(1, len(users)))
	n.Work += int64(len(users) / reroute.QuickPerSearch)
	for i := range users {
		q := users[(i+offset)%len(users)]
		if n.canSplice(q) {
			delta += n.Splice(q, u)
		} else {
			delta += n.Improve(q)
		}
	}
	return delta
}
