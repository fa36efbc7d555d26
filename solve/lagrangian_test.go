package solve

import (
	"fmt"
	"math"
	"testing"

	"crslp/internal/testenv"
	"crslp/solve/internal/portfolio"
)

func lagrangianBound(t *testing.T, p *Problem) *Result {
	t.Helper()
	result, err := solve(t.Context(), p, Options{Method: Auto, Jobs: 1}, forWork(2000, portfolio.Lagrangian))
	testenv.Must(t, err)
	return result
}

// The portfolio proves small problems before this worker begins, so it is tried alone on the kinds that it must also get right.
func TestLagrangianBoundsKeepBelowTheOptimumWithTimedStopsAndTours(t *testing.T) {
	near := 0
	for seed := range *seeds / 2 {
		p := timedProblem(t, seed/2)
		if seed%2 == 1 {
			p = tourProblem(t, seed/2)
		}
		best, err := Solve(t.Context(), p, Options{Jobs: 1, Without: []string{"linking"}})
		testenv.Must(t, err)
		if best.Status != Optimal {
			continue
		}
		result := lagrangianBound(t, p)
		wantEnclosed(t, fmt.Sprint("seed ", seed), p, result, best.Objective)
		if result.BoundBy == portfolio.Lagrangian && math.Abs(result.Bound-best.Objective) <= best.Objective/10 {
			near++
		}
	}
	if near < int(*seeds/40) {
		t.Errorf("only %d bounds are within a tenth", near)
	}
}

func TestLagrangianBoundsChargeAMiddlingSizeInFull(t *testing.T) {
	// Each station must take 20 of the 100 that could stop there. On the chord from the least size to the largest that costs 1,111.
	p := separateTrips([]float64{0, 0, 0}, [][]int32{{0}, {1}, {0, 1, 2}}, []float64{20, 20, 80})
	menu := []Size{{10, 1000}, {20, 1800}, {100, 2000}}
	p.Sizes = [][]Size{menu, menu, {{100, 0}}}
	if bound := lagrangianBound(t, p).Bound; bound < 3400 || bound > 3600 {
		t.Errorf("the bound is %g, and the optimum 3600", bound)
	}
}
