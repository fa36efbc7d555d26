package portfolio

import (
	"context"
	"slices"

	"crslp/solve/internal/bound/spacing"
	"crslp/solve/internal/model"
	"crslp/solve/internal/plan/anchor"
	"crslp/solve/internal/plan/anneal"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/search"
	"crslp/solve/internal/shared/swap"
	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/workers/benders"
	"crslp/solve/internal/workers/branchandcut"
	"crslp/solve/internal/workers/greedy"
	"crslp/solve/internal/workers/lagrangian"
	"crslp/solve/internal/workers/lns"
	"crslp/solve/internal/workers/setcover"
)

// The workers' names.
const (
	Swap        = "swap"
	Greedy      = "greedy"
	Walk        = "walk"
	Anneal      = "anneal"
	Excerpts    = "excerpts"
	Cover       = setcover.Name
	RouteLP     = "route-lp"
	StationTree = "station-tree"
	Patterns    = "patterns"
	Bands       = "bands"
	Tolls       = "tolls"
	Spacing     = "spacing"
	Anchor      = "anchor"
)

// side says what a worker is chiefly for.
type side int

const (
	plans side = iota
	bounds
)

// entry describes a worker.
type entry struct {
	name     string
	side     side
	supports func(Features) bool
	// ingredient, if set, is the name by which it can be left out.
	ingredient string
	// after names the workers that it waits for, if they run.
	after []string
	// within names a worker that, if it runs, is the only place where this one does.
	within string
	// copies is how many cores it can use. More find little more.
	copies int
	// complete says that it ends only when there is nothing left to search.
	complete bool
	// memory is the bytes that one copy needs.
	memory func(Features) float64
	// start returns what each copy runs.
	start func() worker.Run
}

func just(run worker.Run) func() worker.Run { return func() worker.Run { return run } }

// table lists the workers. Of two that are equally due, the earlier goes first.
func table(f Features) []entry {
	// Of these two, the LP has the better bound unless sizes differ much in value, or it takes too long to begin.
	beforeTolls, beforePatterns := []string{Patterns}, []string{Cover}
	if f.Trips >= Sizes.ManyTrips {
		beforeTolls, beforePatterns = nil, []string{Cover, Tolls}
	}
	return []entry{
		{
			name: Spacing, side: bounds, copies: 1, memory: routesMemory,
			supports: func(f Features) bool { return f.Covers },
			start:    just(spacing.Run),
		},
		{
			name: Anchor, side: plans, ingredient: worker.LocalSearch, after: []string{Spacing}, copies: 7, memory: annealMemory,
			supports: func(f Features) bool { return f.Covers },
			start:    func() worker.Run { return anchor.New(solveAnchored) },
		},
		{
			name: Excerpts, side: plans, copies: 4, memory: excerptMemory,
			supports: func(f Features) bool { return f.many() && !f.covering() },
			start:    func() worker.Run { return lns.New(solveExcerpt) },
		},
		{
			name: Swap, side: plans, ingredient: worker.LocalSearch, copies: 7, memory: routesMemory,
			supports: Features.covering,
			start:    just(swap.Run),
		},
		{
			name: Greedy, side: plans, ingredient: worker.LocalSearch, after: []string{Excerpts}, copies: 7, memory: walkMemory,
			supports: func(f Features) bool { return f.listed() && !f.servesAll() && !f.Capacitated },
			start:    just(greedy.Run),
		},
		{
			name: Walk, side: plans, ingredient: worker.LocalSearch, after: []string{Excerpts}, copies: 7, memory: walkMemory,
			supports: func(f Features) bool { return f.listed() && f.Capacitated && !f.Target && !f.Sized && !f.Oversized },
			start:    just(search.Walk),
		},
		{
			name: Anneal, side: plans, ingredient: worker.LocalSearch, within: Excerpts, copies: 7, memory: annealMemory,
			supports: func(f Features) bool { return f.listed() && f.Capacitated && (f.Target || f.Sized || f.Split) },
			start:    just(anneal.Run),
		},
		{
			name: Cover, side: bounds, ingredient: worker.Relaxation, copies: 1, memory: coverMemory,
			supports: func(f Features) bool { return f.covering() || (f.listed() && f.servesAll()) },
			start:    just(setcover.Run),
		},
		{
			name: RouteLP, side: bounds, ingredient: worker.RouteLP, after: []string{Cover}, copies: 1, memory: routeLPMemory,
			supports: Features.nearlyPlain,
			start:    just(branchandcut.RouteLP),
		},
		{
			name: StationTree, side: bounds, after: []string{Cover, RouteLP}, copies: 8, complete: true, memory: treeMemory,
			supports: Features.nearlyPlain,
			start:    branchandcut.NewTree,
		},
		{
			name: Bands, side: bounds, copies: 1, memory: bandsMemory,
			supports: Features.slowToBound,
			start:    just(benders.Run),
		},
		{
			name: Tolls, side: bounds, ingredient: worker.Linking, after: beforeTolls, copies: 1, memory: tollsMemory,
			supports: func(f Features) bool { return f.listed() && f.Capacitated && !f.plain() },
			start:    just(lagrangian.Run),
		},
		{
			name: Patterns, side: bounds, after: beforePatterns, copies: 1, complete: true, memory: patternsMemory,
			supports: func(f Features) bool { return f.listed() && !f.plain() },
			start:    just(patterns.Run),
		},
	}
}

// runsOn reports that the worker takes part. With covers, those on plans do so only within anchor. With no trips, only spacing has work.
func (e *entry) runsOn(f Features) bool {
	switch {
	case f.Trips == 0:
		return e.name == Spacing && f.Covers
	case f.Covers && e.side == plans:
		return e.name == Anchor
	}
	return e.supports(f)
}

// chosen lists the workers that take part, of those that are allowed.
func chosen(f Features, isAllowed func(entry) bool) []entry {
	able := slices.DeleteFunc(table(f), func(e entry) bool { return !e.runsOn(f) || !isAllowed(e) })
	return slices.DeleteFunc(slices.Clone(able), func(e entry) bool {
		return slices.ContainsFunc(able, func(other entry) bool { return other.name == e.within })
	})
}

// Names lists the workers.
func Names() (names []string) {
	for _, e := range table(Features{}) {
		names = append(names, e.name)
	}
	return names
}

// solveExcerpt runs a portfolio on one core, whose steps are those of the task.
func solveExcerpt(ctx context.Context, task *worker.Task, request lns.Request) {
	settings := Settings{
		Seed: request.Seed, Jobs: 1, Without: task.Without, Skip: []string{Excerpts, Bands, Tolls},
		Work: request.Work, pause: task.Pause,
	}
	if request.PlansOnly && task.Without.Uses(worker.LocalSearch) {
		settings.Skip = append(settings.Skip, Patterns)
	}
	if request.Start != nil {
		settings.Starts = append(settings.Starts, model.Solution{Plan: request.Start})
	}
	Solve(ctx, request.In, request.Record, settings)
}

// solveAnchored runs the workers on plans on one core, likewise.
func solveAnchored(ctx context.Context, task *worker.Task, in *model.Instance, record *model.Record, start model.Plan, work worker.Work) {
	settings := Settings{
		Seed: task.Seed + uint64(work), Jobs: 1, Without: task.Without, Skip: []string{Patterns, Tolls, Bands, RouteLP, StationTree},
		Work: work, pause: task.Pause,
	}
	if start != nil {
		settings.Starts = append(settings.Starts, model.Solution{Plan: start})
	}
	Solve(ctx, in, record, settings)
}
