// Package spacing finds the cheapest stations that keep an instance's covers, whatever the trips.
package spacing

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/covering"
	"crslp/solve/internal/shared/worker"
)

// Search is set covering with a column for each need. A need keeps all that a smaller one of its station does, so
// the cheapest cover has one of each station at most. It must be closed.
type Search struct {
	*covering.Solver
	stations int
	needs    []model.Need
	rows     []model.Cut
}

// NewSearch is given what it costs to meet a need.
func NewSearch(in *model.Instance, cost func(model.Need) float64, step float64) *Search {
	s := &Search{stations: len(in.Stations)}
	columnsOf := make([][]int32, len(in.Stations))
	var costs []float64
	for v := range int32(len(in.Stations)) {
		seen := map[int]bool{}
		for _, m := range in.Stations[v].InCovers {
			if !seen[m.Size] {
				seen[m.Size] = true
				columnsOf[v] = append(columnsOf[v], int32(len(s.needs)))
				s.needs = append(s.needs, model.Need{Station: v, Size: m.Size})
				costs = append(costs, cost(model.Need{Station: v, Size: m.Size}))
			}
		}
	}
	for _, cover := range in.Covers {
		var row model.Cover
		for _, need := range cover {
			for _, j := range columnsOf[need.Station] {
				if s.needs[j].Size >= need.Size {
					row = append(row, model.Need{Station: j})
				}
			}
		}
		s.rows = append(s.rows, row.Cut())
	}
	s.Solver = covering.New(costs, tolerance.Scale{Step: step, Worst: tolerance.Of(costs...).Value()})
	s.Probing = true
	return s
}

// Next goes on for so many nodes. It returns the best sizes so far, a bound on their cost, and whether they are proven.
func (s *Search) Next(ctx context.Context, nodes int) (sizes []int, bound float64, proven bool) {
	outcome := s.Solve(ctx, s.rows, nodes, func(float64) bool { return false })
	sizes = make([]int, s.stations)
	for j, need := range s.needs {
		if outcome.Best[j] > 0.5 {
			sizes[need.Station] = max(sizes[need.Station], need.Size)
		}
	}
	return sizes, outcome.Bound, outcome.Optimal
}

// Run is the worker. Its cost bounds that of any plan, and shows whether a budget will do.
func Run(ctx context.Context, task *worker.Task) {
	in, record := task.In, task.Record
	step := in.Step
	if in.Budgeted {
		step = 0
	}
	search := NewSearch(in, func(n model.Need) float64 { return in.Stations[n.Station].Outlay(n.Size) }, step)
	defer search.Close()
	pause := task.Meter(func() worker.Work { return search.Work / worker.LPWorkPerSearch })
	for nodes, proven := 1, false; !proven && ctx.Err() == nil; nodes = min(2*nodes, 64) {
		var sizes []int
		var bound float64
		sizes, bound, proven = search.Next(ctx, nodes)
		record.OfferWithin(sizes, make(model.Plan, len(in.Trips)), nil)
		switch {
		case !in.Budgeted:
			record.Raise(bound)
		case bound > in.Budget:
			record.Raise(math.Inf(1))
		}
		task.Release()
		pause()
	}
	if len(in.Trips) == 0 && ctx.Err() == nil {
		record.Raise(record.Cutoff()) // the covers are all that there is to do
	}
}
