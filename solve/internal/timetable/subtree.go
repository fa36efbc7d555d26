package timetable

import (
	"context"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/separate"
)

// subtree is branch-and-cut on some of the program's columns, with the others fixed. With none fixed, its bounds are the question's.
type subtree struct {
	*judge
	solver *branchcut.Solver
	// free lists its columns among the program's, and position inverts that, with -1 for a fixed one.
	free, position []int32
	// point has the fixed columns' values, and those of the latest point. fixedCost is what the former cost.
	point     []float64
	fixedCost float64
	// pooled counts the record's cuts that it has.
	pooled int
	// firstWork is the flow's when it began. separating and building are the parts of the work since that went into fractional points.
	firstWork, separating, building int64
	// onRound is called whenever an LP's point comes to be judged.
	onRound func()
}

// newSubtree fixes the columns that are not free at their values in a point. It must be closed.
func newSubtree(j *judge, point []float64, isFree func(column int) bool) *subtree {
	t := &subtree{judge: j, point: slices.Clone(point), position: slices.Repeat([]int32{-1}, len(point)), firstWork: j.flow.Work, onRound: func() {}}
	problem := branchcut.Problem{Oracle: t, Goal: t, RowsPerRound: tuning.RowsPerRound}
	for column, cost := range j.costs {
		if !isFree(column) {
			t.fixedCost += cost * point[column]
			continue
		}
		t.position[column] = int32(len(t.free))
		t.free = append(t.free, int32(column))
		problem.Costs = append(problem.Costs, cost)
		if column < len(j.steps) {
			problem.Leading++
		}
	}
	if t.isWhole() {
		problem.Probes = tuning.Probes
	}
	t.solver = branchcut.New(problem)
	t.solver.Require(t.restricted(j.limitRows()))
	t.solver.Pool(t.restricted(j.orderRows()))
	return t
}

func (t *subtree) close() { t.solver.Close() }

func (t *subtree) isWhole() bool { return len(t.free) == len(t.point) }

// work is its effort so far.
func (t *subtree) work() int64 { return t.flow.Work - t.firstWork + t.solver.Work()/tuning.PivotWork }

// run processes up to so many nodes, with the cuts that others have found meanwhile. It reports whether the search is complete.
func (t *subtree) run(ctx context.Context, nodes int) bool {
	cuts := t.cuts.Since(t.pooled)
	t.pooled += len(cuts)
	t.solver.Pool(t.restricted(cuts))
	return t.solver.Run(ctx, nodes)
}

// restricted puts the fixed values into some rows, and leaves out those that then always hold.
func (t *subtree) restricted(rows []model.Cut) (own []model.Cut) {
	if t.isWhole() {
		return rows
	}
	for _, row := range rows {
		t.flow.Work += int64(len(row.Index))
		least, lowest := row.Least, 0.0
		for k, column := range row.Index {
			if t.position[column] < 0 {
				least -= row.Value[k] * t.point[column]
			} else {
				lowest += min(0, row.Value[k])
			}
		}
		if lowest >= least-tolerance.CutSlack {
			continue
		}
		cut := model.Cut{Least: least}
		for k, column := range row.Index {
			if t.position[column] >= 0 {
				cut.Add(t.position[column], min(row.Value[k], least-lowest))
			}
		}
		own = append(own, cut)
	}
	return own
}

// widened returns one of its points as the program's.
func (t *subtree) widened(x []float64) []float64 {
	for k, column := range t.free {
		t.point[column] = x[k]
	}
	return t.point
}

// Check implements branchcut.Oracle.
func (t *subtree) Check(ctx context.Context, x []float64) []model.Cut {
	t.onRound()
	return t.restricted(t.check(ctx, t.widened(x)))
}

// Tighten implements branchcut.Oracle. Below the root, it takes about as much work as the LP.
func (t *subtree) Tighten(ctx context.Context, x []float64, at branchcut.Position) []model.Cut {
	t.onRound()
	point := t.widened(x)
	cuts := t.cuts.Add(t.dayCovers(point, t.sitesOf))
	isRoot := at.Depth == 0 && t.isWhole()
	isDue := at.Round < tuning.NodeRounds && t.separating <= t.solver.Work()/tuning.PivotWork
	if isRoot {
		isDue = at.Stalled < tuning.RootPatience
	}
	if !isDue || len(cuts) > 0 {
		return t.restricted(cuts)
	}
	before := t.flow.Work
	cuts = slices.Concat(t.flowCuts(ctx, point), t.roundedCuts(point))
	if !isRoot {
		t.separating += t.flow.Work - before
	}
	if isRoot && t.mayBuild() {
		t.buildNear(ctx, point, isRoot)
	}
	parity := separate.Parity(t.solver.Active(), x, tuning.RowsPerRound)
	if t.isWhole() {
		t.cuts.Add(parity)
	}
	return append(t.restricted(cuts), parity...)
}

// Improve implements branchcut.Oracle. It rounds the root's point and, with a share of the work, the others.
func (t *subtree) Improve(ctx context.Context, x []float64, at branchcut.Position) {
	point := t.widened(x)
	isRoot := at.Depth == 0 && t.isWhole()
	if isRoot || t.mayBuild() {
		t.buildNear(ctx, point, isRoot)
	}
}

// mayBuild reports that rounding has had no more than its share of the work.
func (t *subtree) mayBuild() bool { return 3*t.building <= t.work() }

func (t *subtree) buildNear(ctx context.Context, point []float64, isRoot bool) {
	before := t.flow.Work
	t.build(ctx, point)
	t.building += t.flow.Work - before
	if isRoot {
		t.setRelaxed(t.packed(point))
	}
}

// Cutoff implements tree.Goal.
func (t *subtree) Cutoff() float64 { return t.record.Cutoff() - t.fixedCost }

// Raise implements tree.Goal.
func (t *subtree) Raise(bound float64) {
	if t.isWhole() {
		t.record.Raise(bound)
	}
}
