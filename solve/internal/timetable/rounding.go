package timetable

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// A knapsack here is a row Σ a x ≥ b over 0-1 columns, with every a above 0. Since chargers and days come whole, it implies stronger rows.

// strengthened returns those that a point violates: the knapsack itself, its deepest knapsack cover, and its deepest rounding.
func strengthened(knapsack model.Cut, x []float64) (cuts []model.Cut) {
	if knapsack.Least <= 0 {
		return nil
	}
	cuts = append(cuts, without(knapsack, func(int) bool { return false }))
	if cover, found := knapsackCover(knapsack, x); found {
		cuts = append(cuts, cover)
	}
	if rounded, found := deepestRounding(knapsack, x); found {
		cuts = append(cuts, rounded)
	}
	return model.Violated(cuts, x, tuning.LeastViolation)
}

// without takes the entries at some positions as 1. No other can count for more than is then still needed.
func without(knapsack model.Cut, isTaken func(position int) bool) (row model.Cut) {
	least := tolerance.Of(knapsack.Least)
	for k, value := range knapsack.Value {
		if isTaken(k) {
			least.Add(-value)
		}
	}
	row.Least = max(0, least.Floor())
	for k, value := range knapsack.Value {
		if !isTaken(k) {
			row.Add(knapsack.Index[k], min(value, row.Least))
		}
	}
	return scaled(row)
}

// scaled makes the largest entry 1, and takes those that an LP could not see as if their columns were 1.
func scaled(row model.Cut) (cut model.Cut) {
	const faint = 1e-7
	largest := slices.Max(append(slices.Clip(row.Value), 0))
	if largest == 0 {
		return model.Cut{Least: math.Ceil(min(row.Least, 1))}
	}
	cut.Least = row.Least / largest
	for k, value := range row.Value {
		if value < faint*largest {
			cut.Least -= value / largest
		} else {
			cut.Add(row.Index[k], value/largest)
		}
	}
	return cut
}

// knapsackCover tries taking the columns as 1 that are highest in the point, ever more of them.
func knapsackCover(knapsack model.Cut, x []float64) (cover model.Cut, found bool) {
	valueAt := func(position int) float64 { return x[knapsack.Index[position]] }
	var order []int
	needed := knapsack.Least
	for k, value := range knapsack.Value {
		switch valueAt(k) {
		case 1:
			needed -= value
		case 0:
		default:
			order = append(order, k)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(valueAt(b), valueAt(a)) })
	taken, deepest := 0, 0.0
	for count := 0; count <= len(order) && needed > 0; count++ {
		shortfall := 1.0
		for _, k := range order[count:] {
			shortfall -= min(1, knapsack.Value[k]/needed) * valueAt(k)
		}
		if shortfall > deepest {
			taken, deepest = count, shortfall
		}
		if count < len(order) {
			needed -= knapsack.Value[order[count]]
		}
	}
	if deepest == 0 {
		return cover, false
	}
	return without(knapsack, func(k int) bool { return valueAt(k) == 1 || slices.Contains(order[:taken], k) }), true
}

// deepestRounding tries the entries of the most fractional columns as divisors.
func deepestRounding(knapsack model.Cut, x []float64) (best model.Cut, found bool) {
	var fractional []int
	for k, j := range knapsack.Index {
		if tolerance.Fractional(x[j]) {
			fractional = append(fractional, k)
		}
	}
	// An entry matters by how far rounding its column would move the row.
	weight := func(k int) float64 { return knapsack.Value[k] * min(x[knapsack.Index[k]], 1-x[knapsack.Index[k]]) }
	slices.SortStableFunc(fractional, func(a, b int) int { return cmp.Compare(weight(b), weight(a)) })
	deepest := 0.0
	for _, k := range fractional[:min(len(fractional), tuning.Divisors)] {
		for _, complementFrom := range []float64{0.5, 1} {
			cut, isCut := rounding(knapsack, knapsack.Value[k], x, complementFrom)
			if depth := cut.Depth(x); isCut && depth > deepest {
				best, deepest = cut, depth
			}
		}
	}
	return best, deepest > 0
}

// rounding is mixed-integer rounding of the knapsack over a divisor, with 1 − x in place of each column that is high in the point.
func rounding(knapsack model.Cut, divisor float64, x []float64, complementFrom float64) (cut model.Cut, isCut bool) {
	const leastFraction = 1e-3
	needed := tolerance.Of(knapsack.Least)
	for k, j := range knapsack.Index {
		if x[j] >= complementFrom {
			needed.Add(-knapsack.Value[k])
		}
	}
	side := needed.Floor() / divisor
	fraction := side - math.Floor(side)
	if fraction < leastFraction {
		return cut, false
	}
	round := func(value float64) float64 { return math.Floor(value) + min(1, (value-math.Floor(value))/fraction) }
	cut.Least = math.Ceil(side)
	for k, j := range knapsack.Index {
		value := round(knapsack.Value[k] / divisor)
		if x[j] >= complementFrom {
			value = -round(-knapsack.Value[k] / divisor)
			cut.Least += value
		}
		if value > 0 {
			cut.Add(j, value)
		}
	}
	cut.Least -= tolerance.CutSlack * math.Abs(cut.Least)
	return scaled(cut), true
}
