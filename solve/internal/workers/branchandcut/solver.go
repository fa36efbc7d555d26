// Package branchandcut has the two workers on the bound where every trip is served, by stations of one size:
// the LP over routes, and branch-and-cut on the station variables alone. docs/methods.md says why each cut is valid.
package branchandcut

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/search"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// solver is the tools that both workers have.
type solver struct {
	*worker.Task
	uneven     bool
	separators *separate.Scanner
	capacity   *capacity.Separator
	router     *search.Router
	// scout walks from near misses: stations cheap enough, but a little overloaded.
	scout *search.Walker
}

func newSolver(task *worker.Task) *solver {
	cores := task.Cores
	if task.Copy > 0 {
		cores = 1
	}
	return &solver{
		Task:       task,
		uneven:     isUneven(task.In),
		separators: separate.NewScanner(task.In, cores),
		capacity:   capacity.NewSeparator(task.In, task.Seed),
		router:     search.NewRouter(task.In, task.Record, task.Seed),
		scout:      search.NewWalker(task.In, task.Record, task.Seed+1).TakeAdvice(),
	}
}

// isUneven reports that costs differ, or that some trips are far heavier than others. The LP then builds a
// little of many stations, and weighs cost against capacity better than local search does.
func isUneven(in *model.Instance) bool {
	total, heaviest := 0.0, 0.0
	for q := range in.Trips {
		total += in.Trips[q].Load
		heaviest = max(heaviest, in.Trips[q].Load)
	}
	return in.Step < tuning.UnevenStep || heaviest > tuning.UnevenLoad*total/float64(len(in.Trips))
}

// countStops puts the cut that counts every stop on record, unless another worker has been there first.
func (s *solver) countStops(ctx context.Context) {
	if s.Without.Uses(worker.RoundedCuts) && len(s.Record.StationCuts.Since(0)) == 0 {
		s.Record.StationCuts.Add(s.capacity.Overall(ctx))
	}
}

// treeShare is the share of all cores that a tree can make good use of.
func (s *solver) treeShare() float64 {
	state := s.Record.State()
	gap := state.Value - state.Bound // in typical stations
	cores := float64(s.Cores)
	oneCore := 1 / max(2, cores)
	// With uneven costs or loads, a tree's integral points find more than local search does.
	plansHaveDriedUp := s.uneven || (gap <= tuning.TreeReach && s.Stalled() && !s.Record.NearMiss.Load())
	switch {
	case plansHaveDriedUp:
		return oneCore + tuning.JoiningShare*(cores-1)/cores
	case state.Plan != nil && gap > tuning.TreeReach:
		return oneCore / (1 + min(8, 2*(gap-tuning.TreeReach)))
	}
	return oneCore
}

// visitWork is how long the scout walks from a near miss.
func (s *solver) visitWork() worker.Work {
	return worker.Work(tuning.VisitWork * min(len(s.In.Trips), tuning.VisitTrips))
}
