// Package branchprice searches a tree over the master problem: it branches on
// stations, then on which trips to serve, then on the arcs where two routes part.
package branchprice

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/master"
)

// Goal is a tree.Goal that takes plans.
type Goal interface {
	tree.Goal
	// OfferWithin is as that of a model.Record.
	OfferWithin(sizes []int, plan model.Plan, parts model.Parts) bool
	DebugSolution() *model.DebugSolution
	Count(event model.Event, n int)
}

// Problem describes a search. The master's bounds when it starts are the root's.
type Problem struct {
	Instance *model.Instance
	Master   *master.Master
	Goal     Goal
	// Rounds, if above 0, ends pricing after so many rounds at a node that has a station to branch on.
	Rounds int
	// Tolerance ends it there too, once the LP is that near its bound.
	Tolerance float64
	// Separate, if set, may add rows that the solution violates, and reports whether it did.
	Separate func(ctx context.Context, solution *master.Solution, depth, round int) bool
	// Improve, if set, may search for plans near the solution. It must restore the master's bounds.
	Improve func(ctx context.Context, solution *master.Solution, depth int)
}

// decision fixes a choice or, when ban is set, forbids a trip some arcs.
type decision struct {
	fix  tree.Fix
	trip int32
	ban  *routes.Ban
	// For learning: the parent's LP value, and the choice's.
	parentValue, value float64
}

type node = tree.Node[decision]

// Solver is a search in progress.
type Solver struct {
	Problem
	tree   *tree.Cursor[decision]
	pseudo *tree.PseudoCosts
	root   [][2]float64
	finder routes.Finder
}

// New sets up the root.
func New(p Problem) *Solver {
	s := &Solver{Problem: p, pseudo: tree.NewPseudoCosts(p.Instance.Choices()), root: saveBounds(p.Instance, p.Master)}
	s.tree = tree.New(p.Goal, s.process)
	if debug := p.Goal.DebugSolution(); debug != nil {
		s.tree.Watch(witnessOf(p.Instance, debug))
	}
	return s
}

func witnessOf(in *model.Instance, debug *model.DebugSolution) *tree.Witness[decision] {
	choices := in.Point(debug.Plan)
	copy(choices, debug.Point())
	keeps := func(d decision) bool {
		if d.ban != nil {
			return routes.Bans{*d.ban}.Allow(debug.Plan[d.trip])
		}
		return choices[d.fix.Column] == d.fix.Value()
	}
	return &tree.Witness[decision]{Value: debug.Value, Keeps: keeps, Fail: debug.Fail}
}

func saveBounds(in *model.Instance, m *master.Master) [][2]float64 {
	bounds := make([][2]float64, in.Choices())
	for j := range bounds {
		bounds[j][0], bounds[j][1] = m.Bounds(j)
	}
	return bounds
}

// Run processes up to limit nodes, and reports whether the search is complete.
func (s *Solver) Run(ctx context.Context, limit int) bool { return s.tree.Run(ctx, limit) }

func (s *Solver) moveTo(n *node) {
	bounds := append([][2]float64(nil), s.root...)
	bans := map[int32]routes.Bans{}
	n.Each(func(d decision) {
		if d.ban != nil {
			bans[d.trip] = append(bans[d.trip], *d.ban)
		} else {
			bounds[d.fix.Column] = [2]float64{d.fix.Value(), d.fix.Value()}
		}
	})
	for j, b := range bounds {
		s.Master.SetBounds(j, b[0], b[1])
	}
	for q := range s.Instance.Trips {
		s.Master.SetBans(q, bans[int32(q)])
	}
	s.Master.Relax()
	s.Master.Purge()
}

func (s *Solver) process(ctx context.Context, n *node) []*node {
	s.moveTo(n)
	first := 0
	stop := func(solution *master.Solution) bool {
		spent := s.Rounds > 0 && s.Master.Rounds()-first >= s.Rounds
		if (spent || (s.Tolerance > 0 && solution.Value-solution.Bound < s.Tolerance)) && !solution.Whole() {
			return true
		}
		// The paper's two early stops, compared by ceilings: more routes cannot change the rounded
		// bound once the LP rounds to what this node inherited, or to its Lagrangian bound.
		return s.Instance.Step > 0 && s.Goal.RoundUp(solution.Value) <= s.Goal.RoundUp(max(solution.Bound, n.Bound))
	}
	var solution *master.Solution
	for round := 0; ; round++ {
		first = s.Master.Rounds()
		solution = s.Master.Optimize(ctx, s.Goal.Cutoff(), stop)
		n.Bound = max(n.Bound, solution.Bound)
		s.tree.Report()
		s.Goal.OfferWithin(s.Instance.SizesAt(solution.X), solution.Plan(s.Instance), nil)
		if ctx.Err() != nil || n.Bound >= s.Goal.Cutoff() || s.Separate == nil || !s.Separate(ctx, solution, n.Depth, round) {
			break
		}
	}
	s.learn(n, solution.Value)
	if s.Improve != nil && ctx.Err() == nil && n.Bound < s.Goal.Cutoff() {
		s.Improve(ctx, solution, n.Depth)
	}
	if ctx.Err() != nil || n.Bound >= s.Goal.Cutoff() {
		return nil
	}
	return s.branch(n, solution)
}

func (s *Solver) learn(n *node, value float64) {
	if n.Depth > 0 && n.Decisions[0].ban == nil {
		d := n.Decisions[0]
		s.pseudo.Learn(d.fix, d.value, math.Min(value, s.Goal.Cutoff())-d.parentValue)
	}
}
