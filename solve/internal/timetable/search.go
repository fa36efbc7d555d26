package timetable

import (
	"context"
	"math"
	"sync"
	"time"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// Who can find a plan.
const (
	BranchAndCut = "branch-and-cut"
	LNS          = "lns"
	FromStart    = "start"
)

// Start is a plan to begin from. It need not hold.
type Start struct {
	// Chargers is by site, and Served by day.
	Chargers []int
	Served   []bool
}

// Search is the work on one question.
type Search struct{ record *record }

// NewSearch has found nothing yet.
func NewSearch(q *Question) *Search {
	s := &Search{newRecord(newProgram(q))}
	if s.record.isImpossible {
		s.record.Raise(math.Inf(1))
	}
	return s
}

// State may be called from any goroutine.
func (s *Search) State() State { return s.record.state() }

// Inherit takes the bound that another search ended with. The caller vouches for it.
func (s *Search) Inherit(bound float64) {
	r := s.record
	if value := r.scale.Inherited(tolerance.Of(bound/r.unit, -r.offset/r.unit)); !math.IsNaN(value) {
		r.Raise(value)
	}
}

// Keep takes a solution for the same days and sites as its first plan.
func (s *Search) Keep(solution *Solution) {
	r := s.record
	if x := r.pointOf(r.Chargers(solution), solution.Served); r.keepsLimits(x) {
		r.offer(x, func() *Solution { return solution }, FromStart)
	}
}

// Begin makes plans of some starts, and one of its own. They come even if the search proper has no time.
func (s *Search) Begin(ctx context.Context, starts []Start) {
	r := s.record
	if r.isImpossible {
		return
	}
	j := newJudge(r, FromStart)
	for _, start := range starts {
		j.build(ctx, r.pointOf(start.Chargers, start.Served))
	}
	// With everything built, all is served that can be. With nothing, the budget is kept.
	j.name = BranchAndCut
	x := make([]float64, len(r.costs))
	for column := range x {
		if isStep := column < len(r.steps); isStep != r.Goal.Maximises() {
			x[column] = 1
		}
	}
	j.moveTo(j.flow, x)
	if j.flow.Augment(ctx) {
		j.accept(x)
	}
}

// Run searches until it has a proof or ctx ends. On one core the tree and the neighbourhoods take turns by their work, so that a run repeats.
func (s *Search) Run(ctx context.Context, jobs int, seed uint64) {
	r := s.record
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r.onProof = stop
	if s.State().IsProven {
		return
	}
	var others sync.WaitGroup
	defer others.Wait()
	defer stop()
	const mostImprovers = 7
	for stream := range min(jobs-1, mostImprovers) {
		others.Go(func() { improveAlone(ctx, newImprover(r, seed, uint64(1+stream))) })
	}
	tree := newSubtree(newJudge(r, BranchAndCut), make([]float64, len(r.costs)), func(int) bool { return true })
	defer tree.close()
	improver := newImprover(r, seed, 0)
	for ctx.Err() == nil && !tree.run(ctx, tuning.TreeNodes) {
		for jobs == 1 && improver.work < tree.work() && ctx.Err() == nil && improver.step(ctx) {
		}
	}
}

// improveAlone waits for the root's first rounding, whose cuts and plan keep a neighbourhood from repeating that work.
func improveAlone(ctx context.Context, m *improver) {
	for ctx.Err() == nil {
		if _, relaxed := m.points(); relaxed != nil && m.step(ctx) {
			continue
		}
		select {
		case <-ctx.Done():
		case <-time.After(5 * time.Millisecond):
		}
	}
}

// Contradiction tests the best plan against every cut and the bound, once the search has ended.
func (s *Search) Contradiction() error {
	r := s.record
	if r.best == nil {
		return nil
	}
	if r.scale.Contradicts(r.bound, r.value) {
		return errBeatsBound
	}
	return model.Keeps(r.point, r.cuts.Since(0))
}
