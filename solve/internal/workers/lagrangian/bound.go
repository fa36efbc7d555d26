package lagrangian

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// bound routes every trip at tolls that stand still. It returns -Inf if ctx ends.
func (s *sharer) bound(ctx context.Context, pause func()) float64 {
	s.swapMeans()
	defer s.swapMeans()
	for batch := range slices.Chunk(s.payers, tripsPerStep) {
		if ctx.Err() != nil {
			return math.Inf(-1)
		}
		for q := range batch {
			// A toll that is cut off is a lower one, and a trip so dear is left unserved anyway.
			s.search(&batch[q], 2*s.mostToll(&batch[q]))
		}
		pause()
	}
	var rents tolerance.Sum
	for _, st := range s.stations {
		rents.Add(st.rent)
	}
	perWorth := s.marginalToll(rents.Value())
	if math.IsInf(s.perWorth, 1) && perWorth > 0 {
		s.perWorth = perWorth
	}
	// The sums of weights are a little off, as are the tolls and the lines.
	const exact = 1 - 1e-9
	var sum tolerance.Sum
	for _, p := range s.payers {
		if s.in.Partial() {
			sum.Add(exact * min(p.toll, perWorth*p.Worth))
		} else {
			sum.Add(exact * p.toll)
		}
	}
	sum.Add(-rents.Value() / exact)
	switch {
	case s.in.Budgeted && perWorth == 0:
		return 0
	case s.in.Budgeted:
		sum.Add(-s.in.Budget)
		return sum.Floor() / perWorth
	case s.in.Partial():
		sum.Add(-perWorth * s.in.Allowance)
	}
	return sum.Floor()
}

// marginalToll is that of a unit of worth on the last trip that the goal needs or allows, if the cheapest are served first.
// Any value gives a bound, and this one the best.
func (s *sharer) marginalToll(rents float64) float64 {
	if !s.in.Partial() {
		return math.Inf(1)
	}
	type offer struct{ perWorth, worth float64 }
	var offers []offer
	left := 0.0
	for _, p := range s.payers {
		if p.Worth > 0 {
			offers = append(offers, offer{p.toll / p.Worth, p.Worth})
			left += p.Worth
		}
	}
	slices.SortFunc(offers, func(a, b offer) int { return cmp.Compare(a.perWorth, b.perWorth) })
	paid, marginal := 0.0, 0.0
	for _, o := range offers {
		marginal = o.perWorth
		paid += o.perWorth * o.worth
		left -= o.worth
		if (s.in.Budgeted && paid > s.in.Budget+rents) || (!s.in.Budgeted && left <= s.in.Allowance) {
			break
		}
	}
	return marginal
}
