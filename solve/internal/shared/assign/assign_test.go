package assign

import (
	"math"
	"slices"
	"testing"

	"crslp/solve/internal/toy"
)

func TestAPointWithEveryStationIsUnroutableExactlyWhenThereIsNoPlan(t *testing.T) {
	unroutable := 0
	for seed := range uint64(100) {
		sample := toy.Random(seed, 3, false)
		ctx, task := toy.Task(t.Context(), sample.Instance)
		point := New(task, slices.Repeat([]int{1}, len(sample.Stations)))
		if !point.DecideIfLoose() {
			point.Search(ctx)
		}
		hasPlan := task.Record.State().Plan != nil
		if hasPlan == math.IsInf(sample.Optimum, 1) {
			t.Errorf("seed %d: found a plan: %t; the optimum is %g", seed, hasPlan, sample.Optimum)
		}
		if !hasPlan && point.Unroutable() {
			unroutable++
		}
	}
	if unroutable < 10 {
		t.Errorf("only %d points were shown to be unroutable", unroutable)
	}
}
