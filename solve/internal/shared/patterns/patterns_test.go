package patterns

import (
	"testing"

	"crslp/solve/internal/toy"
)

func TestJudgingEveryPointFindsTheOptimum(t *testing.T) {
	for seed := range uint64(30) {
		sample := toy.Random(seed, 4, false)
		ctx, task := toy.Task(t.Context(), sample.Instance)
		finisher := NewFinisher(task)
		for set := range 1 << len(sample.Stations) {
			sizes := make([]int, len(sample.Stations))
			for v := range sizes {
				sizes[v] = set >> v & 1
			}
			if !finisher.Judge(ctx, sizes) {
				t.Errorf("seed %d: %v is not decided", seed, sizes)
			}
		}
		finisher.Close()
		if got := task.Record.State().Value; got != sample.Optimum {
			t.Errorf("seed %d: %g, want %g", seed, got, sample.Optimum)
		}
	}
}
