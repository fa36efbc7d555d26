package solve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/paper/cut"
	"crslp/solve/internal/paper/path"
	"crslp/solve/internal/portfolio"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/tidy"
)

// run is a search on a translated problem.
type run struct {
	*translation
	record *model.Record
}

// solve is Solve for a problem and options that were checked. steer has the portfolio's settings that Options cannot say.
func solve(ctx context.Context, p *Problem, options Options, steer portfolio.Settings) (*Result, error) {
	began := time.Now()
	t, err := p.translate(options.translating(ctx, p), options.Jobs, options.layout(p))
	if err != nil {
		return p.unexamined(), nil // ctx has ended, which is no error
	}
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	r := &run{t, model.NewRecord(t.Instance, solved)}
	if t.Impossible {
		r.record.Raise(math.Inf(1))
		return r.result(true)
	}
	if (options.Method == CutInf || options.Method == CutInfBC1) && !t.Instance.Uncapacitated() {
		return nil, fmt.Errorf("the method %s ignores capacities, but some bind; make them unlimited, or use auto, cut or path", options.Method)
	}
	var watchers sync.WaitGroup
	if deadline, ok := ctx.Deadline(); ok {
		early := deadline.Add(-r.closingTime(time.Since(began)))
		// The workers plan their last steps by the deadline that they see.
		ctx = earlyDeadline{ctx, early}
		watchers.Go(func() { endOncePlanned(ctx, early, r.hasRoutes, solved) })
	}
	if options.Progress != nil {
		watchers.Go(func() { watch(ctx, options.Progress, r.progress) })
	}
	var workers []Worker
	if options.Method == Auto {
		workers = r.runAuto(ctx, options, steer)
	} else {
		r.runPapers(ctx, options.Method)
	}
	solved()
	watchers.Wait()
	result, err := r.result(true)
	if err != nil {
		return nil, err
	}
	result.Workers = workers
	if options.Method == Auto && p.Budget == nil {
		result.Cuts = &Cuts{}
	}
	return result, nil
}

// layout lists the trips for the paper's methods, whatever their number.
func (o *Options) layout(p *Problem) model.Layout {
	if o.Method != Auto {
		return model.Layout{}
	}
	return p.layout()
}

// translating returns the context of the set-up. Even a result with no plan must say which trips were dropped, and going on
// from a plan must never lose it, so only a large problem with no start is cut short.
func (o *Options) translating(ctx context.Context, p *Problem) context.Context {
	hasStart := slices.ContainsFunc(o.Starts, func(start *Plan) bool { return start != nil })
	if o.layout(p).Unlisted && !hasStart {
		return ctx
	}
	return context.WithoutCancel(ctx)
}

// unexamined is the result when time ran out before any trip was looked at.
func (p *Problem) unexamined() *Result {
	result := &Result{Status: Unknown, Events: map[string]int{}}
	for q := 0; q < len(p.Trips) && p.Budget != nil; q++ {
		result.Bound += p.worth(q)
	}
	return result
}

// closingTime is about how long tidying, writing out and verifying a plan take. They count towards the limit too.
func (r *run) closingTime(settingUp time.Duration) time.Duration {
	const perUnlistedTrip = 4 * time.Microsecond
	if r.Instance.Unlisted {
		return time.Duration(len(r.problem.Trips)) * perUnlistedTrip
	}
	return settingUp / 2
}

// earlyDeadline names a deadline that its context does not enforce.
type earlyDeadline struct {
	context.Context
	at time.Time
}

func (c earlyDeadline) Deadline() (time.Time, bool) { return c.at, true }

// hasRoutes reports that the best plan does more than build nothing.
func (r *run) hasRoutes() bool { return r.record.State().Plan.HasRoutes() }

// endOncePlanned calls end at the given time or, since a late plan is better than none, as soon after it as there is one.
func endOncePlanned(ctx context.Context, at time.Time, planned func() bool, end func()) {
	for wait := time.Until(at); ; wait = 10 * time.Millisecond {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
			if planned() {
				end()
				return
			}
		}
	}
}

func watch(ctx context.Context, report func(Progress), look func() Progress) {
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			report(look())
		}
	}
}

func (r *run) runPapers(ctx context.Context, method Method) {
	in, record := r.Instance, r.record.As(string(method))
	record.Offer(make(model.Plan, len(in.Trips))) // valid under a budget, or with no trips
	switch {
	case ctx.Err() != nil:
	case method == Cut:
		cut.Solve(ctx, in, record)
	case method == Path:
		path.Solve(ctx, in, record)
	case method == CutInf:
		cut.SolveUncapacitated(ctx, in, record, (*separate.Dijkstra).Frontier)
	default:
		cut.SolveUncapacitated(ctx, in, record, (*separate.Dijkstra).Inactive)
	}
}

func (r *run) runAuto(ctx context.Context, options Options, settings portfolio.Settings) (workers []Worker) {
	settings.Seed = options.Seed
	settings.Jobs = options.Jobs
	settings.Without = options.Without
	for _, start := range options.Starts {
		if start != nil {
			settings.Starts = append(settings.Starts, r.adopt(start))
		}
	}
	for _, precedent := range options.Precedents {
		if precedent.Dropped == len(r.Dropped) {
			r.record.As(portfolio.Start).Inherit(r.Precedent(precedent.Bound))
		}
	}
	for _, use := range portfolio.Solve(ctx, r.Instance, r.record, settings) {
		workers = append(workers, Worker{use.Worker, 100 * use.Share})
	}
	return workers
}

func (r *run) progress() Progress {
	state := r.record.State()
	return Progress{
		HasPlan:   state.Plan != nil,
		Objective: r.Objective(state.Value),
		Bound:     r.Objective(state.Bound),
		Nodes:     r.record.Nodes.Load(),
		PlanBy:    state.PlanBy,
		BoundBy:   state.BoundBy,
		Result:    func() (*Result, error) { return r.result(false) },
	}
}

// result verifies the best plan. Once the search has ended, it also tests that plan against every cut.
func (r *run) result(ended bool) (*Result, error) {
	state := r.record.State()
	result := &Result{
		Status:        Unknown,
		Bound:         r.Objective(state.Bound),
		Dropped:       r.Dropped,
		Nodes:         r.record.Nodes.Load(),
		DijkstraCalls: r.record.Dijkstras.Load(),
		Events:        r.record.Counts(),
		PlanBy:        state.PlanBy,
		BoundBy:       state.BoundBy,
	}
	solution := state.Solution
	if solution.Plan != nil {
		solution = tidy.Solution(r.Instance, solution)
	}
	if err := r.record.Contradiction(solution, ended); err != nil {
		return nil, fmt.Errorf("internal error: the search contradicts itself, so nothing is claimed: %w", err)
	}
	if solution.Plan == nil {
		if state.Proven {
			result.Status = Infeasible
		}
		return result, nil
	}
	result.Plan = r.export(solution)
	audit, err := Verify(r.problem, result.Plan)
	if err != nil {
		return nil, fmt.Errorf("internal error: the solver's plan failed verification, so it is not reported: %w", err)
	}
	result.Audit = audit
	result.Status = Feasible
	if r.Instance.Budgeted {
		result.Objective = tolerance.Tidy(audit.WorthServed)
		result.Bound = max(result.Bound, result.Objective)
	} else {
		result.Objective = tolerance.Tidy(audit.Cost)
		result.Bound = min(result.Bound, result.Objective)
	}
	// Tidying can close the last of the gap.
	if state.Proven || r.record.Proves(state.Bound, r.Instance.Evaluate(solution).Value) {
		result.Status = Optimal
		result.Bound = result.Objective
	}
	return result, nil
}
