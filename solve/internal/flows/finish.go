package flows

import (
	"cmp"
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
	earlier int64 // the effort on earlier ones
	rounder func() *rounder
	// judged remembers the whole points whose best plan is on record.
	judged map[uint64]bool
}

func (p *problem) newFinisher(seed uint64) *finisher {
	return &finisher{problem: p, judged: map[uint64]bool{}, rounder: sync.OnceValue(func() *rounder { return newRounder(p.in, p.record, seed) })}
}

func (f *finisher) close() {
	if f.master != nil {
		f.earlier += f.master.work()
		f.master.close()
		f.master = nil
	}
}

func (f *finisher) work() int64 {
	if f.master == nil {
		return f.earlier
	}
	return f.earlier + f.master.work()
}

// moveTo starts a new LP, which is small since it has sizes only for the stations that are built.
func (f *finisher) moveTo(spans []span) {
	f.close()
	f.master = newMaster(f.in, f.groups(), 1, func(v int) bool { return spans[v].most > 0 })
	f.master.restrict(spans)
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

// finishOn gives sizes to the stations that x builds, one after another, and routes the trips. It implements search.Finish.
func (f *finisher) finishOn(ctx context.Context, x []float64, start model.Plan) (work int64, enough bool) {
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
	var batch []undecided
	for first := true; ; first = false {
		s, promising := f.optimize(ctx, tuning.FinishGap)
		if !promising && s.broken && len(batch) > 0 {
			for _, u := range batch {
				spans[u.station] = span{u.size + 1, u.size + 1}
			}
			f.master.restrict(spans)
			f.master.resetPenalty()
			s, promising = f.optimize(ctx, tuning.FinishGap)
		}
		if !promising {
			return work, !first || (!s.broken && !math.IsInf(s.bound, 1))
		}
		open := undecidedSizes(f.in, s)
		if len(open) == 0 || first {
			f.offer(ctx, s)
		}
		if len(open) == 0 {
			return work, f.record.State().Plan != nil
		}
		// Many go to their nearest size at once, and the last few by trial.
		if batch = open[:len(open)/tuning.SizingBatches]; len(open) <= tuning.SizedByTrial {
			batch = nil
			f.chooseSize(ctx, spans, open[0].station, open[0].size)
		}
		for _, u := range batch {
			spans[u.station] = span{u.nearest, u.nearest}
		}
		f.master.restrict(spans)
	}
}

// undecided is a station with a mix of sizes, whose capacity lies between that of size and the next, and so far from the nearest.
type undecided struct {
	station, size, nearest int
	distance               float64
}

// undecidedSizes lists those nearest to a size first.
func undecidedSizes(in *model.Instance, s *solution) (open []undecided) {
	for v, mix := range s.sizes {
		if station := &in.Stations[v]; mix.least < mix.most {
			k := min(max(station.SizeFor(s.capacity[v])-1, mix.least), mix.most-1)
			u := undecided{v, k, k, s.capacity[v] - station.Size(k).Capacity}
			if above := station.Size(k+1).Capacity - s.capacity[v]; above < u.distance {
				u.nearest, u.distance = k+1, above
			}
			open = append(open, u)
		}
	}
	slices.SortStableFunc(open, func(a, b undecided) int { return cmp.Compare(a.distance, b.distance) })
	return open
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
