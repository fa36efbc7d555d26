// Package branchandprice is the complete search for every instance that lists its trips' stations:
// branch-cut-and-price on the stations and their sizes, over the LP of patterns.
package branchandprice

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/worker"
)

// search is its tree's goal.
type search struct {
	*model.Record
	task       *worker.Task
	in         *model.Instance
	master     *patterns.Master
	generators []generator
	finisher   *patterns.Finisher
	cursor     *tree.Cursor[decision]
	pseudo     *tree.PseudoCosts
	regions    regions
	// unsettled is the least bound of a node that numerical trouble left neither solved nor dropped.
	unsettled float64
	nodes     int
}

// Run is the worker.
func Run(ctx context.Context, task *worker.Task) {
	in := task.In
	s := &search{
		Record:    task.Record,
		task:      task,
		in:        in,
		finisher:  patterns.NewFinisher(task),
		pseudo:    tree.NewPseudoCosts(len(in.Stations)),
		regions:   regions{in, make([][]neighbour, len(in.Stations))},
		unsettled: math.Inf(1),
	}
	defer s.finisher.Close()
	s.master = patterns.NewMaster(in, s.finisher.Groups(), task.Cores, func(int) bool { return true })
	defer s.master.Close()
	s.generators = newGenerators(ctx, task, s.master)
	s.master.Pause = task.Meter(s.clock)
	s.cursor = tree.New(s, s.process)
	s.cursor.Watch(s.witness())
	s.cursor.Run(ctx, math.MaxInt)
}

// Raise implements tree.Goal.
func (s *search) Raise(bound float64) { s.Record.Raise(min(bound, s.unsettled)) }

func (s *search) clock() worker.Work {
	work := s.master.Work()
	for _, g := range s.generators {
		work += g.clock()
	}
	return work
}

// moveTo gives the LP a node's spans, and reports whether the budget allows them.
func (s *search) moveTo(n *node) bool {
	spans := make([]patterns.Span, len(s.in.Stations))
	for v := range spans {
		spans[v] = s.master.FullSpan(v)
	}
	n.Each(func(d decision) {
		if d.row == nil {
			span := &spans[d.station]
			span.Least = max(span.Least, d.span.Least)
			span.Most = min(span.Most, d.span.Most)
		}
	})
	least := make([]int, len(spans))
	for v, span := range spans {
		if span.Least > span.Most {
			return false
		}
		least[v] = span.Least
	}
	s.master.Restrict(spans)
	s.master.Impose(rowsOf(n))
	s.master.Purge()
	s.master.ResetPenalty()
	return s.in.CostOf(least) <= s.in.Objective.Budget
}

// gap is what separates a value from the best plan, but at most a few percent of the objective as the asker sees it.
func (s *search) gap(value float64) float64 {
	const widest = 0.04
	return max(0, min(s.Cutoff()-value, widest*s.Seen(value)))
}

// relax solves a node's LP, with cuts while they pay.
func (s *search) relax(ctx context.Context, n *node) *patterns.Solution {
	isRoot := n.Depth == 0
	var values []float64
	for round := 0; ; round++ {
		lp := s.master.Optimize(ctx, s.Cutoff(), func(value float64) float64 { return tuning.PricingGap * s.gap(value) })
		n.Bound = max(n.Bound, lp.Bound)
		if isRoot {
			s.cursor.Report()
		}
		if n.Bound >= s.Cutoff() || ctx.Err() != nil {
			return lp
		}
		if round > 0 || !isRoot {
			s.task.Release() // the first cuts bring most of the bound
		}
		values = append(values, lp.Value)
		if isRoot && round > 0 && lp.Value > values[round-1] {
			s.master.Purge()
		}
		// Without patterns, only cuts tell what a whole point is worth.
		isWhole := !s.master.IsRouted && !slices.ContainsFunc(lp.X, tolerance.Fractional)
		needsCuts := isWhole && round <= tuning.MostRounds
		if !needsCuts && s.hasCutEnough(isRoot, values) {
			return lp
		}
		if !s.cut(ctx, lp, position{isRoot, isWhole, round, s.gap(lp.Value)}) {
			return lp
		}
	}
}

// hasCutEnough is given a node's LP values so far.
func (s *search) hasCutEnough(isRoot bool, values []float64) bool {
	round := len(values) - 1
	if !isRoot {
		return round >= tuning.NodeRounds
	}
	earlier := round - tuning.RootPatience
	return earlier >= 0 && values[round]-values[earlier] <= tuning.RootGain*s.gap(values[round])
}

// cut adds rows that the solution violates, and reports whether there were any.
func (s *search) cut(ctx context.Context, lp *patterns.Solution, at position) bool {
	var cuts []*patterns.Cut
	for _, g := range s.generators {
		cuts = append(cuts, g.generate(ctx, lp, at)...)
	}
	s.master.AddCuts(cuts)
	return len(cuts) > 0
}

func (s *search) process(ctx context.Context, n *node) []*node {
	if !s.moveTo(n) {
		return nil
	}
	lp := s.relax(ctx, n)
	s.learn(n, lp.Bound)
	if n.Bound >= s.Cutoff() || ctx.Err() != nil {
		return nil
	}
	s.nodes++
	if s.nodes == 1 || s.nodes%tuning.NodesPerHint == 0 {
		s.Points.Suggest(lp.X)
	}
	if !s.master.IsRouted {
		s.fixByReducedCost(n, lp)
	}
	return s.branch(ctx, n, lp)
}

// fixByReducedCost settles the stations whose other value would take the bound to the cutoff.
func (s *search) fixByReducedCost(n *node, lp *patterns.Solution) {
	for v, allowed := range s.master.Spans {
		reduced, size := s.master.ReducedCost(v), 0
		if reduced < 0 {
			size = 1
		}
		ifFlipped := tolerance.Of(lp.Bound, math.Abs(reduced)).Floor()
		if allowed.Least < allowed.Most && lp.X[v] == float64(size) && ifFlipped >= s.Cutoff() {
			n.Decisions = append(n.Decisions, decision{station: int32(v), span: patterns.Span{Least: size, Most: size}})
		}
	}
	s.moveTo(n)
}

// witness is the record's debug solution with the free stations built, or nil.
func (s *search) witness() *tree.Witness[decision] {
	debug := s.DebugSolution()
	if debug == nil {
		return nil
	}
	sizes := make([]int, len(debug.Sizes))
	for v, size := range debug.Sizes {
		span := s.master.FullSpan(v)
		sizes[v] = min(max(size, span.Least), span.Most)
	}
	x := model.Solution{Sizes: sizes}.Point()
	keeps := func(d decision) bool {
		if d.row != nil {
			return d.row.Violation(x) <= 0
		}
		return d.span.Least <= sizes[d.station] && sizes[d.station] <= d.span.Most
	}
	return &tree.Witness[decision]{Value: debug.Value, Keeps: keeps, Fail: debug.Fail}
}
