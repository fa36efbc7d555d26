package solve

import (
	"context"
	"math"
	"slices"
	"time"

	"crslp/solve/internal/kernel/tolerance"
)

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
	// weights is by position: what a loss there counts. exactly asks for the least sum, if there is time to prove it.
	weights []float64
	exactly bool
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
		sum += n.weights[n.positions[i]] * n.loss(i, result)
		shares += n.loss(i, result) / max(n.free[i].Objective, result.Objective, 1e-300)
	}
	return sum, shares
}

// chainFrom grows a chain from one free result. It is nil if some link has no plan.
func (n *nester) chainFrom(ctx context.Context, anchor int) (chain []*Result, err error) {
	chain = make([]*Result, len(n.free))
	chain[anchor] = n.free[anchor]
	for i := anchor + 1; i < len(chain); i++ {
		chain[i], err = n.between(ctx, i, chain[i-1].Plan, nil, nil)
		if err != nil || chain[i].Plan == nil {
			return nil, err
		}
	}
	for i := anchor - 1; i >= 0; i-- {
		chain[i], err = n.between(ctx, i, nil, chain[i+1].Plan, nil)
		if err != nil || chain[i].Plan == nil {
			return nil, err
		}
	}
	return chain, nil
}

func (n *nester) bestChain(ctx context.Context) (best []*Result, err error) {
	least, mostShares := math.Inf(1), math.Inf(1)
	for anchor := 0; anchor < len(n.free) && least > 0 && (best == nil || ctx.Err() == nil); anchor++ {
		chain, err := n.chainFrom(ctx, anchor)
		if err != nil {
			return nil, err
		}
		sum, shares := n.losses(chain)
		if chain != nil && sum < least && shares <= mostShares {
			best, least = chain, sum
		}
		if chain != nil && anchor == 0 && !n.exactly {
			mostShares = shares
		}
	}
	// A phase that was chosen with one neighbour in view may do better between both.
	for i := 1; i < len(best)-1 && least > 0 && ctx.Err() == nil; i++ {
		link, err := n.between(ctx, i, best[i-1].Plan, best[i+1].Plan, best[i].Plan)
		if err != nil {
			return nil, err
		}
		if link.Plan != nil && n.loss(i, link) <= n.loss(i, best[i]) {
			best[i] = link
		}
	}
	return best, nil
}

// between solves phase i with at least the stations of earlier and at most those of later, either of which may be nil.
func (n *nester) between(ctx context.Context, i int, earlier, later, start *Plan) (*Result, error) {
	p, effort := n.problems[i], float64(forwardEffort)
	if later != nil {
		effort = backwardEffort
	}
	ranges := p.anyRanks()
	for v := range ranges {
		if earlier != nil {
			ranges[v].least = p.rankIn(earlier, v)
		}
		if later != nil {
			ranges[v].most = p.rankIn(later, v)
		}
	}
	if free := n.free[i]; p.isWithin(free.Plan, ranges) && (start == nil || free.Status == Optimal) {
		n.left -= effort
		return free, nil
	}
	return n.within(ctx, i, ranges, effort, start, earlier, later, n.free[i].Plan)
}

// within solves phase i with each station's rank in a range.
func (n *nester) within(ctx context.Context, i int, ranges []rankRange, effort float64, starts ...*Plan) (*Result, error) {
	p := n.problems[i]
	narrowed, positions := p.narrowed(ranges)
	// The narrowed problem's bound says nothing of the phase, so the free result stands for it meanwhile.
	report := func(Progress) { n.options.Progress(progressOf(n.positions[i], n.free[i])) }
	result, err := n.solve(ctx, narrowed, effort, report, starts...)
	if err != nil || result.Plan == nil {
		return result, err
	}
	for at, k := range result.Plan.Sizes {
		if k >= 0 {
			result.Plan.Sizes[at] = positions[result.Plan.Built[at]][k]
		}
	}
	result.Audit, err = Verify(p, result.Plan)
	return result, err
}

func newNester(options Options, weights []float64) *nester {
	k := float64(len(weights))
	return &nester{options: options, weights: weights, left: k*freeEffort + k*(k-1)/2*(forwardEffort+backwardEffort) + k*backwardEffort}
}

// nest returns a result for each problem, and a bound on the weighted sum of the losses of those that have a plan.
func (n *nester) nest(ctx context.Context, problems []*Problem) (phases []Phase, leastLoss float64, err error) {
	phases = make([]Phase, len(problems))
	for i, problem := range problems {
		free, err := n.solveFreely(ctx, i, problem)
		if err != nil {
			return nil, 0, err
		}
		phases[i] = Phase{free, free.Objective}
		if free.Plan != nil {
			n.positions = append(n.positions, i)
			n.problems = append(n.problems, problem)
			n.free = append(n.free, free)
		}
	}
	chain, err := n.bestChain(ctx)
	if err == nil && n.exactly {
		chain, leastLoss, err = n.branch(ctx, chain)
	}
	for at, position := range n.positions {
		phase := &phases[position]
		free := *phase.Result
		phase.Result = &free
		if chain == nil { // a plan that need not keep the others is no answer
			free.Plan, free.Audit, free.Status = nil, nil, Unknown
			if math.IsInf(leastLoss, 1) {
				free.Status = Infeasible
			}
			continue
		}
		link := chain[at]
		loss := n.loss(at, link)
		free.Plan, free.Audit, free.Objective, free.PlanBy = link.Plan, link.Audit, link.Objective, link.PlanBy
		if loss < 0 {
			phase.Free = link.Objective
		}
		if free.Status == Optimal && loss <= tolerance.Rounding*link.Objective {
			free.Bound = link.Objective
		} else {
			free.Status = Feasible
		}
	}
	return phases, leastLoss, err
}
