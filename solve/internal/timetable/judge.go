package timetable

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/timetable/charging"
)

// judge tests points of the program by a flow of its own. One goroutine uses it.
type judge struct {
	*record
	flow    *charging.Flow
	sitesOf [][]int
	// name is who gets the credit for a plan.
	name string
}

func newJudge(r *record, name string) *judge {
	return &judge{record: r, flow: charging.NewFlow(r.Network), sitesOf: sitesByDay(r.Network), name: name}
}

// accept is given a whole point at which the flow lacks nothing.
func (j *judge) accept(x []float64) {
	if j.keepsLimits(x) {
		j.offer(x, func() *Solution { return j.solutionAt(x, j.flow) }, j.name)
	}
}

// check returns rows that a whole point violates, or else has offered it as a plan.
func (j *judge) check(ctx context.Context, x []float64) []model.Cut {
	if disorder := model.Violated(j.orderRows(), x, 0); disorder != nil {
		return disorder
	}
	// An LP forgives a little, so the limits' own rows may not cut the point off.
	if j.spending(x) > j.spendable {
		return []model.Cut{notAll(x, 0, len(j.steps))}
	}
	if j.loss(x) > j.losable {
		return []model.Cut{notAll(x, len(j.steps), len(x))}
	}
	if covers := j.dayCovers(x, j.sitesOf); covers != nil {
		return j.cuts.Add(covers)
	}
	j.moveTo(j.flow, x)
	isComplete := j.flow.Augment(ctx)
	var cuts []model.Cut
	if !isComplete {
		cuts = j.refute(x, j.flow.Shortages(true))
	}
	if !isComplete && cuts == nil && ctx.Err() == nil {
		var shortage charging.Shortage
		isComplete, shortage = j.flow.Settle(ctx)
		if !isComplete {
			cuts = j.refute(x, []charging.Shortage{shortage})
		}
	}
	switch {
	case isComplete:
		j.accept(x)
	case cuts == nil && ctx.Err() == nil:
		j.leaveUndecided(x)
		return []model.Cut{anyOther(x)}
	}
	return j.cuts.Add(cuts)
}

// anyOther cuts off just one whole point.
func anyOther(x []float64) model.Cut {
	row := model.Cut{Least: 1}
	for j, value := range x {
		row.Add(int32(j), 1-2*value)
		row.Least -= value
	}
	return row
}

// refute returns rows that a whole point violates. However slight a shortage is, one of them is violated by 1.
func (j *judge) refute(x []float64, shortages []charging.Shortage) (cuts []model.Cut) {
	for _, knapsack := range j.knapsacksOf(shortages) {
		if knapsack.Violation(x) <= 0 {
			continue
		}
		cuts = append(cuts, j.oneMore(knapsack, x))
		cuts = append(cuts, strengthened(knapsack, x)...)
		j.knapsacks.Add([]model.Cut{knapsack})
	}
	return cuts
}

func (j *judge) knapsacksOf(shortages []charging.Shortage) (knapsacks []model.Cut) {
	for _, shortage := range shortages {
		for _, inequality := range j.flow.Inequalities(shortage) {
			knapsacks = append(knapsacks, j.knapsackOf(inequality))
		}
	}
	return slices.DeleteFunc(knapsacks, func(knapsack model.Cut) bool { return knapsack.Least <= 0 })
}

// flowCuts returns rows that a fractional point violates.
func (j *judge) flowCuts(ctx context.Context, x []float64) (cuts []model.Cut) {
	j.moveTo(j.flow, x)
	if j.flow.Augment(ctx) || ctx.Err() != nil {
		return nil
	}
	for _, knapsack := range j.knapsacksOf(j.flow.Shortages(true)) {
		if found := strengthened(knapsack, x); found != nil {
			cuts = append(cuts, found...)
			j.knapsacks.Add([]model.Cut{knapsack})
		}
	}
	return j.cuts.Add(cuts)
}

// roundedCuts strengthens the known knapsacks that have less slack at a point than one of their columns gives.
func (j *judge) roundedCuts(x []float64) (cuts []model.Cut) {
	for _, knapsack := range j.knapsacks.Since(0) {
		j.flow.Work += int64(len(knapsack.Index))
		largest := 0.0
		for k, column := range knapsack.Index {
			if x[column] > 0 && x[column] < 1 {
				largest = max(largest, knapsack.Value[k])
			}
		}
		if -knapsack.Violation(x) < largest {
			j.flow.Work += int64(4 * tuning.Divisors * len(knapsack.Index))
			cuts = append(cuts, strengthened(knapsack, x)...)
		}
	}
	return j.cuts.Add(deepest(cuts, x, tuning.RowsPerRound))
}

// deepest keeps so many.
func deepest(cuts []model.Cut, x []float64, count int) []model.Cut {
	depths := make([]float64, len(cuts))
	for i := range cuts {
		depths[i] = cuts[i].Depth(x)
	}
	if len(cuts) <= count {
		return cuts
	}
	least := slices.Sorted(slices.Values(depths))[len(cuts)-count]
	var kept []model.Cut
	for i, cut := range cuts {
		if depths[i] >= least {
			kept = append(kept, cut)
		}
	}
	return kept
}
