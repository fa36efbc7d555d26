package timetable

import (
	"math/rand/v2"
	"testing"

	"crslp/solve/internal/model"
)

func TestAStrengthenedKnapsackKeepsEveryWholePointOfIt(t *testing.T) {
	const columns = 7
	found := 0
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 2))
		var knapsack model.Cut
		x := make([]float64, columns)
		for j := range x {
			knapsack.Add(int32(j), float64(1+random.IntN(9))/3)
			x[j] = []float64{0, 1, 0.5, random.Float64()}[random.IntN(4)]
			// Some of its columns then meet it exactly.
			knapsack.Least += float64(random.IntN(2)) * knapsack.Value[j]
		}
		cuts := strengthened(knapsack, x)
		if knapsack.Violation(x) <= 0 {
			found += len(cuts)
		}
		for bits := range 1 << columns {
			whole := make([]float64, columns)
			for j := range whole {
				whole[j] = float64(bits >> j & 1)
			}
			if knapsack.Violation(whole) <= 0 && model.Violated(cuts, whole, 1e-9) != nil {
				t.Fatalf("seed %d: %+v keeps %v, but %+v do not", seed, knapsack, whole, cuts)
			}
		}
	}
	if found < 30 {
		t.Errorf("only %d rows are stronger than their knapsack", found)
	}
}
