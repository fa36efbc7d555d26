package solve

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/stages"
)

// pricing seeks the most profit at a target that counts something else, by Lagrangian relaxation. With a bonus on each unit
// of worth in place of the target, the problem has a single amount again, and its bound less the bonus on the target holds here.
type pricing struct {
	problem *Problem
	options Options
	steer   steering
	// covers are the problem's, and those that rule out stations which cannot reach the target.
	covers []Cover
	// best is the best plan that reaches the target. enough and short are the latest that do and do not. Each may be nil.
	best, enough, short *Result
	// last is the latest search's own result.
	last  *Result
	bound float64
}

// solveByPricing is solve for a problem that countsTwoAmounts.
func solveByPricing(ctx context.Context, p *Problem, options Options, steer steering) (*Result, error) {
	s := &pricing{problem: p, options: options, steer: steer, covers: p.Covers, last: p.unexamined()}
	s.bound = s.last.Bound
	for _, start := range options.Starts {
		if result := s.judged(start); result != nil && stages.IsWithin(p.ranksIn(start), steer.ranges) {
			s.keep(result)
		}
	}
	for goesOn := true; goesOn; goesOn = goesOn && ctx.Err() == nil && !s.isProven() {
		var err error
		goesOn, err = s.step(ctx)
		if err != nil {
			return nil, err
		}
	}
	return s.result()
}

// step makes one search, and reports whether another can add anything.
func (s *pricing) step(ctx context.Context) (goesOn bool, err error) {
	p := s.problem
	if s.short != nil && s.enough == nil {
		return true, s.reachTarget(ctx)
	}
	// The bonus is that at which the latest two plans are equally good.
	bonus := 0.0
	if s.short != nil {
		bonus = max(0, (s.short.Objective-s.enough.Objective)/(s.enough.Audit.WorthServed-s.short.Audit.WorthServed))
	}
	priced := s.earning(func(q int) float64 { return p.Earnings[q] + bonus*p.worth(q) })
	priced.Target = nil
	known := math.Inf(-1)
	if s.short != nil {
		known = s.short.Objective + bonus*s.short.Audit.WorthServed
	}
	if err := s.search(ctx, priced); err != nil {
		return false, err
	}
	s.bound = min(s.bound, s.last.Bound-bonus**p.Target*(1-tolerance.SolverAmount))
	isBestBonus := s.last.Status == Optimal && s.last.Objective <= known+tolerance.Gap*math.Abs(known)
	if !isBestBonus {
		return true, nil
	}
	return s.ruleOutShort(ctx)
}

// earning returns the problem with other earnings.
func (s *pricing) earning(of func(trip int) float64) *Problem {
	other := *s.problem
	other.Covers = s.covers
	other.Earnings = make([]float64, len(other.Trips))
	for q := range other.Trips {
		other.Earnings[q] = of(q)
	}
	return &other
}

// reachTarget lets every unit of worth earn the same, since the model can then keep the target itself.
func (s *pricing) reachTarget(ctx context.Context) error {
	rate, _ := s.problem.earningRate()
	return s.search(ctx, s.earning(func(q int) float64 { return rate * s.problem.worth(q) }))
}

// search solves a problem with the same plans, or more, in a share of the time.
func (s *pricing) search(ctx context.Context, p *Problem) error {
	const share = 0.4
	options := s.options
	options.Precedents = nil
	for _, known := range []*Result{s.short, s.enough} {
		if known != nil {
			options.Starts = slices.Concat([]*Plan{known.Plan}, options.Starts)
		}
	}
	if options.Progress != nil {
		options.Progress = func(inner Progress) { s.options.Progress(s.progress(inner)) }
	}
	ctx, stop := withShareOfTimeAbove(ctx, share, grace)
	defer stop()
	result, err := solve(ctx, p, options, s.steer)
	if err != nil {
		return err
	}
	if result.Status == Infeasible {
		result.Bound = math.Inf(-1)
		s.bound = result.Bound
	}
	s.last = result
	s.keep(s.judged(result.Plan))
	return nil
}

// judged returns a plan with its profit, whether or not it reaches the target, or nil if it is no plan.
func (s *pricing) judged(plan *Plan) *Result {
	free := *s.problem
	free.Target = nil
	if result := free.restored(&Result{Plan: plan}); result.Plan != nil {
		return result
	}
	return nil
}

func (s *pricing) keep(result *Result) {
	switch {
	case result == nil:
	case result.Audit.WorthServed < *s.problem.Target*(1-tolerance.Amount):
		s.short = result
	case s.best == nil || result.Objective > s.best.Objective:
		s.best, s.enough = result, result
	default:
		s.enough = result
	}
}

// ruleOutShort asks for more than the short plan's stations, if it is proven that those cannot reach the target. It reports whether it did.
func (s *pricing) ruleOutShort(ctx context.Context) (bool, error) {
	p := s.problem
	if p.hasTimetable() {
		return false, nil
	}
	fixed, start := p.fixedAt(s.short.Plan)
	fixed.Worth = p.Worth
	options := Options{Method: Auto, Seed: s.options.Seed, Jobs: s.options.Jobs, Starts: []*Plan{start}}
	result, err := solve(ctx, &fixed, options, steering{whole: s.steer.whole})
	if err != nil || result.Bound >= *p.Target*(1-tolerance.Amount) {
		return false, err
	}
	var cover Cover
	for v := range p.Stations {
		at := slices.Index(s.short.Plan.Built, v)
		if at < 0 {
			cover = append(cover, Need{Station: v})
		} else if capacity := fixed.Stations[at].Capacity; !math.IsInf(capacity, 1) {
			cover = append(cover, Need{v, math.Nextafter(capacity, math.Inf(1))})
		}
	}
	s.covers = append(slices.Clip(s.covers), cover)
	s.short = nil
	return true, nil
}

func (s *pricing) isProven() bool {
	if s.best == nil {
		return math.IsInf(s.bound, -1)
	}
	earned := s.best.Objective + s.problem.Charge*s.best.Audit.Cost
	return s.bound-s.best.Objective <= tolerance.Gap*earned
}

func (s *pricing) progress(inner Progress) Progress {
	own := Progress{Bound: s.bound, Nodes: inner.Nodes, Result: s.result}
	if s.best != nil {
		own.HasPlan, own.Objective = true, s.best.Objective
	}
	return own
}

func (s *pricing) result() (*Result, error) {
	result := *s.last
	result.Status, result.Bound = Unknown, s.bound
	result.Plan, result.Audit, result.Objective = nil, nil, 0
	if s.best == nil {
		if s.isProven() {
			result.Status = Infeasible
		}
		return &result, nil
	}
	result.Plan = s.best.Plan
	return &result, s.problem.conclude(&result, s.isProven())
}
