package lp

import (
	"math"
	"testing"
)

func TestTheSafeBoundHoldsWhateverTheDuals(t *testing.T) {
	// Minimise x + 3y with x + y ≥ 1.5 and both at most 1: x is 1, y is a half, and the row's price is y's cost.
	m := New()
	defer m.Close()
	m.AddColumns([]Column{{Upper: 1, Cost: 1}, {Upper: 1, Cost: 3}})
	m.AddRows([]Row{{Vector{[]int32{0, 1}, []float64{1, 1}}, 1.5, Infinity}})
	reduced := make([]float64, 2)
	if !m.Dual(t.Context()) || math.Abs(m.Objective()-2.5) > 1e-9 || math.Abs(m.Duals()[0]-3) > 1e-9 {
		t.Fatalf("objective %g, duals %v", m.Objective(), m.Duals())
	}
	// A price p gives 1.5p, less what each column would gain at its upper bound.
	for price, want := range map[float64]float64{3: 2.5, 2: 2, 4: 2, -1: 0, math.Inf(1): 0} {
		if m.Duals()[0] = price; math.Abs(m.SafeBound(reduced)-want) > 1e-9 {
			t.Errorf("price %g: bound %g, want %g", price, m.SafeBound(reduced), want)
		}
	}
}
