package stages

import (
	"context"
	"math"
	"slices"
)

// carried makes the free plans nest with no search. Each gets its parent's stations beside its own or, failing that, in their place.
// It returns nil if neither is a plan.
func (s *search[R]) carried() []Outcome[R] {
	outcomes := slices.Clone(s.Free)
	for _, i := range s.planned {
		if s.parent(i) == Root {
			continue
		}
		inherited := outcomes[s.parent(i)].Ranks
		united := slices.Clone(inherited)
		for v, rank := range s.Free[i].Ranks {
			united[v] = max(united[v], rank)
		}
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

// growChains starts from each free plan in turn, and then lets each stage do better between its neighbours.
func (s *search[R]) growChains(ctx context.Context) error {
	mostShares := math.Inf(1)
	for k, anchor := range s.planned {
		if s.isProven() || isOver(ctx) {
			return nil
		}
		chain, err := s.chainFrom(ctx, anchor)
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

// chainFrom keeps one stage's free plan. Its ancestors leave stations out, and the other stages add to their parents'. It returns nil if one has no plan.
func (s *search[R]) chainFrom(ctx context.Context, anchor int) (chain []Outcome[R], err error) {
	chain = make([]Outcome[R], len(s.Free))
	chain[anchor] = s.Free[anchor]
	var order []int
	for i := s.parent(anchor); i != Root; i = s.parent(i) {
		order = append(order, i)
	}
	for _, i := range slices.Concat(order, s.planned) {
		if chain[i].HasPlan() {
			continue
		}
		chain[i], err = s.solveBetween(ctx, i, chain)
		if err != nil || !chain[i].HasPlan() {
			return nil, err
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

// solveBetween solves a stage with at least the stations of its parent and at most those of its children, as far as those have plans in a chain.
func (s *search[R]) solveBetween(ctx context.Context, stage int, chain []Outcome[R]) (Outcome[R], error) {
	free := s.Free[stage]
	request := Request[R]{Stage: stage, Ranges: anyRanks(len(free.Ranks)), Known: free, Starts: []Outcome[R]{chain[stage]}}
	effort := float64(forwardEffort)
	for _, i := range s.planned {
		switch {
		case !chain[i].HasPlan():
			continue
		case i == s.parent(stage):
			for v, rank := range chain[i].Ranks {
				request.Ranges[v].Least = rank
			}
		case s.parent(i) == stage:
			for v, rank := range chain[i].Ranks {
				request.Ranges[v].Most = min(request.Ranges[v].Most, rank)
			}
			effort = backwardEffort
		default:
			continue
		}
		request.Starts = append(request.Starts, chain[i])
	}
	if isWithin(free.Ranks, request.Ranges) && (free.IsProven || !chain[stage].HasPlan()) {
		s.effortLeft -= effort
		return free, nil
	}
	if isOver(ctx) {
		return Outcome[R]{}, nil
	}
	request.Starts = append(request.Starts, free)
	return s.solve(ctx, effort, request)
}
