// Package covering solves set covering problems: the cheapest columns such that each row has one.
// It reduces them exactly, and solves their independent parts apart.
package covering

import (
	"cmp"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/separate"
)

// reduce drops dominated rows and columns and takes forced columns, until nothing changes.
// Some optimal cover is the forced columns and an optimal cover of the rows that are left.
func reduce(costs []float64, rows []model.Cut) (forced []int32, left []model.Cut) {
	taken, dropped := make([]bool, len(costs)), make([]bool, len(costs))
	for j, cost := range costs {
		taken[j] = cost == 0
	}
	for left = slices.Clone(rows); ; {
		for _, row := range left {
			taken[row.Index[0]] = taken[row.Index[0]] || len(row.Index) == 1
		}
		before := len(left)
		left = slices.DeleteFunc(left, func(row model.Cut) bool {
			return slices.ContainsFunc(row.Index, func(j int32) bool { return taken[j] })
		})
		left = separate.Undominated(left, len(costs))
		if !dropDominated(costs, left, dropped) && len(left) == before {
			break
		}
		for i, row := range left {
			if isDropped := func(j int32) bool { return dropped[j] }; slices.ContainsFunc(row.Index, isDropped) {
				left[i] = model.AtLeastOne(slices.DeleteFunc(slices.Clone(row.Index), isDropped))
			}
		}
	}
	for j := range taken {
		if taken[j] {
			forced = append(forced, int32(j))
		}
	}
	return forced, left
}

// dropDominated marks each column whose rows another, no dearer one has too. It reports whether it marked any.
// Of two that are equal it keeps one. The rows must be sorted by length.
func dropDominated(costs []float64, rows []model.Cut, dropped []bool) (marked bool) {
	rowsOf := make([][]int32, len(costs))
	for i, row := range rows {
		for _, j := range row.Index {
			rowsOf[j] = append(rowsOf[j], int32(i))
		}
	}
	for j, own := range rowsOf {
		if len(own) == 0 {
			continue
		}
		dropped[j] = slices.ContainsFunc(rows[own[0]].Index, func(k int32) bool {
			return int(k) != j && !dropped[k] && costs[k] <= costs[j] && len(rowsOf[k]) >= len(own) && !slices.ContainsFunc(own, func(i int32) bool {
				_, has := slices.BinarySearch(rows[i].Index, k)
				return !has
			})
		})
		marked = marked || dropped[j]
	}
	return marked
}

// split groups rows that share columns, directly or through others. The smallest group comes first.
func split(rows []model.Cut, columns int) [][]model.Cut {
	leader := make([]int32, columns)
	for j := range leader {
		leader[j] = int32(j)
	}
	find := func(j int32) int32 {
		for ; leader[j] != j; j = leader[j] {
			leader[j] = leader[leader[j]]
		}
		return j
	}
	for _, row := range rows {
		for _, j := range row.Index {
			leader[find(j)] = find(row.Index[0])
		}
	}
	groups := make([][]model.Cut, columns)
	for _, row := range rows {
		groups[find(row.Index[0])] = append(groups[find(row.Index[0])], row)
	}
	groups = slices.DeleteFunc(groups, func(group []model.Cut) bool { return group == nil })
	slices.SortStableFunc(groups, func(a, b []model.Cut) int { return cmp.Compare(len(a), len(b)) })
	return groups
}
