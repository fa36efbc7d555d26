package cells

import (
	"context"
	"fmt"
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/routing"
	"crslp/solve"
)

// tourShortfall names the first leg that tour i cannot finish: for want of charge, or else of time.
func (q *Question) tourShortfall(i int) reason {
	trip := q.in.Trips.List[i]
	sites := trip.Sites()
	name := func(leg int) string {
		return fmt.Sprintf("leg %d, from %s to %s", leg+1, q.in.Sites.List[sites[leg]].ID, q.in.Sites.List[sites[leg+1]].ID)
	}
	for leg, to := range sites[1:] {
		if _, ok := q.in.Legs[trip.Vehicle].Matrix.Leg(sites[leg], to); !ok {
			return reason{noRoad, "no road leads along " + name(leg)}
		}
	}
	legs := len(sites) - 1
	prospect, err := solve.Foresee(context.Background(), q.beginnings(i), 1)
	if err != nil || len(prospect.Dropped) == 0 {
		return reason{tooSlow, "no route within its range and limit"}
	}
	first := slices.Min(prospect.Dropped)
	switch {
	case first == legs-1:
		return reason{outOfRange, fmt.Sprintf("on no route does the charge last for %s, with the reserve", name(first))}
	case first < legs:
		return reason{outOfRange, "on no route does the charge last for " + name(first)}
	}
	return reason{pausing, fmt.Sprintf("the detours, stops and pauses that it needs to finish %s, leave too little of its limit of %s", name(first-legs), short(q.Trips[i].Limit))}
}

// beginnings poses tour i up to the end of each leg: first with no limit, and then with what the later legs leave of its own.
func (q *Question) beginnings(i int) *solve.Problem {
	tour, given := q.Trips[i], q.in.Trips.List[i]
	unreserved := *q.Networks[tour.Network]
	unreserved.Vehicle.ReserveKm = 0
	p := &solve.Problem{Stations: q.Stations, Sizes: q.Sizes, ChargerKW: q.ChargerKW, ByDistance: q.ByDistance, ByDriving: q.ByDriving}
	p.Networks = append(p.Networks, q.Networks[tour.Network], &unreserved)
	drives := q.fleet.Legs(given, store.Route{})
	for _, limit := range []float64{math.Inf(1), tour.Limit} {
		for leg := range drives {
			beginning := solve.Trip{Origin: tour.Origin, Destination: tour.Destination, Demand: tour.Demand, Limit: limit}
			if leg < len(q.Halts[i]) {
				beginning.Destination = q.Halts[i][leg].Node
				beginning.Network = 1
			}
			for _, later := range drives[leg+1:] {
				beginning.Limit -= q.in.Measure(routing.Leg{Km: later.Km, Minutes: later.Minutes})
			}
			p.Trips = append(p.Trips, beginning)
			p.Halts = append(p.Halts, q.Halts[i][:leg])
			p.StartKm = append(p.StartKm, prepare.StartedAs(unreserved.Vehicle, given).StartKm)
		}
	}
	return p
}
