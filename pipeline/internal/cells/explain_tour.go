package cells

import (
	"context"
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/routing"
	"crslp/solve"
)

// tourShortfall names the first leg that tour i cannot finish: for want of charge, or else of time.
func (q *Question) tourShortfall(ctx context.Context, i int) reason {
	trip := q.in.Trips.List[i]
	sites := trip.Sites()
	name := func(leg int) string {
		return fmt.Sprintf("leg %d, from %s to %s", leg+1, q.in.Sites.List[sites[leg]].ID, q.in.Sites.List[sites[leg+1]].ID)
	}
	for leg := range sites[1:] {
		if _, ok := q.in.DirectLeg(trip, leg); !ok {
			return reason{cause: noRoad, text: "no road leads along " + name(leg)}
		}
	}
	legs := len(sites) - 1
	apart := ""
	if km := q.fleet.Truck(trip).MinLegKm; km > 0 {
		apart = fmt.Sprintf(", with stops at least %s km apart", short(km))
	}
	switch first, err := q.firstUnfinished(ctx, i, math.Inf(1)); {
	case err != nil:
		return unexplained
	case first == legs-1:
		return reason{cause: outOfRange, text: fmt.Sprintf("on no route does the charge last for %s, with the reserve%s", name(first), apart)}
	case first < legs:
		return reason{cause: outOfRange, text: "on no route does the charge last for " + name(first) + apart}
	}
	first, err := q.firstUnfinished(ctx, i, q.Trips[i].Limit)
	if err != nil || first == legs {
		return unexplained
	}
	return reason{cause: pausing, text: fmt.Sprintf("the detours, stops and pauses that it needs to finish %s, leave too little of its limit of %s", name(first), short(q.Trips[i].Limit))}
}

// firstUnfinished returns the first leg that tour i cannot finish within what the later ones leave of a limit, or else the number of legs.
// It tries the last leg, then a few at a time, and narrows down from there.
func (q *Question) firstUnfinished(ctx context.Context, i int, limit float64) (int, error) {
	const tries = 6
	// The legs before low can be finished, and high cannot.
	low, high := 0, len(q.Halts[i])+1
	for low < high {
		var legs []int
		count := min(tries, high-low)
		for k := range count {
			legs = append(legs, low+(2*k+1)*(high-low)/(2*count))
		}
		if high > len(q.Halts[i]) && high > tries {
			legs = []int{high - 1}
		}
		prospect, err := solve.Foresee(ctx, q.beginnings(i, legs, limit), 1)
		if err != nil {
			return 0, err
		}
		finished := len(legs)
		if len(prospect.Dropped) > 0 {
			finished = prospect.Dropped[0]
			high = legs[finished]
		}
		if finished > 0 {
			low = legs[finished-1] + 1
		}
	}
	return high, nil
}

// beginnings poses tour i up to the end of each of some legs, with what the later ones leave of a limit.
func (q *Question) beginnings(i int, legs []int, limit float64) *solve.Problem {
	p := q.WithTrips(slices.Repeat([]int{i}, len(legs)))
	network := q.Networks[q.Trips[i].Network]
	unreserved := *network
	unreserved.Vehicle.ReserveKm = 0
	p.Networks = []*expand.Network{network, &unreserved}
	p.EnergyPerKm = nil
	drives := q.fleet.Legs(q.in.Trips.List[i], store.Route{})
	for k, leg := range legs {
		beginning := &p.Trips[k]
		beginning.Network = 0
		if leg < len(q.Halts[i]) {
			beginning.Destination = q.Halts[i][leg].Node
			beginning.Network = 1
		}
		beginning.Limit = limit
		for _, later := range drives[leg+1:] {
			beginning.Limit -= q.in.Measure(routing.Leg{Km: later.Km, Minutes: later.Minutes})
		}
		p.Halts[k] = q.Halts[i][:leg]
		if q.Legs[i] != nil {
			p.Legs[k] = q.Legs[i][:leg+1]
		}
	}
	return p
}
