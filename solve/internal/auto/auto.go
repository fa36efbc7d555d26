// Package auto is the default method.
package auto

import (
	"context"
	"math"
	"sync"
	"time"

	"crslp/internal/parallel"
	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
	"crslp/solve/internal/search"
)

// Settings steer the method.
type Settings struct {
	Seed    uint64
	Jobs    int
	Starts  []model.Plan
	Without []string
}

// Ingredients lists what Settings.Without may name.
func Ingredients() []string { return nil }

type solver struct {
	Settings
	in         *model.Instance
	record     *model.Record
	separators *separators
	router     *search.State
}

var debug = search.Env("DEBUG", 0) > 0

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record, settings Settings) {
	s := &solver{Settings: settings, in: in, record: record, separators: newSeparators(in, settings.Jobs), router: search.New(in, settings.Seed)}
	start := time.Now()
	say := func(what string, x float64) {
		if debug {
			println(what, time.Since(start).String(), x, record.State().Value, record.State().Bound)
		}
	}
	walker := search.NewWalker(in, record, settings.Seed)
	if search.Env("WALK", 0) > 0 {
		walker.Run(ctx, math.MaxInt64)
		return
	}
	var group sync.WaitGroup
	defer group.Wait()
	if parallel.Workers(settings.Jobs) > 1 {
		group.Go(func() { walker.Run(ctx, math.MaxInt64) })
	}
	pool := s.solveRelaxation(ctx, 5000)
	say("relaxation", float64(len(pool)))
	if ctx.Err() != nil {
		return
	}
	m := master.New(in)
	defer m.Close()
	separate := func(ctx context.Context, solution *master.Solution, round int) bool {
		var cuts []model.Cut
		for _, c := range pool {
			if c.Violation(solution.X) > 1e-3 {
				cuts = append(cuts, c)
			}
		}
		if len(cuts) == 0 && round < 20 {
			cuts = s.separators.violated(ctx, solution.X, 0.01)
			pool = append(pool, cuts...)
		}
		m.AddCuts(cuts)
		return len(cuts) > 0
	}
	branchprice.New(branchprice.Problem{
		Instance: in, Master: m, Goal: record,
		Separate: func(ctx context.Context, solution *master.Solution, _, round int) bool {
			return separate(ctx, solution, round)
		},
		Improve: func(ctx context.Context, solution *master.Solution, depth int) {
			if depth == 0 {
				say("root", solution.Value)
				dive := branchprice.Dive{Instance: in, Master: m, Goal: record, Share: 0.05, Tolerance: 0.001, Rounds: 10, Cutoff: record.Cutoff(), Separate: separate,
					Finish: func(ctx context.Context, solution *master.Solution) {
						say("dived", solution.Value)
						s.fit(ctx, solution.X, solution.Plan(in), 200)
					}}
				dive.Run(ctx)
				say("dive", 0)
			}
		},
	}).Run(ctx, math.MaxInt)
}

// fit tries to route every trip within capacity on the stations that x builds.
func (s *solver) fit(ctx context.Context, x []float64, start model.Plan, patience int) bool {
	return s.router.Reset(func(v int32) bool { return x[v] > 0.5 }, start) && s.router.Fit(ctx, patience) && s.record.Offer(s.router.Plan())
}
