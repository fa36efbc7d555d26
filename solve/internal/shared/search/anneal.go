package search

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// Finish turns the stations that x builds into a plan, given routes to start from. It stops refining that after the
// work allowed. It returns its work, and false if the stations are too few.
type Finish func(ctx context.Context, x []float64, start model.Plan, allowed int64) (work int64, enough bool)

// Annealer chooses stations where they have sizes, trips split, or a share is to be served. It walks on a smooth picture:
// a station costs a fixed amount plus a rate for its load, a split trip is many small ones, and a price on what is
// not served stands in for the budget or the share. Each cooling ends by handing its stations to Finish.
type Annealer struct {
	walker *Walker
	in     *model.Instance
	record *model.Record
	finish Finish
	// first has, by trip, its first piece.
	first []int
	// fixed is the typical fixed cost, in which the temperature is measured.
	fixed float64
	// epoch counts those of the present cooling, which has so many.
	epoch, epochs int
	started       bool
	// perEpoch is the least work of an epoch's moves.
	perEpoch int64
	// least is the best promise of a picture that was finished, and finishing the effort that all took.
	least     float64
	finishing int64
}

// NewAnnealer returns an annealer that starts from nothing. If it has a budget of work, its first cooling takes most of that.
func NewAnnealer(in *model.Instance, record *model.Record, seed uint64, budget int64, finish Finish) *Annealer {
	a := &Annealer{in: in, record: record, finish: finish, least: math.Inf(1)}
	var capacity float64
	a.fixed, capacity = typicalStation(in)
	var smooth *model.Instance
	smooth, a.first = inPieces(in, capacity)
	a.planCooling(tuning.CoolingShare*float64(budget), float64(len(smooth.Trips)))

	w := NewWalker(smooth, nil, seed)
	a.walker = w
	// An overload of Stiffness × the capacity is priced at the fixed cost for each unit of capacity.
	w.costWeight = max(1, tuning.Stiffness*capacity*capacity/(w.unit*w.unit)) / a.fixed
	w.allowance = math.Inf(1)
	w.settleBelow = w.costWeight * a.fixed * tuning.SettleBelow
	a.drawLines(1)
	dearest, worth := 0.0, 1e-300
	for v := range w.stations {
		w.focus[v] = true
		dearest = max(dearest, w.stations[v].rate)
	}
	for q := range in.Trips {
		worth += in.Trips[q].Worth
	}
	loadPerWorth := w.unit * float64(len(smooth.Trips)) / worth
	w.reward = (w.costWeight*a.fixed/capacity + dearest) * tuning.FirstReward * loadPerWorth
	return a
}

// planCooling makes the first cooling last for about so much work, if a sweep over the trips takes so much.
func (a *Annealer) planCooling(work, sweep float64) {
	moves := tuning.MovesPerSweep * sweep
	a.epochs = min(max(int(work/(sweep+moves)), tuning.FirstCooling), tuning.LongestCooling)
	a.perEpoch = int64(max(moves, work/float64(a.epochs)-sweep))
}

// drawLines prices each station on its line from a size to the largest.
func (a *Annealer) drawLines(from int) {
	w := a.walker
	for v := range a.in.Stations {
		fixed, rate := lineOf(&a.in.Stations[v], from)
		w.in.Stations[v].Cost = fixed
		w.stations[v].rate = w.costWeight * rate
	}
}

// drawSize returns that of a random station of a solution, if it could grow, and else 1.
func (a *Annealer) drawSize(solution model.Solution) int {
	sizes := []int{1}
	for v, k := range solution.Sizes {
		if k > 0 && k < a.in.Stations[v].Options() {
			sizes = append(sizes, k)
		}
	}
	return sizes[a.walker.random.IntN(len(sizes))]
}

// Work is that of the walks so far, without the finishing.
func (a *Annealer) Work() int64 { return a.walker.Work }

// Step runs an epoch. The first starts from the record's plan, or else from nothing.
func (a *Annealer) Step(ctx context.Context) {
	w := a.walker
	w.Work += 100
	if !a.started {
		a.started = true
		if best := a.record.State(); best.Plan.HasRoutes() {
			a.moveTo(best.Point())
		} else {
			w.construct(ctx)
			w.recount()
		}
		a.calibrate()
	}
	a.runEpoch(ctx)
	if a.epoch >= a.epochs {
		a.conclude(ctx)
	}
}

// Visit starts a cooling from the stations that x builds most.
func (a *Annealer) Visit(x []float64) {
	a.moveTo(a.in.Round(x))
	a.calibrate()
	a.epoch = 0
	a.started = true
}

// moveTo opens the stations of x, and any more that a trip cannot do without.
func (a *Annealer) moveTo(x []float64) {
	w := a.walker
	w.Take(func(v int32) bool { return x[v] > 0.5 || w.spend(v) == 0 }, w.plan.Clone())
	for q := range int32(len(w.plan)) {
		if len(w.plan[q]) == 0 && math.IsInf(w.evict(q), 1) {
			w.place(q)
		}
	}
	w.commit()
	w.recount()
}

func (a *Annealer) runEpoch(ctx context.Context) {
	w := a.walker
	w.temperature = w.costWeight * a.fixed * tuning.Hot * math.Pow(tuning.Cold/tuning.Hot, float64(a.epoch+1)/float64(a.epochs))
	a.epoch++
	a.makeMoves(ctx)
	for v := range w.stations {
		if st := &w.stations[v]; st.open {
			st.shift = max(0, st.shift+tuning.PriceRate*(st.load-st.capacity))
		}
	}
	if a.in.Partial() {
		a.steer()
	}
	w.sweep(w.focus)
	w.recount()
}

func (a *Annealer) makeMoves(ctx context.Context) {
	w := a.walker
	w.drawPriorities()
	enough := w.Work + a.perEpoch
	for i := 0; (i < len(w.open)+5 || w.Work < enough) && ctx.Err() == nil; i++ {
		w.Work++
		w.move()
	}
}

// picture returns what the present stations and loads cost, and the worth that they leave unserved.
func (a *Annealer) picture() (cost, lost float64) {
	w := a.walker
	cost = w.spent
	for v := range w.stations {
		cost += w.stations[v].rate / w.costWeight * w.stations[v].load
	}
	for q, route := range w.plan {
		if len(route) == 0 {
			lost += w.in.Trips[q].Worth
		}
	}
	return cost, lost
}

// steer moves the price of what is not served towards that at which the budget or the share is just met.
func (a *Annealer) steer() {
	w := a.walker
	cost, lost := a.picture()
	short := (lost - a.in.Allowance) / (lost + a.in.Allowance)
	if a.in.Budgeted {
		short = 2 * (a.in.Budget - cost) / (a.in.Budget + cost + 1e-300)
	}
	w.reward *= math.Exp(tuning.RewardRate * max(-1, min(short, 1)))
	w.reward = min(max(w.reward, 1e-30), 1e30)
}

// calibrate lowers the price of what is not served until the present stations only just meet a share.
// Steering would take many epochs to get there, and open stations for light trips meanwhile.
func (a *Annealer) calibrate() {
	w := a.walker
	if a.in.Budgeted || !a.in.Partial() {
		return
	}
	w.sweep(w.focus)
	_, unavoidable := a.picture()
	for range tuning.Calibrations {
		w.reward /= 2
		w.sweep(w.focus)
		if _, lost := a.picture(); lost > max(a.in.Allowance, unavoidable+a.in.Allowance/4) {
			w.reward *= 2
			w.sweep(w.focus)
			return
		}
	}
}

// promise estimates the value of the picture's plan. It makes up for overloads, and for a goal that is missed, at their prices.
func (a *Annealer) promise() float64 {
	w := a.walker
	cost, lost := a.picture()
	for v := range w.stations {
		st := &w.stations[v]
		cost += a.fixed * max(0, st.load-st.capacity) / max(st.capacity, 1e-300)
		if st.load > 0 { // so that pictures on different lines compare
			cost += between(&a.in.Stations[v], st.load) - w.spend(int32(v)) - st.rate/w.costWeight*st.load
		}
	}
	costPerWorth := w.reward / w.costWeight
	switch {
	case a.in.Budgeted:
		return lost + (cost-a.in.Budget)/costPerWorth
	case a.in.Partial():
		return cost + (lost-a.in.Allowance)*costPerWorth
	}
	return cost
}

// relieve moves trips off the overloaded stations, and opens others for them where it must.
func (a *Annealer) relieve() {
	w := a.walker
	for v := range w.stations {
		for _, q := range slices.Clone(w.stations[v].riders) {
			if w.stations[v].load > w.stations[v].capacity {
				w.assign(q, nil)
				w.place(q)
			}
		}
	}
	w.recount()
}

// grow raises the price of what is not served until one more station opens.
func (a *Annealer) grow(ctx context.Context) {
	w := a.walker
	before := len(w.open)
	for try := 0; try < tuning.Calibrations && len(w.open) <= before; try++ {
		w.reward *= tuning.GrowthReward
		w.sweep(w.focus)
		w.recount()
		a.makeMoves(ctx)
	}
	w.sweep(w.focus)
	w.recount()
}

// handOver finishes the present stations, and reports whether they could carry the trips.
func (a *Annealer) handOver(ctx context.Context) bool {
	w := a.walker
	x, start := w.in.Point(w.plan), make(model.Plan, len(a.first))
	for q, piece := range a.first {
		start[q] = w.plan[piece]
	}
	if a.in.Budgeted {
		loads := w.in.Loads(w.plan)
		for v := range x {
			x[v] -= 0.1 * x[v] / (1 + loads[v]/w.unit) // so that the least used go first
		}
		x = a.in.Round(x)
	}
	work, enough := a.finish(ctx, x, start, w.Work)
	a.finishing += work
	return enough
}

// conclude ends a cooling, and starts a longer one from the best plan.
func (a *Annealer) conclude(ctx context.Context) {
	w := a.walker
	// Finishing takes longer than a cooling, so beyond its share of the effort it is only for the best picture yet.
	promise := a.promise()
	isAffordable := a.finishing < w.Work*tuning.FinishShare/100
	if promise < a.least || isAffordable || a.record.State().Plan == nil {
		a.least = min(a.least, promise)
		// Soft capacities can hide that the stations are too few.
		if !a.handOver(ctx) && ctx.Err() == nil {
			if a.in.Partial() && !a.in.Budgeted {
				a.grow(ctx)
			} else {
				a.relieve()
			}
			a.handOver(ctx)
		}
	}
	a.epoch, a.epochs = 0, min(a.epochs+1+a.epochs/2, tuning.LongestCooling)
	best := a.record.State()
	a.drawLines(a.drawSize(best.Solution))
	w.recount()
	if best.Plan != nil && w.random.Float64() < tuning.ReturnShare {
		a.moveTo(best.Point())
	}
}
