package patterns

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/assign"
	"crslp/solve/internal/shared/worker"
)

// Finisher turns stations into plans, on an LP of its own that needs no cuts. It must be closed.
type Finisher struct {
	task   *worker.Task
	in     *model.Instance
	record *model.Record
	groups []group
	// master is nil until it is needed.
	master  *master
	earlier worker.Work // on earlier ones
	rounder func() *rounder
	// judged remembers the integral points whose best plan is on record.
	judged map[uint64]bool
}

// NewFinisher returns one that works in a task's time.
func NewFinisher(task *worker.Task) *Finisher { return newFinisher(task, groupsOf(task.In)) }

func newFinisher(task *worker.Task, groups []group) *Finisher {
	return &Finisher{
		task:    task,
		in:      task.In,
		record:  task.Record,
		groups:  groups,
		rounder: sync.OnceValue(func() *rounder { return newRounder(task.In, task.Record, task.Seed) }),
		judged:  map[uint64]bool{},
	}
}

// Close frees the LP.
func (f *Finisher) Close() {
	if f.master != nil {
		f.earlier += f.master.work()
		f.master.close()
		f.master = nil
	}
}

func (f *Finisher) work() int64 {
	if f.master == nil {
		return f.earlier
	}
	return f.earlier + f.master.work()
}

// moveTo starts a new LP, which is small since it has sizes only for the stations that are built.
func (f *Finisher) moveTo(in *model.Instance, groups []group, spans []span) {
	f.Close()
	f.master = newMaster(in, groups, 1, func(v int) bool { return spans[v].most > 0 })
	f.master.lpWorkPerSearch = tuning.FinishWorkPerSearch
	f.master.pause = f.task.Meter(f.master.work)
	f.master.restrict(spans)
}

func (f *Finisher) optimize(ctx context.Context) (s *solution, promising bool) {
	s = f.master.optimize(ctx, f.record.Cutoff(), func(value float64) float64 { return tuning.FinishGap * value })
	return s, !s.broken && s.bound < f.record.Cutoff() && ctx.Err() == nil
}

// offer records the plan of a solution, after making its trips whole if they must be.
func (f *Finisher) offer(ctx context.Context, s *solution) {
	if plan, parts := f.master.plan(s); f.in.Split {
		f.record.OfferWithin(s.largestSizes(), plan, parts)
	} else {
		f.rounder().round(ctx, plan, parts, s.capacity)
	}
}

// FinishOn gives sizes to the stations that x builds, one after another, and routes the trips. It implements search.Finish.
func (f *Finisher) FinishOn(ctx context.Context, x []float64, start model.Plan, allowed int64) (work int64, enough bool) {
	before := f.work()
	defer func() { work = f.work() - before }()
	spans := make([]span, len(x))
	for v := range spans {
		if station := &f.in.Stations[v]; station.IsOfUse() && (x[v] > 0.5 || station.Cost+station.Price == 0) {
			spans[v] = span{1, station.Options()}
		}
	}
	if f.moveTo(f.in, f.groups, spans); start != nil {
		f.master.seed(start)
	}
	var batch []undecided
	for first := true; ; first = false {
		s, promising := f.optimize(ctx)
		if !promising && s.broken && len(batch) > 0 {
			for _, u := range batch {
				spans[u.station] = span{u.size + 1, u.size + 1}
			}
			f.master.restrict(spans)
			f.master.resetPenalty()
			s, promising = f.optimize(ctx)
		}
		if !promising {
			return work, !first || (!s.broken && !math.IsInf(s.bound, 1))
		}
		open := undecidedSizes(f.in, s)
		isLast := len(open) == 0 || f.work()-before > allowed
		if first || isLast {
			f.offer(ctx, s)
		}
		if isLast {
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
func (f *Finisher) chooseSize(ctx context.Context, spans []span, v, k int) {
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

// judge puts the best plan on stations of these sizes on record, unless it is no better than the record's. It reports whether that is proven.
func (f *Finisher) judge(ctx context.Context, sizes []int) bool {
	key := uint64(0)
	for _, k := range sizes {
		key = model.Mix(key+1, uint64(k))
	}
	if !f.judged[key] {
		f.judged[key] = f.Decide(ctx, assign.New(f.task, sizes))
	}
	return f.judged[key]
}

// Decide is judge for a point that is met only once.
func (f *Finisher) Decide(ctx context.Context, point *assign.Point) bool {
	if point.DecideIfLoose() {
		return true
	}
	fixed := point.Fixed
	groups := groupsOf(fixed)
	spans := make([]span, len(fixed.Stations))
	for v := range spans {
		if len(fixed.Stations[v].Users) > 0 {
			spans[v] = span{1, 1}
		}
	}
	for range tuning.Tries {
		f.moveTo(fixed, groups, spans)
		s := f.master.optimize(ctx, point.Cutoff(), func(float64) float64 { return 0 })
		if !s.broken && !point.Decided(s.bound) && ctx.Err() == nil {
			plan, parts := f.master.plan(s)
			if fixed.Split {
				point.OfferParts(plan, parts)
			} else {
				plan, parts = point.Widen(plan, parts)
				f.rounder().round(ctx, plan, parts, s.capacity)
			}
		}
		if point.Decided(s.bound) {
			return true
		}
		if !fixed.Split {
			point.Search(ctx)
			return ctx.Err() == nil
		}
	}
	return false
}
