package routes

import "slices"

// Gap is a route with one stop taken out, for another station to fill.
type Gap struct {
	trip  *Trip
	route Route
	at    int
	// allowed is the most time from the stop before to the one after. It is worked out when first needed.
	allowed Ticks
}

// Without returns the gap that v leaves in a route.
func (t *Trip) Without(route Route, v int32) Gap { return Gap{t, route, slices.Index(route, v), Never} }

// Ends returns the stations in range of the stop before the gap, and those in range of the stop after.
func (g *Gap) Ends() (heads, tails Set) {
	heads, tails = g.trip.Origin.near, g.trip.Destination.near
	if g.at > 0 {
		heads = g.trip.Graph.heads[g.route[g.at-1]]
	}
	if g.at+1 < len(g.route) {
		tails = g.trip.Graph.tails[g.route[g.at+1]]
	}
	return heads, tails
}

// Takes reports that u is not on the route, and that the route is in time with u in the gap.
func (g *Gap) Takes(u int32) bool {
	t, before, after := g.trip, g.route.At(g.at-1), g.route.At(g.at+1)
	if g.allowed == Never {
		g.allowed = t.Limit - t.Time(g.route) + t.Arc(before, g.route[g.at]) + t.Arc(g.route[g.at], after)
	}
	return t.Arc(before, u)+t.ArcInto(u, after) <= g.allowed && !slices.Contains(g.route, u) &&
		(t.Rule == nil || t.keepsRule(slices.Concat(g.route[:g.at], Route{u}, g.route[g.at+1:])))
}
