package branchandprice

import (
	"context"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// generator finds one kind of cut for the master.
type generator interface {
	// generate returns rows that the solution violates.
	generate(ctx context.Context, s *patterns.Solution, at position) []*patterns.Cut
	clock() worker.Work
}

// position is where in the search a point comes from.
type position struct {
	isRoot, isWhole bool
	round           int
	gap             float64
}

// newGenerators returns those that support the instance.
func newGenerators(ctx context.Context, task *worker.Task, m *patterns.Master) (generators []generator) {
	in := task.In
	switch {
	case len(in.Trips) == 0:
		return nil
	case in.Objective.MayLose():
		benders := newOptimalityCuts(in, m.Groups, task.Cores)
		task.Record.Watch(benders.check)
		generators = append(generators, benders)
	default:
		generators = append(generators, newStationCuts(ctx, task, m))
	}
	if m.IsRouted && task.Without.Uses(worker.Linking) {
		generators = append(generators, newLinks(ctx, in, m.Groups, task.Cores))
	}
	return generators
}

// sparse collects the entries of a dense vector, and clears it.
func sparse(dense []float64) (vector lp.Vector) {
	for v, value := range dense {
		if value != 0 {
			vector.Add(int32(v), value)
		}
	}
	clear(dense)
	return vector
}

// stationCuts are rows on the stations alone, which hold where every trip must be served. They wait on the record.
type stationCuts struct {
	record  *model.Record
	master  *patterns.Master
	scanner *separate.Scanner
	// capacity is nil where it does not support the instance.
	capacity *capacity.Separator
}

func newStationCuts(ctx context.Context, task *worker.Task, m *patterns.Master) *stationCuts {
	c := &stationCuts{record: task.Record, master: m, scanner: separate.NewScanner(task.In, task.Cores)}
	if capacity.Supports(task.In) {
		c.capacity = capacity.NewSeparator(task.In, task.Seed)
		c.record.StationCuts.Add(c.capacity.Overall(ctx))
	}
	return c
}

func (c *stationCuts) clock() worker.Work {
	if c.capacity == nil {
		return c.scanner.Work
	}
	return c.scanner.Work + c.capacity.Work
}

func (c *stationCuts) generate(ctx context.Context, s *patterns.Solution, at position) (cuts []*patterns.Cut) {
	if at.isRoot || at.round == 0 {
		c.record.Separators.Add(c.scanner.Violated(ctx, s.X, separate.Margin))
	}
	const headStart = 1e6
	if c.capacity != nil && !s.IsBroken && 2*c.capacity.Work < c.master.Work()+headStart {
		c.record.StationCuts.Add(c.capacity.Separate(ctx, s.X, tuning.CapacityEffort))
	}
	isPresent := map[uint64]bool{}
	for _, row := range c.master.Cuts() {
		if row.Kind == patterns.OnStations {
			isPresent[row.Hash()] = true
		}
	}
	for _, list := range [2]*model.CutList{&c.record.Separators, &c.record.StationCuts} {
		for _, row := range model.Violated(list.Since(0), s.X, 1e-4) {
			if !isPresent[row.Hash()] {
				cuts = append(cuts, &patterns.Cut{Cut: row})
			}
		}
	}
	return cuts
}
