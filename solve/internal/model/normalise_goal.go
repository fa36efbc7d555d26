package model

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// setObjective scales the trips' worth so that the median is 1, and turns the goal into the instance's objective.
func (t *Translation) setObjective() {
	q, in := t.question, t.Instance
	var given, needingStops tolerance.Sum
	for i, direct := range t.Direct {
		if direct {
			given.Add(q.Trips[i].Worth)
		}
	}
	for i := range in.Trips {
		needingStops.Add(in.Trips[i].Worth)
	}
	worths := q.amounts(func(d *Demand) float64 { return d.Worth })
	worthUnit := Median(worths)
	t.setWeights(worthUnit)
	t.offset = q.Goal.Of(t.paid, given.Value()+needingStops.Value())
	switch {
	case q.Goal.Target != nil:
		t.setTarget(given.Value(), needingStops.Value(), worthUnit)
	case q.Goal.mayLose():
		in.Objective.Allowance = math.Inf(1)
	}
	switch o := &in.Objective; {
	case !o.WeighsLoss():
		in.Step = in.CostStep
	case !o.WeighsCost() && !in.Split:
		in.Step = usefulStep(float64(tolerance.CommonStep(worths)) / worthUnit)
	}
	if !in.Objective.MayLose() {
		worthUnit = math.Inf(1) // where all must be served, worth plays no part
	}
	in.Objective.Given = given.Value() / worthUnit
	for i := range in.Trips {
		in.Trips[i].Worth /= worthUnit
	}
}

// setWeights scales the objective so that the weight of cost is 1 or, if that has none, the weight of loss.
func (t *Translation) setWeights(worthUnit float64) {
	goal, o := t.question.Goal, &t.Instance.Objective
	perCost, perLoss := goal.CostWeight*t.costUnit, goal.WorthWeight*worthUnit
	t.unit = perCost
	if perCost == 0 {
		t.unit = perLoss
	}
	o.CostWeight = perCost / t.unit
	o.LossWeight = perLoss / t.unit
	if goal.Maximises() {
		t.unit = -t.unit
	}
}

// setTarget leaves the allowance at 0 if nothing can be left out, which makes this the problem of serving all.
func (t *Translation) setTarget(given, needingStops, worthUnit float64) {
	in, target := t.Instance, *t.question.Goal.Target
	need := target*(1-tolerance.SolverAmount) - given
	allowance := tolerance.Of(needingStops, -need).Ceiling()
	t.Impossible = t.Impossible || allowance < 0
	// A target of everything differs from that only by the rounding of the asker's sum.
	isEverything := given+needingStops <= target*(1+10*tolerance.Rounding)
	canLeaveOut := in.Split || slices.ContainsFunc(in.Trips, func(trip Trip) bool { return trip.Worth <= allowance })
	if isEverything || !canLeaveOut {
		return
	}
	if in.Split {
		need -= target * tolerance.SolverAmount // an LP uses its allowance to the last digit
	}
	in.Objective.Need = need / worthUnit
	in.Objective.Allowance = allowance / worthUnit
}

// Objective converts a value of the instance.
func (t *Translation) Objective(value float64) float64 {
	return tolerance.Tidy(t.offset + t.unit*value)
}

// Precedent converts the bound that another search ended with.
func (t *Translation) Precedent(bound float64) float64 {
	return t.Instance.Scale().Inherited(tolerance.Of(bound/t.unit, -t.offset/t.unit))
}
