package branchandprice

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/inout"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// optimalityCuts are Benders cuts on what each group loses. A trip is served no further than one of its separators S is built,
// so the group loses at least Σ (1 − x(S)) × the trip's share, over any of its trips. Separators are kept, since finding them is what takes time.
type optimalityCuts struct {
	in     *model.Instance
	groups []patterns.Group
	jobs   int
	// separators holds the distinct ones, numbers finds them by their hash, and ofTrip lists each trip's.
	separators [][]int32
	numbers    map[uint64]int32
	ofTrip     [][]int32
	// built is x(S) by separator, at the point last weighed.
	built    []float64
	finders  []separate.Greedy
	scratch  [][]float64
	smoothed inout.Point
	// discoveries counts the searches for separators.
	discoveries int
	work        worker.Work
}

func newOptimalityCuts(in *model.Instance, groups []patterns.Group, jobs int) *optimalityCuts {
	faint := 1 / float64(len(in.Trips[0].Stations)+len(in.Stations)/10)
	return &optimalityCuts{
		in:       in,
		groups:   groups,
		jobs:     jobs,
		numbers:  map[uint64]int32{},
		ofTrip:   make([][]int32, len(in.Trips)),
		finders:  make([]separate.Greedy, parallel.Workers(jobs)),
		scratch:  newScratch(jobs, len(in.Stations)),
		smoothed: inout.Point{X: slices.Repeat([]float64{faint}, len(in.Stations)), Pace: tuning.Smoothing},
	}
}

func (c *optimalityCuts) clock() worker.Work { return c.work }

func (c *optimalityCuts) generate(ctx context.Context, s *patterns.Solution, at position) []*patterns.Cut {
	if at.isWhole {
		c.discover(ctx, s.X, 0.5)
		return c.cuts(ctx, s.X, s, 0)
	}
	// A cut is not worth its row unless it could close a fair part of the gap, if all groups had one like it.
	margin := c.in.Objective.WorthOf(tuning.RootGain*at.gap/float64(len(c.groups)), s.Value)
	if !at.isRoot {
		return c.cuts(ctx, s.X, s, 10*margin)
	}
	c.smoothed.Follow(s.X)
	return inout.Separate(&c.smoothed, s.X, func(point []float64, isSlow bool) []*patterns.Cut {
		if !isSlow || at.round%tuning.RoundsPerDiscovery == 0 {
			c.discover(ctx, point, separate.Margin)
		}
		return c.cuts(ctx, point, s, margin)
	})
}

func (c *optimalityCuts) weigh(ctx context.Context, x []float64) {
	c.built = slices.Grow(c.built[:0], len(c.separators))[:len(c.separators)]
	c.work += int64(len(c.separators) / 20)
	_ = parallel.Ranges(context.WithoutCancel(ctx), c.jobs, len(c.separators), func(_, from, to int) {
		for i := from; i < to; i++ {
			sum := 0.0
			for _, v := range c.separators[i] {
				sum += x[v]
			}
			c.built[i] = sum
		}
	})
}

// weakest returns trip q's separator that is built least, and how far; or nil and 1.
func (c *optimalityCuts) weakest(q int32) (separator []int32, built float64) {
	built = 1
	for _, i := range c.ofTrip[q] {
		if c.built[i] < built {
			separator, built = c.separators[i], c.built[i]
		}
	}
	return separator, built
}

// discover looks for a separator of each trip that x builds less than those known, by more than margin.
func (c *optimalityCuts) discover(ctx context.Context, x []float64, margin float64) {
	c.weigh(ctx, x)
	c.discoveries++
	c.work += int64(len(c.ofTrip))
	found := make([][]int32, len(c.ofTrip))
	_ = parallel.Ranges(ctx, c.jobs, len(found), func(worker, from, to int) { // the caller sees ctx end
		for q := from; q < to && ctx.Err() == nil; q++ {
			_, built := c.weakest(int32(q))
			found[q] = c.finders[worker].Find(&c.in.Trips[q].Trip, x, built-margin, c.discoveries%2 == 0)
			slices.Sort(found[q])
		}
	})
	for q, separator := range found {
		if separator != nil {
			c.remember(q, c.numberOf(separator))
		}
	}
}

func (c *optimalityCuts) numberOf(separator []int32) int32 {
	hash := uint64(len(separator))
	for _, v := range separator {
		hash = model.Mix(hash, uint64(v))
	}
	if i, isKnown := c.numbers[hash]; isKnown && slices.Equal(c.separators[i], separator) {
		return i
	}
	c.numbers[hash] = int32(len(c.separators))
	c.separators = append(c.separators, separator)
	return c.numbers[hash]
}

// remember gives trip q a separator, if need be in place of the one that is built most.
func (c *optimalityCuts) remember(q int, number int32) {
	own := c.ofTrip[q]
	if len(own) < tuning.SeparatorsKept {
		c.ofTrip[q] = append(own, number)
		return
	}
	strongest := slices.MaxFunc(own, func(a, b int32) int { return cmp.Compare(c.built[a], c.built[b]) })
	own[slices.Index(own, strongest)] = number
}

// cuts returns those that are tight at a point, and that the solution violates by more than a worth of margin.
func (c *optimalityCuts) cuts(ctx context.Context, point []float64, s *patterns.Solution, margin float64) []*patterns.Cut {
	c.weigh(ctx, point)
	c.work += int64(len(c.ofTrip) / 20)
	cuts := make([]*patterns.Cut, len(c.groups))
	_ = parallel.For(ctx, c.jobs, len(c.groups), func(worker, g int) error { // the caller sees ctx end
		cut := c.cutOf(g, c.scratch[worker])
		if short := cut.Violation(s.X) - s.Lost[g]; short*c.groups[g].Worth > margin && short > 1e-8 {
			cuts[g] = cut
		}
		return nil
	})
	return slices.DeleteFunc(cuts, func(cut *patterns.Cut) bool { return cut == nil })
}

func (c *optimalityCuts) cutOf(g int, sum []float64) *patterns.Cut {
	cut := &patterns.Cut{Kind: patterns.OnLoss, Group: int32(g)}
	for _, q := range c.groups[g].Trips {
		separator, built := c.weakest(q)
		if built >= 1-1e-9 {
			continue
		}
		share := c.in.Trips[q].Worth / c.groups[g].Worth
		cut.Least += share
		for _, v := range separator {
			sum[v] += share
		}
	}
	cut.Vector = sparse(sum)
	return cut
}

// check returns an error if a plan's route avoids one of its trip's separators.
func (c *optimalityCuts) check(solution model.Solution) error {
	var flows []model.Flow
	for q, numbers := range c.ofTrip {
		flows = solution.Parts.Flows(solution.Plan, q, flows)
		for _, flow := range flows {
			for _, i := range numbers {
				if !flow.Route.Any(func(v int32) bool { return slices.Contains(c.separators[i], v) }) {
					return errors.New("a plan's route avoids a separator")
				}
			}
		}
	}
	return nil
}
