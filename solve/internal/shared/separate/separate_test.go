package separate

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func TestAScanFindsTheLightSideAndDropsWhatContainsIt(t *testing.T) {
	// The first trip needs a or b, and then c or d. The second needs c, d or e, which the first's need implies.
	in := toy.New(5, toy.Unlimited, "ac1 ad1 bc1 bd1", toy.Trip{Load: 1, Limit: 3, Arcs: ">a1 >b1 c>1 d>1"}, toy.Through(1, "cde"))
	scanner := NewScanner(in, 1)
	if cuts := scanner.Violated(t.Context(), []float64{0.6, 0.6, 0.3, 0.3, 0}, 0.01); len(cuts) != 1 || toy.Name(cuts[0].Index) != "cd" {
		t.Errorf("cuts %v", cuts)
	}
	if plan, cuts := scanner.Route(t.Context(), []float64{0, 1, 1, 0, 0}); cuts != nil || fmt.Sprint(plan) != "[[1 2] [2]]" {
		t.Errorf("plan %v, cuts %v", plan, cuts)
	}
}

func TestATriangleOfPairsNeedsTwo(t *testing.T) {
	rows := []model.Cut{model.AtLeastOne([]int32{0, 1}), model.AtLeastOne([]int32{1, 2}), model.AtLeastOne([]int32{0, 2})}
	if got := fmt.Sprint(Parity(rows, []float64{0.5, 0.5, 0.5}, 9)); got != "[{{[0 1 2] [1 1 1]} 2}]" {
		t.Errorf("cuts %s", got)
	}
}

func TestParityCutsHoldAtEveryWholePoint(t *testing.T) {
	const n = 7
	found := 0
	for seed := range uint64(2000) {
		random, x := rand.New(rand.NewPCG(seed, 3)), make([]float64, n)
		for j := range x {
			x[j] = []float64{0, 1, 0.5, 0.5, 1.0 / 3, 2.0 / 3}[random.IntN(6)]
		}
		rows := make([]model.Cut, 12)
		for i := range rows {
			for _, j := range random.Perm(n)[:2+random.IntN(3)] {
				rows[i].Add(int32(j), float64(1+random.IntN(2)))
			}
			rows[i].Least = float64(int(rows[i].Dot(x) + 1e-9))
		}
		cuts := Parity(rows, x, 9)
		found += len(cuts)
		for bits := range 1 << n {
			for j := range x {
				x[j] = float64(bits >> j & 1)
			}
			if model.Keeps(x, rows) == nil && model.Keeps(x, cuts) != nil {
				t.Fatalf("seed %d: %v cut off %v", seed, cuts, x)
			}
		}
	}
	if found < 500 {
		t.Errorf("only %d cuts", found)
	}
}

func TestNoTwoOfThreeLargeTripsShareAStation(t *testing.T) {
	trip := toy.Through(3, "a")
	if cover, ok := LiftedCover(toy.New(1, 5, "", trip, trip, trip), 0, 1, []float64{1, 2.0 / 3, 0}); !ok || fmt.Sprint(cover) != "{[1 1 1] 1}" {
		t.Errorf("cover %v", cover)
	}
}
