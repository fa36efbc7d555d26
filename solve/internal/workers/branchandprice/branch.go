package branchandprice

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/patterns"
)

// decision narrows a station's sizes or, if row is set, the number built in a region.
type decision struct {
	station int32
	span    patterns.Span
	row     *model.Cut
	// lesson is set if it was made by branching on a fractional x.
	lesson *lesson
}

// lesson is what the pseudo-costs need to know of a parent.
type lesson struct{ bound, x float64 }

type node = tree.Node[decision]

// rowsOf lists a node's branching rows.
func rowsOf(n *node) (rows []*model.Cut) {
	n.Each(func(d decision) {
		if d.row != nil {
			rows = append(rows, d.row)
		}
	})
	return rows
}

func (s *search) learn(n *node, bound float64) {
	if n.Depth == 0 || n.Decisions[0].lesson == nil {
		return
	}
	d := n.Decisions[0]
	s.pseudo.Learn(tree.Fix{Column: d.station, Up: d.span.Least > 0}, d.lesson.x, min(bound, s.Cutoff())-d.lesson.bound)
}

// branch parts a node by the number of stations in a region, or else by a station, or else by a size.
func (s *search) branch(ctx context.Context, n *node, lp *patterns.Solution) []*node {
	if children := s.branchOnRegion(ctx, n, lp); children != nil {
		return children
	}
	if v, found := s.bestFractional(lp); found {
		children := partSizes(n, v, 0)
		for _, child := range children {
			child.Decisions[0].lesson = &lesson{lp.Bound, lp.X[v]}
		}
		return children
	}
	if v, found := mostUndecided(s.in, lp); found {
		if s.finisher.Work() < s.master.Work()/2 {
			s.finisher.FinishOn(ctx, lp.X, nil, math.MaxInt64)
		}
		return partSizes(n, v, lp.SizeBelow(s.in, v))
	}
	return s.settle(ctx, n, lp)
}

// partSizes returns the children with station v above size k, and at most that.
func partSizes(n *node, v, k int) []*node {
	return []*node{
		n.Child(decision{station: int32(v), span: patterns.Span{Least: k + 1, Most: math.MaxInt}}),
		n.Child(decision{station: int32(v), span: patterns.Span{Most: k}}),
	}
}

// branchOnRegion returns nil if none lends itself.
func (s *search) branchOnRegion(ctx context.Context, n *node, lp *patterns.Solution) []*node {
	if lp.IsBroken || n.Depth > tuning.RegionDepth {
		return nil
	}
	var candidates [][2]*model.Cut
	for _, r := range s.regions.clearest(lp.X, tuning.RegionProbes) {
		candidates = append(candidates, r.sides())
	}
	if candidates == nil {
		return nil
	}
	s.Count(model.RegionBranch, 1)
	sides := s.master.Strongest(ctx, rowsOf(n), candidates, s.Cutoff())
	fewer, more := n.Child(decision{row: sides[0]}), n.Child(decision{row: sides[1]})
	if buildsNone := sides[0].Least == 0; buildsNone {
		for _, v := range sides[0].Index { // so that pricing leaves them out
			fewer.Decisions = append(fewer.Decisions, decision{station: v})
		}
	}
	return []*node{more, fewer}
}

func (s *search) bestFractional(lp *patterns.Solution) (best int, found bool) {
	bestScore := 0.0
	for v, x := range lp.X {
		if !tolerance.Fractional(x) {
			continue
		}
		if score := s.pseudo.Score(int32(v), x); score > bestScore {
			best, bestScore = v, score
		}
	}
	return best, bestScore > 0
}

// mostUndecided returns the station whose mix of sizes is cheapest beside the size that it would need.
func mostUndecided(in *model.Instance, lp *patterns.Solution) (best int, found bool) {
	mostSaved := -1.0
	for v, mix := range lp.Sizes {
		if mix.Least == mix.Most {
			continue
		}
		station := &in.Stations[v]
		low, high := station.Size(mix.Least), station.Size(mix.Most)
		paid := low.Cost + (high.Cost-low.Cost)*(lp.Capacity[v]-low.Capacity)/max(high.Capacity-low.Capacity, 1e-300)
		if saved := max(0, station.Size(lp.SizeBelow(in, v)+1).Cost-paid); saved > mostSaved {
			best, mostSaved = v, saved
		}
	}
	return best, mostSaved >= 0
}

// settle finds the best plan at a whole point. If that does not close the node, as where trips are
// whole but the LP splits them, the node is parted anywhere, until it is that one point.
func (s *search) settle(ctx context.Context, n *node, lp *patterns.Solution) []*node {
	sizes := lp.LargestSizes()
	isJudged := s.finisher.Judge(ctx, sizes)
	if n.Bound < s.Cutoff() && s.master.IsRouted {
		n.Bound = max(n.Bound, s.master.Optimize(ctx, s.Cutoff(), patterns.Exactly).Bound)
	}
	if n.Bound >= s.Cutoff() {
		return nil
	}
	v, found := s.largestUnfixed(sizes)
	if !found {
		if !isJudged {
			s.unsettled = min(s.unsettled, n.Bound)
		}
		return nil
	}
	if sizes[v] == s.master.Spans[v].Least {
		return partSizes(n, v, sizes[v])
	}
	children := partSizes(n, v, sizes[v]-1)
	slices.Reverse(children) // the one without the present point goes first
	return children
}

func (s *search) largestUnfixed(sizes []int) (best int, found bool) {
	for v, allowed := range s.master.Spans {
		if allowed.Least < allowed.Most && (!found || sizes[v] > sizes[best]) {
			best, found = v, true
		}
	}
	return best, found
}
