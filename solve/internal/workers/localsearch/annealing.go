package localsearch

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// annealing is the schedule where stations have sizes, trips split, or cost must be weighed against loss. It searches a
// surrogate: a station costs a fixed amount plus a rate for its load, a split trip is many small ones, and a price on
// what is not served stands in for the objective's limits. Each cooling ends by handing its stations to a finisher.
type annealing struct {
	// network is the surrogate's.
	*network
	sampler  sampler
	original *model.Instance
	record   *model.Record
	finisher finisher
	// firstPiece is by trip of the original.
	firstPiece []int
	// fixedCost is that of a typical station, in which the temperature is measured.
	fixedCost   float64
	temperature float64
	// epoch counts those of the present cooling, which has so many.
	epoch, epochs int
	hasStarted    bool
	// workPerEpoch is the least that an epoch's moves get.
	workPerEpoch worker.Work
	// leastFinished is the best penalised objective of a state that was finished, and finishingWork what all took.
	leastFinished float64
	finishingWork worker.Work
}

// newAnnealing starts from nothing. If the task has a budget of work, the first cooling takes most of that.
func newAnnealing(task *worker.Task, finisher finisher) *annealing {
	in := task.In
	fixedCost, capacity := typicalStation(in)
	surrogate, firstPiece := surrogateOf(in, capacity)
	a := &annealing{
		network:       newNetwork(surrogate, task.Seed),
		original:      in,
		record:        task.Record,
		finisher:      finisher,
		firstPiece:    firstPiece,
		fixedCost:     fixedCost,
		leastFinished: math.Inf(1),
	}
	a.sampler.network = a.network
	a.screen = a.sampler.evaluate
	a.planCooling(annealingTuning.CoolingShare * float64(task.Budget))
	// An overload of Stiffness × the capacity is priced at the fixed cost for each unit of capacity.
	tripsPerStation := capacity / a.MeanLoad
	a.costWeight = max(1, annealingTuning.Stiffness*tripsPerStation*tripsPerStation) / fixedCost
	a.settleBelow = a.costWeight * fixedCost * annealingTuning.SettleBelow
	a.drawLines(1)
	a.setLossPrice(annealingTuning.FirstLossPrice * a.costPerWorth(capacity))
	return a
}

// costPerWorth is about what one stop of a unit of worth costs, at a full station of this capacity.
func (a *annealing) costPerWorth(capacity float64) float64 {
	dearestRate, worth := 0.0, 1e-300
	for v := range a.Stations {
		dearestRate = max(dearestRate, a.Stations[v].Rate/a.costWeight)
	}
	for q := range a.in.Trips {
		worth += a.in.Trips[q].Worth
	}
	load := a.MeanLoad * float64(len(a.in.Trips))
	return (a.fixedCost/capacity + dearestRate) * load / worth
}

// lossPrice is the cost that leaving a unit of worth unserved counts as.
func (a *annealing) lossPrice() float64 { return a.LossPenalty / a.costWeight }

func (a *annealing) setLossPrice(price float64) {
	a.LossPenalty = a.costWeight * a.original.Objective.NearestRate(min(max(price, 1e-30), 1e30))
}

// planCooling makes the first cooling last for about so much work. An epoch's moves get at least as much as its sweep over the trips.
func (a *annealing) planCooling(work float64) {
	sweep := float64(len(a.in.Trips))
	a.epochs = min(max(int(work/(2*sweep)), annealingTuning.FirstCooling), annealingTuning.LongestCooling)
	a.workPerEpoch = worker.Work(max(sweep, work/float64(a.epochs)-sweep))
}

// drawLines prices each station on its line from a size to the largest.
func (a *annealing) drawLines(from int) {
	for v := range a.original.Stations {
		fixed, rate := lineOf(&a.original.Stations[v], from)
		a.in.Stations[v].Cost = fixed
		a.Stations[v].Rate = a.costWeight * rate
	}
}

// drawSize returns that of a random station of a solution, if it could grow, and else 1.
func (a *annealing) drawSize(solution model.Solution) int {
	sizes := []int{1}
	for v, k := range solution.Sizes {
		if k > 0 && k < a.original.Stations[v].Options() {
			sizes = append(sizes, k)
		}
	}
	return sizes[a.Random.IntN(len(sizes))]
}

// work leaves out the finishing, which pauses by itself.
func (a *annealing) work() worker.Work { return a.Work }

func (a *annealing) close() { a.finisher.close() }

// step runs an epoch. The first starts from the record's plan, or else from nothing.
func (a *annealing) step(ctx context.Context) {
	a.Work += 100
	if !a.hasStarted {
		a.start(ctx)
	}
	a.runEpoch(ctx)
	if a.epoch >= a.epochs {
		a.conclude(ctx)
	}
}

func (a *annealing) start(ctx context.Context) {
	a.hasStarted = true
	if best := a.record.State(); best.Plan.HasRoutes() {
		a.moveTo(ctx, best.Point())
	} else {
		a.construct(ctx)
		a.recount()
		a.record.Offer(a.firstPieces()) // a cooling can take long
	}
	a.calibrate(ctx)
}

func (a *annealing) visit(ctx context.Context, x []float64) {
	a.moveTo(ctx, a.original.Round(x))
	a.calibrate(ctx)
	a.epoch = 0
	a.hasStarted = true
}

// moveTo opens the stations of x, and any more that a trip cannot do without.
func (a *annealing) moveTo(ctx context.Context, x []float64) {
	a.Take(func(v int32) bool { return x[v] > 0.5 || a.staysOpen(v) }, a.Plan().Clone())
	for q := int32(0); int(q) < len(a.in.Trips) && ctx.Err() == nil; q++ {
		if len(a.Plan()[q]) == 0 && math.IsInf(a.Evict(q), 1) {
			a.place(q)
		}
	}
	a.Commit()
	a.recount()
}

func (a *annealing) runEpoch(ctx context.Context) {
	a.epoch++
	cooled := math.Pow(annealingTuning.Cold/annealingTuning.Hot, float64(a.epoch)/float64(a.epochs))
	a.temperature = a.costWeight * a.fixedCost * annealingTuning.Hot * cooled
	a.makeMoves(ctx)
	for v := range a.Stations {
		if station := &a.Stations[v]; station.Open {
			station.Shift = max(0, station.Shift+annealingTuning.PriceRate*(station.Load-station.Capacity))
		}
	}
	cost, lost := a.totals()
	urgency := a.original.Objective.Subgradient(a.lossPrice(), cost, lost)
	a.setLossPrice(a.lossPrice() * math.Exp(annealingTuning.LossRate*max(-1, min(urgency, 1))))
	a.sweep(ctx)
}

func (a *annealing) sweep(ctx context.Context) {
	a.Sweep(ctx, a.inRegion)
	a.recount()
}

func (a *annealing) makeMoves(ctx context.Context) {
	a.sampler.redraw()
	a.closeForSideRows(ctx)
	enough := a.Work + a.workPerEpoch
	for i := 0; (i < len(a.open)+5 || a.Work < enough) && ctx.Err() == nil; i++ {
		a.Work++
		a.tryExchange(ctx, a.temperature)
	}
}

// totals returns what the present stations and loads cost, and the worth that they leave unserved.
func (a *annealing) totals() (cost, lost float64) {
	cost = a.spent
	for v := range a.Stations {
		cost += a.Stations[v].Rate / a.costWeight * a.Stations[v].Load
	}
	for q, route := range a.Plan() {
		if len(route) == 0 {
			lost += a.in.Trips[q].Worth
		}
	}
	return cost, lost
}

// calibrate lowers the price of what is not served until the present stations only just meet a share.
// Subgradient steps would take many epochs to get there, and open stations for light trips meanwhile.
func (a *annealing) calibrate(ctx context.Context) {
	o := &a.original.Objective
	if !o.HasAllowance() {
		return
	}
	a.Sweep(ctx, a.inRegion)
	_, unavoidable := a.totals()
	for range annealingTuning.Calibrations {
		before := a.lossPrice()
		a.setLossPrice(before / 2)
		a.Sweep(ctx, a.inRegion)
		if _, lost := a.totals(); lost > max(o.Allowance, unavoidable+o.Allowance/4) {
			a.setLossPrice(before)
			a.Sweep(ctx, a.inRegion)
			return
		}
	}
}

// penalisedObjective estimates the value of the present state's plan. It makes up for overloads, and for a limit that is missed, at their prices.
func (a *annealing) penalisedObjective() float64 {
	cost, lost := a.totals()
	for v := range a.Stations {
		station := &a.Stations[v]
		cost += a.fixedCost * max(0, station.Load-station.Capacity) / max(station.Capacity, 1e-300)
		if station.Load > 0 { // so that states on different lines compare
			onLine := a.cost(int32(v)) + station.Rate/a.costWeight*station.Load
			cost += interpolatedCost(&a.original.Stations[v], station.Load) - onLine
		}
	}
	return a.original.Objective.Lagrangian(tolerance.Of(cost, a.lossPrice()*lost), a.lossPrice())
}

// relieve moves trips off the overloaded stations, and opens others for them where it must.
func (a *annealing) relieve() {
	for v := range a.Stations {
		for _, q := range slices.Clone(a.Stations[v].Trips) {
			if a.Stations[v].Load > a.Stations[v].Capacity {
				a.Assign(q, nil)
				a.place(q)
			}
		}
	}
	a.recount()
}

// grow raises the price of what is not served until one more station opens.
func (a *annealing) grow(ctx context.Context) {
	before := len(a.open)
	for try := 0; try < annealingTuning.Calibrations && len(a.open) <= before; try++ {
		a.setLossPrice(a.lossPrice() * annealingTuning.Growth)
		a.sweep(ctx)
		a.makeMoves(ctx)
	}
	a.sweep(ctx)
}

// conclude ends a cooling, and starts a longer one.
func (a *annealing) conclude(ctx context.Context) {
	// Finishing takes longer than a cooling, so beyond half of the effort it is only for the best state yet.
	value := a.penalisedObjective()
	if value < a.leastFinished || a.finishingWork < a.Work || a.record.State().Plan == nil {
		a.leastFinished = min(a.leastFinished, value)
		a.finish(ctx)
	}
	a.epoch = 0
	a.epochs = min(a.epochs+1+a.epochs/2, annealingTuning.LongestCooling)
	best := a.record.State()
	a.drawLines(a.drawSize(best.Solution))
	a.recount()
	if best.Plan != nil && a.Random.Float64() < annealingTuning.ReturnShare {
		a.moveTo(ctx, best.Point())
	}
}
