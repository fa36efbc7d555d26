package branchandprice

import (
	"testing"

	"crslp/solve/internal/toy"
)

func TestItProvesTheOptimumAlone(t *testing.T) {
	for seed := range uint64(100) {
		sample := toy.Random(seed, 4, seed%2 == 0)
		ctx, task := toy.Task(t.Context(), sample.Instance)
		Run(ctx, task)
		if state := task.Record.State(); !state.Proven || state.Value != sample.Optimum {
			t.Errorf("seed %d: %g, proven %t; want %g", seed, state.Value, state.Proven, sample.Optimum)
		}
	}
}
