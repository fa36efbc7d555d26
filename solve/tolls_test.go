package solve

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"crslp/internal/testenv"
	"crslp/solve/internal/portfolio"
)

func boundByTolls(t *testing.T, p *Problem) *Result {
	t.Helper()
	others := slices.DeleteFunc(portfolio.Names(), func(name string) bool { return name == portfolio.Tolls })
	result, err := solve(t.Context(), p, Options{Method: Auto, Jobs: 1}, portfolio.Settings{Skip: others, Work: 2000})
	testenv.Must(t, err)
	return result
}

// The portfolio proves small problems before this worker begins, so it is tried alone on the kinds that it must also get right.
func TestTollsKeepBelowTheOptimumWithTimedStopsAndTours(t *testing.T) {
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
		result := boundByTolls(t, p)
		wantEnclosed(t, fmt.Sprint("seed ", seed), p, result, best.Objective)
		if result.BoundBy == portfolio.Tolls && math.Abs(result.Bound-best.Objective) <= best.Objective/10 {
			near++
		}
	}
	if near < int(*seeds/40) {
		t.Errorf("only %d bounds are within a tenth", near)
	}
}

func TestTollsChargeAMiddlingSizeInFull(t *testing.T) {
	// Each station must take 20 of the 100 that could stop there. On the chord from the least size to the largest that costs 1,111.
	p := separateTrips([]float64{0, 0, 0}, [][]int32{{0}, {1}, {0, 1, 2}}, []float64{20, 20, 80})
	menu := []Size{{10, 1000}, {20, 1800}, {100, 2000}}
	p.Sizes = [][]Size{menu, menu, {{100, 0}}}
	if bound := boundByTolls(t, p).Bound; bound < 3400 || bound > 3600 {
		t.Errorf("the bound is %g, and the optimum 3600", bound)
	}
}
