package flows

import (
	"context"
	"slices"

	"crslp/solve/internal/capacity"
	"crslp/solve/internal/model"
	"crslp/solve/internal/separate"
)

// cutter finds the master's cuts. What the instance has no use for is nil.
type cutter struct {
	*problem
	master *master
	losses *losses
	links  *links
	// Where every trip must be served, separators and capacity cuts hold on the stations alone. They wait in pool.
	scanner  *separate.Scanner
	capacity *capacity.Separator
	pool     model.CutList
	// core follows the root's points slowly. Cuts found there are of use for longer than those at the LP's corners.
	core []float64
}

// position is where in the search a point comes from.
type position struct {
	root, whole bool
	round       int
	gap         float64
}

func (p *problem) newCutter(ctx context.Context, m *master) *cutter {
	c := &cutter{problem: p, master: m}
	if p.in.Partial() {
		c.losses = newLosses(p.in, m.groups, p.Jobs)
		p.record.WatchParts(c.losses.check)
		c.core = make([]float64, len(p.in.Stations))
		for v := range c.core {
			c.core[v] = 1 / float64(len(p.in.Trips[0].Stations)+len(c.core)/10)
		}
	} else {
		c.scanner = separate.NewScanner(p.in, p.Jobs)
		p.record.WatchParts(c.check)
		if !p.in.Sized() && !p.in.TwoLimits() {
			c.capacity = capacity.NewSeparator(p.in, p.Seed)
			c.pool.Add(c.capacity.Overall(ctx))
		}
	}
	if m.routed && p.Linking {
		c.links = newLinks(ctx, p.in, m.groups, p.Jobs)
	}
	return c
}

func (c *cutter) check(plan model.Plan, parts model.Parts) error {
	x, _ := c.in.Carried(plan, parts)
	for v, load := range x {
		x[v] = indicator(load > 0)
	}
	return model.Keeps(x, c.pool.Since(0))
}

func (c *cutter) work() (work int64) {
	if c.losses != nil {
		work += c.losses.work
	}
	if c.links != nil {
		work += c.links.work
	}
	if c.scanner != nil {
		work += c.scanner.Work
	}
	if c.capacity != nil {
		work += c.capacity.Work
	}
	return work
}

// cut adds rows that the solution violates, and reports whether there were any.
func (c *cutter) cut(ctx context.Context, s *solution, at position) bool {
	var cuts []*cut
	if c.losses != nil {
		cuts = c.lossCuts(ctx, s, at)
	} else {
		cuts = c.stationCuts(ctx, s, at)
	}
	if c.links != nil && !s.broken {
		built := 0.0
		for _, capacity := range s.capacity {
			built += capacity
		}
		cuts = append(cuts, c.links.cuts(ctx, s, tuning.LinkMargin*built/float64(len(c.master.groups)))...)
	}
	c.master.addCuts(cuts)
	return len(cuts) > 0
}

func (c *cutter) lossCuts(ctx context.Context, s *solution, at position) []*cut {
	if at.whole {
		c.losses.discover(ctx, s.x, 0.5)
		return c.losses.cuts(ctx, s.x, s, 0)
	}
	// A cut is not worth its row unless it could close a fair part of the gap, if all groups had one like it.
	margin := tuning.RootGain * at.gap / float64(len(c.master.groups))
	if !c.in.Budgeted {
		margin *= c.in.Allowance / max(s.value, 1e-9)
	}
	if !at.root {
		return c.losses.cuts(ctx, s.x, s, 10*margin)
	}
	for v, x := range s.x {
		c.core[v] += tuning.Smoothing * (x - c.core[v])
	}
	for try, point := range [][]float64{c.core, s.x} {
		if try > 0 || at.round%tuning.RoundsPerDiscovery == 0 {
			c.losses.discover(ctx, point, tuning.Margin)
		}
		if cuts := c.losses.cuts(ctx, point, s, margin); len(cuts) > 0 {
			return cuts
		}
	}
	return nil
}

func (c *cutter) stationCuts(ctx context.Context, s *solution, at position) (cuts []*cut) {
	if at.root || at.round == 0 {
		c.pool.Add(c.scanner.Violated(ctx, s.x, tuning.Margin))
	}
	if c.capacity != nil && !s.broken && 2*c.capacity.Work < c.master.work()+1e6 {
		c.pool.Add(c.capacity.Separate(ctx, s.x, tuning.CapacityEffort))
	}
	for _, row := range c.pool.Since(0) {
		if row.Violation(s.x) > 1e-4 && !slices.ContainsFunc(c.master.cuts, func(other *cut) bool {
			return len(row.Index) > 0 && len(other.Index) > 0 && &other.Index[0] == &row.Index[0]
		}) {
			cuts = append(cuts, &cut{Cut: row, group: -1})
		}
	}
	return cuts
}
