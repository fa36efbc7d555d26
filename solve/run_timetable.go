package solve

import (
	"context"
	"fmt"
	"sync"
	"time"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/timetable"
)

// closingShare is the part of the time that is kept back from the search, for spreading the charging.
const closingShare = 0.15

// solveTimetable is solve for a problem that has one.
func solveTimetable(ctx context.Context, p *Problem, options Options, steer steering) (*Result, error) {
	began := time.Now()
	f := p.fleetWithin(steer.ranges)
	search := timetable.NewSearch(f.Question)
	for _, precedent := range options.Precedents {
		if precedent.Dropped == len(f.dropped) {
			search.Inherit(precedent.Bound)
		}
	}
	var starts []timetable.Start
	for _, start := range options.Starts {
		if start != nil {
			starts = append(starts, f.adopt(start))
		}
	}
	searching, stop := withShareOfTime(ctx, 1-closingShare)
	defer stop()
	var watchers sync.WaitGroup
	if options.Progress != nil {
		watchers.Go(func() { watch(searching, options.Progress, func() Progress { return f.progress(search.State()) }) })
	}
	search.Begin(steer.whole, starts)
	search.Run(searching, parallel.Workers(options.Jobs), options.Seed)
	stop()
	watchers.Wait()
	if err := search.Contradiction(); err != nil {
		return nil, fmt.Errorf("internal error: the search contradicts itself, so nothing is claimed: %w", err)
	}
	state := search.State()
	if state.Solution == nil && !state.IsProven {
		return p.unsearched(options.Starts, steer.ranges), nil
	}
	if state.Solution != nil {
		state.Solution = f.cheapestFor(ctx, state.Solution, options, time.Since(began))
		closing, stop := withLeastTime(ctx, steer.whole)
		defer stop()
		state.Solution = f.Spread(closing, f.Trimmed(closing, state.Solution))
	}
	return f.result(state)
}

// withShareOfTime returns a context that ends after a share of the time that ctx has left.
func withShareOfTime(ctx context.Context, share float64) (context.Context, context.CancelFunc) {
	deadline, hasDeadline := ctx.Deadline()
	if !hasDeadline {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, time.Duration(share*float64(time.Until(deadline))))
}

// withShareOfTimeAbove is withShareOfTime, but gives all that is left once that is no more than a least.
func withShareOfTimeAbove(ctx context.Context, share float64, least time.Duration) (context.Context, context.CancelFunc) {
	if deadline, hasDeadline := ctx.Deadline(); hasDeadline && time.Until(deadline) <= least {
		share = 1
	}
	return withShareOfTime(ctx, share)
}

// withLeastTime returns a context that ends just before ctx does, which leaves time to verify. If ctx has ended, it has half of the grace instead.
func withLeastTime(ctx, whole context.Context) (context.Context, context.CancelFunc) {
	if deadline, hasDeadline := ctx.Deadline(); ctx.Err() != nil || (hasDeadline && time.Until(deadline) < grace/2) {
		return context.WithTimeout(whole, grace/2)
	}
	return withShareOfTime(ctx, 0.9)
}

// cheapestFor seeks the least cost at which as much is served, where the objective does not count cost. It takes no longer than the search did, or a second.
func (f *fleet) cheapestFor(ctx context.Context, solution *timetable.Solution, options Options, searched time.Duration) *timetable.Solution {
	if f.Goal.CostWeight > 0 {
		return solution
	}
	ctx, stopShare := withShareOfTime(ctx, 0.3)
	defer stopShare()
	ctx, stop := context.WithTimeout(ctx, max(searched, time.Second))
	defer stop()
	served := f.GivenWorth
	for day, isServed := range solution.Served {
		if isServed {
			served += f.Worths[day]
		}
	}
	question := *f.Question
	question.Goal = model.Goal{CostWeight: 1, Budget: f.Goal.Budget, Target: &served}
	search := timetable.NewSearch(&question)
	search.Keep(solution)
	search.Run(ctx, parallel.Workers(options.Jobs), options.Seed)
	if cheaper := search.State().Solution; cheaper != nil {
		return cheaper
	}
	return solution
}

func (f *fleet) progress(state timetable.State) Progress {
	return Progress{
		HasPlan:   state.Solution != nil,
		Objective: state.Objective,
		Bound:     state.Bound,
		Nodes:     state.Nodes,
		PlanBy:    state.PlanBy,
		BoundBy:   timetable.BranchAndCut,
		Result:    func() (*Result, error) { return f.result(state) },
	}
}

func (f *fleet) result(state timetable.State) (*Result, error) {
	p := f.problem
	result := &Result{
		Status:  Unknown,
		Bound:   state.Bound,
		Dropped: f.dropped,
		Nodes:   state.Nodes,
		Events:  map[string]int{},
		PlanBy:  state.PlanBy,
		BoundBy: timetable.BranchAndCut,
	}
	if state.Solution == nil {
		if state.IsProven {
			result.Status = Infeasible
		}
		return result, nil
	}
	result.Plan = f.export(state.Solution)
	if err := p.conclude(result, state.IsProven); err != nil {
		return nil, err
	}
	return result, nil
}

// bottleneckOfTimetable is FindBottleneck for a problem that has one.
func bottleneckOfTimetable(ctx context.Context, p *Problem) (*Bottleneck, error) {
	sites, extra := p.fleetWithin(nil).Bottleneck(ctx)
	return &Bottleneck{Stations: sites, Extra: float64(extra)}, ctx.Err()
}
