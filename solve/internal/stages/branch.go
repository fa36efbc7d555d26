package stages

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// node has, by stage, ranges and the optimum within those, whether or not the optima nest.
type node[R any] struct {
	ranges [][]Range
	optima []Outcome[R]
	bound  float64
}

// branch is best-first branch-and-bound on conflicts: either the station is smaller up to that stage, or it is as large
// from that stage on. It needs every solve to end with a proof, and stops at the first that does not.
func (s *search[R]) branch(ctx context.Context) error {
	if slices.ContainsFunc(s.planned, func(i int) bool { return !s.Free[i].IsProven }) {
		return nil
	}
	root := node[R]{optima: s.Free, bound: s.sumOfBounds(s.Free)}
	for _, free := range s.Free {
		root.ranges = append(root.ranges, anyRanks(len(free.Ranks)))
	}
	open := []node[R]{root}
	for len(open) > 0 {
		parent := open[0]
		open = open[1:]
		s.Bound = max(s.Bound, parent.bound)
		if s.isProven() {
			return nil
		}
		at, hasConflict := s.findConflict(parent.optima)
		if !hasConflict {
			s.offer(parent.optima, math.Inf(1))
			return nil
		}
		for _, ranges := range s.sides(parent, at) {
			child, isSettled, err := s.solveNode(ctx, parent, ranges)
			if err != nil || !isSettled {
				return err
			}
			place, _ := slices.BinarySearchFunc(open, child, func(a, b node[R]) int { return cmp.Compare(a.bound, b.bound) })
			open = slices.Insert(open, place, child)
		}
	}
	return nil
}

// sides returns the ranges of a node's two children.
func (s *search[R]) sides(parent node[R], at conflict) [2][][]Range {
	rank := parent.optima[at.stage].Ranks[at.station]
	smaller, asLarge := slices.Clone(parent.ranges), slices.Clone(parent.ranges)
	for _, i := range s.planned {
		if s.isKeptBy(i, at.stage) {
			smaller[i] = slices.Clone(smaller[i])
			smaller[i][at.station].Most = min(smaller[i][at.station].Most, rank-1)
		}
		if s.isKeptBy(at.stage, i) {
			asLarge[i] = slices.Clone(asLarge[i])
			asLarge[i][at.station].Least = max(asLarge[i][at.station].Least, rank)
		}
	}
	return [2][][]Range{smaller, asLarge}
}

// solveNode solves again the stages whose optima the ranges exclude. The bound is +Inf if one is infeasible.
func (s *search[R]) solveNode(ctx context.Context, parent node[R], ranges [][]Range) (child node[R], isSettled bool, err error) {
	child = node[R]{ranges: ranges, optima: slices.Clone(parent.optima), bound: math.Inf(1)}
	for _, i := range s.planned {
		if IsWithin(parent.optima[i].Ranks, ranges[i]) {
			continue
		}
		if isOver(ctx) {
			return child, false, nil
		}
		s.effortLeft = 0 // each solve may take all the time that is left
		request := Request[R]{Stage: i, Ranges: ranges[i], Known: s.Free[i], Starts: []Outcome[R]{parent.optima[i]}}
		child.optima[i], err = s.solve(ctx, 1, request)
		if err != nil || !child.optima[i].IsProven || !child.optima[i].HasPlan() {
			return child, child.optima[i].IsProven, err
		}
	}
	child.bound = s.sumOfBounds(child.optima)
	return child, true, nil
}
