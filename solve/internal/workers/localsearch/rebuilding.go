package localsearch

import (
	"context"
	"math"
	"math/rand/v2"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// rebuilding is the schedule where trips may go unserved and loads do not matter. Its moves are rebuilds.
type rebuilding struct {
	*coverage
	objective *model.Objective
	record    *model.Record
	random    *rand.Rand
	finder    routes.Finder
	// worth is that of all trips.
	worth float64
	// seen is the value of the record's plan when the search last took it up or beat it, and idle counts the moves since.
	seen       float64
	idle       int
	hasStarted bool
}

// newRebuilding starts with only the free stations open.
func newRebuilding(in *model.Instance, record *model.Record, seed uint64) *rebuilding {
	r := &rebuilding{coverage: newCoverage(in), objective: &in.Objective, record: record, random: rand.New(rand.NewPCG(seed, 0xc0e))}
	for q := range in.Trips {
		r.worth += in.Trips[q].Worth
	}
	return r
}

func (r *rebuilding) work() worker.Work { return r.searches }

func (*rebuilding) close() {}

func (r *rebuilding) visit(ctx context.Context, x []float64) { r.restart(ctx, r.in.Round(x)) }

// step makes a move. First it takes up the record's plan, if that is new or the search has strayed for long.
func (r *rebuilding) step(ctx context.Context) {
	r.searches += 10
	hasStrayed := r.idle > rebuildTuning.Patience*(len(r.paid)+1)
	if best := r.record.State(); !r.hasStarted || best.Value != r.seen || hasStrayed {
		r.restart(ctx, best.Point())
	}
	r.idle++
	r.commit()
	perStation := min(r.worth-r.lost, 3*r.lost) / float64(len(r.paid)+1)
	attempt(ctx, rebuild{r}, rebuildTuning.Temperature*perStation, r.random)
}

// restart goes on from the stations of x, or from the present ones if it is empty.
func (r *rebuilding) restart(ctx context.Context, x []float64) {
	for v := int32(0); int(v) < len(x) && ctx.Err() == nil; v++ {
		if r.cost(v) > 0 && r.isOpen[v] != (x[v] > 0.5) {
			r.flip(v)
			r.commit()
		}
	}
	r.hasStarted = true
	r.idle = 0
	r.seen = r.record.State().Value
	r.fillAndOffer(ctx)
}

// fillAndOffer opens stations while they are affordable and of use. It returns the routes of the trips then served, which change with the search.
func (r *rebuilding) fillAndOffer(ctx context.Context) model.Plan {
	for again := true; again && ctx.Err() == nil; {
		r.commit()
		r.shrink(nil)
		r.fill(ctx, none, math.Inf(1))
		again = r.offer() && r.objective.WeighsCost() // a better plan lowers what the next may cost
	}
	return r.plan
}

// mostSpent is what the stations may cost.
func (r *rebuilding) mostSpent() float64 { return max(0, r.objective.MostCost(r.record.Cutoff())) }

// energyOf is in units of worth. Where loss is not in the objective, the search is for the least loss at less than the best plan's cost.
func (r *rebuilding) energyOf(cost, lost float64) float64 {
	if !r.objective.WeighsLoss() {
		return lost
	}
	return r.objective.Value(cost, lost) / r.objective.LossWeight
}

// pays reports that serving so much more is worth a cost.
func (r *rebuilding) pays(worth, cost float64) bool {
	return r.lost > r.objective.Allowance || r.energyOf(cost, -worth) < 0
}

// offer records the plan if it is the best yet, and reports whether it was.
func (r *rebuilding) offer() bool {
	before := r.record.State().Value
	// The running sums have drifted by a little.
	isBetter := r.objective.Value(r.spent, r.lost+1e-9*r.worth) < before
	if !isBetter || r.spent > r.mostSpent() || r.lost > r.objective.Allowance {
		return false
	}
	r.record.Offer(r.plan)
	r.seen = r.record.State().Value
	if r.seen < before {
		r.idle = 0
	}
	return r.seen < before
}
