package covering

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/solve/internal/model"
)

func TestFindReachesTheOptimumOfSmallPrograms(t *testing.T) {
	const n, programs = 10, 100
	reached := 0
	for seed := range uint64(programs) {
		random, costs, cuts := rand.New(rand.NewPCG(seed, 1)), make([]float64, n), make([]model.Cut, 12)
		for j := range costs {
			costs[j] = float64(random.IntN(4))
		}
		for i := range cuts {
			for _, j := range random.Perm(n)[:4] {
				cuts[i].Add(int32(j), 0.5+random.Float64()/2)
			}
			cuts[i].Least = float64(1 + random.IntN(2))
		}
		costOf := func(x []float64) (cost float64) {
			if slices.ContainsFunc(cuts, func(cut model.Cut) bool { return cut.Violation(x) > met }) {
				return math.Inf(1)
			}
			for j := range x {
				cost += costs[j] * x[j]
			}
			return cost
		}
		optimum, x := math.Inf(1), make([]float64, n)
		for set := range 1 << n {
			for j := range x {
				x[j] = float64(set >> j & 1)
			}
			optimum = min(optimum, costOf(x))
		}
		search := NewWeighting(costs, seed)
		search.MoveTo(func(j int) bool { return j%2 == 0 })
		search.Add(cuts)
		if x := search.Find(optimum-0.5, 50); x != nil {
			t.Fatalf("seed %d: %v is said to beat the optimum %g", seed, x, optimum)
		}
		if x := search.Find(optimum, 500); x != nil && costOf(x) != optimum {
			t.Fatalf("seed %d: %v breaks a cut or the allowance", seed, x)
		} else if x != nil {
			reached++
		}
	}
	if reached < programs*9/10 {
		t.Errorf("only %d of %d optima were reached", reached, programs)
	}
}
