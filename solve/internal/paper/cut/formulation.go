package cut

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/separate"
)

// formulation is CF with the capacity rows of the watched stations, and is its own tree's goal and oracle.
// Its columns are the instance's choices, then a z for each trip and each of its watched stations.
type formulation struct {
	*method
	solver *branchcut.Solver
	costs  []float64
	// columns has, by trip and its station, the column that stands for a stop there: z, or else x.
	columns [][]int32
	usage   [][]int32 // by watched station: the z column of each of its users
	// Unless it hasAllRows, value is that of its best integral point, which need not be a plan.
	hasAllRows bool
	value      float64

	grower   separate.Grower
	dijkstra separate.Dijkstra
}

func (m *method) newFormulation() *formulation {
	in := m.in
	f := &formulation{method: m, costs: in.Costs(), columns: make([][]int32, len(in.Trips)), usage: make([][]int32, len(in.Stations)), hasAllRows: true, value: math.Inf(1)}
	for v := range in.Stations {
		f.hasAllRows = f.hasAllRows && (m.watched[v] || !in.Stations[v].Tight())
	}
	for q := range in.Trips {
		f.columns[q] = slices.Clone(in.Trips[q].Stations)
		for i, v := range in.Trips[q].Stations {
			if m.watched[v] {
				f.columns[q][i], f.usage[v], f.costs = int32(len(f.costs)), append(f.usage[v], int32(len(f.costs))), append(f.costs, 0)
			}
		}
	}
	return f
}

func (f *formulation) Cutoff() float64               { return min(f.record.CutoffBelow(f.value), f.record.Cutoff()) }
func (f *formulation) RoundUp(bound float64) float64 { return f.record.RoundUp(bound) }
func (f *formulation) Raise(bound float64)           { f.record.Raise(min(bound, f.value)) }
func (f *formulation) CountNode()                    { f.record.CountNode() }

func (f *formulation) capacityRows() (rows []model.Cut) {
	for v, columns := range f.usage {
		if station := &f.in.Stations[v]; columns != nil {
			var row model.Cut
			row.Add(int32(v), 1)
			for k, column := range columns {
				row.Add(column, -f.in.Trips[station.Users[k]].Load/station.Capacity)
			}
			rows = append(rows, row)
		}
	}
	if f.in.Objective.HasBudget() {
		rows = append(rows, f.in.BudgetCut())
	}
	return rows
}

func (f *formulation) layers(ctx context.Context) []model.Cut {
	var found separators
	for q := 0; q < len(f.in.Trips) && ctx.Err() == nil; q++ {
		for _, layer := range f.grower.Layers(&f.in.Trips[q].Trip) {
			f.note(&found, q, layer)
		}
	}
	return f.rowsOf(found)
}

// linkingRows are z ≤ x. They wait in the pool, since few of them ever bind.
func (f *formulation) linkingRows() (rows []model.Cut) {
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
	x := make([]float64, len(f.costs))
	copy(x, f.in.Point(plan))
	for q, route := range plan {
		for _, v := range route {
			x[f.columns[q][slices.Index(f.in.Trips[q].Stations, v)]] = 1
		}
	}
	return x
}

// z lists the values of trip q's columns in list, which it reuses.
func (f *formulation) z(list []float64, q int, x []float64) []float64 {
	list = list[:0]
	for _, column := range f.columns[q] {
		list = append(list, x[column])
	}
	return list
}

// separators are rows of one round: over x alone, and those with a z.
type separators struct{ sums, own []model.Cut }

func (f *formulation) note(found *separators, q int, stations []int32) {
	columns := make([]int32, len(stations))
	for k, v := range stations {
		columns[k] = f.columns[q][slices.Index(f.in.Trips[q].Stations, v)]
	}
	found.sums = append(found.sums, f.in.Separator(q, stations))
	if !slices.Equal(columns, stations) {
		found.own = append(found.own, f.in.Separator(q, columns))
	}
}

func (f *formulation) rowsOf(found separators) []model.Cut {
	sums := separate.Undominated(found.sums, f.in.Choices())
	return append(f.sums.Add(sums), found.own...)
}

// separate uses the integer routine for each trip whose z is whole, and a minimum cut for the others.
func (f *formulation) separate(ctx context.Context, x []float64) []model.Cut {
	var found separators
	var z []float64
	for q := 0; q < len(f.in.Trips) && ctx.Err() == nil; q++ {
		trip, need := &f.in.Trips[q].Trip, f.in.ServedAt(q, x)-1e-4
		var active []bool
		event := model.IntegerSeparator
		switch z = f.z(z, q, x); {
		case need <= 0:
		case !slices.ContainsFunc(z, tolerance.Fractional):
			active = make([]bool, len(z))
			for i, value := range z {
				active[i] = value > 0.5
			}
		default:
			active, event = separate.MinCut(trip, z, need), model.FractionalSeparator
		}
		if active == nil {
			continue
		}
		if set, ok := f.dijkstra.Frontier(trip, active); ok {
			f.note(&found, q, f.grower.Shrink(trip, separate.StationsAt(trip, set)))
			f.record.Count(event, 1)
		}
	}
	return f.rowsOf(found)
}

func (f *formulation) covers(x []float64) []model.Cut {
	var cuts []model.Cut
	for v, columns := range f.usage {
		if columns == nil {
			continue
		}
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
	if cuts := f.separate(ctx, x); len(cuts) > 0 || ctx.Err() != nil {
		return cuts
	}
	if f.record.Offer(f.planOf(x)) {
		return nil
	}
	if !f.hasAllRows {
		f.complete(ctx, x)
		return nil
	}
	return f.covers(x) // an overload too small for the LP's tolerance
}

// complete looks for a plan on a point whose choices are whole. A relaxation need look no further than that point's value.
func (f *formulation) complete(ctx context.Context, x []float64) {
	plan, fits := f.polisher.Complete(ctx, x, nil)
	if plan == nil {
		return
	}
	if !fits {
		f.heuristic(ctx, x)
	}
	if value := model.CostOf(x, f.costs); !f.hasAllRows && value < f.value {
		f.value = value
		if fits { // under a budget, by leaving trips out
			plan = f.in.PlanThrough(x)
		}
		for v, load := range f.in.Loads(plan) {
			f.excess[v] = max(0, load-f.in.Stations[v].Capacity)
		}
	}
}

// Tighten implements branchcut.Oracle. Below the root there is one round a node, as in the paper.
func (f *formulation) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	if at.Depth == 0 {
		f.guess(ctx, x)
	}
	if at.Round > 0 && (at.Depth > 0 || at.Stalled > tuning.RootPatience) {
		return nil
	}
	cuts := append(f.separate(ctx, x), f.covers(x)...)
	if at.Depth == 0 {
		choices := f.in.Choices()
		rows := slices.DeleteFunc(f.solver.Active(), func(row model.Cut) bool { return len(row.Index) == 0 || int(slices.Max(row.Index)) >= choices })
		cuts = append(cuts, f.sums.Add(separate.Parity(rows, x[:choices], tuning.ParityCuts))...)
	}
	return cuts
}

// Improve implements branchcut.Oracle.
func (f *formulation) Improve(ctx context.Context, x []float64, _ branchcut.Position) {
	if slices.ContainsFunc(x[:f.in.Choices()], tolerance.Fractional) {
		f.guess(ctx, x)
	} else {
		f.complete(ctx, x)
	}
}

// guess runs the heuristics at a fractional point, as often as their share of the effort allows.
func (f *formulation) guess(ctx context.Context, x []float64) {
	if f.polisher.Due(f.lpWork + f.solver.Work()) {
		f.heuristic(ctx, x)
		f.polisher.Round(ctx, x, f.record.State().Plan)
	}
}
