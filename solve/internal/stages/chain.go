package stages

import (
	"context"
	"math"
	"slices"
)

// carried makes the free plans nest with no search. Each gets the stations that it must keep beside its own or, failing that, in their place.
// It returns nil if neither is a plan.
func (s *search[R]) carried() []Outcome[R] {
	outcomes := slices.Clone(s.Free)
	for _, i := range s.planned {
		inherited := make([]int, len(s.Free[i].Ranks))
		for _, kept := range s.planned {
			if kept != i && s.isKeptBy(kept, i) {
				inherited = unionOf(inherited, outcomes[kept].Ranks)
			}
		}
		united := unionOf(inherited, s.Free[i].Ranks)
		if slices.Equal(united, s.Free[i].Ranks) {
			continue
		}
		var isPlan bool
		outcomes[i], isPlan = s.problems.Carry(i, s.Free[i], united)
		if !isPlan {
			outcomes[i], isPlan = s.problems.Carry(i, s.Free[i], inherited)
		}
		if !isPlan {
			return nil
		}
	}
	return outcomes
}

func unionOf(a, b []int) []int {
	union := slices.Clone(a)
	for v, rank := range b {
		union[v] = max(union[v], rank)
	}
	return union
}

// growChains starts from each free plan in turn, and then lets each stage do better between its neighbours.
func (s *search[R]) growChains(ctx context.Context) error {
	mostShares := math.Inf(1)
	for k, anchor := range s.planned {
		if s.isProven() || isOver(ctx) {
			return nil
		}
		chain := make([]Outcome[R], len(s.Free))
		chain[anchor] = s.Free[anchor]
		chain, err := s.complete(ctx, chain, s.orderFrom(anchor))
		if err != nil {
			return err
		}
		s.offer(chain, mostShares)
		if isInTurn := k == 0; isInTurn && chain != nil && !s.tree.SeeksProof {
			mostShares = s.sharesLost(chain)
		}
	}
	for _, i := range s.planned {
		if s.Nested == nil || s.isProven() || isOver(ctx) {
			return nil
		}
		if err := s.solveAgain(ctx, i); err != nil {
			return err
		}
	}
	return nil
}

// orderFrom lists the stages as they follow one: first its ancestors, which leave stations out, and then those that add to their parents'.
func (s *search[R]) orderFrom(anchor int) (stages []int) {
	for i := s.parent(anchor); i != Root; i = s.parent(i) {
		stages = append(stages, i)
	}
	return append(stages, s.planned...)
}

// complete solves in turn the stages that have no plan in a chain. It returns nil if one gets none.
func (s *search[R]) complete(ctx context.Context, chain []Outcome[R], stages []int) (_ []Outcome[R], err error) {
	for _, i := range stages {
		if chain[i].HasPlan() {
			continue
		}
		chain[i], err = s.solveBetween(ctx, i, chain)
		switch {
		case err != nil:
			return nil, err
		case chain[i].HasPlan():
		case s.hasTwin(i) && !isOver(ctx):
			return s.outgrow(ctx, i, chain)
		default:
			return nil, nil
		}
	}
	return chain, nil
}

// solveAgain is for a stage in the middle, which was chosen with one neighbour in view.
func (s *search[R]) solveAgain(ctx context.Context, stage int) (err error) {
	hasChild := slices.ContainsFunc(s.planned, func(i int) bool { return s.parent(i) == stage })
	if s.parent(stage) == Root || !hasChild {
		return nil
	}
	chain := slices.Clone(s.Nested)
	chain[stage], err = s.solveBetween(ctx, stage, chain)
	if err == nil {
		s.offer(chain, math.Inf(1))
	}
	return err
}

// solveBetween solves a stage so that it nests with those that have plans in a chain.
func (s *search[R]) solveBetween(ctx context.Context, stage int, chain []Outcome[R]) (Outcome[R], error) {
	free := s.Free[stage]
	request, effort := s.requestBetween(stage, chain)
	if IsWithin(free.Ranks, request.Ranges) && (free.IsProven || !chain[stage].HasPlan()) {
		s.effortLeft -= effort
		return free, nil
	}
	if isOver(ctx) {
		return Outcome[R]{}, nil
	}
	return s.solve(ctx, effort, request)
}

func (s *search[R]) requestBetween(stage int, chain []Outcome[R]) (_ Request[R], effort float64) {
	free := s.Free[stage]
	request := Request[R]{Stage: stage, Ranges: anyRanks(len(free.Ranks)), Known: free, Starts: []Outcome[R]{chain[stage]}}
	effort = forwardEffort
	for _, i := range s.planned {
		if i == stage || !chain[i].HasPlan() {
			continue
		}
		for v, rank := range chain[i].Ranks {
			if s.isKeptBy(i, stage) {
				request.Ranges[v].Least = max(request.Ranges[v].Least, rank)
			}
			if s.isKeptBy(stage, i) {
				request.Ranges[v].Most = min(request.Ranges[v].Most, rank)
				effort = backwardEffort
			}
		}
		if i == s.parent(stage) || s.parent(i) == stage || s.areTwins(i, stage) {
			request.Starts = append(request.Starts, chain[i])
		}
	}
	request.Starts = append(request.Starts, free)
	return request, effort
}
