package solve

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"crslp/solve/internal/model"
	"crslp/solve/internal/paper/cut"
	"crslp/solve/internal/paper/path"
	"crslp/solve/internal/portfolio"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/tidy"
	"crslp/solve/internal/stages"
)

// run is a search on a translated problem.
type run struct {
	*translation
	record *model.Record
	// closing is the context of the tidying of a plan.
	closing context.Context
}

// steering is what Options cannot say. The zero value changes nothing.
type steering struct {
	portfolio.Settings
	// ranges, if set, is by station: the ranks that it may have.
	ranges []stages.Range
	// whole, if set, is the context of the set-up and the tidying.
	whole context.Context
}

// grace is how long the steps around a search may go on after its end. It lets a small problem say which trips were dropped, at any limit.
const grace = 500 * time.Millisecond

// withGrace returns a context that ends that long after ctx does.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() {
		stop()
		cancel()
	}
}

// solve is Solve for a problem and options that were checked.
func solve(ctx context.Context, p *Problem, options Options, steer steering) (*Result, error) {
	began := time.Now()
	if steer.whole == nil {
		var stop func()
		steer.whole, stop = withGrace(ctx)
		defer stop()
	}
	if p.countsTwoAmounts() {
		return solveByPricing(ctx, p, options, steer)
	}
	if p.hasTimetable() {
		return solveTimetable(ctx, p, options, steer)
	}
	t, err := p.translateWithin(steer.whole, steer.ranges, options.Jobs, options.layout(p))
	if err != nil {
		return p.unsearched(options.Starts, steer.ranges), nil // time is up, which is no error
	}
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	r := &run{t, model.NewRecord(t.Instance, solved), steer.whole}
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
	t.Instance.Roads.Deadline.Follow(ctx)
	if options.Method == Auto {
		workers = r.runAuto(ctx, options, steer.Settings)
	} else {
		r.runPapers(ctx, options.Method)
	}
	solved()
	watchers.Wait()
	t.Instance.Roads.Deadline.Follow(steer.whole)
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
		solution = tidy.Solution(r.closing, r.Instance, solution)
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
	// Tidying can close the last of the gap.
	isProven := state.Proven || r.record.Proves(state.Bound, r.Instance.Evaluate(solution).Value)
	if err := r.problem.conclude(result, isProven); err != nil {
		return nil, err
	}
	return result, nil
}
