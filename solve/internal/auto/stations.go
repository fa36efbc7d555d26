package auto

import (
	"context"

	"crslp/solve/internal/branchcut"
	"crslp/solve/internal/model"
)

// stationSearch is branch-and-cut on the station variables alone. Routing enters only through cuts.
type stationSearch struct {
	*solver
	tree       *branchcut.Solver
	seen       int64
	rootBounds []float64
	// Effort that capacity cuts have had at fractional points below the root.
	spent int64
}

func (s *solver) searchStations(ctx context.Context, pool []model.Cut) {
	if ctx.Err() != nil {
		return
	}
	o := &stationSearch{solver: s, seen: s.capacity.Work}
	o.tree = branchcut.New(branchcut.Problem{
		Costs: s.in.Costs(), Oracle: o, Goal: s.record, Leading: len(s.in.Stations), Probes: s.probes(), RowsPerRound: max(100, len(s.in.Stations)/3),
	})
	defer o.tree.Close()
	o.tree.Pool(pool)
	for !o.tree.Run(ctx, 1) && ctx.Err() == nil {
		o.pace(ctx)
	}
}

func (o *stationSearch) pace(ctx context.Context) {
	before := o.seen
	o.keepPace(ctx, o.capacity.Work+o.tree.Work()/lpWorkPerSearch, &o.seen)
	// A gap of many stations is beyond any tree, so this core then mostly walks too.
	if state := o.record.State(); o.uses(useLocalSearch) && state.Plan != nil {
		o.scout.Run(ctx, int64(min(8, 2*(state.Value-state.Bound-3))*float64(o.seen-before)))
	}
}

// Tighten implements branchcut.Oracle. The root cuts while that pays. Below
// it, separation gets effort in proportion to the LP's, and more near the top.
func (o *stationSearch) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	if at.Depth == 0 {
		o.pace(ctx)
		o.rootBounds = append(o.rootBounds, at.Bound)
		if n := len(o.rootBounds); n > 5 && at.Bound-o.rootBounds[n-6] < 2*worthwhileGain {
			return nil
		}
		return append(o.separators.violated(ctx, x, 0.02), o.capacityCuts(ctx, x, rootEffort(x))...)
	}
	allowed := o.tree.Work() / lpWorkPerSearch
	if at.Depth <= 3 {
		allowed = 4*allowed + 1e6
	}
	if at.Round > 0 || o.spent > allowed {
		return nil
	}
	before := o.capacity.Work
	defer func() { o.spent += o.capacity.Work - before }()
	return append(o.separators.violated(ctx, x, 0.02), o.capacityCuts(ctx, x, nodeEffort)...)
}

// Improve implements branchcut.Oracle.
func (*stationSearch) Improve(context.Context, []float64, branchcut.Position) {}

// Check implements branchcut.Oracle.
func (o *stationSearch) Check(ctx context.Context, x []float64) []model.Cut {
	if cuts := o.separators.violated(ctx, x, 0.5); len(cuts) > 0 || ctx.Err() != nil {
		return cuts
	}
	cuts := o.capacityCuts(ctx, x, nodeEffort)
	if len(cuts) > 0 && o.uses(useLocalSearch) && 3*o.scout.Work < o.capacity.Work {
		o.scout.Visit(ctx, x, o.capacity.Plan(), o.visitWork())
	}
	if len(cuts) > 0 || o.fit(ctx, x, o.capacity.Plan(), 50+min(len(o.in.Trips), 1000)) || o.routeExactly(ctx, x) {
		return cuts
	}
	// No routing exists on these stations, nor on any part of them.
	var closed []int32
	for v, value := range x {
		if value == 0 && len(o.in.Stations[v].Users) > 0 {
			closed = append(closed, int32(v))
		}
	}
	return []model.Cut{model.AtLeastOne(closed)}
}
