package stages

import (
	"context"
	"math"
	"slices"
)

// join is nest for a tree with groups. Each lineage is first solved apart, which gives a bound, and then leads the others.
func (s *search[R]) join(ctx context.Context) error {
	lineages := s.lineages()
	s.effortLeft = 0
	for _, lineage := range lineages {
		s.effortLeft += chainEffort(len(lineage)) + forwardEffort*float64(len(s.planned)-len(lineage))
	}
	var parts []*search[R]
	bound := 0.0
	for _, lineage := range lineages {
		part, err := s.solveApart(ctx, lineage)
		if err != nil {
			return err
		}
		parts = append(parts, part)
		bound += min(part.Bound, part.Sum)
	}
	s.Bound = max(s.Bound, bound)
	s.parts = parts
	for _, part := range parts {
		if part.Nested == nil || s.isProven() {
			continue
		}
		chain := make([]Outcome[R], len(s.Free))
		for _, i := range part.planned {
			chain[i] = part.Nested[i]
		}
		chain, err := s.complete(ctx, chain, s.planned)
		if err != nil {
			return err
		}
		s.offer(chain, math.Inf(1))
	}
	return s.branch(ctx)
}

// solveApart leaves the groups out.
func (s *search[R]) solveApart(ctx context.Context, lineage []int) (*search[R], error) {
	part := &search[R]{
		Record:     Record[R]{Free: s.Free, Sum: math.Inf(1)},
		order:      orderAmong(s.tree.Stages, lineage, false),
		tree:       s.tree,
		problems:   s.problems,
		planned:    lineage,
		isPart:     true,
		effortLeft: chainEffort(len(lineage)),
	}
	part.Bound = part.sumOfBounds(s.Free)
	part.offer(s.Nested, math.Inf(1))
	part.offer(part.carried(), math.Inf(1))
	ctx, stop := s.allot(ctx, part.effortLeft)
	defer stop()
	return part, part.nest(ctx)
}

// sumApart is the best found for each lineage alone, of which the plans that nest are one. It is the Sum if there are no groups.
func (s *search[R]) sumApart() (sum float64) {
	if s.parts == nil || s.Nested == nil {
		return s.Sum
	}
	for _, part := range s.parts {
		sum += min(part.Sum, part.sumOf(s.Nested))
	}
	return sum
}

// outgrow is for a stage that has no plan with just its twin's stations. It adds to those, and lets the others follow.
func (s *search[R]) outgrow(ctx context.Context, stage int, chain []Outcome[R]) ([]Outcome[R], error) {
	request, _ := s.requestBetween(stage, chain)
	for v := range request.Ranges {
		request.Ranges[v].Most = math.MaxInt
	}
	s.effortLeft += forwardEffort
	larger, err := s.solve(ctx, forwardEffort, request)
	isAsBefore := func(other int) bool {
		return s.areTwins(stage, other) && slices.Equal(chain[other].Ranks, larger.Ranks)
	}
	if err != nil || !larger.HasPlan() {
		return nil, err
	}
	if !slices.ContainsFunc(s.planned, isAsBefore) {
		chain = make([]Outcome[R], len(s.Free))
		s.effortLeft += forwardEffort * float64(len(s.planned)-1)
	}
	chain[stage] = larger
	return s.complete(ctx, chain, s.orderFrom(stage))
}
