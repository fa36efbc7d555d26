package capacity

import (
	"cmp"
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
)

// lifter gives each station off the support the least weight, trip by trip,
// that leaves the trip no route lighter than its lightest on the support. The
// station's coefficient is then the most weight that its capacity can collect.
type lifter struct {
	in    *model.Instance
	trips []liftedTrip
}

// liftedTrip holds the stations added so far that weigh less than the trip's target.
type liftedTrip struct {
	target   int // every route must weigh this much
	settled  bool
	stations []int32
	weights  []int
	// times[0] has, for each station and each level c below target, the earliest arrival with at most c weight
	// on the stops before it, and times[1] the least time to go with at most c after it. The
	// last block is the station under test.
	times   [2][]routes.Ticks
	pending []int
}

func sides(trip *routes.Trip, side int) (near, far *routes.Terminal, toward, away func(int32) []routes.Ticks) {
	if side == 0 {
		return trip.Origin, trip.Destination, trip.Graph.In, trip.Graph.Out
	}
	return trip.Destination, trip.Origin, trip.Graph.Out, trip.Graph.In
}

// test labels station v, and returns the weight that it needs.
func (t *liftedTrip) test(trip *routes.Trip, v int32) int {
	levels, start := t.target, len(t.stations)*t.target
	for side := range t.times {
		near, _, toward, _ := sides(trip, side)
		times := t.times[side][:start]
		for range levels {
			times = append(times, near.Arc[v])
		}
		if t.times[side] = times; near.Arc[v] <= near.Fastest[v] {
			continue
		}
		own, arcs := times[start:], toward(v)
		for i, u := range t.stations {
			if arc := arcs[u]; arc < routes.Never {
				for c, w := t.weights[i], t.weights[i]; c < levels; c++ {
					own[c] = min(own[c], times[i*levels+c-w]+arc)
				}
			}
		}
	}
	before, after := t.times[0][start:], t.times[1][start:]
	for total := range levels {
		for c := 0; c <= total; c++ {
			if before[c]+after[total-c] <= trip.Limit {
				return levels - total
			}
		}
	}
	return 0
}

// keep adds the station just tested, and passes its labels on.
func (t *liftedTrip) keep(trip *routes.Trip, v int32, weight int) {
	levels := t.target
	if weight >= levels || t.settled {
		return
	}
	t.stations, t.weights = append(t.stations, v), append(t.weights, weight)
	for side, times := range t.times {
		_, far, _, away := sides(trip, side)
		t.pending = append(t.pending[:0], len(t.stations)-1)
		for next := 0; next < len(t.pending); next++ {
			from := t.pending[next]
			w, source := t.weights[from], times[from*levels:]
			earliest := source[levels-1-w]
			if earliest+far.Fastest[t.stations[from]] > trip.Limit {
				continue
			}
			arcs := away(t.stations[from])
			for i, u := range t.stations {
				arc, latest := arcs[u], trip.Limit-far.Fastest[u]
				if earliest+arc > latest {
					continue
				}
				improved := false
				for c := w; c < levels; c++ {
					if time := source[c-w] + arc; time < times[i*levels+c] && time <= latest {
						times[i*levels+c], improved = time, true
					}
				}
				if improved {
					t.pending = append(t.pending, i)
				}
			}
		}
	}
}

// claim is what one trip would leave at a station.
type claim struct {
	trip   int32
	weight int
}

// collect returns the most weight that a station's capacity can take in, and the weight of the first claim that does not fit whole.
func (l *lifter) collect(v int32, claims []claim) (amount float64, marginal int) {
	room := l.in.Stations[v].Capacity
	slices.SortFunc(claims, func(a, b claim) int { return b.weight - a.weight })
	for _, c := range claims {
		demand := l.in.Trips[c.trip].Demand
		if amount += min(demand, room) * float64(c.weight); demand >= room {
			return amount, c.weight
		}
		room -= demand
	}
	return amount, 0
}

// lift turns a candidate into a cut that holds for all stations. If ctx ends first, the cut says nothing.
func (s *Separator) lift(ctx context.Context, c candidate) model.Cut {
	in, l := s.in, &s.lifter
	weights := make([]float64, len(in.Stations))
	for i, v := range c.stations {
		weights[v] = float64(c.weights[i])
	}
	total, order := s.setTargets(ctx, weights)
	r := roundingOf(total, c.divisor)
	coefficients := make([]float64, len(in.Stations))
	var claims []claim
	for _, v := range order {
		if ctx.Err() != nil {
			break
		}
		claims = claims[:0]
		for _, q := range in.Stations[v].Users {
			t := &l.trips[q]
			if given := int(weights[v]); t.target > 0 && (given >= t.target || t.settled) {
				claims = append(claims, claim{q, min(given, t.target)})
			} else if t.target > 0 {
				if need := t.test(&in.Trips[q].Trip, v); s.x[v] <= 0 {
					given = need
				}
				claims = append(claims, claim{q, given})
			}
		}
		amount, floor := l.collect(v, claims)
		coefficients[v] = r.coefficient(amount)
		// Weight that rounding gives away anyway spares the stations still to come.
		if s.x[v] <= 0 && r.coefficient(l.raised(v, claims, floor+1)) <= coefficients[v] {
			floor++
		}
		for _, c := range claims {
			l.trips[c.trip].keep(&in.Trips[c.trip].Trip, v, max(c.weight, floor))
		}
	}
	if ctx.Err() != nil {
		return model.Cut{}
	}
	cut := model.Cut{Least: r.least}
	for v, coefficient := range coefficients {
		if coefficient > 0 {
			cut.Add(int32(v), coefficient)
		}
	}
	return cut
}

// setTargets gives each trip its least route weight on the support. It returns their
// demand-weighted total, and the stations that matter in the order to lift them.
func (s *Separator) setTargets(ctx context.Context, weights []float64) (total float64, order []int32) {
	in, l := s.in, &s.lifter
	reach := make([]int, len(in.Stations)) // how many trips with a target can stop there
	for q := 0; q < len(l.trips) && ctx.Err() == nil; q++ {
		t := &l.trips[q]
		t.target, t.stations, t.weights = int(s.leastWeight(q, weights)), t.stations[:0], t.weights[:0]
		// With no station off the support there is nothing to lift, and no labels are needed.
		t.settled = len(s.support[q]) == len(in.Trips[q].Stations)
		if total += in.Trips[q].Demand * float64(t.target); t.target > 0 {
			for _, v := range in.Trips[q].Stations {
				reach[v]++
			}
		}
	}
	for v := range int32(len(in.Stations)) {
		if reach[v] > 0 {
			order = append(order, v)
			s.Work += int64(reach[v]) / 3
		}
	}
	// The support goes first. Stations that few of the trips reach come next, since early ones get the small weights.
	slices.SortStableFunc(order, func(u, v int32) int {
		return cmp.Or(cmp.Compare(min(s.x[v], 1e-9), min(s.x[u], 1e-9)), reach[u]-reach[v])
	})

	return total, order
}

// raised bounds what a station collects when no claim weighs less than floor.
func (l *lifter) raised(v int32, claims []claim, floor int) float64 {
	amount := float64(floor) * l.in.Stations[v].Capacity
	for _, c := range claims {
		amount += l.in.Trips[c.trip].Demand * float64(max(0, c.weight-floor))
	}
	return amount
}
