package branchprice

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/master"
)

// bestChoice picks a free choice that is fractional, a station if possible, or returns -1.
func (s *Solver) bestChoice(x []float64) int {
	best, bestScore := -1, 0.0
	for j, value := range x {
		if j == len(s.Instance.Stations) && best >= 0 {
			break
		}
		lower, upper := s.Master.Bounds(j)
		if score := s.pseudo.Score(int32(j), value); lower < upper && min(value, 1-value) > 0 && score > bestScore {
			best, bestScore = j, score
		}
	}
	return best
}

func (s *Solver) branch(n *node, solution *master.Solution) []*node {
	best := s.bestChoice(solution.X)
	if best >= 0 {
		return s.branchOnChoice(n, best, solution)
	}
	for q, flows := range solution.Flows {
		if len(flows) > 1 && (best < 0 || s.Instance.Trips[q].Load > s.Instance.Trips[best].Load) {
			best = q
		}
	}
	if best >= 0 {
		return s.branchOnArcs(n, best, solution.Flows[best][0].Route, solution.Flows[best][1].Route)
	}
	return s.branchBlindly(n, solution)
}

func (s *Solver) branchOnChoice(n *node, j int, solution *master.Solution) []*node {
	child := func(up bool) *node {
		return n.Child(decision{fix: tree.Fix{Column: int32(j), Up: up}, parentValue: solution.Value, value: solution.X[j]})
	}
	first := j < len(s.Instance.Stations) || solution.X[j] > 0.5
	return []*node{child(first), child(!first)}
}

// branchOnArcs splits the arcs that leave the node where two routes part, which may be the origin.
func (s *Solver) branchOnArcs(n *node, q int, major, minor routes.Route) []*node {
	i := 0
	for major.At(i) == minor.At(i) {
		i++
	}
	trip, from := &s.Instance.Trips[q], major.At(i-1)
	halves := [2][]int32{{minor.At(i)}, {major.At(i)}}
	others := 0
	for _, to := range append([]int32{routes.End}, trip.Stops()...) {
		if to != major.At(i) && to != minor.At(i) && trip.HasArc(from, to) && !s.Master.Bans(q).Forbid(from, to) {
			halves[others%2] = append(halves[others%2], to)
			others++
		}
	}
	s.Goal.Count(model.ArcBranch, 1)
	var children []*node
	for _, half := range halves {
		slices.Sort(half)
		children = append(children, n.Child(decision{trip: int32(q), ban: &routes.Ban{From: from, To: half}}))
	}
	return children
}

// branchBlindly splits a node whose LP solution gives no lead, yet whose bound does not close
// it, as after numerical trouble. When nothing is left to decide, the node is a single plan.
func (s *Solver) branchBlindly(n *node, solution *master.Solution) []*node {
	for j := range solution.X {
		if lower, upper := s.Master.Bounds(j); lower < upper {
			return s.branchOnChoice(n, j, solution)
		}
	}
	plan := make(model.Plan, len(s.Instance.Trips))
	for q := range plan {
		if s.Instance.ServedAt(q, solution.X) > 0 {
			plan[q] = s.anyRoute(q, s.Master.Bans(q))
			if plan[q] == nil {
				return nil
			}
		}
	}
	s.Goal.OfferWithin(s.Instance.SizesAt(solution.X), plan, nil)
	for q, route := range plan {
		for i := 0; i <= len(route) && route != nil; i++ {
			bans := append(slices.Clip(s.Master.Bans(q)), routes.Ban{From: route.At(i - 1), To: []int32{route.At(i)}})
			if other := s.anyRoute(q, bans); other != nil {
				return s.branchOnArcs(n, q, route, other)
			}
		}
	}
	return nil
}

func (s *Solver) anyRoute(q int, bans routes.Bans) routes.Route {
	s.finder.Begin(&s.Instance.Trips[q].Trip, bans)
	for _, v := range s.Instance.Trips[q].Stations {
		if _, upper := s.Master.Bounds(int(v)); upper > 0 {
			s.finder.Allow(v, 1)
		}
	}
	route, _ := s.finder.Cheapest(math.Inf(1))
	return slices.Clone(route)
}
