package swap

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// Planner finds plans that serve all trips where no capacity binds. It looks for stations that meet all the separators
// known and cost less than the best plan. They are a plan, or else yield further separators for all workers.
type Planner struct {
	record  *model.Record
	in      *model.Instance
	search  *Search
	scanner separate.Checker
	// cuts is how many separators the search has, and known the value of the plan that it set out from.
	cuts  int
	known float64
	steps int64
	// allowance is what the next point may cost, where trips are unlisted.
	allowance float64
	// credit is the work that a visit may still take. What one overruns, the next makes up for.
	credit worker.Work
}

// NewPlanner returns a planner with only the free stations open.
func NewPlanner(in *model.Instance, record *model.Record, seed uint64) *Planner {
	p := &Planner{record: record, in: in, search: New(in.Costs(), seed), scanner: separate.NewChecker(in, record, 1), known: math.Inf(1)}
	p.search.MoveTo(func(int) bool { return false })
	return p
}

// Run is the worker.
func Run(ctx context.Context, task *worker.Task) {
	p := NewPlanner(task.In, task.Record, task.Seed)
	pause := task.Meter(p.clock)
	for ctx.Err() == nil {
		p.step(ctx)
		pause()
	}
}

func (p *Planner) clock() worker.Work {
	return 10*p.steps + p.scanner.Effort() + p.search.Work/tuning.EntriesPerSearch
}

// Visit goes on from the stations of x for so much work.
func (p *Planner) Visit(ctx context.Context, x []float64, work worker.Work) {
	p.search.MoveTo(func(v int) bool { return x[v] > 0.5 })
	p.known = p.record.State().Value
	p.credit += work
	for p.credit > 0 && ctx.Err() == nil {
		before := p.clock()
		p.step(ctx)
		p.credit -= p.clock() - before
	}
}

func (p *Planner) step(ctx context.Context) {
	p.steps++
	if best := p.record.State(); best.Value < p.known {
		p.search.MoveTo(func(v int) bool { return best.Sizes[v] > 0 })
		p.known = best.Value
		p.allowance = 0
	}
	fresh := p.record.Separators.Since(p.cuts)
	p.search.Add(fresh)
	p.cuts += len(fresh)
	x := p.search.Find(p.mostCost(), tuning.StepsPerTry)
	rise := tuning.Rise
	if math.IsInf(p.known, 1) {
		rise = tuning.FirstRise
	}
	if x == nil {
		p.allowance *= 1 + rise/float64(tuning.TriesPerRise)
		return
	}
	p.allowance *= 1 + rise
	plan, cuts := p.scanner.Route(ctx, x)
	p.record.Separators.Add(cuts)
	if plan == nil && p.record.State().Plan == nil && !p.in.Unlisted {
		plan = p.complete(ctx, x)
	}
	if plan != nil {
		p.record.Offer(plan)
		p.known, _ = p.in.Value(plan)
		p.allowance = 0
	}
}

// mostCost is just under the best plan's. Where trips are unlisted, checking a plan is too slow to come down
// station by station, so it rises from the bound instead, and meets the separators that matter on the way.
func (p *Planner) mostCost() float64 {
	cutoff := p.record.Cutoff()
	if !p.in.Unlisted {
		return cutoff
	}
	if p.allowance > cutoff*tuning.Overshoot {
		p.allowance = 0
	}
	p.allowance = max(p.allowance, p.record.State().Bound)
	if p.allowance == 0 {
		return cutoff
	}
	return min(p.allowance, cutoff)
}

// complete gives each trip in turn the route that adds least to the cost of the stations of x. It returns nil if ctx ends.
func (p *Planner) complete(ctx context.Context, x []float64) model.Plan {
	open, plan := make([]bool, len(x)), make(model.Plan, len(p.in.Trips))
	for v, value := range x {
		open[v] = value > 0.5
	}
	var prober routes.Prober
	var finder routes.Finder
	for q := range p.in.Trips {
		trip := &p.in.Trips[q]
		if ctx.Err() != nil {
			return nil
		}
		plan[q] = prober.Route(&trip.Trip, open, nil)
		if len(plan[q]) > 0 {
			continue
		}
		finder.Begin(&trip.Trip, nil)
		for _, v := range trip.Stations {
			weight := 0.0
			if station := &p.in.Stations[v]; !open[v] { // one that many trips can use is the better buy
				weight = station.Cost * (1 + 1/math.Sqrt(float64(len(station.Users))))
			}
			finder.Allow(v, weight)
		}
		route, _ := finder.Cheapest(math.Inf(1))
		plan[q] = slices.Clone(route)
		for _, stop := range route {
			open[routes.StationOf(stop)] = true
		}
	}
	return plan
}
