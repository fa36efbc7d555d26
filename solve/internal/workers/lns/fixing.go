package lns

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/covering"
	"crslp/solve/internal/shared/worker"
)

// fixing is fix-and-optimise. It gives each station a range of sizes within which every choice keeps the side rows,
// preferring what the trips or the LP want, and leaves the rest to the subproblem.
type fixing struct {
	*worker.Task
	random  *rand.Rand
	columns *covering.Columns
	covers  []model.Cut
	// lpPoint is the last that was suggested, and suggestions counts them.
	lpPoint     []float64
	suggestions int
	work        float64
	hasTried    bool
}

func newFixing(task *worker.Task, random *rand.Rand) *fixing {
	f := &fixing{Task: task, random: random, columns: covering.NewColumns(task.In), work: Tuning.FirstFixedWork * float64(len(task.In.Trips)+100)}
	f.covers, _ = f.columns.Rows()
	return f
}

func (f *fixing) next(ctx context.Context) *Subproblem {
	if f.hasTried { // local search is slow to meet the rows by itself, and has waited for this start
		f.Release()
	}
	f.hasTried = true
	if x := f.Record.Points.Suggestion(&f.suggestions); x != nil {
		f.lpPoint = x
	}
	best := f.Record.State()
	paid := f.drawPaid(best.Solution)
	least := f.leastSizes(ctx, paid)
	if !f.In.KeepsSideRows(least) {
		if best.Plan == nil {
			return nil
		}
		least = f.In.Completed(make([]int, len(least)), best.Sizes)
	}
	restriction := f.In.Restricted(least, f.mostSizes(least, paid))
	if restriction.IsImpossible() || !f.In.KeepsSideRows(least) {
		return nil
	}
	sub := &Subproblem{In: restriction.Instance, Work: worker.Work(f.work)}
	if best.Plan != nil {
		sub.Start = restriction.Narrow(best.Plan)
	}
	sub.onPlan = func(found model.Solution) {
		plan, parts := restriction.Widen(found.Plan, found.Parts)
		f.Record.OfferWithin(least, plan, parts)
	}
	return sub
}

func (f *fixing) learn(context.Context, model.State) { f.work = min(f.work*Tuning.FixedGrowth, 1e15) }

// paidShare says how much of the cost of a station's size would be spent anyway, from 0 to 1.
type paidShare func(v int32, size int) float64

// drawPaid goes by the LP's point, or by the loads of the best plan.
func (f *fixing) drawPaid(best model.Solution) paidShare {
	if f.lpPoint != nil && f.random.IntN(3) > 0 {
		return func(v int32, _ int) float64 { return f.lpPoint[v] }
	}
	loaded := make([]int, len(f.In.Stations))
	if best.Plan != nil {
		loads, _ := f.In.Carried(best.Plan, best.Parts)
		loaded = f.In.SizesFor(loads)
	}
	return func(v int32, size int) float64 {
		station := &f.In.Stations[v]
		if loaded[v] >= size {
			return 1
		}
		return station.Size(loaded[v]).Cost / max(station.Size(size).Cost, 1e-300)
	}
}

// leastSizes keeps the rows that ask for stations, at little more than is spent anyway.
func (f *fixing) leastSizes(ctx context.Context, paid paidShare) []int {
	weights := f.columns.Costs()
	for j := range weights {
		noise := Tuning.FixingNoise * (1 + f.random.Float64())
		weights[j] *= 1 - paid(f.columns.Stations[j], f.columns.Sizes[j]) + noise
	}
	solver := covering.New(weights, tolerance.Scale{Worst: tolerance.Of(weights...).Value()})
	solver.Probing = true
	defer solver.Close()
	outcome := solver.Solve(ctx, f.covers, Tuning.FixingNodes, func(float64) bool { return false })
	f.Pause(solver.Work / worker.LPWorkPerSearch)
	return f.In.Completed(make([]int, len(f.In.Stations)), f.columns.SizesAt(outcome.Best))
}

// mostSizes lets the stations grow from least, the most wanted first, as far as the rows from above hold even if all do.
func (f *fixing) mostSizes(least []int, paid paidShare) []int {
	in := f.In
	slack := make([]float64, len(in.SideRows))
	for r, row := range in.SideRows {
		slack[r] = row.Activity(least) - row.Least
	}
	order, wanted := make([]int32, len(least)), make([]float64, len(least))
	for v := range int32(len(least)) {
		order[v] = v
		wanted[v] = paid(v, 1) + f.random.Float64()
	}
	slices.SortStableFunc(order, func(u, v int32) int { return cmp.Compare(wanted[v], wanted[u]) })
	most := slices.Clone(least)
	for _, v := range order {
		station := &in.Stations[v]
		// worstLoss is the most that a size from least up to k takes from a term's row.
		worstLoss := func(term model.Term, k int) float64 {
			return term.BySize[least[v]] - slices.Min(term.BySize[least[v]:k+1])
		}
		isTooLarge := func(term model.Term) bool { return worstLoss(term, most[v]+1) > slack[term.Row] }
		for most[v] < station.Options() && !slices.ContainsFunc(station.Terms, isTooLarge) {
			most[v]++
		}
		for _, term := range station.Terms {
			slack[term.Row] -= worstLoss(term, most[v])
		}
	}
	return most
}
