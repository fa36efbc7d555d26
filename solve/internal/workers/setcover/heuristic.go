package setcover

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/covering"
	"crslp/solve/internal/shared/separate"
	"crslp/solve/internal/shared/worker"
)

// heuristic finds plans that serve all trips where loads do not matter. It looks for stations that meet all the separators
// known and cost less than the best plan. They are a plan, or else yield further separators for all workers.
type heuristic struct {
	record  *model.Record
	in      *model.Instance
	search  *covering.Weighting
	checker separate.Checker
	// taken is how many separators the search has, and baseValue the value of the plan that it set out from.
	taken     int
	baseValue float64
	steps     int64
	// aim is what the next point may cost, where trips are unlisted.
	aim float64
	// credit is the work that a visit may still take. What one overruns, the next makes up for.
	credit worker.Work
}

// newHeuristic starts with only the free stations open.
func newHeuristic(in *model.Instance, record *model.Record, seed uint64) *heuristic {
	h := &heuristic{
		record:    record,
		in:        in,
		search:    covering.NewWeighting(in.Costs(), seed),
		checker:   separate.NewChecker(in, record, 1),
		baseValue: math.Inf(1),
	}
	h.search.MoveTo(func(int) bool { return false })
	h.search.Add(in.SideCuts())
	return h
}

// RunHeuristic is the worker's local search.
func RunHeuristic(ctx context.Context, task *worker.Task) {
	h := newHeuristic(task.In, task.Record, task.Seed)
	pause := task.Meter(h.clock)
	for ctx.Err() == nil {
		h.step(ctx)
		pause()
	}
}

func (h *heuristic) clock() worker.Work {
	return 10*h.steps + h.checker.Effort() + h.search.Work/tuning.EntriesPerSearch
}

// visit goes on from the stations of x for so much work.
func (h *heuristic) visit(ctx context.Context, x []float64, work worker.Work) {
	h.search.MoveTo(func(v int) bool { return x[v] > 0.5 })
	h.baseValue = h.record.State().Value
	h.credit += work
	for h.credit > 0 && ctx.Err() == nil {
		before := h.clock()
		h.step(ctx)
		h.credit -= h.clock() - before
	}
}

func (h *heuristic) step(ctx context.Context) {
	h.steps++
	if best := h.record.State(); best.Value < h.baseValue {
		h.search.MoveTo(func(v int) bool { return best.Sizes[v] > 0 })
		h.baseValue = best.Value
		h.aim = 0
	}
	fresh := h.record.Separators.Since(h.taken)
	h.search.Add(fresh)
	h.taken += len(fresh)
	x := h.search.Find(h.mostCost(), tuning.StepsPerTry)
	rise := tuning.Rise
	if math.IsInf(h.baseValue, 1) {
		rise = tuning.FirstRise
	}
	if x == nil {
		h.aim *= 1 + rise/tuning.TriesPerRise
		return
	}
	h.aim *= 1 + rise
	if h.steps == 1 && math.IsInf(h.baseValue, 1) && !h.in.Unlisted { // a first plan can take far less time than a separator
		h.offer(x, h.complete(ctx, x))
		return
	}
	plan, separators := h.checker.Route(ctx, x)
	h.record.Separators.Add(separators)
	if plan == nil && h.record.State().Plan == nil && !h.in.Unlisted {
		plan = h.complete(ctx, x)
	}
	h.offer(x, plan)
}

// offer takes a plan, which may be nil, that goes with a point.
func (h *heuristic) offer(x []float64, plan model.Plan) {
	if plan == nil {
		return
	}
	solution, score := h.in.SolutionWithin(h.in.SizesAt(x), plan, nil)
	if !score.Feasible {
		h.shake(x)
		return
	}
	h.record.OfferSolution(solution)
	h.baseValue = score.Value
	h.aim = 0
}

// shake leaves a point that breaks a limit from above, which the search cannot see, by dropping the stations that count against it.
func (h *heuristic) shake(x []float64) {
	isKept := make([]bool, len(x))
	for v := range x {
		isKept[v] = x[v] > 0.5
	}
	for _, cut := range model.Violated(h.in.SideCuts(), x, 0) {
		for k, v := range cut.Index {
			isKept[v] = isKept[v] && cut.Value[k] > 0
		}
	}
	h.search.MoveTo(func(v int) bool { return isKept[v] })
}

// mostCost is just under the best plan's. Where trips are unlisted, checking a plan is too slow to come down
// station by station, so it rises from the bound instead, and meets the separators that matter on the way.
func (h *heuristic) mostCost() float64 {
	cutoff := h.in.Objective.MostCost(h.record.Cutoff())
	if !h.in.Unlisted {
		return cutoff
	}
	if h.aim > cutoff*tuning.Overshoot {
		h.aim = 0
	}
	h.aim = max(h.aim, h.record.State().Bound)
	if h.aim == 0 {
		return cutoff
	}
	return min(h.aim, cutoff)
}

// complete gives each trip in turn the route that adds least to the cost of the stations of x. It returns nil if ctx ends.
func (h *heuristic) complete(ctx context.Context, x []float64) model.Plan {
	isOpen, plan := make([]bool, len(x)), make(model.Plan, len(h.in.Trips))
	for v, value := range x {
		isOpen[v] = value > 0.5
	}
	var prober routes.Prober
	var finder routes.Finder
	for q := range h.in.Trips {
		trip := &h.in.Trips[q]
		if ctx.Err() != nil {
			return nil
		}
		plan[q] = prober.Route(&trip.Trip, isOpen, nil)
		if len(plan[q]) > 0 {
			continue
		}
		finder.Begin(&trip.Trip, nil)
		for _, v := range trip.Stations {
			weight := 0.0
			if station := &h.in.Stations[v]; !isOpen[v] { // one that many trips can use is the better buy
				weight = station.Cost * (1 + 1/math.Sqrt(float64(len(station.Users))))
			}
			finder.Allow(v, weight)
		}
		route, _ := finder.Cheapest(math.Inf(1))
		plan[q] = slices.Clone(route)
		for _, stop := range route {
			isOpen[routes.StationOf(stop)] = true
		}
	}
	return plan
}
