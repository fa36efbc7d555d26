package solve

import (
	"fmt"
	"math"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/portfolio"
	"crslp/solve/internal/stages"
)

// setObjective takes a result's from its audit, and keeps its bound from passing that by rounding.
func (p *Problem) setObjective(result *Result) {
	goal, gain := p.goal(), result.Audit.WorthServed
	if p.seeksProfit() {
		gain = result.Audit.Earned
	}
	result.Objective = tolerance.Tidy(goal.Of(result.Audit.Cost, gain))
	if goal.Maximises() {
		result.Bound = max(result.Bound, result.Objective)
	} else {
		result.Bound = min(result.Bound, result.Objective)
	}
}

// conclude verifies a result's plan, and gives it its objective and its status.
func (p *Problem) conclude(result *Result, isProven bool) (err error) {
	result.Audit, err = Verify(p, result.Plan)
	if err != nil {
		return fmt.Errorf("internal error: the solver's plan failed verification, so it is not reported: %w", err)
	}
	result.Status = Feasible
	p.setObjective(result)
	if isProven {
		result.Status = Optimal
		result.Bound = result.Objective
	}
	return nil
}

// unexamined is the result when time ran out before any trip was looked at. Its bound is that of serving all for nothing.
func (p *Problem) unexamined() *Result {
	worth := 0.0
	for q := range p.Trips {
		worth += p.gain(q)
	}
	return &Result{Status: Unknown, Bound: p.goal().Of(0, worth), Events: map[string]int{}}
}

// restored returns a copy of a result of this problem, whose plan has passed Verify again or else is gone.
func (p *Problem) restored(earlier *Result) *Result {
	result := *earlier
	if math.IsNaN(result.Bound) {
		result.Bound = p.unexamined().Bound
	}
	if result.Plan == nil {
		return &result
	}
	var err error
	result.Audit, err = Verify(p, result.Plan)
	if err != nil {
		return &Result{Status: Unknown, Bound: result.Bound, Dropped: result.Dropped, Events: map[string]int{}}
	}
	p.setObjective(&result)
	return &result
}

// unsearched is unexamined with the first of the starts that is a plan, so that going on from a plan never loses it.
func (p *Problem) unsearched(starts []*Plan, ranges []stages.Range) *Result {
	for _, start := range starts {
		if start == nil || ranges != nil {
			continue
		}
		result := p.restored(&Result{Status: Feasible, Plan: start, Bound: math.NaN(), PlanBy: portfolio.Start, Events: map[string]int{}})
		if result.Plan == nil {
			continue
		}
		for q, route := range start.Routes {
			if !route.Served && !p.partial() { // Verify has seen that it has no route
				result.Dropped = append(result.Dropped, q)
			}
		}
		return result
	}
	return p.unexamined()
}
