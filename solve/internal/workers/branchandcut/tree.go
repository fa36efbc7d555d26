package branchandcut

import (
	"context"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/assign"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// stationTree is one copy's part in the search on the stations alone.
type stationTree struct {
	*solver
	tree       *branchcut.Solver
	feed       model.CutFeed
	meter      func()
	rootBounds []float64
	// spent is the work that capacity cuts have had at fractional points below the root.
	spent worker.Work
}

func (s *solver) searchTree(ctx context.Context) {
	t := &stationTree{solver: s}
	s.team.mu.Lock()
	if s.team.first == nil {
		t.tree = t.newRoot()
		s.team.first = t.tree
	} else {
		t.tree = s.team.first.Join(t)
	}
	s.team.mu.Unlock()
	defer t.tree.Close()
	t.run(ctx)
}

func (t *stationTree) newRoot() *branchcut.Solver {
	stations := len(t.In.Stations)
	tree := branchcut.New(branchcut.Problem{
		Costs: t.In.Costs(), Oracle: t, Goal: t.Record, Leading: stations, RowsPerRound: max(tuning.RowsPerRound, stations/3),
	})
	tree.Audit(t.Record, model.Solution.Point)
	tree.Pool(t.In.SideCuts())
	return tree
}

func (t *stationTree) clock() worker.Work {
	return t.capacity.Work + t.separators.Work + t.tree.Work()/worker.LPWorkPerSearch
}

func (t *stationTree) run(ctx context.Context) {
	t.meter = t.Meter(t.clock)
	turnEnds := t.clock() + tuning.Turn
	for ctx.Err() == nil {
		t.takeCuts()
		if t.tree.Run(ctx, 1) {
			return
		}
		switch {
		case t.tree.Idle():
			t.Wait() // another copy has the last nodes, and may yet branch
		case t.Copy == 0:
			t.pause()
		case t.clock() >= turnEnds:
			// A further copy may be off its core for long, and must not hold on to a node meanwhile.
			t.tree.Yield()
			t.pause()
			turnEnds = t.clock() + tuning.Turn
		}
	}
}

func (t *stationTree) pause() {
	t.Want(t.treeShare())
	t.meter()
}

// takeCuts pools what the other workers have found.
func (t *stationTree) takeCuts() { t.tree.Pool(t.feed.Next(t.Record)) }

// Tighten implements branchcut.Oracle. The root cuts while that pays. Below
// it, separation gets work in proportion to the LP's.
func (t *stationTree) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	t.Record.Points.Note(x)
	if at.Depth == 0 {
		return t.tightenRoot(ctx, x, at.Bound)
	}
	if at.Round > 0 || t.spent > 2*t.tree.Work()/worker.LPWorkPerSearch {
		return nil
	}
	before := t.capacity.Work
	cuts := append(t.separatorCuts(ctx, x, separate.Margin), t.capacityCuts(ctx, x, tuning.NodeEffort)...)
	t.spent += t.capacity.Work - before
	return cuts
}

func (t *stationTree) tightenRoot(ctx context.Context, x []float64, bound float64) []model.Cut {
	t.pause()
	t.takeCuts()
	t.rootBounds = append(t.rootBounds, bound)
	const rounds = 5
	if n := len(t.rootBounds); n > rounds && bound-t.rootBounds[n-1-rounds] < 2*tuning.Gain {
		return nil
	}
	return append(t.separatorCuts(ctx, x, separate.Margin), t.capacityCuts(ctx, x, rootEffort(x))...)
}

// Improve implements branchcut.Oracle.
func (*stationTree) Improve(context.Context, []float64, branchcut.Position) {}

// Check implements branchcut.Oracle.
func (t *stationTree) Check(ctx context.Context, x []float64) []model.Cut {
	cuts, fitted := t.examine(ctx, x)
	if len(cuts) > 0 || fitted || ctx.Err() != nil {
		return cuts
	}
	point := assign.New(t.Task, t.In.SizesAt(x))
	if t.In.Split {
		t.routeSplit(ctx, point)
	} else {
		point.Search(ctx)
	}
	if !point.Unroutable() || ctx.Err() != nil {
		return nil
	}
	return t.anotherStation(x)
}

// routeSplit decides a point by the LP over patterns. Should that fail, the node stays open, and its bound with it, until ctx ends.
func (t *stationTree) routeSplit(ctx context.Context, point *assign.Point) {
	finisher := patterns.NewFinisher(t.Task)
	defer finisher.Close()
	if finisher.Decide(ctx, point) {
		return
	}
	for ctx.Err() == nil {
		t.Pause(tuning.Turn)
	}
}

// examine looks for cuts that an integral point violates, and else for a plan on its stations. It may find neither.
func (t *stationTree) examine(ctx context.Context, x []float64) (cuts []model.Cut, fitted bool) {
	cuts = t.separatorCuts(ctx, x, 0.5)
	if len(cuts) > 0 || ctx.Err() != nil {
		return cuts, false
	}
	cuts = t.capacityCuts(ctx, x, tuning.IntegralEffort)
	if len(cuts) == 0 {
		patience := tuning.IntegralFit + min(len(t.In.Trips), tuning.IntegralFitTrips)
		return nil, t.router.Offer(ctx, x, t.capacity.Plan(), patience)
	}
	return cuts, false
}

// anotherStation is the cut for stations that carry no routing: no part of them does either.
func (t *stationTree) anotherStation(x []float64) []model.Cut {
	var closed []int32
	for v, value := range x {
		if value == 0 && len(t.In.Stations[v].Users) > 0 {
			closed = append(closed, int32(v))
		}
	}
	return []model.Cut{model.AtLeastOne(closed)}
}
