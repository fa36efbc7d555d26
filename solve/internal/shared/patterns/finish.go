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
	groups func() []Group
	// master is nil until it is needed.
	master      *Master
	earlierWork worker.Work
	rounder     func() *rounder
	// judged remembers the integral points whose best plan is on record.
	judged map[uint64]bool
}

// NewFinisher returns one that works in a task's time.
func NewFinisher(task *worker.Task) *Finisher {
	return &Finisher{
		task:    task,
		in:      task.In,
		record:  task.Record,
		groups:  sync.OnceValue(func() []Group { return GroupsOf(task.In) }),
		rounder: sync.OnceValue(func() *rounder { return newRounder(task.In, task.Record, task.Seed) }),
		judged:  map[uint64]bool{},
	}
}

// Groups returns the instance's.
func (f *Finisher) Groups() []Group { return f.groups() }

// Close frees the LP.
func (f *Finisher) Close() {
	if f.master != nil {
		f.earlierWork += f.master.Work()
		f.master.Close()
		f.master = nil
	}
}

// Work is the effort so far.
func (f *Finisher) Work() worker.Work {
	if f.master == nil {
		return f.earlierWork
	}
	return f.earlierWork + f.master.Work()
}

// moveTo starts a new LP, which is small since it has sizes only for the stations that are built.
func (f *Finisher) moveTo(in *model.Instance, groups []Group, spans []Span) {
	f.Close()
	f.master = NewMaster(in, groups, 1, func(v int) bool { return spans[v].Most > 0 })
	f.master.lpWorkPerSearch = tuning.FinishWorkPerSearch
	f.master.Pause = f.task.Meter(f.master.Work)
	f.master.Restrict(spans)
}

func (f *Finisher) optimize(ctx context.Context) (s *Solution, isPromising bool) {
	s = f.master.Optimize(ctx, f.record.Cutoff(), func(value float64) float64 { return tuning.FinishGap * value })
	return s, !s.IsBroken && s.Bound < f.record.Cutoff() && ctx.Err() == nil
}

// offer records the plan of a solution, after making its trips whole if they must be.
func (f *Finisher) offer(ctx context.Context, s *Solution) {
	plan, parts := f.master.plan(s)
	if f.in.Split {
		f.record.OfferWithin(s.LargestSizes(), plan, parts)
	} else {
		f.rounder().round(ctx, plan, parts, s.Capacity, s.LargestSizes())
	}
}

// FinishOn gives sizes to the stations that x builds, and to any more that the side rows need, and routes the trips. It stops
// refining that after the work allowed. It returns its work, and false if the stations are too few. start may be nil.
func (f *Finisher) FinishOn(ctx context.Context, x []float64, start model.Plan, allowed worker.Work) (work worker.Work, isEnough bool) {
	before := f.Work()
	spans := make([]Span, len(x))
	for v, size := range f.in.Completed(f.in.SizesAt(x), nil) {
		if station := &f.in.Stations[v]; station.IsOfUse() && (size > 0 || station.IsFree()) {
			spans[v] = Span{1, station.Options()}
		}
	}
	f.moveTo(f.in, f.groups(), spans)
	if start != nil && f.master.IsRouted {
		f.master.seed(start)
	}
	isEnough = f.dive(ctx, spans, func() bool { return f.Work()-before > allowed })
	return f.Work() - before, isEnough
}

// dive fixes the sizes, a batch of stations at a time.
func (f *Finisher) dive(ctx context.Context, spans []Span, isOutOfWork func() bool) (isEnough bool) {
	s, isPromising := f.optimize(ctx)
	if !isPromising {
		return !s.IsBroken && !math.IsInf(s.Bound, 1)
	}
	for isFirst := true; isPromising; isFirst = false {
		open := undecidedSizes(f.in, s)
		isLast := len(open) == 0 || isOutOfWork()
		if isFirst || isLast {
			f.offer(ctx, s)
		}
		if isLast {
			return f.record.State().Plan != nil
		}
		if len(open) <= tuning.SizedByTrial {
			f.sizeByTrial(ctx, spans, open[0])
			s, isPromising = f.optimize(ctx)
		} else {
			s, isPromising = f.sizeBatch(ctx, spans, open[:len(open)/tuning.SizingBatches])
		}
	}
	return true
}

// undecided is a station with a mix of sizes, whose capacity lies between that of size and the next, and so far from the nearest.
type undecided struct {
	station, size, nearest int
	distance               float64
}

// undecidedSizes lists those nearest to a size first.
func undecidedSizes(in *model.Instance, s *Solution) (open []undecided) {
	for v, mix := range s.Sizes {
		if mix.Least == mix.Most {
			continue
		}
		station, k := &in.Stations[v], s.SizeBelow(in, v)
		u := undecided{station: v, size: k, nearest: k, distance: s.Capacity[v] - station.Size(k).Capacity}
		if toNext := station.Size(k+1).Capacity - s.Capacity[v]; toNext < u.distance {
			u.nearest = k + 1
			u.distance = toNext
		}
		open = append(open, u)
	}
	slices.SortStableFunc(open, func(a, b undecided) int { return cmp.Compare(a.distance, b.distance) })
	return open
}

// sizeBatch gives stations their nearest sizes or, if the trips then do not fit, the larger ones.
func (f *Finisher) sizeBatch(ctx context.Context, spans []Span, batch []undecided) (s *Solution, isPromising bool) {
	for _, u := range batch {
		spans[u.station] = Span{u.nearest, u.nearest}
	}
	f.master.Restrict(spans)
	s, isPromising = f.optimize(ctx)
	if !s.IsBroken {
		return s, isPromising
	}
	for _, u := range batch {
		spans[u.station] = Span{u.size + 1, u.size + 1}
	}
	f.master.Restrict(spans)
	f.master.ResetPenalty()
	return f.optimize(ctx)
}

// sizeByTrial gives a station the one of its two sizes that leaves the LP cheaper with the patterns at hand.
func (f *Finisher) sizeByTrial(ctx context.Context, spans []Span, u undecided) {
	fix := func(size int) {
		spans[u.station] = Span{size, size}
		f.master.Restrict(spans)
	}
	var values [2]float64
	for i := range values {
		fix(u.size + i)
		f.master.lp.Dual(ctx)
		values[i] = f.master.lp.Objective()
	}
	if values[0] < values[1] {
		fix(u.size)
	}
}

// Judge puts the best plan on stations of these sizes on record, unless it is no better than the record's. It reports whether that is proven.
func (f *Finisher) Judge(ctx context.Context, sizes []int) bool {
	key := uint64(0)
	for _, k := range sizes {
		key = model.Mix(key+1, uint64(k))
	}
	if !f.judged[key] {
		f.judged[key] = f.Decide(ctx, assign.New(f.task, sizes))
	}
	return f.judged[key]
}

// Decide is Judge for a point that is met only once.
func (f *Finisher) Decide(ctx context.Context, point *assign.Point) bool {
	if point.DecideIfLoose() {
		return true
	}
	fixed := point.Fixed.Instance
	groups := GroupsOf(fixed)
	spans := make([]Span, len(fixed.Stations))
	for v := range spans {
		if len(fixed.Stations[v].Users) > 0 {
			spans[v] = Span{1, 1}
		}
	}
	for try := 0; try < tuning.Tries && ctx.Err() == nil; try++ {
		f.moveTo(fixed, groups, spans)
		s := f.master.Optimize(ctx, point.Cutoff(), Exactly)
		if !s.IsBroken && !point.Decided(s.Bound) && ctx.Err() == nil {
			f.offerAt(ctx, point, s)
		}
		if point.Decided(s.Bound) {
			return true
		}
		if !fixed.Split {
			point.Search(ctx)
			return ctx.Err() == nil
		}
	}
	return false
}

func (f *Finisher) offerAt(ctx context.Context, point *assign.Point, s *Solution) {
	plan, parts := f.master.plan(s)
	if point.Fixed.Split {
		point.Offer(plan, parts)
		return
	}
	plan, parts = point.Fixed.Widen(plan, parts)
	f.rounder().round(ctx, plan, parts, s.Capacity, point.Sizes())
}
