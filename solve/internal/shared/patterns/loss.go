package patterns

import (
	"context"
	"errors"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// losses bounds what each group loses. A trip is served no further than one of its separators S is built, so the
// group loses at least Σ (1 − x(S)) × the trip's share, over any of its trips. Separators are kept, since finding them is what takes time.
type losses struct {
	in     *model.Instance
	groups []group
	jobs   int
	// sets holds the distinct separators, and of lists each trip's.
	sets    [][]int32
	numbers map[uint64]int32
	of      [][]int32
	// built is x(S) by set, at the point last weighed.
	built   []float64
	workers []separate.Greedy
	// core follows the root's points slowly. Cuts found there are of use for longer than those at the LP's corners.
	core  []float64
	round int
	work  int64
}

func newLosses(in *model.Instance, groups []group, jobs int) *losses {
	faint := 1 / float64(len(in.Trips[0].Stations)+len(in.Stations)/10)
	return &losses{
		in:      in,
		groups:  groups,
		jobs:    jobs,
		numbers: map[uint64]int32{},
		of:      make([][]int32, len(in.Trips)),
		workers: make([]separate.Greedy, parallel.Workers(jobs)),
		core:    slices.Repeat([]float64{faint}, len(in.Stations)),
	}
}

func (l *losses) clock() worker.Work { return l.work }

func (l *losses) generate(ctx context.Context, s *solution, at position) []*cut {
	if at.integral {
		l.discover(ctx, s.x, 0.5)
		return l.cuts(ctx, s.x, s, 0)
	}
	// A cut is not worth its row unless it could close a fair part of the gap, if all groups had one like it.
	margin := tuning.RootGain * at.gap / float64(len(l.groups))
	if !l.in.Budgeted {
		margin *= l.in.Allowance / max(s.value, 1e-9)
	}
	if !at.root {
		return l.cuts(ctx, s.x, s, 10*margin)
	}
	for v, x := range s.x {
		l.core[v] += tuning.Smoothing * (x - l.core[v])
	}
	for try, point := range [][]float64{l.core, s.x} {
		if try > 0 || at.round%tuning.RoundsPerDiscovery == 0 {
			l.discover(ctx, point, tuning.Margin)
		}
		if cuts := l.cuts(ctx, point, s, margin); len(cuts) > 0 {
			return cuts
		}
	}
	return nil
}

func (l *losses) weigh(ctx context.Context, x []float64) {
	l.built = slices.Grow(l.built[:0], len(l.sets))[:len(l.sets)]
	l.work += int64(len(l.sets) / 20)
	_ = parallel.Ranges(context.WithoutCancel(ctx), l.jobs, len(l.sets), func(_, from, to int) {
		for i := from; i < to; i++ {
			sum := 0.0
			for _, v := range l.sets[i] {
				sum += x[v]
			}
			l.built[i] = sum
		}
	})
}

// weakest returns trip q's separator that is built least, and how far; or -1 and 1.
func (l *losses) weakest(q int32) (set int32, built float64) {
	set, built = -1, 1
	for _, i := range l.of[q] {
		if l.built[i] < built {
			set, built = i, l.built[i]
		}
	}
	return set, built
}

// discover looks for a separator of each trip that x builds less than those known, by more than margin.
func (l *losses) discover(ctx context.Context, x []float64, margin float64) {
	l.weigh(ctx, x)
	l.round++
	l.work += int64(len(l.of))
	found := make([][]int32, len(l.of))
	_ = parallel.Ranges(ctx, l.jobs, len(found), func(worker, from, to int) { // the caller sees ctx end
		for q := from; q < to; q++ {
			_, built := l.weakest(int32(q))
			found[q] = l.workers[worker].Find(&l.in.Trips[q].Trip, x, built-margin, l.round%2 == 0)
			slices.Sort(found[q])
		}
	})
	for q, set := range found {
		if set == nil {
			continue
		}
		hash := uint64(len(set))
		for _, v := range set {
			hash = model.Mix(hash, uint64(v))
		}
		i, known := l.numbers[hash]
		if !known || !slices.Equal(l.sets[i], set) {
			i, l.sets = int32(len(l.sets)), append(l.sets, set)
			l.numbers[hash] = i
		}
		if own := l.of[q]; len(own) < tuning.SeparatorsKept {
			l.of[q] = append(own, i)
		} else {
			most := slices.MaxFunc(own, func(a, b int32) int { return int(math.Copysign(1, l.built[a]-l.built[b])) })
			own[slices.Index(own, most)] = i
		}
	}
}

// cuts returns those that are tight at a point, and that the solution violates by more than a worth of margin.
func (l *losses) cuts(ctx context.Context, at []float64, s *solution, margin float64) []*cut {
	l.weigh(ctx, at)
	l.work += int64(len(l.of) / 20)
	cuts, sums := make([]*cut, len(l.groups)), make([][]float64, len(l.workers))
	_ = parallel.For(ctx, l.jobs, len(l.groups), func(worker, g int) error { // the caller sees ctx end
		if sums[worker] == nil {
			sums[worker] = make([]float64, len(at))
		}
		c, group, sum := &cut{group: int32(g)}, &l.groups[g], sums[worker]
		for _, q := range group.trips {
			if set, built := l.weakest(q); built < 1-1e-9 {
				share := l.in.Trips[q].Worth / group.worth
				c.Least += share
				for _, v := range l.sets[set] {
					sum[v] += share
				}
			}
		}
		c.Vector = sparse(sum)
		if short := c.Violation(s.x) - s.lost[g]; short*group.worth > margin && short > 1e-8 {
			cuts[g] = c
		}
		return nil
	})
	return slices.DeleteFunc(cuts, func(c *cut) bool { return c == nil })
}

// check returns an error if a plan's route avoids one of its trip's separators.
func (l *losses) check(solution model.Solution) error {
	var flows []model.Flow
	for q, sets := range l.of {
		flows = solution.Parts.Flows(solution.Plan, q, flows)
		for _, flow := range flows {
			for _, i := range sets {
				if !flow.Route.Any(func(v int32) bool { return slices.Contains(l.sets[i], v) }) {
					return errors.New("a plan's route avoids a separator")
				}
			}
		}
	}
	return nil
}
