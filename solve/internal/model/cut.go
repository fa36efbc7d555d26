package model

import (
	"fmt"
	"math"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
)

// Cut is the inequality Vector · x ≥ Least. It is never changed once made.
type Cut struct {
	lp.Vector
	Least float64
}

// AtLeastOne returns the cut that some of the columns must be 1.
func AtLeastOne(columns []int32) Cut {
	return Cut{lp.Vector{Index: slices.Sorted(slices.Values(columns)), Value: slices.Repeat([]float64{1}, len(columns))}, 1}
}

// Violation is how far x falls short.
func (c *Cut) Violation(x []float64) float64 { return c.Least - c.Dot(x) }

// Violated returns the cuts that x violates by more than margin.
func Violated(cuts []Cut, x []float64, margin float64) (violated []Cut) {
	for _, cut := range cuts {
		if cut.Violation(x) > margin {
			violated = append(violated, cut)
		}
	}
	return violated
}

// CostOf returns the objective at a point.
func CostOf(x, costs []float64) float64 {
	var value tolerance.Sum
	for j, cost := range costs {
		value.Add(cost * x[j])
	}
	return value.Value()
}

// Depth is the distance from x to the cut, by which cuts are ranked.
func (c *Cut) Depth(x []float64) float64 {
	squares := 1e-12
	for _, value := range c.Value {
		squares += value * value
	}
	return c.Violation(x) / math.Sqrt(squares)
}

// Mix folds words into a hash.
func Mix(hash uint64, words ...uint64) uint64 {
	for _, word := range words {
		hash = (hash ^ word) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	return hash
}

// Hash tells cuts apart.
func (c *Cut) Hash() uint64 {
	hash := math.Float64bits(c.Least)
	for k, i := range c.Index {
		hash = Mix(hash, uint64(i), math.Float64bits(c.Value[k]))
	}
	return hash
}

// Keeps returns an error if x, which stands for a feasible plan, violates one of the cuts.
func Keeps(x []float64, cuts []Cut) error {
	for _, cut := range cuts {
		if violation := cut.Violation(x); violation > tolerance.CutCheck*(1+math.Abs(cut.Least)) {
			return fmt.Errorf("a plan violates a cut with %d entries by %g", len(cut.Index), violation)
		}
	}
	return nil
}

// Row returns the cut as an LP row. The artificial column can satisfy it alone,
// so that no LP is ever infeasible and no proof rests on the solver's rays.
func (c *Cut) Row(artificial int32) lp.Row {
	row := lp.Row{Vector: lp.Vector{Index: slices.Clone(c.Index), Value: slices.Clone(c.Value)}, Lower: c.Least, Upper: lp.Infinity}
	shortfall := c.Least
	for _, value := range c.Value {
		shortfall -= min(0, value)
	}
	if shortfall > 0 {
		row.Add(artificial, shortfall)
	}
	return row
}

// BudgetCut returns the budget as a cut on the choices.
func (in *Instance) BudgetCut() Cut {
	cut := Cut{Least: -in.Objective.BudgetShare(in.Objective.Budget)}
	for v := range in.Stations {
		// Capping a station that is out of reach keeps the row well scaled.
		if cost := in.Stations[v].Cost; cost > 0 {
			cut.Add(int32(v), -min(in.Objective.BudgetShare(cost), 2))
		}
	}
	return cut
}

// Separator returns the cut that trip q stops at one of the stations, unless it goes unserved.
func (in *Instance) Separator(q int, stations []int32) Cut {
	if in.Objective.MayLose() {
		stations = append(slices.Clip(stations), int32(len(in.Stations)+q))
	}
	return AtLeastOne(stations)
}

// ServedAt returns how far x serves trip q: 1, less its share left unserved.
func (in *Instance) ServedAt(q int, x []float64) float64 {
	if in.Objective.MayLose() {
		return 1 - x[len(in.Stations)+q]
	}
	return 1
}
