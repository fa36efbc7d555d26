package branchcut

import (
	"cmp"
	"context"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/kernel/tree"
)

// branch picks a column by reliability branching. When a probe rules out one
// side it fixes the column instead, and asks for the node to be solved again.
func (s *Solver) branch(ctx context.Context, n *node, bound float64) (children []*node, again bool) {
	var candidates []int32
	for j, value := range s.x {
		if j == s.Leading && len(candidates) > 0 {
			break
		}
		if tolerance.Fractional(value) {
			candidates = append(candidates, int32(j))
		}
	}
	if len(candidates) == 0 {
		return s.branchBlindly(n), false
	}
	score := func(j int32) float64 { return s.pseudo.Score(j, s.x[j]) }
	slices.SortStableFunc(candidates, func(a, b int32) int { return cmp.Compare(score(b), score(a)) })

	best, bestScore, bestBounds := candidates[0], 0.0, [2]float64{}
	basis, probes := slices.Clone(s.lp.Basis()), s.Probes
	for _, j := range candidates {
		value, bounds := score(j), [2]float64{}
		if s.pseudo.Trials(j) < tuning.Reliable && probes > 0 {
			probes--
			for side := range bounds {
				fix := tree.Fix{Column: j, Up: side == 1}
				bounds[side] = s.probe(ctx, fix)
				copy(s.lp.Basis(), basis)
				s.pseudo.Learn(fix, s.x[j], min(bounds[side], s.Goal.Cutoff())-bound)
				if bounds[side] >= s.Goal.Cutoff() {
					s.fix(n, tree.Fix{Column: j, Up: !fix.Up})
					return nil, true
				}
			}
			value = tree.Score(bounds[0]-bound, bounds[1]-bound)
		}
		if value > bestScore {
			best, bestScore, bestBounds = j, value, bounds
		}
	}
	for _, side := range []int{1, 0} {
		child := n.Child(decision{tree.Fix{Column: best, Up: side == 1}, bound, s.x[best]})
		child.Bound = max(child.Bound, bestBounds[side])
		children = append(children, child)
	}
	return children, false
}

func (s *Solver) probe(ctx context.Context, fix tree.Fix) float64 {
	s.lp.SetBounds(int(fix.Column), fix.Value(), fix.Value())
	s.lp.Probe(ctx, tuning.ProbePivots, s.Goal.Cutoff()+1e-3)
	bound := s.lp.SafeBound(s.reduced)
	s.lp.SetBounds(int(fix.Column), 0, 1)
	return max(0, bound)
}

// branchBlindly splits a node whose LP point is whole, yet whose bound does not
// close it, as after numerical trouble. With no free column left the node is
// that one point, which the oracle has judged.
func (s *Solver) branchBlindly(n *node) []*node {
	best := -1
	for j := range s.x {
		if s.lower[j] < s.upper[j] && (best < 0 || s.x[j] > s.x[best]) {
			best = j
		}
	}
	if best < 0 {
		return nil
	}
	return []*node{n.Child(decision{Fix: tree.Fix{Column: int32(best), Up: true}}), n.Child(decision{Fix: tree.Fix{Column: int32(best)}})}
}
