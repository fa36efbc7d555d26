package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// Year is one of a sequence of problems. They may differ in all but their stations, and the number, costs and order of the sizes.
type Year struct {
	Problem *Problem
	// Discount is what its added cost counts. It is above 0, and no more than the year before's.
	Discount float64
}

// Schedule is the plans of some years, each with at least the stations of the one before.
type Schedule struct {
	Years []Phase
	// Sum is that of each year's added cost times its discount or, under budgets, of what each serves. No schedule beats Bound.
	// Both leave out the years that have no plan.
	Sum, Bound float64
}

// weigh returns what each year's whole objective counts in the sum.
func weigh(years []Year) (problems []*Problem, weights []float64, err error) {
	if len(years) == 0 {
		return nil, nil, errors.New("there must be a year")
	}
	first := years[0].Problem
	for i, year := range years {
		weight := year.Discount
		if i+1 < len(years) {
			weight -= years[i+1].Discount
		}
		if !(year.Discount > 0) || weight < 0 || !first.hasStationsOf(year.Problem) || (first.Budget == nil) != (year.Problem.Budget == nil) {
			return nil, nil, errors.New("the years must have the same stations and sizes, all or none a budget, and discounts above 0 that never rise")
		}
		if first.Budget != nil {
			weight = 1
		}
		problems = append(problems, year.Problem)
		weights = append(weights, weight)
	}
	return problems, weights, nil
}

func (p *Problem) hasStationsOf(other *Problem) bool {
	if len(p.Stations) != len(other.Stations) || len(p.Sizes) != len(other.Sizes) {
		return false
	}
	for v, station := range p.Stations {
		sameSize := func(a, b Size) bool { return a.Cost == b.Cost && p.rank(v, a) == other.rank(v, b) }
		if station.Cost != other.Stations[v].Cost || !slices.EqualFunc(p.menu(v), other.menu(v), sameSize) {
			return false
		}
	}
	return true
}

// SolveYears seeks the best schedule. It begins as SolvePhases does and, if each year alone is proven, goes on to a proof for all.
func SolveYears(ctx context.Context, years []Year, options Options) (*Schedule, error) {
	problems, weights, err := weigh(years)
	if err != nil {
		return nil, err
	}
	n := newNester(options, weights)
	n.exactly = true
	phases, leastLoss, err := n.nest(ctx, problems)
	if err != nil {
		return nil, err
	}
	schedule := &Schedule{Years: phases}
	for at, i := range n.positions {
		if phases[i].Plan != nil {
			schedule.Sum += weights[i] * phases[i].Objective
			schedule.Bound += weights[i] * n.free[at].Bound
		}
	}
	if problems[0].Budget != nil {
		schedule.Bound = max(schedule.Sum, schedule.Bound-leastLoss)
	} else {
		schedule.Bound = min(schedule.Sum, schedule.Bound+leastLoss)
	}
	if math.Abs(schedule.Sum-schedule.Bound) <= tolerance.Amount*schedule.Sum {
		schedule.Bound = schedule.Sum
	}
	return schedule, nil
}

// nestNode is a node of the search for the best chain: each year's optimum within its ranges, whether or not they nest.
type nestNode struct {
	ranges [][]rankRange
	chain  []*Result
	loss   float64
}

// conflict returns a year whose next has a station in a lower rank, or -1.
func (n *nester) conflict(chain []*Result) (year, station int) {
	for i := 0; i+1 < len(chain); i++ {
		for _, v := range chain[i].Plan.Built {
			if n.problems[i].rankIn(chain[i].Plan, v) > n.problems[i+1].rankIn(chain[i+1].Plan, v) {
				return i, v
			}
		}
	}
	return -1, 0
}

// branch is best-first branch-and-bound on such conflicts: either the station is smaller up to that year, or it is as
// large from that year on. It returns the best chain, which may be nil, and a bound on the loss of any.
func (n *nester) branch(ctx context.Context, best []*Result) (_ []*Result, leastLoss float64, err error) {
	if slices.ContainsFunc(n.free, func(r *Result) bool { return r.Status != Optimal }) {
		return best, 0, nil
	}
	incumbent := math.Inf(1)
	if best != nil {
		incumbent, _ = n.losses(best)
	}
	root := nestNode{chain: n.free}
	for _, p := range n.problems {
		root.ranges = append(root.ranges, p.anyRanks())
	}
	for open := []nestNode{root}; len(open) > 0 && open[0].loss < incumbent; {
		node := open[0]
		open = open[1:]
		year, v := n.conflict(node.chain)
		if year < 0 {
			return node.chain, node.loss, nil
		}
		rank := n.problems[year].rankIn(node.chain[year].Plan, v)
		for _, smaller := range []bool{true, false} {
			child, proven, err := n.child(ctx, node, year, v, rank, smaller)
			if err != nil || !proven {
				return best, node.loss, err
			}
			at, _ := slices.BinarySearchFunc(open, child, func(a, b nestNode) int { return cmp.Compare(a.loss, b.loss) })
			open = slices.Insert(open, at, child)
		}
	}
	return best, incumbent, nil
}

// child solves again the years that a decision changes. Its loss is +Inf if one is infeasible.
func (n *nester) child(ctx context.Context, parent nestNode, year, v, rank int, smaller bool) (child nestNode, proven bool, err error) {
	child = nestNode{ranges: slices.Clone(parent.ranges), chain: slices.Clone(parent.chain), loss: math.Inf(1)}
	for i, p := range n.problems {
		child.ranges[i] = slices.Clone(parent.ranges[i])
		allowed := &child.ranges[i][v]
		if smaller && i <= year {
			allowed.most = min(allowed.most, rank-1)
		} else if !smaller && i >= year {
			allowed.least = max(allowed.least, rank)
		}
		if p.isWithin(child.chain[i].Plan, child.ranges[i]) {
			continue
		}
		n.left = 0 // each solve may take all the time that is left
		child.chain[i], err = n.within(ctx, i, child.ranges[i], 1, parent.chain[i].Plan)
		if err != nil || child.chain[i].Status != Optimal {
			return child, err == nil && child.chain[i].Status == Infeasible, err
		}
	}
	child.loss, _ = n.losses(child.chain)
	return child, true, nil
}
