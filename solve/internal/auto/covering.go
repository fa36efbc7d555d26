package auto

import (
	"context"
	"math"

	"crslp/solve/internal/separate"
	"crslp/solve/internal/swap"
)

// coverSearch finds plans where no capacity binds. It looks for stations that meet all the separators known
// and cost less than the best plan. They are a plan, or else yield further separators for all cores.
type coverSearch struct {
	*shared
	search  *swap.Search
	scanner *separate.Scanner
	// cuts is how many separators the search has, and known the value of the plan that it set out from.
	cuts   int
	known  float64
	credit int64
}

func (s *shared) newCoverSearch(seed uint64) *coverSearch {
	c := &coverSearch{shared: s, search: swap.New(s.in.Costs(), seed), scanner: separate.NewScanner(s.in, 1), known: math.Inf(1)}
	c.search.MoveTo(func(int) bool { return false })
	return c
}

func (c *coverSearch) clock() int64 { return c.scanner.Work + c.search.Work/tuning.EntriesPerSearch }

// Run searches for so many route searches, and at least until there is a plan.
func (c *coverSearch) Run(ctx context.Context, work int64) {
	for c.credit += min(max(work, 0), 1<<60); (c.credit > 0 || c.record.State().Plan == nil) && ctx.Err() == nil; {
		if best := c.record.State(); best.Value < c.known {
			x := c.in.Point(best.Plan)
			c.search.MoveTo(func(v int) bool { return x[v] > 0 })
			c.known = best.Value
		}
		c.step(ctx)
	}
}

// Visit goes on from the stations of x.
func (c *coverSearch) Visit(ctx context.Context, x []float64, work int64) {
	c.search.MoveTo(func(v int) bool { return x[v] > 0.5 })
	c.known = c.record.State().Value
	c.Run(ctx, work)
}

func (c *coverSearch) step(ctx context.Context) {
	before := c.clock()
	fresh := c.separatorsFound.Since(c.cuts)
	c.search.Add(fresh)
	c.cuts += len(fresh)
	if x := c.search.Find(c.record.Cutoff(), tuning.SwapSteps); x != nil {
		plan, cuts := c.scanner.Route(ctx, x)
		if c.separatorsFound.Add(cuts); plan != nil {
			c.record.Offer(plan)
			c.known, _ = c.in.Value(plan)
		}
	}
	c.credit -= 10 + c.clock() - before
}

// Near implements planner. Rows give no measure of how near a cover is.
func (*coverSearch) Near() bool { return false }
