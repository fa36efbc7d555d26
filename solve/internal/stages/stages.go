// Package stages solves a tree of problems, in which each keeps what its parent built. Phases and years are such trees, and so
// are scenarios, whose first years may be grouped to build the same.
//
// It knows a plan only by its stations' ranks: 0 for one that is not built, and more for a larger size. Values are minimised.
package stages

import (
	"context"
	"math"
	"slices"
)

// Root stands for the parent of a stage that has none.
const Root = -1

// Stage is one problem. Its parent comes before it.
type Stage struct {
	Parent int
	// Weight is what its value counts in the sum. It is not negative.
	Weight float64
	// Group, unless it is 0, is shared by the stages that must build the same.
	Group int
}

// Tree says what is sought: plans that nest, with the least weighted sum of their values.
type Tree struct {
	Stages []Stage
	// IsCumulative says that a value is the cost of all that stands, and that the weights come from discounting what each
	// stage adds. A stage without a plan then leaves its weight to its parent, whose stations go on standing.
	IsCumulative bool
	// IsMonotone says that a plan's value is at least that of one whose stations it keeps.
	IsMonotone bool
	// SeeksProof asks for the least sum. Otherwise plans replace those that solving in turn gives only if they also lose less in shares.
	SeeksProof bool
}

// Range is the ranks that a station may have.
type Range struct{ Least, Most int }

// Outcome is how a search on one stage ended. R is the caller's own form of it.
type Outcome[R any] struct {
	// Ranks is by station, and nil without a plan.
	Ranks        []int
	Value, Bound float64
	// IsProven says that the plan is optimal, or that there is none.
	IsProven bool
	Result   R
}

// HasPlan reports that it has one.
func (o *Outcome[R]) HasPlan() bool { return o.Ranks != nil }

// Request asks for a search on one stage.
type Request[R any] struct {
	Stage int
	// Ranges is by station, and nil for a free choice.
	Ranges []Range
	// Known is the best so far of the stage with a free choice. Its bound holds here too.
	Known Outcome[R]
	// Starts have plans, which may be those of other stages.
	Starts []Outcome[R]
}

// Problems is the caller's side.
type Problems[R any] interface {
	// Solve searches until ctx ends.
	Solve(ctx context.Context, request Request[R]) (Outcome[R], error)
	// Carry gives one of a stage's plans other ranks, with no search, and reports whether that is a plan.
	Carry(stage int, from Outcome[R], ranks []int) (Outcome[R], bool)
	// Improved is told of each better set of plans that nest.
	Improved(record *Record[R])
}

// Record is what is known of a tree. Each part of it only gets better.
type Record[R any] struct {
	// Free has each stage's best with a free choice. Those without a plan are left out of all the rest.
	Free []Outcome[R]
	// Nested is by stage, and nil until there are plans that nest. Sum is theirs, and +Inf until then. None have less than Bound.
	Nested     []Outcome[R]
	Sum, Bound float64
	// SumApart is the least found if the groups need not build the same.
	SumApart float64
}

// Solve searches until it has a proof, has nothing left to try, or ctx ends. It goes on from what is known: for each stage
// a bound and perhaps a plan, and a bound on the sum of all stages.
func Solve[R any](ctx context.Context, tree Tree, problems Problems[R], known []Outcome[R], knownBound float64) (*Record[R], error) {
	s := newSearch(tree, problems)
	s.Free = slices.Clone(known)
	for i := range tree.Stages {
		if err := s.solveFreely(ctx, i); err != nil {
			return nil, err
		}
	}
	if err := s.retryUnplanned(ctx); err != nil {
		return nil, err
	}
	s.leaveOutUnplanned()
	s.Bound = s.sumOfBounds(s.Free)
	if len(s.planned) == len(tree.Stages) {
		s.Bound = max(s.Bound, knownBound)
	}
	s.offer(known, math.Inf(1))
	s.offer(s.carried(), math.Inf(1))
	nest := s.nest
	if slices.ContainsFunc(s.planned, s.hasTwin) {
		nest = s.join
	}
	if err := nest(ctx); err != nil {
		return nil, err
	}
	s.Bound = min(s.Bound, s.Sum)
	s.SumApart = s.sumApart()
	return &s.Record, nil
}
