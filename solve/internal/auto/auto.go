// Package auto is the default method: branch-and-cut on the station variables
// alone for the bound, and local search for the plans. docs/methods.md has the
// whole of it, with why each cut is valid.
package auto

import (
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"crslp/internal/parallel"
	"crslp/solve/internal/branchcut"
	"crslp/solve/internal/capacity"
	"crslp/solve/internal/model"
	"crslp/solve/internal/search"
)

// Settings steer the method.
type Settings struct {
	Seed uint64
	Jobs int
	// Starts may be incomplete, or overload stations.
	Starts  []model.Plan
	Without []string
	// Cuts hold for this instance.
	Cuts Cuts
}

// The ingredients that can be left out. The method stays exact without any of them.
const (
	useRelaxation      = "relaxation"
	useRounding        = "rounded-cuts"
	useMaster          = "route-lp"
	useGrowth          = "grown-sets"
	useLocalSearch     = "local-search"
	useStrongBranching = "strong-branching"
	useLinking         = "linking"
	useGuesses         = "guesses"
)

// Ingredients lists what Settings.Without may name.
func Ingredients() []string {
	return []string{useRelaxation, useMaster, useRounding, useGrowth, useLocalSearch, useStrongBranching, useLinking, useGuesses}
}

// shared is what all cores have in common.
type shared struct {
	Settings
	in     *model.Instance
	record *model.Record
	uneven bool
	// What is found is kept for other instances.
	separatorsFound, capacityCutsFound harvest
	// stationTree is the search that helpers may join, once it has begun.
	stationTree atomic.Pointer[branchcut.Solver]
}

// isUneven reports that costs differ, or that some trips are far heavier than others. The LP then builds a
// little of many stations, and weighs cost against capacity better than local search does.
func isUneven(in *model.Instance) bool {
	total, heaviest := 0.0, 0.0
	for q := range in.Trips {
		total, heaviest = total+in.Trips[q].Demand, max(heaviest, in.Trips[q].Demand)
	}
	return !in.Budgeted && (in.Step < 0.5 || heaviest > 5*total/float64(len(in.Trips)))
}

// solver is one core's tools.
type solver struct {
	*shared
	seed uint64
	// uncapacitated is the bound of the relaxation.
	uncapacitated float64
	separators    *separators
	router        *search.State
	capacity      *capacity.Separator
	// scout walks from near misses: stations cheap enough, but a little overloaded.
	scout *search.Walker
	// walker shares this goroutine when there is only one job. Otherwise it is nil.
	walker *search.Walker
}

func (s *shared) newSolver(seed uint64, jobs int) *solver {
	return &solver{shared: s, seed: seed, separators: newSeparators(s.in, jobs), router: search.New(s.in, seed)}
}

// prepareCuts adds the tools that loose cells never need.
func (s *solver) prepareCuts() {
	s.capacity, s.scout = capacity.NewSeparator(s.in, s.seed), search.NewWalker(s.in, s.record, s.seed+1)
}

func (s *shared) uses(ingredient string) bool { return !slices.Contains(s.Without, ingredient) }

func (s *solver) probes() int {
	if s.uses(useStrongBranching) {
		return 4
	}
	return 0
}

// Solve runs the method until it has a proof or ctx ends. It returns its cuts, which mean something only without a budget.
func Solve(ctx context.Context, in *model.Instance, record *model.Record, settings Settings) Cuts {
	if len(in.Trips) == 0 {
		return Cuts{} // the empty plan is on record
	}
	s := (&shared{Settings: settings, in: in, record: record, uneven: isUneven(in)}).newSolver(settings.Seed, settings.Jobs)
	for _, start := range settings.Starts {
		// A looser cell's stations often do here too, after rerouting.
		if !record.Offer(start) && ctx.Err() == nil && s.router.ResetTo(start) && s.router.Fit(ctx, 20) {
			record.Offer(s.router.Plan())
		}
	}
	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	jobs := parallel.Workers(settings.Jobs)
	if s.uses(useLocalSearch) && jobs == 1 {
		s.walker = search.NewWalker(in, record, settings.Seed)
		s.walker.Run(ctx, 1)
	}
	for i := range uint64(min(jobs-1, maxHelpers)) {
		helpers.Go(func() { s.help(ctx, settings.Seed+(i+1)<<32) })
	}
	s.prove(ctx)
	return Cuts{s.separatorsFound.list(), s.capacityCutsFound.list()}
}

// routeLPFill is the fill from which the route LP repays its time.
const routeLPFill = 0.8

// prove goes from the cheapest bound to a complete search. Reaching a proof ends ctx.
func (s *solver) prove(ctx context.Context) {
	pool := s.separatorsFound.add(s.Cuts.Separators)
	if s.uses(useRelaxation) {
		pool = s.solveRelaxation(ctx, pool)
	}
	pool = slices.Concat(pool, s.Cuts.Capacity)
	if ctx.Err() != nil {
		return
	}
	if s.in.Budgeted {
		r := s.newRouteLP(pool)
		defer r.master.Close()
		r.search(ctx, func() bool { return true })
		return
	}
	s.prepareCuts()
	if s.uses(useRounding) {
		pool = append(pool, s.capacity.Overall(ctx)...)
	}
	stations := s.newStationSearch(pool)
	defer stations.tree.Close()
	if s.uses(useMaster) && s.fill() >= routeLPFill && ctx.Err() == nil {
		r := s.newRouteLP(pool)
		r.solve(ctx, stations)
		r.master.Close()
	}
	stations.run(ctx)
}

// fit tries to route every trip within capacity on the stations that x builds.
func (s *solver) fit(ctx context.Context, x []float64, start model.Plan, patience int) bool {
	return s.router.Reset(func(v int32) bool { return x[v] > 0.5 }, start) && s.router.Fit(ctx, patience) && s.record.Offer(s.router.Plan())
}
