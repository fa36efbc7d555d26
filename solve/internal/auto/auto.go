// Package auto is the default method: branch-and-cut on the station variables
// alone for the bound, and local search for the plans. docs/methods.md has the
// whole of it, with why each cut is valid.
package auto

import (
	"context"
	"math"
	"slices"
	"sync"

	"crslp/internal/parallel"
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
}

// The ingredients that can be left out. The method stays exact without any of them.
const (
	useRelaxation      = "relaxation"
	useRounding        = "rounded-cuts"
	useMaster          = "route-lp"
	useGrowth          = "grown-sets"
	useLocalSearch     = "local-search"
	useStrongBranching = "strong-branching"
)

// Ingredients lists what Settings.Without may name.
func Ingredients() []string {
	return []string{useRelaxation, useMaster, useRounding, useGrowth, useLocalSearch, useStrongBranching}
}

type solver struct {
	Settings
	in         *model.Instance
	record     *model.Record
	separators *separators
	router     *search.State
	capacity   *capacity.Separator
	// scout walks from near misses: stations cheap enough, but a little overloaded.
	scout *search.Walker
	// walker shares this goroutine when there is only one job. Otherwise it is nil.
	walker *search.Walker
}

func (s *solver) uses(ingredient string) bool { return !slices.Contains(s.Without, ingredient) }

func (s *solver) probes() int {
	if s.uses(useStrongBranching) {
		return 4
	}
	return 0
}

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record, settings Settings) {
	if len(in.Trips) == 0 {
		return // the empty plan is on record
	}
	s := &solver{Settings: settings, in: in, record: record, separators: newSeparators(in, settings.Jobs), router: search.New(in, settings.Seed)}
	for _, start := range settings.Starts {
		// A looser cell's stations often do here too, after rerouting.
		if !record.Offer(start) && ctx.Err() == nil && s.router.ResetTo(start) && s.router.Fit(ctx, 20) {
			record.Offer(s.router.Plan())
		}
	}
	var walkers sync.WaitGroup
	defer walkers.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if jobs := parallel.Workers(settings.Jobs); s.uses(useLocalSearch) && jobs == 1 {
		s.walker = search.NewWalker(in, record, settings.Seed)
		s.walker.Run(ctx, 1)
	} else if s.uses(useLocalSearch) {
		for i := range uint64(min(jobs-1, maxWalkers)) {
			walkers.Go(func() { search.NewWalker(in, record, settings.Seed+i<<32).Run(ctx, math.MaxInt64) })
		}
	}
	s.prove(ctx)
}

// prove goes from the cheapest bound to a complete search. Reaching a proof ends ctx.
func (s *solver) prove(ctx context.Context) {
	var pool []model.Cut
	if s.uses(useRelaxation) {
		pool = s.solveRelaxation(ctx)
	}
	if ctx.Err() != nil {
		return
	}
	if s.in.Budgeted {
		r := s.newRouteLP(pool)
		defer r.master.Close()
		r.search(ctx)
		return
	}
	s.capacity, s.scout = capacity.NewSeparator(s.in, s.Seed), search.NewWalker(s.in, s.record, s.Seed+1)
	if s.uses(useRounding) {
		pool = append(pool, s.capacity.Overall(ctx)...)
	}
	if s.uses(useMaster) && ctx.Err() == nil {
		r := s.newRouteLP(pool)
		// With every station full, cuts on the stations alone can hardly tell near misses from plans.
		if saturated := r.solveRoot(ctx); saturated {
			r.search(ctx)
		}
		r.master.Close()
		pool = r.pool
	}
	s.searchStations(ctx, pool)
}

// maxWalkers bounds the cores that local search takes; more find little more.
const maxWalkers = 7

// fit tries to route every trip within capacity on the stations that x builds.
func (s *solver) fit(ctx context.Context, x []float64, start model.Plan, patience int) bool {
	return s.router.Reset(func(v int32) bool { return x[v] > 0.5 }, start) && s.router.Fit(ctx, patience) && s.record.Offer(s.router.Plan())
}
