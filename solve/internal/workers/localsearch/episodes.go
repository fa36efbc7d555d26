package localsearch

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// episodes is the schedule for whole trips and stations of one size. The open stations keep the budget and cost less
// than the best plan, so the search is for a state with no overload.
//
// Each episode works on one region, since on a large map some station would always be overloaded somewhere.
// One that finds nothing cheaper ends with a plateau search, for another plan of the same cost to go on from.
type episodes struct {
	*network
	record *model.Record
	// servesAll says that the aim is a lower cost, and not a lower loss. The record's cuts and LP points then guide the moves.
	servesAll bool
	// reportsMisses is set for the one copy that tells the record of near misses.
	reportsMisses bool
	// base is the solution that episodes start from, and baseValue its value: +Inf without one.
	base      model.Solution
	baseValue float64
	// isUnderWay says that an episode has begun.
	isUnderWay bool
	// idle counts the episode's epochs without a gain, and patience bounds them. failures counts the episodes without one.
	idle, patience, failures int
	isOnPlateau              bool
	// stopPrice is the mean penalty of a stop in the region, and firstHeat the episode's first temperature in those.
	stopPrice, firstHeat float64
	feed                 model.CutFeed
	miss                 miss
}

func newEpisodes(ctx context.Context, task *worker.Task) *episodes {
	in := task.In
	e := &episodes{
		network:       newNetwork(in, task.Seed),
		record:        task.Record,
		servesAll:     !in.Objective.MayLose(),
		reportsMisses: task.Copy == 0,
		baseValue:     math.Inf(1),
	}
	e.onChange = e.offer
	if !e.servesAll {
		e.costUnit = max(in.Objective.Budget, 1e-9)
		uncapacitated := newRebuilding(in, task.Record, task.Seed).fillAndOffer(ctx)
		e.record.Offer(in.Fitting(uncapacitated, func(v int32) float64 { return in.Stations[v].Capacity }))
		return e
	}
	e.Onward = true
	if !in.Roads.HasTours() {
		e.screen = e.estimate
	}
	return e
}

func (e *episodes) work() worker.Work { return e.Work }

func (*episodes) close() {}

func (e *episodes) step(ctx context.Context) {
	e.Work += 10
	switch best := e.record.State(); {
	case !e.isUnderWay || e.record.Differ(best.Value, e.baseValue):
		e.setBase(best.Solution, best.Value)
		e.begin(ctx)
	case e.idle >= e.patience:
		e.giveUp(ctx)
	default:
		e.runEpoch(ctx)
	}
	if e.reportsMisses {
		e.record.NearMiss.Store(e.isNear())
	}
}

func (e *episodes) setBase(solution model.Solution, value float64) {
	e.base = solution
	e.baseValue = value
	e.failures = 0
}

// visit does nothing where all must be served, since the LPs then guide every move.
func (e *episodes) visit(ctx context.Context, x []float64) {
	if e.servesAll {
		return
	}
	best := e.record.State()
	e.setBase(best.Solution, best.Value)
	rounded := e.in.Round(x)
	e.Reset(func(v int32) bool { return rounded[v] > 0 }, nil)
	e.openForSideRows()
	e.Fit(ctx, 5)
	e.aim(none)
	e.offer()
}

func (e *episodes) begin(ctx context.Context) {
	if e.base.Plan == nil {
		e.construct(ctx)
		e.aim(none)
		e.offer()
		return
	}
	e.moveTo(e.base)
	e.aim(e.drawStop(int32(e.Random.IntN(len(e.in.Trips)))))
}

func (e *episodes) moveTo(solution model.Solution) {
	e.Reset(func(v int32) bool { return solution.Sizes[v] > 0 }, solution.Plan)
}

func (e *episodes) giveUp(ctx context.Context) {
	switch {
	case e.isWorthRetrying():
		e.retry()
	case e.servesAll && e.base.Plan != nil && !e.isOnPlateau:
		e.isOnPlateau = true
		e.mostSpent = e.baseValue * (1 + 1e-12)
		e.idle = 0
		e.patience /= 4
	default:
		e.failures++
		e.begin(ctx)
	}
}

// spendLessThan lets the open stations cost no more than those of a plan that beats a value.
func (e *episodes) spendLessThan(value float64) {
	e.mostSpent = e.in.Objective.MostCost(e.record.CutoffBelow(value)) / e.costUnit * (1 + 1e-12)
}

// aim starts an episode on the region around centre, or on the whole map.
func (e *episodes) aim(centre int32) {
	e.isUnderWay = true
	e.isOnPlateau = false
	e.firstHeat = episodeTuning.FirstHeat
	e.idle = 0
	e.patience = int(episodeTuning.FirstPatience * math.Sqrt(float64(1+e.failures/4)))
	e.spendLessThan(e.baseValue)
	for v := range e.inRegion {
		e.inRegion[v] = true
	}
	e.recount()
	size := int(episodeTuning.RegionSize * (0.5 + e.Random.Float64()))
	if centre == none || len(e.open) <= size*3/2 {
		return
	}
	distances := e.distancesFrom(centre)
	slices.SortFunc(e.open, func(u, v int32) int { return cmp.Compare(distances[u], distances[v]) })
	for v := range e.inRegion {
		e.inRegion[v] = distances[v] <= distances[e.open[size]]
	}
	e.recount()
}

// distancesFrom measures by way of open stations.
func (e *episodes) distancesFrom(centre int32) []float64 {
	graph := e.in.Trips[0].Graph
	distances := slices.Repeat([]float64{math.Inf(1)}, len(e.Stations))
	distances[centre] = 0
	for rest := slices.Clone(e.open); len(rest) > 0; {
		from := slices.MinFunc(rest, func(u, v int32) int { return cmp.Compare(distances[u], distances[v]) })
		rest = slices.DeleteFunc(rest, func(v int32) bool { return v == from })
		for v, time := range graph.Out(from) {
			distances[v] = min(distances[v], distances[from]+float64(time))
		}
	}
	return distances
}

// offer takes the present plan if it is feasible and good enough.
func (e *episodes) offer() {
	if e.IsOverloaded() || e.spent > e.mostSpent {
		return
	}
	solution, score := e.in.SolutionWithin(e.sizes(), e.Plan(), nil)
	switch {
	case !score.Feasible:
	case e.record.Differ(score.Value, e.baseValue):
		solution.Plan = solution.Plan.Clone()
		e.record.OfferSolution(solution)
		e.setBase(solution, score.Value)
		e.spendLessThan(score.Value)
		e.idle = 0
		e.isOnPlateau = false
	case e.isOnPlateau && e.idle < e.patience:
		solution.Plan = solution.Plan.Clone()
		e.base = solution
		e.idle = e.patience
	}
}

// temperature falls from a few times the price of a stop, as the episode's patience runs out.
func (e *episodes) temperature() float64 {
	left := 1 - float64(e.idle)/float64(e.patience+1)
	return episodeTuning.Temperature + e.stopPrice*(episodeTuning.LastHeat+e.firstHeat*left*left)
}

// runEpoch tries a move or two for each open station of the region, and then lets routes and thresholds settle.
func (e *episodes) runEpoch(ctx context.Context) {
	e.idle++
	moves := len(e.open) + 5
	if e.servesAll {
		moves *= 2 // the cuts and the screen make most of them quick
	}
	for range moves {
		if ctx.Err() != nil {
			return
		}
		e.tryExchange(ctx, e.temperature())
	}
	e.Sweep(ctx, e.inRegion)
	for range episodeTuning.Rounds {
		e.Negotiate(episodeTuning.ThresholdRate)
		e.offer()
	}
	if e.spent <= e.mostSpent {
		e.EjectOverloads()
	}
	if !e.servesAll {
		e.offerTrimmed()
	}
	e.recount()
	e.offer()
	e.adaptCostWeight()
	if e.servesAll {
		e.catchUp()
		e.noteMiss()
	}
}

// adaptCostWeight keeps the open stations just within what they may cost.
func (e *episodes) adaptCostWeight() {
	meanCost := 0.0
	for _, v := range e.open {
		meanCost += e.cost(v) / float64(len(e.open))
	}
	factor := 0.7
	switch room := e.mostSpent - e.spent; {
	case room < 0:
		factor = 1.5
	case e.idle == 0 && e.servesAll: // gains come easily
		factor = 1.3
	case room < meanCost/2:
		factor = 1.01
	}
	e.costWeight = min(max(e.costWeight*factor, 1e-3), 1e9)
}

// catchUp takes in the record's new cuts and points, and the new prices.
func (e *episodes) catchUp() {
	e.cuts.add(e.feed.Next(e.record))
	e.cuts.reweigh()
	e.support = e.record.Points.Support(e.support[:0])
	e.stopPrice = 0
	for _, v := range e.open {
		e.stopPrice += e.Stations[v].Shift / e.MeanLoad / float64(len(e.open))
	}
}

// offerTrimmed offers the plan without the lightest trips of each overloaded station.
func (e *episodes) offerTrimmed() {
	byLoad := func(a, b int32) int { return cmp.Compare(e.in.Trips[a].Load, e.in.Trips[b].Load) }
	for v := range e.Stations {
		for station := &e.Stations[v]; station.Load > station.Capacity; {
			e.Change(slices.MinFunc(station.Trips, byLoad), nil)
		}
	}
	e.offer()
	e.Undo()
}
