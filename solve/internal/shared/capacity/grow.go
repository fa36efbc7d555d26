package capacity

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// growth builds a set of stations of weight 1, one at a time. Trips leave the
// set where they can, and the station that they then overload most joins next.
type growth struct {
	*Separator
	flowLoads []float64
	riders    [][]int32 // by station, under the keys
	taken     []int     // by station: how many sets had it early on
	seen      map[uint64]bool

	inside  []bool
	members []int32
	pushed  []float64 // by station: the change in its load
	touched []int32
	arrived [][]int32 // by station: trips that moved there
	// moved holds the routes that differ from the keys, and stops each trip's number of stops inside.
	moved   []routes.Route
	stops   []float64
	changed []int32
	total   float64
	avoider routes.Avoider
	spliced routes.Route
}

// grow returns the best-looking sets around the most overloaded stations.
func (s *Separator) grow(ctx context.Context, loads []float64, seeds int) (candidates []candidate) {
	n := len(s.in.Stations)
	g := &growth{
		Separator: s, flowLoads: loads, riders: make([][]int32, n), seen: map[uint64]bool{}, taken: make([]int, n), inside: make([]bool, n), pushed: make([]float64, n),
		arrived: make([][]int32, n), moved: make([]routes.Route, len(s.keys)), stops: make([]float64, len(s.keys)),
	}
	for q, key := range s.keys {
		for _, v := range key {
			g.riders[v] = append(g.riders[v], int32(q))
		}
	}
	var full []int32
	for v := range int32(n) {
		if s.x[v] > 0 && s.in.Stations[v].Tight() && loads[v] >= tuning.Full*s.room(v) {
			full = append(full, v)
		}
	}
	// Among equally loaded stations the order differs from call to call.
	s.random.Shuffle(len(full), func(i, j int) { full[i], full[j] = full[j], full[i] })
	excess := func(v int32) float64 { return math.Round(1e3 * (loads[v] - s.room(v)) / s.in.Stations[v].Capacity) }
	slices.SortStableFunc(full, func(u, v int32) int { return cmp.Compare(excess(v), excess(u)) })
	// A station that earlier sets took in twice would only grow them again.
	for _, seed := range full {
		if seeds > 0 && g.taken[seed] < 2 && ctx.Err() == nil {
			candidates, seeds = append(candidates, g.from(seed)...), seeds-1
		}
	}
	return candidates
}

func (g *growth) from(seed int32) (candidates []candidate) {
	defer g.reset()
	hash, room, best := uint64(0), 0.0, 0.0
	for next := seed; next >= 0; next = g.mostOverloaded() {
		hash ^= (uint64(next) + 1) * 0x9e3779b97f4a7c15 * (uint64(next)<<20 | 0x45d9f3b)
		if g.seen[hash] {
			break
		}
		g.seen[hash] = true
		if g.add(next); len(g.members) <= tuning.EarlyMembers {
			g.taken[next]++
		}
		room += g.room(next)
		capacity := g.in.Stations[seed].Capacity
		if slack := room - g.total; slack > (tuning.MaxSlack+tuning.SlackPerMember*float64(len(g.members)))*capacity || len(g.members) > tuning.MaxMembers {
			break
		} else if slack < capacity {
			c := candidate{stations: slices.Sorted(slices.Values(g.members)), weights: slices.Repeat([]int{1}, len(g.members))}
			if g.rate(&c, g.total) && c.merit > best/2 {
				candidates, best = append(candidates, c), max(best, c.merit)
			}
		}
	}
	return candidates
}

func (g *growth) route(q int32) routes.Route {
	if len(g.moved[q]) > 0 {
		return g.moved[q]
	}
	return g.keys[q]
}

func (g *growth) excess(v int32) float64 { return g.flowLoads[v] + g.pushed[v] - g.room(v) }

func (g *growth) add(v int32) {
	g.inside[v], g.members = true, append(g.members, v)
	for _, trips := range [2][]int32{g.riders[v], g.arrived[v]} {
		for _, q := range trips {
			old, demand := g.route(q), g.in.Trips[q].Load
			if !slices.Contains(old, v) || g.stopsInside(old) == g.stops[q] {
				continue
			}
			g.changed = append(g.changed, q)
			route := g.avoid(q, old, v)
			if route == nil {
				g.stops[q], g.total = g.stops[q]+1, g.total+demand
				continue
			}
			difference(old, route, func(u int32) { g.pushed[u], g.touched = g.pushed[u]-demand, append(g.touched, u) })
			difference(route, old, func(u int32) {
				g.pushed[u], g.arrived[u], g.touched = g.pushed[u]+demand, append(g.arrived[u], q), append(g.touched, u)
			})
			g.moved[q] = append(g.moved[q][:0], route...)
		}
	}
	slices.Sort(g.touched)
	g.touched = slices.Compact(g.touched)
}

// avoid returns a route with no more stops inside than trip q had before v joined, or nil.
func (g *growth) avoid(q int32, old routes.Route, v int32) routes.Route {
	if route := g.sidestep(q, old, v); route != nil {
		return route
	}
	g.Work++
	trip := &g.in.Trips[q].Trip
	g.finder.Begin(trip, nil)
	return g.finder.Trim(g.avoider.Route(trip, g.support[q], g.inside, int(g.stops[q])))
}

// sidestep returns the route with v replaced by the station outside that has the most room, or nil.
func (g *growth) sidestep(q int32, route routes.Route, v int32) routes.Route {
	gap, best := g.in.Trips[q].Without(route, v), routes.End
	heads, tails := gap.Ends()
	for _, u := range g.support[q] {
		if heads.Has(u) && tails.Has(u) && !g.inside[u] && (best < 0 || g.excess(u) < g.excess(best)) && gap.Takes(u) {
			best = u
		}
	}
	if best < 0 {
		return nil
	}
	g.spliced = append(g.spliced[:0], route...)
	g.spliced[slices.Index(route, v)] = best
	return g.spliced
}

func (g *growth) stopsInside(route routes.Route) (count float64) {
	for _, v := range route {
		if g.inside[v] {
			count++
		}
	}
	return count
}

// mostOverloaded picks among the stations that trips were pushed to, or returns -1.
func (g *growth) mostOverloaded() int32 {
	best := int32(-1)
	for _, v := range g.touched {
		if !g.inside[v] && g.pushed[v] > 0 && (best < 0 || g.excess(v) > g.excess(best)) {
			best = v
		}
	}
	return best
}

func (g *growth) reset() {
	for _, v := range append(g.touched, g.members...) {
		g.inside[v], g.pushed[v], g.arrived[v] = false, 0, g.arrived[v][:0]
	}
	for _, q := range g.changed {
		g.moved[q], g.stops[q] = g.moved[q][:0], 0
	}
	g.members, g.touched, g.changed, g.total = g.members[:0], g.touched[:0], g.changed[:0], 0
}
