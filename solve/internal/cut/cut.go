// Package cut is the paper's branch-and-cut method on the cut formulation (CF),
// and its uncapacitated form (CF∞).
package cut

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/branchcut"
	"crslp/solve/internal/model"
	"crslp/solve/internal/separate"
)

// formulation has the instance's choices as its first columns, then z: one
// column for each trip and each of its stations.
type formulation struct {
	in       *model.Instance
	record   *model.Record
	firstZ   []int32   // by trip, and one past the last
	usage    [][]int32 // by station: the z column of each of its users
	grower   separate.Grower
	dijkstra separate.Dijkstra
	improved int
}

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record) {
	f := &formulation{in: in, record: record, firstZ: []int32{int32(in.Choices())}, usage: make([][]int32, len(in.Stations))}
	for q := range in.Trips {
		for i, v := range in.Trips[q].Stations {
			f.usage[v] = append(f.usage[v], f.firstZ[q]+int32(i))
		}
		f.firstZ = append(f.firstZ, f.firstZ[q]+int32(len(in.Trips[q].Stations)))
	}
	costs := make([]float64, f.firstZ[len(in.Trips)])
	copy(costs, in.Costs())
	// A plan before the first LP, which can outlast a short time limit.
	f.heuristic(ctx, make([]float64, len(costs)))

	solver := branchcut.New(branchcut.Problem{Costs: costs, Oracle: f, Goal: record, Leading: in.Choices(), RowsPerRound: math.MaxInt})
	defer solver.Close()
	record.Watch(solver.Check(f.point))
	solver.Require(f.initialRows(ctx))
	solver.Pool(f.linkingRows())
	solver.Run(ctx, math.MaxInt)
}

func (f *formulation) initialRows(ctx context.Context) []model.Cut {
	var rows []model.Cut
	for v, columns := range f.usage {
		station := &f.in.Stations[v]
		if !station.Tight() {
			continue // the linking rows imply it
		}
		var row model.Cut
		row.Add(int32(v), 1)
		for k, column := range columns {
			row.Add(column, -f.in.Trips[station.Users[k]].Demand/station.Capacity)
		}
		rows = append(rows, row)
	}
	if f.in.Budgeted {
		rows = append(rows, f.in.BudgetCut())
	}
	for q := 0; q < len(f.in.Trips) && ctx.Err() == nil; q++ {
		for _, layer := range f.grower.Layers(&f.in.Trips[q].Trip) {
			rows = append(rows, f.separator(q, layer))
		}
	}
	return rows
}

// linkingRows are z ≤ x. They wait in the pool, since few of them ever bind.
func (f *formulation) linkingRows() []model.Cut {
	var rows []model.Cut
	for v, columns := range f.usage {
		for _, column := range columns {
			var row model.Cut
			row.Index, row.Value = []int32{int32(v), column}, linkingValues
			rows = append(rows, row)
		}
	}
	return rows
}

var linkingValues = []float64{1, -1}

// point returns the x and z of a plan.
func (f *formulation) point(plan model.Plan) []float64 {
	x := make([]float64, f.firstZ[len(plan)])
	copy(x, f.in.Point(plan))
	for q, route := range plan {
		for _, v := range route {
			f.z(q, x)[slices.Index(f.in.Trips[q].Stations, v)] = 1
		}
	}
	return x
}

func (f *formulation) z(q int, x []float64) []float64 { return x[f.firstZ[q]:f.firstZ[q+1]] }

func (f *formulation) separator(q int, stations []int32) model.Cut {
	columns := make([]int32, len(stations))
	for k, v := range stations {
		columns[k] = f.firstZ[q] + int32(slices.Index(f.in.Trips[q].Stations, v))
	}
	return f.in.Separator(q, columns)
}

// separators uses the integer routine for each trip whose z is whole, and if asked a minimum cut for the others.
func (f *formulation) separators(ctx context.Context, x []float64, fractional bool) []model.Cut {
	var cuts []model.Cut
	for q := 0; q < len(f.in.Trips) && ctx.Err() == nil; q++ {
		trip, z, need := &f.in.Trips[q].Trip, f.z(q, x), f.in.Need(q, x)-1e-4
		var active []bool
		event := model.IntegerSeparator
		switch {
		case need <= 0:
		case !slices.ContainsFunc(z, model.Fractional):
			for _, value := range z {
				active = append(active, value > 0.5)
			}
		case fractional:
			active, event = separate.MinCut(trip, z, need), model.FractionalSeparator
		}
		if active == nil {
			continue
		}
		if set, found := f.dijkstra.Frontier(trip, active); found {
			cuts = append(cuts, f.separator(q, f.grower.Shrink(trip, separate.StationsAt(trip, set))))
			f.record.Count(event, 1)
		}
	}
	return cuts
}

func (f *formulation) covers(x []float64) []model.Cut {
	var cuts []model.Cut
	for v, columns := range f.usage {
		z := make([]float64, len(columns))
		for k, column := range columns {
			z[k] = x[column]
		}
		if cover, ok := separate.LiftedCover(f.in, v, x[v], z); ok {
			cut := model.Cut{Least: -cover.Most}
			for k, weight := range cover.Weights {
				if weight > 0 {
					cut.Add(columns[k], -weight)
				}
			}
			cuts = append(cuts, cut)
		}
	}
	f.record.Count(model.LiftedCover, len(cuts))
	return cuts
}

// Check implements branchcut.Oracle.
func (f *formulation) Check(ctx context.Context, x []float64) []model.Cut {
	if cuts := f.separators(ctx, x, false); len(cuts) > 0 {
		return cuts
	}
	if f.record.Offer(f.planOf(x)) {
		return nil
	}
	return f.covers(x) // an overload too small for the LP's tolerance
}

// Tighten implements branchcut.Oracle. Below the root there is one round a node, as in the paper.
func (f *formulation) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	if at.Depth == 0 {
		f.heuristic(ctx, x)
	}
	if at.Round > 0 && (at.Depth > 0 || at.Stalled > tuning.RootPatience) {
		return nil
	}
	return append(f.separators(ctx, x, true), f.covers(x)...)
}

// Improve implements branchcut.Oracle.
func (f *formulation) Improve(ctx context.Context, x []float64, _ branchcut.Position) {
	if f.improved++; f.improved < tuning.EagerNodes || f.improved%tuning.NodesPerHeuristic == 0 || !slices.ContainsFunc(x[:len(f.in.Stations)], model.Fractional) {
		f.heuristic(ctx, x)
	}
}
