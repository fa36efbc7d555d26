package auto

import (
	"context"
	"math"

	"crslp/solve/internal/branchcut"
	"crslp/solve/internal/cover"
	"crslp/solve/internal/model"
)

// relaxation is the problem without capacities. Its bound holds with them too,
// and its solutions often have room for every trip.
type relaxation struct {
	*solver
	// value is that of its own best solution, which may overload a station.
	value float64
	// clock is its effort in route searches, of which local search has seen so much.
	clock func() int64
	seen  int64
}

// whole reports that the relaxation is the problem itself.
func (r *relaxation) whole() bool { return r.in.Uncapacitated() }

func (r *relaxation) Cutoff() float64               { return min(r.record.CutoffBelow(r.value), r.record.Cutoff()) }
func (r *relaxation) RoundUp(bound float64) float64 { return r.record.RoundUp(bound) }
func (r *relaxation) CountNode()                    { r.record.CountNode() }

func (r *relaxation) Raise(bound float64) {
	r.uncapacitated = min(bound, r.value)
	r.record.Raise(r.uncapacitated)
}

func (r *relaxation) Check(ctx context.Context, x []float64) []model.Cut {
	if r.whole() {
		plan, cuts := r.separators.Route(ctx, x)
		if plan != nil {
			r.record.Offer(plan)
		}
		return r.separatorsFound.Add(cuts)
	}
	cuts := r.separatorCuts(ctx, x, 0.5)
	if len(cuts) > 0 || ctx.Err() != nil {
		return cuts
	}
	value := 0.0
	for v, station := range r.in.Stations {
		value += station.Cost * x[v]
	}
	if value < r.value {
		r.value = value
		r.fit(ctx, x, nil, tuning.QuickFit)
	}
	return nil
}

func (r *relaxation) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	if r.whole() {
		r.pace(ctx)
	}
	if at.Stalled > 3 || (at.Depth > 0 && (at.Round > 0 || at.Depth%4 != 0)) {
		return nil
	}
	return r.separatorCuts(ctx, x, tuning.Margin)
}

func (r *relaxation) Improve(context.Context, []float64, branchcut.Position) {}

// solveRelaxation searches a tree whose rows are found along the way. If that takes long, it goes on by reducing those rows.
func (s *solver) solveRelaxation(ctx context.Context) {
	r := &relaxation{solver: s, value: math.Inf(1)}
	tree := branchcut.New(branchcut.Problem{Costs: s.in.Costs(), Oracle: r, Goal: r, Leading: len(s.in.Stations), RowsPerRound: tuning.RelaxationRows})
	defer tree.Close()
	tree.Pool(s.separatorsFound.Since(0))
	r.clock = func() int64 { return tree.Work()/tuning.LPWorkPerSearch + s.separators.Work }
	done := tree.Run(ctx, 1)
	limit := s.relaxationNodes()
	lazy := min(limit, tuning.LazyNodes)
	for nodes := 0; !done && nodes < lazy && ctx.Err() == nil; nodes++ {
		done = tree.Run(ctx, 1)
		r.pace(ctx)
	}
	if !done && lazy < limit {
		r.solveByParts(ctx, int64(limit-lazy))
	}
}

// pace gives local search an equal share where this step is the whole search, and else a tenth.
func (r *relaxation) pace(ctx context.Context) {
	if r.whole() {
		r.keepPace(ctx, r.clock(), &r.seen)
	} else {
		r.keepPace(ctx, r.clock()/10, &r.seen)
	}
}

// solveByParts covers the separators known, tests that cover on the trips, and does so again with those that it violates.
// Each cover's cost is a bound. Reductions hold only for the rows at hand, so they are made afresh each time.
func (r *relaxation) solveByParts(ctx context.Context, limit int64) {
	parts := cover.New(r.in.Costs(), r.in.Step)
	parts.Probing = r.uses(useStrongBranching)
	defer parts.Close()
	r.clock, r.seen = func() int64 { return parts.Work/tuning.LPWorkPerSearch + r.separators.Work }, 0
	var repair *coverSearch
	if r.whole() && r.uses(useLocalSearch) {
		repair = r.newCoverSearch(r.seed + 1)
	}
	for nodes, best := 1, 0.0; ctx.Err() == nil && parts.Nodes < limit; {
		counted, before := parts.Nodes, r.clock()
		outcome := parts.Solve(ctx, r.separatorsFound.Since(0), nodes, func(bound float64) bool {
			r.Raise(max(bound, r.uncapacitated))
			return bound >= r.Cutoff() || parts.Nodes >= limit
		})
		if r.record.Nodes.Add(parts.Nodes - counted); outcome.Bound >= r.Cutoff() {
			r.Raise(math.Inf(1))
			return
		}
		if r.Check(ctx, outcome.Best); !outcome.Optimal {
			r.separatorCuts(ctx, outcome.Relaxed, tuning.Margin)
			if outcome.Bound <= best {
				nodes *= 2
			}
		}
		if best = max(best, outcome.Bound); repair != nil {
			repair.Visit(ctx, outcome.Best, (r.clock()-before)/2)
		}
		r.pace(ctx)
	}
}
