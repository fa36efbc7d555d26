package solve

import (
	"context"
	"math"
	"slices"
)

// Alternative is the best that was found without one of a plan's stations.
type Alternative struct {
	// Station is a position in Problem.Stations.
	Station int
	// These are as in a Result.
	Status           Status
	Objective, Bound float64
	// Added lists the stations that it builds or enlarges beyond the plan, and Spared the further ones that it does without.
	Added, Spared []int
}

// Alternatives solves the problem again without each station of a plan that is not required. They share the time until ctx ends.
// The options' Precedents are for the problem itself.
func Alternatives(ctx context.Context, p *Problem, plan *Plan, options Options) ([]Alternative, error) {
	if _, err := Verify(p, plan); err != nil {
		return nil, err
	}
	if err := options.checkFor(p); err != nil {
		return nil, err
	}
	whole, stopWhole := withGrace(ctx)
	defer stopWhole()
	stations := slices.DeleteFunc(slices.Clone(plan.Built), func(v int) bool { return p.Stations[v].Required })
	options.Starts = []*Plan{plan}
	var alternatives []Alternative
	for i, v := range stations {
		without := p.barring(v)
		result := without.unexamined()
		if ctx.Err() == nil {
			share, stop := withShareOfTime(ctx, 1/float64(len(stations)-i))
			var err error
			result, err = solve(share, without, options, steering{whole: whole})
			stop()
			if err != nil {
				return nil, err
			}
		}
		alternatives = append(alternatives, p.alternativeOf(v, plan, result))
	}
	return alternatives, nil
}

func (p *Problem) alternativeOf(station int, plan *Plan, result *Result) Alternative {
	a := Alternative{Station: station, Status: result.Status, Objective: math.NaN(), Bound: result.Bound}
	if result.Plan == nil {
		return a
	}
	a.Objective = result.Objective
	before := p.ranksIn(plan)
	for v, rank := range p.ranksIn(result.Plan) {
		switch {
		case rank > before[v]:
			a.Added = append(a.Added, v)
		case rank == 0 && before[v] > 0 && v != station:
			a.Spared = append(a.Spared, v)
		}
	}
	return a
}
