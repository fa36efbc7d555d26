package auto

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/branchcut"
	"crslp/solve/internal/model"
)

// relaxation is the problem without capacities. Its bound holds with them too,
// and its solutions often have room for every trip.
type relaxation struct {
	*solver
	// value and stations are those of its own best solution, which may overload a station.
	value    float64
	stations []float64
}

func (r *relaxation) Cutoff() float64               { return min(r.record.CutoffBelow(r.value), r.record.Cutoff()) }
func (r *relaxation) RoundUp(bound float64) float64 { return r.record.RoundUp(bound) }
func (r *relaxation) CountNode()                    { r.record.CountNode() }

func (r *relaxation) Raise(bound float64) {
	r.uncapacitated = min(bound, r.value)
	r.record.Raise(r.uncapacitated)
}

func (r *relaxation) Check(ctx context.Context, x []float64) []model.Cut {
	cuts := r.separatorCuts(ctx, x, 0.5)
	if len(cuts) > 0 || ctx.Err() != nil {
		return cuts
	}
	value, price := 0.0, 0.0
	for j, cost := range r.in.Costs() {
		if value += cost * x[j]; j < len(r.in.Stations) {
			price += r.in.Stations[j].Price * x[j]
		}
	}
	if value < r.value && price <= r.in.Budget {
		r.value, r.stations = value, slices.Clone(x)
		r.fit(ctx, x, nil, 20)
	}
	return nil
}

func (r *relaxation) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	if at.Stalled > 3 || (at.Depth > 0 && (at.Round > 0 || at.Depth%4 != 0)) {
		return nil
	}
	return r.separatorCuts(ctx, x, 0.02)
}

func (r *relaxation) Improve(context.Context, []float64, branchcut.Position) {}

// relaxationNodes bounds the search where capacities can bind, since the next stage is complete without it.
const relaxationNodes = 3000

// solveRelaxation returns the separators that it was given or found.
func (s *solver) solveRelaxation(ctx context.Context, separators []model.Cut) []model.Cut {
	r := &relaxation{solver: s, value: math.Inf(1)}
	tree := branchcut.New(branchcut.Problem{Costs: s.in.Costs(), Oracle: r, Goal: r, Leading: len(s.in.Stations), Probes: s.probes(), RowsPerRound: 1000})
	defer tree.Close()
	if s.in.Budgeted {
		tree.Require([]model.Cut{s.in.BudgetCut()})
	}
	tree.Pool(separators)
	done := tree.Run(ctx, 1)
	limit := relaxationNodes
	if s.in.Uncapacitated() {
		limit = math.MaxInt
	} else if s.fill() > 1 {
		limit = 0
	}
	for nodes, seen := 0, int64(0); !done && nodes < limit && ctx.Err() == nil; nodes++ {
		done = tree.Run(ctx, 1)
		s.keepPace(ctx, tree.Work()/lpWorkPerSearch/10, &seen)
	}
	return tree.Cuts(0)
}

// fill is the share of what the bound so far can buy that the trips' fewest stops would take up.
func (s *solver) fill() float64 {
	stops, cheapest := 0.0, math.Inf(1)
	for q, route := range s.in.PlanThrough(slices.Repeat([]float64{1}, len(s.in.Stations))) {
		stops += s.in.Trips[q].Demand * float64(len(route))
	}
	for _, station := range s.in.Stations {
		if station.Capacity > 0 {
			cheapest = min(cheapest, (station.Cost+station.Price)/station.Capacity)
		}
	}
	if s.in.Budgeted {
		return stops * cheapest / (1.5 * s.in.Budget)
	}
	return stops * cheapest / s.record.State().Bound
}
