package branchprice

import (
	"math"
	"testing"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/toy"
)

func TestAnLPThatSaysNothingLeavesEveryRoutingToBeTried(t *testing.T) {
	lp.Sabotage = func(values, duals []float64) bool {
		clear(values)
		clear(duals)
		return true
	}
	t.Cleanup(func() { lp.Sabotage = nil })
	// Every trip's first route is by a, which takes only one of them.
	for trips, want := range map[int]float64{2: 2, 3: 3, 4: math.Inf(1)} {
		var list []toy.Trip
		for range trips {
			list = append(list, toy.Through(1, "abc"))
		}
		in := toy.New(3, 1, "", list...)
		ctx, record := toy.Record(t.Context(), in)
		m := master.New(in)
		New(Problem{Instance: in, Master: m, Goal: record}).Run(ctx, math.MaxInt)
		m.Close()
		if state := record.State(); !state.Proven || state.Value != want || record.Counts()["arc_branchings"] == 0 {
			t.Errorf("%d trips: %+v, after %v", trips, state, record.Counts())
		}
	}
}
