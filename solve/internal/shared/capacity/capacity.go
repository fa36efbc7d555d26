// Package capacity finds cuts on the station variables that say the capacity
// built must carry the trips.
//
// Give the stations weights w ≥ 0, and let m be the demand-weighted sum of the
// trips' least route weights. Any plan puts at least m onto its stations, and
// station v takes at most w_v κ_v, so Σ w_v κ_v x_v ≥ m. Lifting lowers the
// coefficients, and rounding then makes the cut stronger than any flow LP.
package capacity

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/reroute"
)

// Separator finds capacity cuts. It is not safe for concurrent use.
type Separator struct {
	in     *model.Instance
	finder routes.Finder
	random *rand.Rand
	// x is the point at hand, and support lists, by trip, its stations where x is above 0.
	x       []float64
	support [][]int32
	// keys is a route for each trip, kept from call to call as the start of the next flow.
	keys     model.Plan
	prices   []float64
	lifter   lifter
	spreader *reroute.State // holds the quick flow
	// Work counts effort in route searches: a clock that runs the same every time.
	Work int64
}

// Supports reports that the cuts hold for an instance, and are of use: all is served, by stations of one size, under one limit.
func Supports(in *model.Instance) bool { return !in.Objective.MayLose() && !in.Sized() && !in.Ruled() }

// NewSeparator returns a Separator for an instance that it Supports.
func NewSeparator(in *model.Instance, seed uint64) *Separator {
	spreader := reroute.New(in, seed)
	spreader.Onward = true // its flow only suggests weights
	return &Separator{
		in: in, random: rand.New(rand.NewPCG(seed, 0xc07)), support: make([][]int32, len(in.Trips)), keys: make(model.Plan, len(in.Trips)),
		prices: make([]float64, len(in.Stations)), lifter: lifter{in: in, trips: make([]liftedTrip, len(in.Trips))}, spreader: spreader,
	}
}

// Plan returns the main route of each trip in the last flow.
func (s *Separator) Plan() model.Plan { return s.keys }

// StartFrom makes plan the start of the next flow.
func (s *Separator) StartFrom(plan model.Plan) {
	s.keys = plan.Clone()
	s.spreader.Adopt(plan)
}

// Effort says how hard to look.
type Effort struct {
	// Seeds is how many stations to grow sets from, and Cuts how many candidates to lift.
	Seeds, Cuts int
	// Exact asks for a cut whenever split flow does not fit.
	Exact bool
	// Thorough, with Exact, tries the flow LP's candidates even when the quick flow gave cuts.
	Thorough bool
}

// Separate returns cuts that x violates. It returns none when the stations of x leave a trip without a route.
func (s *Separator) Separate(ctx context.Context, x []float64, effort Effort) (cuts []model.Cut) {
	if effort.Cuts > 0 {
		if !s.spread(ctx, x) {
			return nil
		}
		cuts = s.round(ctx, s.in.Loads(s.keys), effort)
		if !effort.Exact || (len(cuts) > 0 && !effort.Thorough) {
			return cuts
		}
	}
	if !s.moveTo(ctx, x) {
		return nil
	}
	loads, overflow := s.flow(ctx)
	if !effort.Thorough {
		effort.Seeds = 0 // they would grow much as before
	}
	cuts = append(cuts, s.round(ctx, loads, effort)...)
	if len(cuts) == 0 && overflow > 0 && ctx.Err() == nil {
		if cut := s.priceCut(); cut.Violation(x) > 1e-4 {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// spread moves to x, with a quick flow that evens out the overloads. Its prices are those overloads.
func (s *Separator) spread(ctx context.Context, x []float64) bool {
	before := s.spreader.Work
	excess := s.spreader.Spread(ctx, x)
	s.Work += s.spreader.Work - before
	if excess == nil {
		return false
	}
	top := max(1e-9, slices.Max(excess))
	for v := range excess {
		s.prices[v] = excess[v] / top
	}
	s.keys = s.spreader.Plan().Clone()
	return s.moveTo(ctx, x)
}

// round lifts and rounds the best candidates of a flow.
func (s *Separator) round(ctx context.Context, loads []float64, effort Effort) (cuts []model.Cut) {
	candidates := append(s.fromPrices(), s.grow(ctx, loads, effort.Seeds)...)
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.merit, a.merit) })
	var lifted []candidate
	for _, c := range candidates {
		if len(lifted) == effort.Cuts || ctx.Err() != nil {
			break
		}
		if !slices.ContainsFunc(lifted, c.resembles) {
			lifted = append(lifted, c)
			if cut := s.lift(ctx, c); cut.Violation(s.x) > tuning.MinViolation {
				cuts = append(cuts, cut)
			}
		}
	}
	return cuts
}

// Overall returns the cut that counts every stop, which bounds a tight instance almost alone.
func (s *Separator) Overall(ctx context.Context) []model.Cut {
	var c candidate
	for v, station := range s.in.Stations {
		c.stations, c.weights, c.divisor = append(c.stations, int32(v)), append(c.weights, 1), max(c.divisor, station.Capacity)
	}
	if !s.moveTo(ctx, slices.Repeat([]float64{1}, len(s.in.Stations))) {
		return nil
	}
	return []model.Cut{s.lift(ctx, c)}
}

// moveTo makes x the point at hand, and reports whether it connects every trip, and ctx lasted.
func (s *Separator) moveTo(ctx context.Context, x []float64) bool {
	for q := range s.support {
		s.support[q] = s.support[q][:0]
	}
	s.x = x
	for v := range s.in.Stations {
		if x[v] > 0 {
			for _, q := range s.in.Stations[v].Users {
				s.support[q] = append(s.support[q], int32(v))
			}
		}
	}
	for q, key := range s.keys {
		if len(key) == 0 || slices.ContainsFunc(key, func(v int32) bool { return x[v] <= 0 }) {
			route, _ := s.cheapest(q, math.Inf(1), func(v int32) float64 { return s.prices[v] + 0.1*(1.1-x[v]) })
			s.keys[q] = append(key[:0], route...)
			if route == nil || ctx.Err() != nil {
				return false
			}
		}
	}
	return true
}

// cheapest searches trip q on the support.
func (s *Separator) cheapest(q int, below float64, weight func(v int32) float64) (routes.Route, float64) {
	s.Work++
	s.finder.Begin(&s.in.Trips[q].Trip, nil)
	for _, v := range s.support[q] {
		if w := weight(v); w < below {
			s.finder.Allow(v, w)
		}
	}
	return s.finder.Cheapest(below)
}

// leastWeight is that of trip q's lightest route on the support.
func (s *Separator) leastWeight(q int, weights []float64) float64 {
	own := 0.0
	for _, v := range s.keys[q] {
		own += weights[v]
	}
	if own > 0 {
		_, own = s.cheapest(q, own, func(v int32) float64 { return weights[v] })
	}
	return own
}

// priceCut is the plain cut of the flow's prices, for when rounding them loses the
// violation. A station off the support gets the most weight that any trip saves by it.
func (s *Separator) priceCut() model.Cut {
	weights, total := slices.Clone(s.prices), 0.0
	for q := range s.keys {
		least := s.leastWeight(q, s.prices)
		total += s.in.Trips[q].Load * least
		for _, v := range s.in.Trips[q].Stations {
			if s.x[v] <= 0 {
				weights[v] = max(weights[v], least)
			}
		}
	}
	unit := 0.0
	for v, price := range s.prices {
		unit = max(unit, price*s.in.Stations[v].Capacity)
	}
	cut := model.Cut{Least: total / unit * (1 - tolerance.CutSlack)}
	for v, weight := range weights {
		if weight > 0 {
			cut.Add(int32(v), min(cut.Least, weight*s.in.Stations[v].Capacity/unit))
		}
	}
	return cut
}
