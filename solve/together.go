package solve

import (
	"context"
	"errors"

	"crslp/solve/internal/stages"
)

// Scenario is one way that the years may go.
type Scenario struct {
	Years []Year
	// Weight is what its sum counts. It is above 0.
	Weight float64
}

// SolveTogether is SolveYears for some scenarios that must build the same in so many of their first years.
// It seeks the best weighted sum of theirs. The schedule has the years of one scenario after those of the other.
func SolveTogether(ctx context.Context, scenarios []Scenario, sharedYears int, options Options) (*Schedule, error) {
	problems, tree, err := treeOf(scenarios, sharedYears)
	if err != nil {
		return nil, err
	}
	return solveStages(ctx, problems, tree, options)
}

func treeOf(scenarios []Scenario, sharedYears int) (problems []*Problem, tree stages.Tree, err error) {
	if len(scenarios) == 0 {
		return nil, tree, errors.New("there must be a scenario")
	}
	for _, scenario := range scenarios {
		own, weights, err := weigh(scenario.Years)
		if err != nil {
			return nil, tree, err
		}
		if !(scenario.Weight > 0) || len(own) < sharedYears || !scenarios[0].Years[0].Problem.goesWith(own[0]) {
			return nil, tree, errors.New("the scenarios must have the same stations, sizes and kind of goal, the shared years, and weights above 0")
		}
		for year, stage := range inChain(weights) {
			if stage.Parent != stages.Root {
				stage.Parent += len(problems)
			}
			if year < sharedYears && len(scenarios) > 1 {
				stage.Group = 1 + year
			}
			stage.Weight *= scenario.Weight
			tree.Stages = append(tree.Stages, stage)
		}
		problems = append(problems, own...)
	}
	tree.IsCumulative = !problems[0].goal().Maximises()
	tree.IsMonotone = tree.IsCumulative && problems[0].costRisesWithRank()
	tree.SeeksProof = true
	return problems, tree, nil
}
