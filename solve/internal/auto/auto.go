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
	"crslp/solve/internal/flows"
	"crslp/solve/internal/model"
	"crslp/solve/internal/search"
	"crslp/solve/internal/separate"
)

// Settings steer the method.
type Settings struct {
	Seed uint64
	Jobs int
	// Starts may be incomplete, or overload stations.
	Starts  []model.State
	Without []string
	// PlansOnly says that no bound is wanted, and Hint, if set, is how far to build each station at first. Both may be ignored.
	PlansOnly bool
	Hint      []float64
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
	// noGuesses names nothing, and stays for the configs that list it.
	noGuesses = "guesses"
)

// Ingredients lists what Settings.Without may name.
func Ingredients() []string {
	return []string{useRelaxation, useMaster, useRounding, useGrowth, useLocalSearch, useStrongBranching, useLinking, noGuesses}
}

// shared is what all cores have in common.
type shared struct {
	Settings
	in     *model.Instance
	record *model.Record
	uneven bool
	// fewestStops routes every trip, once.
	fewestStops func() float64
	// capacityCutsFound also takes the route LP's price cuts and {0, ½}-cuts.
	separatorsFound, capacityCutsFound model.CutList
	advice                             search.Advice
	// stationTree is the search that helpers may join, once it has begun.
	stationTree atomic.Pointer[branchcut.Solver]
}

// solver is one core's tools.
type solver struct {
	*shared
	seed uint64
	// uncapacitated is the bound of the relaxation.
	uncapacitated float64
	separators    *separate.Scanner
	router        func() *search.State
	capacity      *capacity.Separator
	// scout walks from near misses: stations cheap enough, but a little overloaded.
	scout *search.Walker
	// walker shares this goroutine when there is only one job. Otherwise it is nil.
	walker planner
}

func (s *shared) newSolver(seed uint64, jobs int) *solver {
	return &solver{shared: s, seed: seed, separators: separate.NewScanner(s.in, jobs), router: sync.OnceValue(func() *search.State { return search.New(s.in, seed) })}
}

// prepareCuts adds the tools that loose cells never need.
func (s *solver) prepareCuts() {
	s.capacity, s.scout = capacity.NewSeparator(s.in, s.seed), search.NewWalker(s.in, s.record, s.seed+1).Follow(&s.advice)
}

func (s *shared) uses(ingredient string) bool { return !slices.Contains(s.Without, ingredient) }

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record, settings Settings) {
	if len(in.Trips) == 0 {
		return // the empty plan is on record
	}
	if uses := (&shared{Settings: settings}).uses; !isPlain(in, uses(useRelaxation)) {
		for _, start := range settings.Starts {
			record.OfferParts(start.Plan, start.Parts)
		}
		flows.Solve(ctx, in, record, flows.Settings{
			Seed: settings.Seed, Jobs: settings.Jobs, LocalSearch: uses(useLocalSearch), Linking: uses(useLinking), PlansOnly: settings.PlansOnly, Hint: settings.Hint,
		})
		return
	}
	common := &shared{Settings: settings, in: in, record: record, uneven: isUneven(in), fewestStops: sync.OnceValue(func() float64 { return fewestStops(in) })}
	common.advice.Cuts = []*model.CutList{&common.separatorsFound, &common.capacityCutsFound}
	s := common.newSolver(settings.Seed, settings.Jobs)
	record.Watch(func(plan model.Plan) error { return model.Keeps(in.Point(plan), s.separatorsFound.Since(0)) })
	for _, start := range settings.Starts {
		// A looser cell's stations often do here too, after rerouting.
		if !record.Offer(start.Plan) && ctx.Err() == nil && s.router().ResetTo(start.Plan) && s.router().Fit(ctx, tuning.QuickFit) {
			record.Offer(s.router().Plan())
		}
	}
	var helpers sync.WaitGroup
	defer helpers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	jobs := parallel.Workers(settings.Jobs)
	if s.uses(useLocalSearch) && jobs == 1 {
		s.walker = s.newPlanner(settings.Seed)
		s.walker.Run(ctx, 1)
	}
	for i := range uint64(min(jobs-1, tuning.Helpers)) {
		helpers.Go(func() { s.help(ctx, settings.Seed+(i+1)<<32) })
	}
	s.prove(ctx)
}

// fit tries to route every trip within capacity on the stations that x builds.
func (s *solver) fit(ctx context.Context, x []float64, start model.Plan, patience int) bool {
	return s.router().Reset(func(v int32) bool { return x[v] > 0.5 }, start) && s.router().Fit(ctx, patience) && s.record.Offer(s.router().Plan())
}
