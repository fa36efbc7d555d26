package patterns

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// decision narrows a station's sizes or, if row is set, the number built in a region. One made by branching on x has, for learning, the parent's bound and the value of x there.
type decision struct {
	station int32
	span
	parentBound, value float64
	row                *model.Cut
}

type node = tree.Node[decision]

// prover is branch-and-cut-and-price on the stations and their sizes.
type prover struct {
	*model.Record
	task       *worker.Task
	in         *model.Instance
	master     *master
	generators []generator
	finisher   *Finisher
	cursor     *tree.Cursor[decision]
	pseudo     *tree.PseudoCosts
	regions    regions
	// unsettled is the least bound of a node that numerical trouble left neither solved nor dropped.
	unsettled float64
	nodes     int64
}

// Raise implements tree.Goal.
func (t *prover) Raise(bound float64) { t.Record.Raise(min(bound, t.unsettled)) }

func (t *prover) clock() worker.Work {
	work := t.master.work()
	for _, g := range t.generators {
		work += g.clock()
	}
	return work
}

// cut adds rows that the solution violates, and reports whether there were any.
func (t *prover) cut(ctx context.Context, s *solution, at position) bool {
	var cuts []*cut
	for _, g := range t.generators {
		cuts = append(cuts, g.generate(ctx, s, at)...)
	}
	t.master.addCuts(cuts)
	return len(cuts) > 0
}

// moveTo gives the LP a node's spans, and reports whether the budget allows them.
func (t *prover) moveTo(n *node) bool {
	spans := make([]span, len(t.in.Stations))
	for v := range spans {
		spans[v] = t.master.fullSpan(v)
	}
	n.Each(func(d decision) {
		if d.row == nil {
			spans[d.station] = span{max(spans[d.station].least, d.least), min(spans[d.station].most, d.most)}
		}
	})
	least := make([]int, len(spans))
	for v, s := range spans {
		least[v] = s.least
	}
	_, price := t.in.Spending(least)
	t.master.restrict(spans)
	t.master.impose(rowsOf(n))
	t.master.purge()
	t.master.resetPenalty()
	return price <= t.in.Budget
}

// gap is what separates a value from the best plan, but at most a few percent of the objective.
func (t *prover) gap(value float64) float64 {
	objective := value
	if t.in.Budgeted {
		objective = t.Worst - value
	}
	return max(0, min(t.Cutoff()-value, 0.04*objective))
}

// relax solves a node's LP, with cuts while they pay.
func (t *prover) relax(ctx context.Context, n *node) *solution {
	var values []float64
	for round := 0; ; round++ {
		s := t.master.optimize(ctx, t.Cutoff(), func(value float64) float64 { return tuning.PricingGap * t.gap(value) })
		if n.Bound = max(n.Bound, s.bound); n.Depth == 0 {
			t.cursor.Report()
		}
		if n.Bound >= t.Cutoff() || ctx.Err() != nil {
			return s
		}
		if round > 0 || n.Depth > 0 {
			t.task.Release() // the first cuts bring most of the bound
		}
		values = append(values, s.value)
		enough := round >= tuning.NodeRounds
		if back := round - tuning.RootPatience; n.Depth == 0 {
			if enough = back >= 0 && s.value-values[back] <= tuning.RootGain*t.gap(s.value); round > 0 && s.value > values[round-1] {
				t.master.purge()
			}
		}
		// Without patterns, only cuts tell what a whole point is worth.
		integral := !t.master.routed && !slices.ContainsFunc(s.x, tolerance.Fractional)
		if integral && round <= tuning.MostRounds {
			enough = false
		}
		if enough || !t.cut(ctx, s, position{n.Depth == 0, integral, round, t.gap(s.value)}) {
			return s
		}
	}
}

func (t *prover) process(ctx context.Context, n *node) []*node {
	if !t.moveTo(n) {
		return nil
	}
	s := t.relax(ctx, n)
	if n.Depth > 0 && n.Decisions[0].value > 0 {
		d := n.Decisions[0]
		t.pseudo.Learn(tree.Fix{Column: d.station, Up: d.least > 0}, d.value, min(s.bound, t.Cutoff())-d.parentBound)
	}
	if n.Bound >= t.Cutoff() || ctx.Err() != nil {
		return nil
	}
	t.nodes++
	if t.nodes == 1 || t.nodes%tuning.NodesPerHint == 0 {
		t.Points.Suggest(s.x)
	}
	if !t.master.routed {
		t.fixByReducedCost(n, s)
	}
	if children := t.splitRegion(ctx, n, s); children != nil {
		return children
	}
	if v := t.bestFractional(s); v >= 0 {
		return t.split(n, v, 0, true, s)
	}
	if v, k := mostUndecided(t.in, s); v >= 0 {
		if t.finisher.work() < t.master.work()/2 {
			t.finisher.FinishOn(ctx, s.x, nil, math.MaxInt64)
		}
		return t.split(n, v, k, true, s)
	}
	return t.settle(ctx, n, s)
}

// fixByReducedCost settles the stations whose other value would take the bound to the cutoff.
func (t *prover) fixByReducedCost(n *node, s *solution) {
	for v, allowed := range t.master.spans {
		rise := t.master.unit * t.master.opening[v]
		flipped := tolerance.Of(s.bound, math.Abs(rise)).Floor()
		if allowed.least < allowed.most && s.x[v] == indicator(rise < 0) && flipped >= t.Cutoff() {
			n.Decisions = append(n.Decisions, decision{station: int32(v), span: span{int(s.x[v]), int(s.x[v])}})
		}
	}
	t.moveTo(n)
}

func (t *prover) bestFractional(s *solution) int {
	best, most := -1, 0.0
	for v, x := range s.x {
		if tolerance.Fractional(x) {
			if score := t.pseudo.Score(int32(v), x); score > most {
				best, most = v, score
			}
		}
	}
	return best
}

// mostUndecided returns the station whose mix of sizes is cheapest beside the size that it would need, and the size to part them at; or -1.
func mostUndecided(in *model.Instance, s *solution) (best, size int) {
	best, most := -1, -1.0
	for v, mix := range s.sizes {
		if mix.least == mix.most {
			continue
		}
		station := &in.Stations[v]
		k := min(max(station.SizeFor(s.capacity[v])-1, mix.least), mix.most-1)
		low, high, needed := station.Size(mix.least), station.Size(mix.most), station.Size(k+1)
		paid := low.Cost + low.Price + (high.Cost+high.Price-low.Cost-low.Price)*(s.capacity[v]-low.Capacity)/max(high.Capacity-low.Capacity, 1e-300)
		if saved := max(0, needed.Cost+needed.Price-paid); saved > most {
			best, size, most = v, k, saved
		}
	}
	return best, size
}

// split parts a node into sizes up to k and those above.
func (t *prover) split(n *node, v, k int, largerFirst bool, s *solution) []*node {
	child := func(allowed span) *node {
		d := decision{station: int32(v), span: allowed}
		if k == 0 && tolerance.Fractional(s.x[v]) {
			d.parentBound, d.value = s.bound, s.x[v]
		}
		return n.Child(d)
	}
	children := []*node{child(span{0, k}), child(span{k + 1, math.MaxInt})}
	if largerFirst {
		slices.Reverse(children)
	}
	return children
}

// settle finds the best plan at a whole point. If that does not close the node, as where trips are
// whole but the LP splits them, the node is parted anywhere, until it is that one point.
func (t *prover) settle(ctx context.Context, n *node, s *solution) []*node {
	sizes := s.largestSizes()
	exact := t.finisher.judge(ctx, sizes)
	if n.Bound < t.Cutoff() && t.master.routed {
		n.Bound = max(n.Bound, t.master.optimize(ctx, t.Cutoff(), func(float64) float64 { return 0 }).bound)
	}
	if n.Bound >= t.Cutoff() {
		return nil
	}
	best := -1
	for v, allowed := range t.master.spans {
		if allowed.least < allowed.most && (best < 0 || sizes[v] > sizes[best]) {
			best = v
		}
	}
	if best < 0 {
		if !exact {
			t.unsettled = min(t.unsettled, n.Bound)
		}
		return nil
	}
	if sizes[best] > t.master.spans[best].least {
		return t.split(n, best, sizes[best]-1, false, s)
	}
	return t.split(n, best, sizes[best], true, s)
}
