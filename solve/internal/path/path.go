// Package path is the paper's branch-cut-and-price method on the path formulation (PF).
package path

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
)

type method struct {
	in     *model.Instance
	record *model.Record
	master *master.Master
	volume *master.Volume
	// ancestors restores the volume's multipliers, by depth.
	ancestors []func()
	nodes     int
	random    *rand.Rand
}

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record) {
	p := &method{in: in, record: record, master: master.New(in), random: rand.New(rand.NewPCG(1, 1))}
	defer p.master.Close()
	record.Watch(p.master.Check)
	p.master.Larac, p.volume = true, master.NewVolume(p.master)
	if p.volume.Large() {
		// Strong linking can outlast any practical limit here, so a rough dive without it secures a plan.
		dive := branchprice.Dive{Instance: in, Master: p.master, Goal: record, Share: 0.3, Tolerance: 0.01, Rounds: 3, Cutoff: record.Cutoff()}
		dive.Run(ctx)
	}
	branchprice.New(branchprice.Problem{
		Instance: in, Master: p.master, Goal: record, Prepare: p.prepare, Rounds: tuning.PricingRounds, Separate: p.separate,
	}).Run(ctx, math.MaxInt)
}

// prepare climbs from the multipliers of the latest node one level up, which is usually the parent.
func (p *method) prepare(ctx context.Context, depth int) (bound float64, x []float64) {
	rounds := tuning.RootClimb
	if depth > 0 {
		p.ancestors[min(depth, len(p.ancestors))-1]()
		rounds = tuning.NodeClimb
	}
	bound = p.volume.Climb(ctx, rounds, p.record.Cutoff())
	p.ancestors = append(p.ancestors[:min(depth, len(p.ancestors), tuning.MaxAncestors)], p.volume.Checkpoint())
	if depth == 0 {
		p.record.Raise(bound)
	}
	x = slices.Clone(p.volume.Built())
	// The root LP can outlast a short time limit, so the first dive goes before it.
	if p.nodes++; bound < p.record.Cutoff() && (bits.OnesCount(uint(p.nodes)) == 1 || p.nodes%tuning.NodesPerDive == 0) {
		p.dive(ctx)
		p.redive(ctx)
		bound = max(bound, p.volume.Climb(ctx, tuning.NodeClimb, p.record.Cutoff()))
	}
	if bound < p.record.Cutoff() {
		p.volume.Seed()
	}
	if depth == 0 {
		return bound, nil
	}
	return bound, x
}

// separate has one round at each node below the root, as in the paper.
func (p *method) separate(_ context.Context, solution *master.Solution, depth, round int) bool {
	if depth > 0 && round > 0 {
		return false
	}
	links, covers := p.master.AddLinks(solution, 1e-3), p.master.AddCovers(solution)
	p.record.Count(model.Linking, links)
	p.record.Count(model.LiftedCover, covers)
	return links+covers > 0
}

// dive stands in for SCIP's heuristics.
func (p *method) dive(ctx context.Context) {
	dive := branchprice.Dive{
		Instance: p.in, Master: p.master, Goal: p.record, Share: 0.1, Tolerance: 0.005, Rounds: 8, Cutoff: p.record.Cutoff(),
		Separate: func(_ context.Context, solution *master.Solution, round int) bool {
			return round < 2 && p.master.AddLinks(solution, 0.1) > 0
		},
	}
	dive.Begin = func(ctx context.Context) bool {
		p.diveByVolume(ctx, &dive)
		return true
	}
	defer p.volume.Checkpoint()()
	dive.Run(ctx)
}

// redive frees a few of the best plan's stations at a time, and dives again with
// all linking rows, which are few while most stations are built.
func (p *method) redive(ctx context.Context) {
	defer p.volume.Checkpoint()()
	branchprice.Redive(ctx, p.record, tuning.Redives, func(best model.Plan) *branchprice.Dive {
		dive := &branchprice.Dive{
			Instance: p.in, Master: p.master, Goal: p.record, Tolerance: 0.001, Rounds: 8, Cutoff: p.record.Cutoff(),
			Separate: func(_ context.Context, solution *master.Solution, round int) bool {
				return round < 8 && p.master.AddLinks(solution, 0.02) > 0
			},
		}
		dive.Begin = func(ctx context.Context) bool {
			dive.Release(best, tuning.FreedLeast+p.random.IntN(tuning.FreedMore), p.random)
			if p.volume.Climb(ctx, 2*tuning.DiveClimb, dive.Cutoff) >= dive.Cutoff {
				return false
			}
			p.volume.Seed()
			return true
		}
		return dive
	})
}

// diveByVolume builds most stations from the volume algorithm's averages. Built
// stations need no linking rows, so the LP that finishes the dive is small.
func (p *method) diveByVolume(ctx context.Context, dive *branchprice.Dive) {
	x := make([]float64, len(p.in.Stations))
	for ctx.Err() == nil {
		built, open := 0.0, 0.0
		for v, mean := range p.volume.Built() {
			lower, upper := p.master.Bounds(v)
			if x[v] = lower; lower < upper && mean > 0.02 {
				x[v], open = min(mean, 0.999), open+mean
			}
			built += lower
		}
		if open <= max(2, built/8) || !dive.Build(x) || p.volume.Climb(ctx, tuning.DiveClimb, dive.Cutoff) >= dive.Cutoff {
			break
		}
	}
	p.volume.Seed()
}
