package auto

import (
	"context"
	"math"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
)

// routing is the goal of finding any plan at all on fixed stations.
type routing struct {
	*model.Record
	cost  float64
	found bool
}

// Cutoff ends the search once there is a routing, or once the record has a plan that makes one moot.
func (r *routing) Cutoff() float64 {
	if r.found || r.cost >= r.Record.Cutoff() {
		return math.Inf(-1)
	}
	return r.cost + 1e-3 + 1e-6*r.cost
}

func (r *routing) Raise(float64) {}

func (r *routing) Offer(plan model.Plan) bool {
	feasible := r.Record.Offer(plan)
	r.found = r.found || feasible
	return feasible
}

// routeExactly decides by branch-and-price whether the stations of x carry an
// unsplit routing. It reports false only when it has proven that they do not, or ctx has ended.
func (s *solver) routeExactly(ctx context.Context, x []float64) bool {
	s.record.Count(model.ExactRouting, 1)
	m := master.New(s.in)
	defer m.Close()
	goal := &routing{Record: s.record}
	for v, value := range x {
		m.SetBounds(v, value, value)
		goal.cost += value * s.in.Stations[v].Cost
	}
	problem := branchprice.Problem{Instance: s.in, Master: m, Goal: goal}
	problem.Separate = func(_ context.Context, solution *master.Solution, _, round int) bool {
		return round < 3 && m.AddCovers(solution) > 0
	}
	diveWork := int64(0)
	problem.Improve = func(ctx context.Context, _ *master.Solution, _ int) {
		if before := m.Work(); 2*diveWork < before {
			dive := branchprice.Dive{Instance: s.in, Master: m, Goal: goal, Rounds: math.MaxInt, Cutoff: goal.Cutoff()}
			dive.Finish = func(ctx context.Context, solution *master.Solution) bool {
				goal.found = goal.found || s.fit(ctx, x, solution.Plan(s.in), tuning.QuickFit)
				return goal.found
			}
			dive.Run(ctx)
			diveWork += m.Work() - before
		}
	}
	seen := int64(0)
	for tree := branchprice.New(problem); !tree.Run(ctx, 1) && ctx.Err() == nil; {
		s.keepPace(ctx, m.Work()/tuning.LPWorkPerSearch, &seen)
	}
	return math.IsInf(goal.Cutoff(), -1)
}
