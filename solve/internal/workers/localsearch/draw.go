package localsearch

import (
	"context"

	"crslp/solve/internal/kernel/routes"
)

// tryExchange draws one: of ten, one closes a station, two open one, and the others swap.
func (n *network) tryExchange(ctx context.Context, temperature float64) {
	try := func(closing, opening int32) bool {
		return attempt(ctx, &exchange{network: n, closing: closing, opening: opening}, temperature, n.Random)
	}
	switch kind := n.Random.IntN(10); {
	case len(n.open) > 0 && kind == 0:
		try(n.drawFrom(n.open), none)
	case len(n.open) == 0 || kind <= 2:
		try(none, n.drawClosedFor(n.drawTroubledTrip()))
	default:
		v := n.drawFrom(n.open)
		for range exchangeTuning.SwapTries {
			if u := n.drawSuccessor(v); u != none && try(v, u) {
				break
			}
		}
	}
}

func (n *network) drawFrom(list []int32) int32 { return list[n.Random.IntN(len(list))] }

func (n *network) tossCoin() bool { return n.Random.IntN(2) == 0 }

// drawStop draws one of trip q's stops, or returns none.
func (n *network) drawStop(q int32) int32 {
	route := n.Plan()[q]
	if len(route) == 0 {
		return none
	}
	return routes.StationOf(n.drawFrom(route))
}

// drawSuccessor draws a closed station that could do some of v's work, or returns none.
func (n *network) drawSuccessor(v int32) int32 {
	if n.breaksSideRow(v, none) {
		terms := n.in.Stations[v].Terms
		row := terms[n.Random.IntN(len(terms))].Row
		return n.drawClosed(n.cuts.rows[row].Index, 1)
	}
	q := n.blocker[v]
	if trips := n.Stations[v].Trips; len(trips) > 0 && (n.tossCoin() || !n.Plan()[q].Uses(v)) {
		q = n.drawFrom(trips)
	}
	if n.tossCoin() || !n.Plan()[q].Uses(v) || n.in.Trips[q].IsTour() {
		return n.drawClosedFor(q)
	}
	n.standIns = n.StandIns(n.standIns[:0], q, v)
	return n.drawClosed(n.standIns, 1+n.Random.IntN(3))
}

// drawTroubledTrip returns the one of most penalty for each stop, among a few.
func (n *network) drawTroubledTrip() (best int32) {
	const draws = 8
	most := -1.0
	for range draws {
		q := n.drawTrip()
		penalty := n.PenaltyOf(q) / float64(max(1, len(n.Plan()[q])))
		if penalty > most {
			best, most = q, penalty
		}
	}
	return best
}

// drawTrip keeps to the region, unless unserved trips, which stop nowhere, should get their turn.
func (n *network) drawTrip() int32 {
	if len(n.open) > 0 && !n.in.Objective.MayLose() {
		if trips := n.Stations[n.drawFrom(n.open)].Trips; len(trips) > 0 {
			return n.drawFrom(trips)
		}
	}
	return int32(n.Random.IntN(len(n.in.Trips)))
}

func (n *network) drawClosedFor(q int32) int32 {
	return n.drawClosed(n.in.Trips[q].Stations, 3+n.Random.IntN(4))
}

func (n *network) canOpen(v int32) bool { return !n.Stations[v].Open && n.inRegion[v] }

// drawClosed draws from stations so often, and returns the cheapest that can open, or none.
// Once there are LPs to go by, it mostly draws by their support instead.
func (n *network) drawClosed(stations []int32, draws int) int32 {
	if len(n.support) > 0 && n.Random.Float64() < exchangeTuning.SupportShare {
		return n.drawBySupport(stations)
	}
	best := none
	for i := 0; i < draws && len(stations) > 0; i++ {
		u := n.drawFrom(stations)
		if n.canOpen(u) && (best == none || n.cost(u) < n.cost(best)) {
			best = u
		}
	}
	return best
}

// drawBySupport draws a station that can open in proportion to how much the LPs have built it, or returns none.
func (n *network) drawBySupport(stations []int32) int32 {
	chosen, total := none, 0.0
	for _, v := range stations {
		if n.support[v] == 0 || !n.canOpen(v) {
			continue
		}
		total += n.support[v]
		if n.Random.Float64()*total < n.support[v] {
			chosen = v
		}
	}
	return chosen
}
