package capacity

import (
	"cmp"
	"context"
	"slices"

	"crslp/solve/internal/model"
)

// lifter gives each station off the support the least weight, trip by trip,
// that leaves the trip no route lighter than its lightest on the support. The
// station's coefficient is then the most weight that its capacity can collect.
type lifter struct {
	in      *model.Instance
	trips   []liftedTrip
	pending []label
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
		demand := l.in.Trips[c.trip].Load
		amount += min(demand, room) * float64(c.weight)
		if demand >= room {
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
			l.trips[c.trip].keep(&in.Trips[c.trip].Trip, v, max(c.weight, floor), &l.pending)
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
		// With no station off the support there is nothing to lift, and no labels are needed.
		t.reset(&in.Trips[q].Trip, int(s.leastWeight(q, weights)), len(s.support[q]) == len(in.Trips[q].Stations))
		total += in.Trips[q].Load * float64(t.target)
		if t.target > 0 {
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
		amount += l.in.Trips[c.trip].Load * float64(max(0, c.weight-floor))
	}
	return amount
}
