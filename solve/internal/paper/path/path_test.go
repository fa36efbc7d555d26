package path

import (
	"testing"

	"crslp/solve/internal/toy"
)

func TestItProvesTheOptimum(t *testing.T) {
	for seed := range uint64(100) {
		sample := toy.Random(seed, 4, false)
		ctx, task := toy.Task(t.Context(), sample.Instance)
		Solve(ctx, task.In, task.Record)
		if state := task.Record.State(); !state.Proven || state.Value != sample.Optimum {
			t.Errorf("seed %d: %g, proven %t; want %g", seed, state.Value, state.Proven, sample.Optimum)
		}
	}
}
