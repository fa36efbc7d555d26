package solve

import (
	"context"
	"errors"
	"slices"

	"crslp/solve/internal/stages"
)

// Phase is one step of building. Its Bound is that of a free choice, so its gap includes what keeping the other phases loses.
type Phase struct {
	*Result
	// Free is the objective of the best plan found with a free choice.
	Free float64
}

// phases returns the problem with each of the goals as its budget or its target.
func (p *Problem) phases(goals []float64) (phases []*Problem, err error) {
	if (p.Budget == nil) == (p.Target == nil) || len(goals) == 0 || !slices.IsSorted(goals) {
		return nil, errors.New("phases need a problem with a budget or a target, and rising values for it")
	}
	for _, goal := range goals {
		phase := *p
		if p.Budget != nil {
			phase.Budget = &goal
		} else {
			phase.Target = &goal
		}
		phases = append(phases, &phase)
	}
	return phases, nil
}

// SolvePhases solves the problem for rising budgets or targets, so that each plan keeps the stations of the one before, at least as large.
//
// It solves each freely, and then grows a chain of plans from each of those, forwards by adding stations and backwards by
// leaving some out. The chain from the first is what solving them in turn gives, and the one returned is no worse in sum.
//
// Progress tells of each phase's best plan with a free choice, which need not keep the other phases' stations.
func SolvePhases(ctx context.Context, p *Problem, goals []float64, options Options) ([]Phase, error) {
	problems, err := p.phases(goals)
	if err != nil {
		return nil, err
	}
	tree := stages.Tree{Stages: inChain(slices.Repeat([]float64{1}, len(goals)))}
	schedule, err := solveStages(ctx, problems, tree, options)
	if err != nil {
		return nil, err
	}
	return schedule.Years, nil
}
