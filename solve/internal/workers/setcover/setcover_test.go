package setcover

import (
	"testing"

	"crslp/solve/internal/toy"
)

func TestItProvesTheOptimumWhereNoCapacityBinds(t *testing.T) {
	for seed := range uint64(100) {
		sample := toy.Random(seed, toy.Unlimited, seed%2 == 0)
		ctx, task := toy.Task(t.Context(), sample.Instance)
		Run(ctx, task)
		if state := task.Record.State(); !state.Proven || state.Value != sample.Optimum {
			t.Errorf("seed %d: %g, proven %t; want %g", seed, state.Value, state.Proven, sample.Optimum)
		}
	}
}

func TestWithCapacitiesItsBoundIsTheOptimumWithoutThem(t *testing.T) {
	for seed := range uint64(100) {
		ctx, task := toy.Task(t.Context(), toy.Random(seed, 9, false).Instance)
		Run(ctx, task)
		loose := toy.Random(seed, toy.Unlimited, false).Optimum
		if bound := task.Record.State().Bound; bound > loose || bound < loose-1 {
			t.Errorf("seed %d: the bound is %g, and the optimum without capacities %g", seed, bound, loose)
		}
	}
}
