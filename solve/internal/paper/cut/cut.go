// Package cut is the paper's branch-and-cut method on the cut formulation (CF),
// and its uncapacitated form (CF∞).
package cut

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/paper/polish"
	"crslp/solve/internal/shared/branchcut"
)

// method adds the capacity rows lazily. Without its row a station's z are dominated by its x, so
// the LP is small. Each search is on a relaxation, and the stations that it overloads get their rows in the next.
type method struct {
	in       *model.Instance
	record   *model.Record
	polisher *polish.Polisher
	// watched marks the stations that have their row. excess adds up the overloads that others have had.
	watched []bool
	excess  []float64
	// sums holds the separators over x alone. Each is the sum of one over z and its linking rows, and so holds in every search.
	sums model.CutList
	// lpWork is that of the searches that have ended.
	lpWork int64
}

func newMethod(in *model.Instance, record *model.Record) *method {
	return &method{in: in, record: record, polisher: polish.New(in, record), watched: make([]bool, len(in.Stations)), excess: make([]float64, len(in.Stations))}
}

// Solve runs the method until it has a proof or ctx ends.
func Solve(ctx context.Context, in *model.Instance, record *model.Record) {
	m := newMethod(in, record)
	for ctx.Err() == nil {
		f := m.newFormulation()
		if f.search(ctx); f.hasAllRows {
			return
		}
		m.watchMore()
	}
}

func (f *formulation) search(ctx context.Context) {
	if f.record.State().Plan == nil || f.in.Objective.MayLose() {
		f.heuristic(ctx, make([]float64, len(f.costs))) // before the first LP, which can outlast a short time limit
	}
	f.solver = branchcut.New(branchcut.Problem{
		Costs: f.costs, Oracle: f, Goal: f, Leading: f.in.Choices(), Probes: tuning.Probes,
		RowsPerRound: max(tuning.RowsPerRound, len(f.costs)/tuning.ColumnsPerRow),
	})
	defer f.solver.Close()
	f.solver.Audit(f.record, func(solution model.Solution) []float64 { return f.point(solution.Plan) })
	f.solver.Require(f.capacityRows())
	f.solver.Pool(f.sums.Since(0))
	f.solver.Pool(f.layers(ctx))
	f.solver.Pool(f.linkingRows())
	for nodes := 0; !f.solver.Run(ctx, 1) && ctx.Err() == nil; nodes++ {
		// A relaxation that has met a point at the bound, or resists, has no more to give.
		if met := !math.IsInf(f.value, 1); met && (f.record.State().Bound >= f.Cutoff() || nodes > tuning.RelaxedNodes) {
			break
		}
	}
	f.lpWork += f.solver.Work()
}

// watchMore adds the rows of the overloaded stations. It at least doubles their number, by those that share
// most trips with them, since the next search would move there. Past a point all are added.
func (m *method) watchMore() {
	pressed, scores, total := make([]float64, len(m.in.Trips)), make([]float64, len(m.watched)), 0.0
	var others []int
	count, overloaded := 0, 0
	for v, excess := range m.excess {
		total += excess
		if excess > 0 || m.watched[v] {
			for _, q := range m.in.Stations[v].Users {
				pressed[q]++
			}
		}
		if m.watched[v] {
			count++
		} else if excess > 0 {
			overloaded++
		}
	}
	for v, station := range m.in.Stations {
		if !station.Tight() || m.watched[v] {
			continue
		}
		for _, q := range station.Users {
			scores[v] += pressed[q]
		}
		others = append(others, v)
		if m.excess[v] > 0 {
			scores[v] = math.Inf(1)
		}
	}
	slices.SortStableFunc(others, func(u, v int) int { return cmp.Compare(scores[v], scores[u]) })
	demand := 0.0
	for q := range m.in.Trips {
		demand += m.in.Trips[q].Load
	}
	more := max(overloaded, count, 1)
	if count+more > len(others) || total > tuning.HopelessExcess*demand {
		more = len(others)
	}
	for _, v := range others[:more] {
		m.watched[v] = true
	}
	clear(m.excess)
}
