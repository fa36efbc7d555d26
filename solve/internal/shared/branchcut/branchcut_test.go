package branchcut

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// hiddenRows shows a row only to a whole point that breaks it.
type hiddenRows struct {
	tolerance.Scale
	costs       []float64
	rows        []model.Cut
	best, bound float64
}

func (h *hiddenRows) Check(_ context.Context, x []float64) []model.Cut {
	broken := model.Violated(h.rows, x, 0)
	if broken == nil {
		h.best = min(h.best, model.CostOf(x, h.costs))
	}
	return broken
}
func (h *hiddenRows) Tighten(context.Context, []float64, Position) []model.Cut { return nil }
func (h *hiddenRows) Improve(context.Context, []float64, Position)             {}
func (h *hiddenRows) Cutoff() float64                                          { return h.CutoffBelow(h.best) }
func (h *hiddenRows) Raise(bound float64)                                      { h.bound = max(h.bound, bound) }
func (h *hiddenRows) CountNode()                                               {}

func TestLazyRowsGiveTheOptimumOfEnumeration(t *testing.T) {
	const columns = 9
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		h := &hiddenRows{Scale: tolerance.Scale{Step: 1, Worst: 5 * columns}, best: math.Inf(1)}
		for range columns {
			h.costs = append(h.costs, float64(1+random.IntN(5)))
		}
		for range 12 {
			first := random.Int32N(columns - 1)
			h.rows = append(h.rows, model.AtLeastOne([]int32{first, first + 1 + random.Int32N(columns-1-first)}))
		}
		solver := New(Problem{Costs: h.costs, Oracle: h, Goal: h, Leading: columns, Probes: int(seed % 3), RowsPerRound: 3})
		isDone, got := solver.Run(t.Context(), math.MaxInt), h.best
		solver.Close()
		for set := range 1 << columns {
			x := make([]float64, columns)
			for j := range x {
				x[j] = float64(set >> j & 1)
			}
			h.Check(t.Context(), x)
		}
		if !isDone || got != h.best || !h.Proves(h.bound, got) {
			t.Errorf("seed %d: %g with the bound %g, want %g", seed, got, h.bound, h.best)
		}
	}
}
