package solve

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/stages"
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

// Alternatives seeks the best way to do without each station of a plan that is not required. They share the time until ctx ends.
//
// It first keeps the plan's other stations, which gives a stand-in soon, but no proof. If asked, it then lets those change too.
// That is of use only where the problem can be proven, since otherwise the differences between searches drown the station's own.
// The options' Precedents are for the problem itself.
func Alternatives(ctx context.Context, p *Problem, plan *Plan, mayChangeOthers bool, options Options) ([]Alternative, error) {
	audit, err := Verify(p, plan)
	if err != nil {
		return nil, err
	}
	if err := options.checkFor(p); err != nil {
		return nil, err
	}
	whole, stopWhole := withGrace(ctx)
	defer stopWhole()
	s := &substitution{p, plan, audit, options, whole}
	stations := slices.DeleteFunc(slices.Clone(plan.Built), func(v int) bool { return p.Stations[v].Required })
	searchesLeft := float64(len(stations))
	if mayChangeOthers {
		searchesLeft *= 2
	}
	results := make([]*Result, len(stations))
	for i, v := range stations {
		results[i], err = s.keepingOthers(ctx, 1/searchesLeft, v, false)
		if err != nil {
			return nil, err
		}
		searchesLeft--
	}
	var alternatives []Alternative
	for i, v := range stations {
		if mayChangeOthers && ctx.Err() == nil {
			results[i], err = s.search(ctx, 1/searchesLeft, p.barring(v), nil, results[i].Plan, plan)
			if err != nil {
				return nil, err
			}
			searchesLeft--
		}
		alternatives = append(alternatives, p.alternativeOf(v, plan, results[i]))
	}
	return alternatives, nil
}

// substitution is what the searches for a plan's alternatives share.
type substitution struct {
	problem *Problem
	plan    *Plan
	audit   *Audit
	options Options
	whole   context.Context
}

// search solves a problem in a share of the time, from starts that may be nil.
func (s *substitution) search(ctx context.Context, share float64, p *Problem, ranges []stages.Range, starts ...*Plan) (*Result, error) {
	ctx, stop := withShareOfTime(ctx, share)
	defer stop()
	options := s.options
	options.Starts = starts
	if ranges != nil { // the bounds are those of another problem
		options.Precedents = nil
	}
	return solve(ctx, p, options, steering{ranges: ranges, whole: s.whole})
}

// keepingOthers also keeps the routes that do not stop at the station. Its result claims nothing but its plan.
func (s *substitution) keepingOthers(ctx context.Context, share float64, station int, withUnserved bool) (*Result, error) {
	nothing := s.problem.unexamined()
	if ctx.Err() != nil {
		return nothing, nil //nolint:nilerr // time is up, which is no error
	}
	e, err := s.problem.excerptFor(s.plan, s.audit, station, withUnserved)
	if err != nil {
		return nil, err
	}
	ranks := e.ranksIn(s.plan)
	ranks[station] = 0
	var ranges []stages.Range
	for _, rank := range ranks {
		ranges = append(ranges, stages.Range{Least: rank, Most: math.MaxInt})
	}
	found, err := s.search(ctx, share, e.barring(station), ranges)
	// Other trips may have to make up the share. They would slow the usual search.
	if err == nil && found.Status == Infeasible && e.Target != nil && !withUnserved {
		return s.keepingOthers(ctx, share, station, true)
	}
	if err != nil || found.Plan == nil {
		return nothing, err
	}
	return s.problem.barring(station).restored(&Result{Status: Feasible, Plan: e.widened(found.Plan), Bound: nothing.Bound}), nil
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
