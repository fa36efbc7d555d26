package stages

import (
	"context"
	"math"
	"slices"
	"time"

	"crslp/solve/internal/kernel/tolerance"
)

// Each solve gets time in proportion to its effort. Leaving stations out is a small problem.
const freeEffort, forwardEffort, backwardEffort = 3, 1, 0.3

type search[R any] struct {
	Record[R]
	order
	tree     Tree
	problems Problems[R]
	// planned lists the stages that have a plan. Among them, each has the nearest such ancestor as its parent in tree.
	planned []int
	// effortLeft is that of the solves still to come.
	effortLeft float64
	// parts has a search on each lineage alone, once those are done. isPart says that this is one.
	parts  []*search[R]
	isPart bool
}

// chainEffort is that of making so many stages nest.
func chainEffort(stages int) float64 {
	count := float64(stages)
	return count*backwardEffort + count*(count-1)/2*(forwardEffort+backwardEffort)
}

func newSearch[R any](tree Tree, problems Problems[R]) *search[R] {
	tree.Stages = slices.Clone(tree.Stages)
	return &search[R]{
		Record:     Record[R]{Sum: math.Inf(1)},
		tree:       tree,
		problems:   problems,
		effortLeft: freeEffort*float64(len(tree.Stages)) + chainEffort(len(tree.Stages)),
	}
}

func (s *search[R]) parent(stage int) int { return s.tree.Stages[stage].Parent }

// allot takes some of the effort that is left, and returns a context with as much of the time.
func (s *search[R]) allot(ctx context.Context, effort float64) (context.Context, context.CancelFunc) {
	share := effort / max(s.effortLeft, effort)
	s.effortLeft -= effort
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline {
		return context.WithTimeout(ctx, time.Duration(share*float64(time.Until(deadline))))
	}
	return context.WithCancel(ctx)
}

func (s *search[R]) solve(ctx context.Context, effort float64, request Request[R]) (Outcome[R], error) {
	ctx, stop := s.allot(ctx, effort)
	defer stop()
	request.Starts = slices.DeleteFunc(request.Starts, func(start Outcome[R]) bool { return !start.HasPlan() })
	return s.problems.Solve(ctx, request)
}

// nest seeks better plans that nest, once each stage has a free one.
func (s *search[R]) nest(ctx context.Context) error {
	if err := s.growChains(ctx); err != nil || !s.tree.SeeksProof {
		return err
	}
	return s.branch(ctx)
}

// solveFreely ends with no worse a plan or bound than was known.
func (s *search[R]) solveFreely(ctx context.Context, stage int) error {
	// The stages just before are the most alike.
	const mostStarts = 6
	starts := slices.Concat(s.Free[stage:stage+1], s.Free[max(0, stage-mostStarts):stage])
	if child := stage + 1; child < len(s.Free) && !s.Free[stage].HasPlan() {
		starts = append(starts, s.Free[child])
	}
	known := s.Free[stage]
	free, err := s.solve(ctx, freeEffort, Request[R]{Stage: stage, Known: known, Starts: starts})
	if err != nil {
		return err
	}
	if !known.HasPlan() || (free.HasPlan() && !isBelow(known.Value, free.Value)) {
		s.Free[stage] = free
	}
	s.Free[stage].Bound = max(free.Bound, known.Bound)
	return nil
}

// retryUnplanned gives the stages that ran out of time a second solve, from the plans that the others have found since.
func (s *search[R]) retryUnplanned(ctx context.Context) error {
	for i := len(s.Free) - 1; i >= 0 && !isOver(ctx); i-- {
		if s.Free[i].HasPlan() || s.Free[i].IsProven {
			continue
		}
		s.effortLeft += freeEffort
		if err := s.solveFreely(ctx, i); err != nil {
			return err
		}
	}
	return nil
}

// isOver reports that time is up, which is no error.
func isOver(ctx context.Context) bool { return ctx.Err() != nil }

// isBelow allows for the rounding that a plan's value may have.
func isBelow(lower, higher float64) bool { return lower+tolerance.Amount*math.Abs(lower) < higher }

func (s *search[R]) leaveOutUnplanned() {
	for i := range s.tree.Stages {
		stage := &s.tree.Stages[i]
		if stage.Parent != Root && !s.Free[stage.Parent].HasPlan() {
			stage.Parent = s.parent(stage.Parent)
		}
		switch {
		case s.Free[i].HasPlan():
			s.planned = append(s.planned, i)
		case s.tree.IsCumulative && stage.Parent != Root:
			s.tree.Stages[stage.Parent].Weight += stage.Weight
		}
	}
	s.order = orderAmong(s.tree.Stages, s.planned, true)
}

// sumOfBounds holds for all plans that nest, if each outcome's bound holds for its stage.
func (s *search[R]) sumOfBounds(outcomes []Outcome[R]) (sum float64) {
	for _, i := range s.planned {
		bound := outcomes[i].Bound
		for _, other := range s.planned {
			if s.tree.IsMonotone && s.isKeptBy(other, i) {
				bound = max(bound, outcomes[other].Bound)
			}
		}
		sum += s.tree.Stages[i].Weight * bound
	}
	return sum
}

func (s *search[R]) sumOf(outcomes []Outcome[R]) (sum float64) {
	for _, i := range s.planned {
		sum += s.tree.Stages[i].Weight * outcomes[i].Value
	}
	return sum
}

func (s *search[R]) isProven() bool { return !isBelow(s.Bound, s.Sum) }

// conflict is a station that a stage has in a higher rank than one that must keep it.
type conflict struct{ stage, station int }

func (s *search[R]) findConflict(outcomes []Outcome[R]) (_ conflict, found bool) {
	for _, i := range s.planned {
		for _, kept := range s.planned {
			if kept != s.parent(i) && !s.areTwins(kept, i) {
				continue
			}
			for v, rank := range outcomes[kept].Ranks {
				if rank > outcomes[i].Ranks[v] {
					return conflict{kept, v}, true
				}
			}
		}
	}
	return conflict{}, false
}

// sharesLost adds up by what share each plan is worse than the free one.
func (s *search[R]) sharesLost(outcomes []Outcome[R]) (shares float64) {
	for _, i := range s.planned {
		value, free := outcomes[i].Value, s.Free[i].Value
		shares += (value - free) / max(math.Abs(value), math.Abs(free), 1e-300)
	}
	return shares
}

// offer keeps outcomes, which may be nil, if they are plans that nest, have the least sum yet, and lose at most mostShares.
func (s *search[R]) offer(outcomes []Outcome[R], mostShares float64) {
	if outcomes == nil || slices.ContainsFunc(s.planned, func(i int) bool { return !outcomes[i].HasPlan() }) {
		return
	}
	sum := s.sumOf(outcomes)
	_, hasConflict := s.findConflict(outcomes)
	if hasConflict || sum > s.Sum {
		return
	}
	// A stage may have no weight, and should not get a worse plan than it need.
	shares := s.sharesLost(outcomes)
	if shares > mostShares || (sum == s.Sum && shares >= s.sharesLost(s.Nested)) {
		return
	}
	s.Nested = slices.Clone(outcomes)
	s.Sum = sum
	if !s.isPart {
		s.SumApart = s.sumApart()
		s.problems.Improved(&s.Record)
	}
}

// IsWithin reports that each rank lies in its range. Without ranges, any does.
func IsWithin(ranks []int, ranges []Range) bool {
	for v, allowed := range ranges {
		if ranks[v] < allowed.Least || ranks[v] > allowed.Most {
			return false
		}
	}
	return true
}

func anyRanks(stations int) []Range { return slices.Repeat([]Range{{0, math.MaxInt}}, stations) }
