package covering

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

func rowsOf(words string) (rows []model.Cut) {
	for _, word := range strings.Fields(words) {
		var columns []int32
		for _, letter := range word {
			columns = append(columns, letter-'a')
		}
		rows = append(rows, model.AtLeastOne(columns))
	}
	return rows
}

func TestReductionsLeaveTwoTriangles(t *testing.T) {
	// b does all that a does, so ab forces it, which settles bc. cdef contains de. The triangles share no column.
	forced, left := reduce([]float64{1, 1, 1, 1, 1, 1, 1, 1, 1}, rowsOf("ab bc cdef de ef df gh hi gi"))
	if parts := split(left, 9); fmt.Sprint(forced, len(left), len(parts)) != "[1] 6 2" {
		t.Errorf("forced %v, parts %v", forced, parts)
	}
}

func TestEqualsEnumerationAsRowsAreAdded(t *testing.T) {
	const n = 12
	for seed := range uint64(150) {
		random, costs := rand.New(rand.NewPCG(seed, 5)), make([]float64, n)
		for j := range costs {
			costs[j] = float64(1 + random.IntN(1+int(seed%2)*3))
		}
		solver := New(costs, tolerance.Scale{Step: 1})
		var rows []model.Cut
		for range 3 {
			for range 8 {
				row, first := []int32{}, random.IntN(2)*n/2
				for _, j := range random.Perm(n / 2)[:2+random.IntN(2)] {
					row = append(row, int32(first+j))
				}
				rows = append(rows, model.AtLeastOne(row))
			}
			want, x := math.Inf(1), make([]float64, n)
			for bits := range 1 << n {
				cost := 0.0
				for j := range x {
					x[j] = float64(bits >> j & 1)
					cost += x[j] * costs[j]
				}
				if cost < want && model.Keeps(x, rows) == nil {
					want = cost
				}
			}
			if got := solver.Solve(t.Context(), rows, 1000, func(float64) bool { return false }); !got.Optimal || math.Abs(got.Bound-want) > 1e-9 || model.Keeps(got.Best, rows) != nil {
				t.Fatalf("seed %d: %+v, want %g", seed, got, want)
			}
		}
		solver.Close()
	}
}
