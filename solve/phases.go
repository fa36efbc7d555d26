package solve

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"crslp/solve/internal/kernel/tolerance"
)

// Phase is one step of building. Its Bound is that of a free choice, so its gap includes what keeping the other phases loses.
type Phase struct {
	*Result
	// Free is the objective of the best plan found with a free choice.
	Free float64
}

// phases returns the problem with each of the goals as its budget or its target.
func (p *Problem) phases(goals []float64) (phases []*Problem, err error) {
	if !p.partial() || len(goals) == 0 || !slices.IsSorted(goals) {
		return nil, errors.New("phases need a problem with a budget or a target, and rising values for it")
	}
	for _, goal := range goals {
		phase := *p
		if p.Budget != nil {
			phase.Budget = &goal
		} else {
			phase.Target = &goal
		}
		phases = append(phases, &phase)
	}
	return phases, nil
}

// SolvePhases solves the problem for rising budgets or targets, so that each plan keeps the stations of the one before, at least as large.
//
// It solves each freely, and then grows a chain of plans from each of those, forwards by adding stations and backwards by
// leaving some out. The chain from the first is what solving them in turn gives, and the one returned is no worse in sum.
//
// Progress tells of each phase's best plan with a free choice, which need not keep the other phases' stations.
func SolvePhases(ctx context.Context, p *Problem, goals []float64, options Options) ([]Phase, error) {
	problems, err := p.phases(goals)
	if err != nil {
		return nil, err
	}
	k := float64(len(goals))
	n := &nester{options: options, left: k*freeEffort + k*(k-1)/2*(forwardEffort+backwardEffort) + k*backwardEffort}
	phases := make([]Phase, len(goals))
	for i, problem := range problems {
		free, err := n.solveFreely(ctx, i, problem)
		if err != nil {
			return nil, err
		}
		phases[i] = Phase{free, free.Objective}
		if free.Plan != nil {
			n.positions = append(n.positions, i)
			n.problems = append(n.problems, problem)
			n.free = append(n.free, free)
		}
	}
	chain, err := n.bestChain(ctx)
	for at, link := range chain {
		phase := &phases[n.positions[at]]
		loss, free := n.loss(at, link), *phase.Result
		free.Plan, free.Audit, free.Objective, free.PlanBy = link.Plan, link.Audit, link.Objective, link.PlanBy
		phase.Result = &free
		if loss < 0 {
			phase.Free = link.Objective
		}
		if free.Status == Optimal && loss <= tolerance.Rounding*link.Objective {
			free.Bound = link.Objective
		} else {
			free.Status = Feasible
		}
	}
	return phases, err
}

// Each solve gets time in proportion to its effort. Leaving stations out is a small problem.
const freeEffort, forwardEffort, backwardEffort = 3, 1, 0.3

// nester holds the phases that have a plan.
type nester struct {
	options  Options
	problems []*Problem
	free     []*Result
	// positions has their places among the goals.
	positions []int
	// left is the effort of the solves still to come.
	left float64
}

func (n *nester) plans() (plans []*Plan) {
	for _, result := range n.free {
		plans = append(plans, result.Plan)
	}
	return plans
}

func (n *nester) solve(ctx context.Context, p *Problem, effort float64, report func(Progress), starts ...*Plan) (*Result, error) {
	if deadline, ok := ctx.Deadline(); ok {
		var stop func()
		ctx, stop = context.WithTimeout(ctx, time.Duration(float64(time.Until(deadline))*effort/max(n.left, effort)))
		defer stop()
	}
	n.left -= effort
	options := n.options
	options.Starts, options.Precedents = starts, nil
	if options.Progress != nil {
		options.Progress = report
	}
	return Solve(ctx, p, options)
}

// solveFreely solves the phase at a position with a free choice of stations.
func (n *nester) solveFreely(ctx context.Context, position int, p *Problem) (*Result, error) {
	report := func(progress Progress) {
		progress.Phase = position
		n.options.Progress(progress)
	}
	result, err := n.solve(ctx, p, freeEffort, report, slices.Concat(n.options.Starts, n.plans())...)
	if err == nil && n.options.Progress != nil {
		last := progressOf(position, result)
		last.Ended = true
		n.options.Progress(last)
	}
	return result, err
}

func progressOf(phase int, result *Result) Progress {
	return Progress{
		HasPlan:   result.Plan != nil,
		Objective: result.Objective,
		Bound:     result.Bound,
		Nodes:     result.Nodes,
		PlanBy:    result.PlanBy,
		BoundBy:   result.BoundBy,
		Phase:     phase,
		Result:    func() (*Result, error) { return result, nil },
	}
}

// loss is how much worse a result is than phase i's free one.
func (n *nester) loss(i int, result *Result) float64 {
	if n.problems[i].Budget != nil {
		return n.free[i].Objective - result.Objective
	}
	return result.Objective - n.free[i].Objective
}

// losses adds up a chain's, as they are and as shares.
func (n *nester) losses(chain []*Result) (sum, shares float64) {
	for i, result := range chain {
		sum, shares = sum+n.loss(i, result), shares+n.loss(i, result)/max(n.free[i].Objective, result.Objective, 1e-300)
	}
	return sum, shares
}

func (n *nester) bestChain(ctx context.Context) (best []*Result, err error) {
	least, mostShares := math.Inf(1), math.Inf(1)
	for anchor := 0; anchor < len(n.free) && least > 0 && (anchor == 0 || ctx.Err() == nil); anchor++ {
		chain := make([]*Result, len(n.free))
		chain[anchor] = n.free[anchor]
		for i := anchor + 1; i < len(chain) && err == nil; i++ {
			chain[i], err = n.between(ctx, i, chain[i-1].Plan, nil, nil)
		}
		for i := anchor - 1; i >= 0 && err == nil; i-- {
			chain[i], err = n.between(ctx, i, nil, chain[i+1].Plan, nil)
		}
		if err != nil {
			return nil, err
		}
		if sum, shares := n.losses(chain); sum < least && shares <= mostShares {
			if best, least = chain, sum; anchor == 0 {
				mostShares = shares
			}
		}
	}
	// A phase that was chosen with one neighbour in view may do better between both.
	for i := 1; i < len(best)-1 && least > 0 && ctx.Err() == nil && err == nil; i++ {
		best[i], err = n.between(ctx, i, best[i-1].Plan, best[i+1].Plan, best[i].Plan)
	}
	if err != nil {
		return nil, err
	}
	return best, nil
}

// between solves phase i with at least the stations of earlier and at most those of later, either of which may be nil.
func (n *nester) between(ctx context.Context, i int, earlier, later, start *Plan) (*Result, error) {
	p, effort := n.problems[i], float64(forwardEffort)
	if later != nil {
		effort = backwardEffort
	}
	if free := n.free[i]; p.keeps(free.Plan, earlier) && p.keeps(later, free.Plan) && (start == nil || free.Status == Optimal) {
		n.left -= effort
		return free, nil
	}
	narrowed := *p
	narrowed.Stations, narrowed.Sizes = slices.Clone(p.Stations), slices.Clone(p.Sizes)
	if later != nil {
		for v := range narrowed.Stations {
			narrowed.Stations[v].Capacity = max(0, p.capacityIn(later, v))
		}
	}
	least := map[int]int{}
	for at := 0; earlier != nil && at < len(earlier.Built); at++ {
		v := earlier.Built[at]
		if narrowed.Stations[v].Required = true; len(p.menu(v)) > 0 {
			// The smaller sizes become copies of the one built, which keeps the others' positions.
			least[v], narrowed.Sizes[v] = earlier.Sizes[at], slices.Clone(p.Sizes[v])
			for k, size := range p.Sizes[v] {
				if built := p.Sizes[v][least[v]]; size.Capacity < built.Capacity {
					narrowed.Sizes[v][k] = built
				}
			}
		}
	}
	// The narrowed problem's bound says nothing of the phase, so the free result stands for it meanwhile.
	report := func(Progress) { n.options.Progress(progressOf(n.positions[i], n.free[i])) }
	result, err := n.solve(ctx, &narrowed, effort, report, start, earlier, later, n.free[i].Plan)
	if err != nil {
		return nil, err
	} else if result.Plan == nil {
		return nil, errors.New("internal error: a phase lost the plan that it started from")
	}
	for at, v := range result.Plan.Built {
		if k, ok := least[v]; ok && p.Sizes[v][result.Plan.Sizes[at]].Capacity < p.Sizes[v][k].Capacity {
			result.Plan.Sizes[at] = k
		}
	}
	result.Audit, err = Verify(p, result.Plan)
	return result, err
}

// capacityIn returns that of station v in a plan, or -1 if it is not built.
func (p *Problem) capacityIn(plan *Plan, v int) float64 {
	at, built := slices.BinarySearch(plan.Built, v)
	switch {
	case !built:
		return -1
	case len(p.menu(v)) > 0:
		return p.Sizes[v][plan.Sizes[at]].Capacity
	}
	return p.Stations[v].Capacity
}

// keeps reports that a plan has the stations of an earlier one, at least as large. Either may be nil.
func (p *Problem) keeps(later, earlier *Plan) bool {
	return later == nil || earlier == nil || !slices.ContainsFunc(earlier.Built, func(v int) bool { return p.capacityIn(later, v) < p.capacityIn(earlier, v) })
}
