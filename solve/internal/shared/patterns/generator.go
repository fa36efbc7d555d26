package patterns

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// generator finds one kind of cut for the master.
type generator interface {
	// generate returns rows that the solution violates.
	generate(ctx context.Context, s *solution, at position) []*cut
	clock() worker.Work
}

// position is where in the search a point comes from.
type position struct {
	root, integral bool
	round          int
	gap            float64
}

// newGenerators returns those that support the instance.
func newGenerators(ctx context.Context, task *worker.Task, m *master) (generators []generator) {
	in := task.In
	if in.Partial() {
		losses := newLosses(in, m.groups, task.Cores)
		task.Record.Watch(losses.check)
		generators = append(generators, losses)
	} else {
		generators = append(generators, newStationCuts(ctx, task, m))
	}
	if m.routed && task.Without.Uses(worker.Linking) {
		generators = append(generators, newLinks(ctx, in, m.groups, task.Cores))
	}
	return generators
}

// stationCuts are rows on the stations alone, which hold where every trip must be served. They wait on the record.
type stationCuts struct {
	record  *model.Record
	master  *master
	scanner *separate.Scanner
	// capacity is nil where it does not support the instance.
	capacity *capacity.Separator
}

func newStationCuts(ctx context.Context, task *worker.Task, m *master) *stationCuts {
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

func (c *stationCuts) generate(ctx context.Context, s *solution, at position) (cuts []*cut) {
	if at.root || at.round == 0 {
		c.record.Separators.Add(c.scanner.Violated(ctx, s.x, tuning.Margin))
	}
	if c.capacity != nil && !s.broken && 2*c.capacity.Work < c.master.work()+1e6 {
		c.record.StationCuts.Add(c.capacity.Separate(ctx, s.x, tuning.CapacityEffort))
	}
	present := map[uint64]bool{}
	for _, row := range c.master.cuts.Items {
		if row.group < 0 {
			present[row.Hash()] = true
		}
	}
	for _, list := range [2]*model.CutList{&c.record.Separators, &c.record.StationCuts} {
		for _, row := range model.Violated(list.Since(0), s.x, 1e-4) {
			if !present[row.Hash()] {
				cuts = append(cuts, &cut{Cut: row, group: -1})
			}
		}
	}
	return cuts
}
