package flows

import (
	"context"
	"math"
	"slices"
	"sync"

	"crslp/solve/internal/model"
)

// finisher turns stations into plans, on an LP of its own that needs no cuts. It must be closed.
type finisher struct {
	*problem
	// master is nil until it is needed.
	master  *master
	rounder func() *rounder
	// judged remembers the whole points whose best plan is on record.
	judged map[uint64]bool
}

func (p *problem) newFinisher(seed uint64) *finisher {
	return &finisher{problem: p, judged: map[uint64]bool{}, rounder: sync.OnceValue(func() *rounder { return newRounder(p.in, p.record, seed) })}
}

func (f *finisher) close() {
	if f.master != nil {
		f.master.close()
	}
}

func (f *finisher) work() int64 {
	if f.master == nil {
		return 0
	}
	return f.master.work()
}

func (f *finisher) moveTo(spans []span) {
	if f.master == nil {
		f.master = newMaster(f.in, f.groups(), 1)
	}
	f.master.restrict(spans)
	f.master.purge()
	f.master.resetPenalty()
}

func (f *finisher) optimize(ctx context.Context, slack float64) (s *solution, promising bool) {
	s = f.master.optimize(ctx, f.record.Cutoff(), func(value float64) float64 { return slack * value })
	return s, !s.broken && s.bound < f.record.Cutoff() && ctx.Err() == nil
}

// offer records the plan of a solution, after making its trips whole if they must be.
func (f *finisher) offer(ctx context.Context, s *solution) {
	if plan, parts := f.master.plan(s); f.in.Split {
		f.record.OfferParts(plan, parts)
	} else {
		f.rounder().round(ctx, plan, parts, s.capacity)
	}
}

// finishOn gives sizes to the stations that x builds, one after another, and routes the trips. It returns its effort.
func (f *finisher) finishOn(ctx context.Context, x []float64, start model.Plan) (work int64) {
	before := f.work()
	defer func() { work = f.work() - before }()
	spans := make([]span, len(x))
	for v := range spans {
		if station := &f.in.Stations[v]; len(station.Users) > 0 && (x[v] > 0.5 || station.Cost+station.Price == 0) {
			spans[v] = span{1, station.Options()}
		}
	}
	if f.moveTo(spans); start != nil {
		f.master.seed(start)
	}
	for first := true; ; first = false {
		s, promising := f.optimize(ctx, tuning.FinishGap)
		if !promising {
			return work
		}
		v, k := nearestToASize(f.in, s)
		if v < 0 || (first && f.record.State().Plan == nil) {
			f.offer(ctx, s)
		}
		if v < 0 {
			return work
		}
		f.chooseSize(ctx, spans, v, k)
	}
}

// nearestToASize returns the station with a mix of sizes whose capacity is nearest to that of one, and the size at or below it; or -1.
func nearestToASize(in *model.Instance, s *solution) (best, size int) {
	best, least := -1, math.Inf(1)
	for v, mix := range s.sizes {
		if station := &in.Stations[v]; mix.least < mix.most {
			k := min(max(station.SizeFor(s.capacity[v])-1, mix.least), mix.most-1)
			if distance := min(s.capacity[v]-station.Size(k).Capacity, station.Size(k+1).Capacity-s.capacity[v]); distance < least {
				best, size, least = v, k, distance
			}
		}
	}
	return best, size
}

// chooseSize fixes station v at size k or the next, whichever leaves the LP cheaper with the patterns at hand.
func (f *finisher) chooseSize(ctx context.Context, spans []span, v, k int) {
	var values [2]float64
	for i := range values {
		spans[v] = span{k + i, k + i}
		f.master.restrict(spans)
		f.master.lp.Dual(ctx)
		values[i] = f.master.lp.Objective()
	}
	if values[0] < values[1] {
		spans[v] = span{k, k}
		f.master.restrict(spans)
	}
}

// judge puts the best plan on stations of these sizes on record, unless it is no better than cutoff. It reports whether that is proven.
func (f *finisher) judge(ctx context.Context, sizes []int, cutoff func() float64, pace func(context.Context, int64)) bool {
	spans, x, key := make([]span, len(sizes)), make([]float64, len(sizes)), uint64(0)
	built := model.Size{}
	for v, k := range sizes {
		spans[v], x[v], key = span{k, k}, indicator(k > 0), model.Mix(key+1, uint64(k))
		built.Cost, built.Price = built.Cost+f.in.Stations[v].Size(k).Cost, built.Price+f.in.Stations[v].Size(k).Price
	}
	// A plan that leaves some of these sizes unused belongs to another point.
	moot := func() bool { return built.Price > f.in.Budget || (!f.in.Budgeted && built.Cost >= cutoff()) }
	if f.judged[key] || moot() {
		return true
	}
	if f.in.Uncapacitated() {
		f.record.Offer(f.in.PlanThrough(x))
		return true
	}
	for try := 0; try < tuning.Tries && !f.judged[key] && ctx.Err() == nil; try++ {
		f.moveTo(slices.Clone(spans))
		s, promising := f.optimize(ctx, 0)
		if promising {
			f.offer(ctx, s)
		}
		f.judged[key] = moot() || s.bound >= cutoff() || (!f.in.Split && routeWhole(ctx, f.in, f.record, sizes, moot, pace))
	}
	return f.judged[key]
}
