package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// Walker opens, closes and swaps stations, in search of a set that is cheaper
// than the record's best and has no overload.
//
// It works in episodes, each on one region, since on a large map some station
// would always be overloaded somewhere. An episode that finds nothing cheaper
// ends by looking for another plan of the same cost to go on from.
type Walker struct {
	*State
	record *model.Record
	// base is the plan that episodes start from, and known its value. The record's was last seen at seen, which a restart leaves lower.
	base        model.Plan
	known, seen float64
	// allowance is the most that the open stations may cost, and spent what they do. Under a budget both are shares of it.
	allowance, spent float64
	// costWeight is the energy of spending 1. It adapts so that spent stays just within the allowance.
	costWeight float64
	// temperature is the rise in energy that a move typically gets away with. Like leastCostWeight, it is drawn for each episode.
	temperature, leastCostWeight float64
	advised
	// settleBelow widens the range of moves that get rerouting before they are judged.
	settleBelow float64
	focus       []bool  // by station: in the region
	open        []int32 // in the region
	blocker     []int32 // by station: the rider that last kept it from closing
	touched     []int32
	// priorities, if drawn, has one for each trip, and moves are polled before they are made.
	priorities []float32
	// idle counts the episode's epochs without a gain, and patience bounds them.
	idle, patience     int
	failures, restarts int
	levelling          bool // the episode is in its last part
	credit             int64
}

// NewWalker returns a walker that starts from the record's plan, or else makes one.
func NewWalker(in *model.Instance, record *model.Record, seed uint64) *Walker {
	return &Walker{
		State: New(in, seed), record: record, seen: math.NaN(), costWeight: 1, temperature: tuning.Coolest,
		focus: make([]bool, len(in.Stations)), blocker: make([]int32, len(in.Stations)), advised: advised{guide: newGuide(len(in.Stations))},
	}
}

func (w *Walker) spend(v int32) float64 {
	if w.in.Budgeted {
		return w.in.Stations[v].Price / max(w.in.Budget, 1e-9)
	}
	return w.in.Stations[v].Cost
}

// Run walks for so many route searches. What it overruns, the next call makes up for.
func (w *Walker) Run(ctx context.Context, work int64) {
	w.credit += work
	for w.credit > 0 && ctx.Err() == nil {
		before := w.Work
		w.step(ctx)
		w.credit -= w.Work - before
	}
}

func (w *Walker) step(ctx context.Context) {
	w.Work += 10
	switch best := w.record.State(); {
	case best.Value != w.seen:
		w.base, w.known, w.seen, w.failures = best.Plan, best.Value, best.Value, 0
		w.begin(ctx)
	case w.idle >= w.patience:
		w.giveUp(ctx)
	default:
		w.epoch(ctx)
	}
}

// Visit walks for so many route searches from the stations of x, which may be overloaded.
func (w *Walker) Visit(ctx context.Context, x []float64, start model.Plan, work int64) {
	best := w.record.State()
	if w.base, w.known, w.seen = best.Plan, best.Value, best.Value; !w.Reset(func(v int32) bool { return x[v] > 0.5 }, start) {
		w.seen = math.NaN() // so that the next run starts afresh
		return
	}
	w.Fit(ctx, 5)
	w.aim(none)
	w.firstHeat = 0 // a visit is too short to cool
	w.offer()
	w.Run(ctx, work)
}

func (w *Walker) begin(ctx context.Context) {
	if w.base == nil {
		w.construct(ctx)
		w.aim(none)
		w.offer()
		return
	}
	w.ResetTo(w.base)
	w.aim(w.drawStop(int32(w.random.IntN(len(w.plan)))))
	w.temperature, w.leastCostWeight = tuning.Coolest*math.Pow(tuning.Hottest/tuning.Coolest, w.random.Float64()), 0
	if !w.in.Budgeted && w.random.IntN(2) == 0 {
		w.leastCostWeight = tuning.HighCostWeight
	}
}

func (w *Walker) giveUp(ctx context.Context) {
	if w.base == nil && w.record.State().Plan != nil {
		w.seen = math.NaN() // a restart found nothing, so the record's plan is taken up again
		return
	}
	if w.worthRetrying() {
		w.retry()
		return
	}
	if w.levelling || w.in.Budgeted || w.base == nil {
		if w.failures++; w.failures > 1+w.restarts/2 && w.restartsPay() {
			w.base, w.known, w.failures, w.restarts, w.costWeight = nil, math.Inf(1), 0, w.restarts+1, 1
		}
		w.begin(ctx)
		return
	}
	w.levelling, w.allowance, w.idle, w.patience = true, w.known*(1+1e-12), 0, w.patience/4
}

// restartsPay reports that a descent from nothing soon gets as far as the best plan did: on a small map with equal costs.
func (w *Walker) restartsPay() bool {
	return w.in.Step == 1 && !w.in.Budgeted && w.known <= 2*tuning.RegionSize
}

// aim starts an episode on the region around centre, or on the whole map.
func (w *Walker) aim(centre int32) {
	w.firstHeat, w.levelling, w.idle, w.patience = tuning.FirstHeat, false, 0, int(tuning.FirstPatience*math.Sqrt(float64(1+w.failures/4)))
	if w.allowance = w.record.CutoffBelow(w.known); w.in.Budgeted {
		w.allowance = 1 + 1e-12
	}
	for v := range w.focus {
		w.focus[v] = true
	}
	w.recount()
	if size := int(tuning.RegionSize * (0.5 + w.random.Float64())); centre != none && len(w.open) > size*3/2 {
		near := w.distancesFrom(centre)
		slices.SortFunc(w.open, func(u, v int32) int { return cmp.Compare(near[u], near[v]) })
		for v := range w.focus {
			w.focus[v] = near[v] <= near[w.open[size]]
		}
		w.recount()
	}
}

// distancesFrom measures by way of open stations.
func (w *Walker) distancesFrom(centre int32) []float64 {
	graph := w.in.Trips[0].Graph
	near := slices.Repeat([]float64{math.Inf(1)}, len(w.stations))
	near[centre] = 0
	for rest := slices.Clone(w.open); len(rest) > 0; {
		from := slices.MinFunc(rest, func(u, v int32) int { return cmp.Compare(near[u], near[v]) })
		rest = slices.DeleteFunc(rest, func(v int32) bool { return v == from })
		for v, time := range graph.Out(from) {
			near[v] = min(near[v], near[from]+float64(time))
		}
	}
	return near
}

// recount closes the stations that carry nothing, opens those that are free, and adds up the rest.
func (w *Walker) recount() {
	w.spent, w.open = 0, w.open[:0]
	for v := range int32(len(w.stations)) {
		w.setOpen(v, len(w.stations[v].riders) > 0 || w.spend(v) == 0)
		w.guide.set(v, w.stations[v].open)
		if w.stations[v].open && w.spend(v) > 0 {
			if w.spent += w.spend(v); w.focus[v] {
				w.open = append(w.open, v)
			}
		}
	}
}

// offer takes the present plan if it is feasible and good enough.
func (w *Walker) offer() {
	if w.record == nil || w.overloaded > 0 || w.spent > w.allowance {
		return
	}
	switch value, feasible := w.in.Value(w.plan); {
	case !feasible:
	case w.record.Differ(value, w.known):
		w.record.Offer(w.plan)
		w.seen = min(w.seen, value)
		w.base, w.known, w.idle, w.failures, w.levelling = w.plan.Clone(), value, 0, 0, false
		if !w.in.Budgeted {
			w.allowance = w.record.CutoffBelow(value)
		}
	case w.levelling && w.idle < w.patience:
		w.base, w.idle = w.plan.Clone(), w.patience
	}
}

// epoch tries a move or two for each open station of the region, and then lets routes and thresholds settle.
func (w *Walker) epoch(ctx context.Context) {
	w.idle++
	moves := len(w.open) + 5
	if w.takesAdvice {
		moves *= tuning.AdvisedMoves
	}
	for range moves {
		if ctx.Err() != nil {
			return
		}
		w.move()
	}
	w.sweep(w.focus)
	rounds := tuning.Rounds
	if w.idle%4 == 0 && w.Overload() <= 3*w.unit && w.spent <= w.allowance {
		rounds += tuning.NearRounds
	}
	for range rounds {
		w.negotiate(tuning.ThresholdRate)
		w.offer()
	}
	if w.spent <= w.allowance {
		w.drain()
	}
	if w.in.Budgeted {
		w.offerTrimmed()
	}
	w.recount()
	w.offer()
	if w.adapt(); w.takesAdvice {
		w.listen()
		w.noteMiss()
	}
}

func (w *Walker) adapt() {
	mean := 0.0
	for _, v := range w.open {
		mean += w.spend(v) / float64(len(w.open))
		w.stations[v].shift *= 1 - tuning.ThresholdDecay
	}
	switch room := w.allowance - w.spent; {
	case room < 0:
		w.costWeight = min(1e9, w.costWeight*1.5)
	case w.idle == 0 && !w.in.Budgeted: // gains come easily
		w.costWeight = min(1e9, w.costWeight*1.3)
	case room < mean/2:
		w.costWeight = min(1e9, w.costWeight*1.01)
	default:
		w.costWeight = max(1e-3, w.leastCostWeight, w.costWeight*0.7)
	}
}

// offerTrimmed offers the plan without the trips that overload a station.
func (w *Walker) offerTrimmed() {
	for v := range w.stations {
		for st := &w.stations[v]; st.load > st.capacity; {
			w.change(slices.MinFunc(st.riders, func(a, b int32) int { return cmp.Compare(w.in.Trips[a].Load, w.in.Trips[b].Load) }), nil)
		}
	}
	w.offer()
	w.undo()
}
