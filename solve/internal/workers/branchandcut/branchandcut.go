// Package branchandcut is the complete search where every trip is served, by stations of one size. Its root solves the
// LP over routes, and passes that bound on as cuts. Its tree branches on the stations alone, and routing enters only
// through cuts. docs/methods.md says why each is valid.
package branchandcut

import (
	"context"
	"sync"
	"sync/atomic"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/reroute"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// team is what the worker's copies share.
type team struct {
	// mayBranch says that the tree need not wait for the root.
	mayBranch atomic.Bool
	mu        sync.Mutex
	// first is that of the first copy to enter the tree.
	first *branchcut.Solver
}

// New returns the worker. Its first copy solves the root. In the tree each has an LP, and they share the nodes, the cuts and the pseudo-costs.
func New() worker.Run {
	shared := &team{}
	return func(ctx context.Context, task *worker.Task) {
		for task.Copy > 0 && !shared.mayBranch.Load() && ctx.Err() == nil {
			task.Wait()
		}
		s := newSolver(task, shared)
		s.countStops(ctx)
		if task.Copy == 0 {
			s.solveRoot(ctx)
			shared.mayBranch.Store(true)
		}
		s.searchTree(ctx)
	}
}

// solver is one copy's tools.
type solver struct {
	*worker.Task
	team       *team
	isUneven   bool
	separators *separate.Scanner
	capacity   *capacity.Separator
	router     *reroute.Router
}

func newSolver(task *worker.Task, shared *team) *solver {
	cores := task.Cores
	if task.Copy > 0 {
		cores = 1
	}
	return &solver{
		Task:       task,
		team:       shared,
		isUneven:   isUneven(task.In),
		separators: separate.NewScanner(task.In, cores),
		capacity:   capacity.NewSeparator(task.In, task.Seed),
		router:     reroute.NewRouter(task.In, task.Record, task.Seed),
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
	plansHaveDriedUp := s.isUneven || (gap <= tuning.TreeReach && s.Stalled() && !s.Record.NearMiss.Load())
	switch {
	case plansHaveDriedUp:
		return oneCore + tuning.JoiningShare*(cores-1)/cores
	case state.Plan != nil && gap > tuning.TreeReach:
		return oneCore / (1 + min(8, 2*(gap-tuning.TreeReach)))
	}
	return oneCore
}
