// Package path is the paper's branch-cut-and-price method on the path formulation (PF).
package path

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/paper/polish"
	"crslp/solve/internal/shared/branchprice"
	"crslp/solve/internal/shared/master"
)

type method struct {
	in       *model.Instance
	record   *model.Record
	master   *master.Master
	polisher *polish.Polisher
	random   *rand.Rand
	cutter
	// diveWork is the LP effort that dives have taken.
	diveWork int64
}

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record) {
	p := &method{in: in, record: record, master: master.New(in), polisher: polish.New(in, record), random: rand.New(rand.NewPCG(1, 1))}
	defer p.master.Close()
	record.Watch(func(solution model.Solution) error {
		return errors.Join(p.master.Check(solution.Plan), model.Keeps(in.Point(solution.Plan), p.pool.Since(0)))
	})
	p.master.Larac = true
	// A plan before the first LP, which can outlast a short time limit.
	p.polisher.Round(ctx, slices.Repeat([]float64{1}, len(in.Stations)), nil)
	p.master.AddRoutes(record.State().Plan)
	p.addSums(ctx, make([]float64, in.Choices()), true)
	branchprice.New(branchprice.Problem{
		Instance: in, Master: p.master, Goal: record, Rounds: tuning.PricingRounds, Separate: p.separate, Improve: p.improve,
	}).Run(ctx, math.MaxInt)
}

// improve stands in for SCIP's heuristics.
func (p *method) improve(ctx context.Context, solution *master.Solution, depth int) {
	if solution.Whole() {
		p.polisher.Complete(ctx, solution.X, solution.Plan(p.in))
	} else if depth == 0 || p.polisher.Due(p.master.Work()) {
		p.polisher.Round(ctx, solution.X, p.record.State().Plan)
	}
	if before := p.master.Work(); tuning.DiveShare*p.diveWork < before {
		p.newDive().Run(ctx)
		branchprice.Redive(ctx, p.record, tuning.Redives, p.redive)
		p.diveWork += p.master.Work() - before
	}
}

func (p *method) newDive() *branchprice.Dive {
	return &branchprice.Dive{
		Instance: p.in, Master: p.master, Goal: p.record, Share: 0.1, Tolerance: 0.002, Rounds: 6, Cutoff: p.record.Cutoff(),
		Separate: func(ctx context.Context, solution *master.Solution, round int) bool {
			return round < tuning.NodeRounds && p.addSums(ctx, solution.X, true)
		},
		Finish: func(ctx context.Context, solution *master.Solution) bool {
			_, fits := p.polisher.Complete(ctx, solution.X, solution.Plan(p.in))
			return fits || solution.Value >= p.record.Cutoff()
		},
	}
}

// redive frees a few of the best plan's stations, and dives from there.
func (p *method) redive(best model.Plan) *branchprice.Dive {
	p.master.AddRoutes(best)
	dive := p.newDive()
	dive.Begin = func(context.Context) bool {
		dive.Release(best, tuning.FreedLeast+p.random.IntN(tuning.FreedMore), p.random)
		return true
	}
	return dive
}
