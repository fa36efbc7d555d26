// Package flows solves the problems in which a trip may go unserved or split, or a station has sizes. Its LP has
// the stations and groups of trips, so that its size does not grow with the trips. docs/methods.md has the whole of it.
package flows

import (
	"context"
	"sync"

	"crslp/internal/parallel"
	"crslp/solve/internal/coverage"
	"crslp/solve/internal/model"
	"crslp/solve/internal/search"
)

// Settings steer the method.
type Settings struct {
	Seed uint64
	Jobs int
	// The method stays exact without local search, or without linking rows.
	LocalSearch, Linking bool
	// PlansOnly gives every core to local search, which begins at Hint if that is set.
	PlansOnly bool
	Hint      []float64
}

// planner is a local search.
type planner interface {
	// Run searches for so many route searches.
	Run(ctx context.Context, work int64)
	// Visit goes on from the stations that x builds most.
	Visit(ctx context.Context, x []float64)
	Close()
}

// problem is what all cores have in common.
type problem struct {
	Settings
	in     *model.Instance
	record *model.Record
	groups func() []group
	// hint passes the root's point from the tree to local search.
	hint chan []float64
}

// Solve runs the method until it has a proof or ctx ends. The instance must have trips.
func Solve(ctx context.Context, in *model.Instance, record *model.Record, settings Settings) {
	p := &problem{Settings: settings, in: in, record: record, hint: make(chan []float64, 1)}
	p.groups = sync.OnceValue(func() []group {
		if in.Uncapacitated() {
			return bundle(in, tuning.LooseGroups)
		}
		return bundle(in, tuning.Groups)
	})
	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if settings.Hint != nil {
		p.hint <- settings.Hint
	}
	walk := func(core int) {
		own := p.newPlanner(ctx, settings.Seed+uint64(core)<<32)
		defer own.Close()
		for ctx.Err() == nil {
			p.turn(ctx, own, tuning.Turn)
		}
	}
	pace, jobs := func(context.Context, int64) {}, parallel.Workers(settings.Jobs)
	for core := 0; core < min(jobs-1, tuning.Helpers) && settings.LocalSearch; core++ {
		helpers.Go(func() { walk(core) })
	}
	if settings.LocalSearch && settings.PlansOnly {
		walk(jobs - 1)
	} else if settings.LocalSearch && jobs == 1 {
		// With one core the parts take turns by their work, not the clock, so that the run repeats exactly.
		own := p.newPlanner(ctx, settings.Seed)
		defer own.Close()
		pace = func(ctx context.Context, work int64) { p.turn(ctx, own, work) }
		pace(ctx, 1)
	}
	if ctx.Err() == nil {
		p.prove(ctx, pace)
	}
}

func (p *problem) turn(ctx context.Context, own planner, work int64) {
	select {
	case x := <-p.hint:
		own.Visit(ctx, x)
	default:
	}
	own.Run(ctx, work)
}

// newPlanner picks the local search: on the stations alone where loads do not matter, on whole trips where stations
// have one size and a budget is to be spent, and else on a smooth picture of the costs, with the LP to finish its plans.
func (p *problem) newPlanner(ctx context.Context, seed uint64) planner {
	switch in := p.in; {
	case in.Uncapacitated():
		return coverer{coverage.New(in, p.record, seed)}
	case in.Budgeted && !in.Split && !in.Sized():
		p.record.Offer(in.Fitting(coverage.New(in, p.record, seed).Greedy(ctx), func(v int32) float64 { return in.Stations[v].Capacity }))
		return walker{search.NewWalker(in, p.record, seed), in}
	}
	f := p.newFinisher(seed)
	return annealer{search.NewAnnealer(p.in, p.record, seed, f.finishOn), f}
}

type coverer struct{ *coverage.Search }

func (coverer) Close() {}

type walker struct {
	*search.Walker
	in *model.Instance
}

func (w walker) Visit(ctx context.Context, x []float64) {
	w.Walker.Visit(ctx, w.in.Round(x), nil, tuning.Turn)
}
func (walker) Close() {}

type annealer struct {
	*search.Annealer
	finisher *finisher
}

func (a annealer) Close() { a.finisher.close() }
