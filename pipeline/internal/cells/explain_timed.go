package cells

import (
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
)

// routeOf returns trip i's best route if every stop filled the tank, and no driver paused.
func (q *Question) routeOf(outlook expand.Outlook, i int) (route store.Route) {
	trip := q.Trips[i]
	for node := outlook.Before[trip.Destination]; node != trip.Origin; node = outlook.Before[node] {
		route.Stops = append(route.Stops, q.in.Nodes[node].Site)
	}
	slices.Reverse(route.Stops)
	return route
}

// timedShortfall says what that route lacks.
func (q *Question) timedShortfall(i int, route store.Route) reason {
	trip, limit := q.in.Trips.List[i], q.Trips[i].Limit
	truck, legs := q.fleet.Truck(trip), q.fleet.Legs(trip, route)
	drive := truck.Drive(legs)
	var km, driving, stops float64
	for _, leg := range legs {
		km += leg.Km
		driving += leg.Minutes
		stops += leg.StopMinutes
	}
	switch {
	case q.ByDistance && km > limit:
		return reason{cause: tooSlow, text: fmt.Sprintf("its best route takes %s km, above its limit of %s", short(km), short(limit))}
	case q.ByDriving && driving > limit:
		return reason{cause: tooSlow, text: fmt.Sprintf("its best route takes %s minutes of driving, above its limit of %s", short(driving), short(limit))}
	case q.Measure() == expand.Time && driving+stops > limit:
		r := reason{cause: pausing, text: fmt.Sprintf("its fastest route takes %s minutes of driving and %s at stops to take on charge, above its limit of %s", short(driving), short(stops), short(limit))}
		if driving > limit {
			r.cause = tooSlow
		}
		return r
	}
	if leg, lack := truck.Shortfall(drive); leg >= 0 {
		sites := q.in.SitesOf(trip, route)
		return reason{cause: tooLittle, text: fmt.Sprintf("with stops of %s minutes, its fastest route lacks the charge for %s km on the way from %s to %s, and no other route within its limit of %s has enough",
			short(truck.StopMinutes), short(lack), q.in.Sites.List[sites[leg]].ID, q.in.Sites.List[sites[leg+1]].ID, short(limit))}
	}
	return reason{cause: pausing, text: fmt.Sprintf("its fastest route takes %s minutes of driving and %s at stops, and the driver needs %s more for breaks and rests; that is above its limit of %s, and no other route keeps it",
		short(driving), short(stops), short(drive.Pauses()), short(limit))}
}
