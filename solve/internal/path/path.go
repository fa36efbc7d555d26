// Package path is the paper's branch-cut-and-price method on the path formulation (PF).
package path

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/branchprice"
	"crslp/solve/internal/master"
	"crslp/solve/internal/model"
	"crslp/solve/internal/separate"
)

type method struct {
	in     *model.Instance
	record *model.Record
	master *master.Master
	// diveWork is the LP effort that dives have taken.
	diveWork int64
}

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record) {
	p := &method{in: in, record: record, master: master.New(in)}
	defer p.master.Close()
	p.master.Larac = true
	// The root with all its linking rows can outlast a short time limit, so one dive goes before it.
	root := p.master.Optimize(ctx, record.Cutoff(), func(_, _ float64) bool { return false })
	record.Raise(root.Bound)
	p.dive(ctx)
	branchprice.New(branchprice.Problem{Instance: in, Master: p.master, Goal: record, Separate: p.separate, Improve: p.improve}).Run(ctx, math.MaxInt)
}

// separate has one round at each node below the root, as in the paper.
func (p *method) separate(_ context.Context, solution *master.Solution, depth, round int) bool {
	return (depth == 0 || round == 0) && p.addRows(solution, 1e-3, true)
}

// addRows adds the violated strong linking rows and, if asked, lifted covers.
func (p *method) addRows(solution *master.Solution, minViolation float64, covers bool) bool {
	use := make([][]float64, len(p.in.Stations)) // z, by station and user
	for q, flows := range solution.Flows {
		for _, flow := range flows {
			for _, v := range flow.Route {
				users := p.in.Stations[v].Users
				if use[v] == nil {
					use[v] = make([]float64, len(users))
				}
				k, _ := slices.BinarySearch(users, int32(q))
				use[v][k] += flow.Share
			}
		}
	}
	var links, lifted []*master.Usage
	for v, z := range use {
		users := p.in.Stations[v].Users
		for k, value := range z {
			if value > solution.X[v]+minViolation {
				links = append(links, &master.Usage{Station: int32(v), Trips: users[k : k+1], Weights: one, PerBuilt: 1})
			}
		}
		if !covers {
			continue
		}
		if cover, ok := separate.LiftedCover(p.in, v, solution.X[v], z); ok {
			usage := &master.Usage{Station: int32(v), Most: cover.Most}
			for k, weight := range cover.Weights {
				if weight > 0 {
					usage.Trips, usage.Weights = append(usage.Trips, users[k]), append(usage.Weights, weight)
				}
			}
			lifted = append(lifted, usage)
		}
	}
	p.record.Count(model.Linking, len(links))
	p.record.Count(model.LiftedCover, len(lifted))
	p.master.AddUsages(append(links, lifted...))
	return len(links)+len(lifted) > 0
}

var one = []float64{1}

// improve dives while dives have had under a quarter of the effort.
func (p *method) improve(ctx context.Context, _ *master.Solution, depth int) {
	if depth == 0 || 4*p.diveWork < p.master.Work() {
		p.dive(ctx)
	}
}

// dive stands in for SCIP's heuristics.
func (p *method) dive(ctx context.Context) {
	before := p.master.Work()
	dive := branchprice.Dive{
		Instance: p.in, Master: p.master, Goal: p.record, Share: 0.05, Tolerance: 0.01, Cutoff: p.record.Cutoff(),
		Separate: func(_ context.Context, solution *master.Solution, round int) bool {
			return round < 2 && p.addRows(solution, 0.1, false)
		},
	}
	dive.Run(ctx)
	p.diveWork += p.master.Work() - before
}
