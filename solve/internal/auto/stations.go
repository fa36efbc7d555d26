package auto

import (
	"context"
	"time"

	"crslp/solve/internal/branchcut"
	"crslp/solve/internal/model"
)

// stationSearch is one core's part in branch-and-cut on the station variables alone. Routing enters only through cuts.
type stationSearch struct {
	*solver
	tree       *branchcut.Solver
	seen       int64
	rootBounds []float64
	// Effort that capacity cuts have had at fractional points below the root.
	spent int64
}

func (s *solver) newStationSearch(pool []model.Cut) *stationSearch {
	o := &stationSearch{solver: s}
	o.tree = branchcut.New(branchcut.Problem{
		Costs: s.in.Costs(), Oracle: o, Goal: s.record, Leading: len(s.in.Stations), RowsPerRound: max(tuning.StationRows, len(s.in.Stations)/3),
	})
	s.record.Watch(o.tree.Check(s.in.Point))
	o.tree.Pool(pool)
	return o
}

// handOver lets the helpers begin without this core.
func (o *stationSearch) handOver() {
	o.tree.Yield()
	o.stationTree.Store(o.tree)
}

func (o *stationSearch) run(ctx context.Context) {
	o.stationTree.Store(o.tree)
	// Effort before the tree earns no turns.
	o.seen = o.clock()
	for !o.tree.Run(ctx, 1) && ctx.Err() == nil {
		if o.pace(ctx); o.tree.Idle() {
			time.Sleep(time.Millisecond) // a helper has the last nodes, and may yet branch
		}
	}
}

// clock is this core's effort on the tree and on cuts, in route searches.
func (o *stationSearch) clock() int64 {
	return o.capacity.Work + o.separators.Work + o.tree.Work()/tuning.LPWorkPerSearch
}

func (o *stationSearch) pace(ctx context.Context) { o.walkBeside(ctx, o.clock(), &o.seen) }

// Tighten implements branchcut.Oracle. The root cuts while that pays. Below
// it, separation gets effort in proportion to the LP's, and more near the top.
func (o *stationSearch) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	if o.advice.Note(x); at.Depth == 0 {
		o.pace(ctx)
		o.rootBounds = append(o.rootBounds, at.Bound)
		if n := len(o.rootBounds); n > 5 && at.Bound-o.rootBounds[n-6] < 2*tuning.Gain {
			return nil
		}
		return append(o.separatorCuts(ctx, x, tuning.Margin), o.capacityCuts(ctx, x, rootEffort(x))...)
	}
	allowed := 2 * o.tree.Work() / tuning.LPWorkPerSearch
	if at.Depth <= tuning.TopDepth {
		allowed = 4*allowed + tuning.TopEffort
	}
	if at.Round > 0 || o.spent > allowed {
		return nil
	}
	before := o.capacity.Work
	defer func() { o.spent += o.capacity.Work - before }()
	return append(o.separatorCuts(ctx, x, tuning.Margin), o.capacityCuts(ctx, x, tuning.NodeEffort)...)
}

// Improve implements branchcut.Oracle.
func (*stationSearch) Improve(context.Context, []float64, branchcut.Position) {}

// Check implements branchcut.Oracle.
func (o *stationSearch) Check(ctx context.Context, x []float64) []model.Cut {
	if cuts, fitted := o.examine(ctx, x); len(cuts) > 0 || fitted || ctx.Err() != nil || o.routeExactly(ctx, x) || ctx.Err() != nil {
		return cuts
	}
	return o.anotherStation(x)
}

// examine looks for cuts that a whole point violates, and else for a plan on its stations. It may find neither.
func (o *stationSearch) examine(ctx context.Context, x []float64) (cuts []model.Cut, fitted bool) {
	if cuts := o.separatorCuts(ctx, x, 0.5); len(cuts) > 0 || ctx.Err() != nil {
		return cuts, false
	}
	cuts = o.capacityCuts(ctx, x, tuning.WholeEffort)
	if len(cuts) > 0 && o.uses(useLocalSearch) && 3*o.scout.Work < o.capacity.Work {
		o.scout.Visit(ctx, x, o.capacity.Plan(), o.visitWork())
	}
	return cuts, len(cuts) == 0 && o.fit(ctx, x, o.capacity.Plan(), tuning.WholeFit+min(len(o.in.Trips), tuning.WholeFitTrips))
}

// anotherStation is the cut for stations that carry no routing: no part of them does either.
func (o *stationSearch) anotherStation(x []float64) []model.Cut {
	var closed []int32
	for v, value := range x {
		if value == 0 && len(o.in.Stations[v].Users) > 0 {
			closed = append(closed, int32(v))
		}
	}
	return []model.Cut{model.AtLeastOne(closed)}
}
