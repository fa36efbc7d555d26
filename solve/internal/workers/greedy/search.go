package greedy

import (
	"context"
	"math"
	"math/rand/v2"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// Params are the tuning numbers of the search.
type Params struct {
	// KickShare of the moves open a whole route of a trip that is not served. The others close up to MostClosed stations.
	KickShare  float64
	MostClosed int
	// Draws is how many trips or stations are drawn to choose one.
	Draws int
	// Temperature is the loss that a move typically gets away with, as a share of what a station serves.
	Temperature float64
	// Patience is how many moves for each open station may go without a better plan, before the search returns to the best.
	Patience int
}

var tuning = Params{KickShare: 0.25, MostClosed: 3, Draws: 12, Temperature: 0.02, Patience: 12}

// Search closes a few stations and fills the budget again greedily, under the Metropolis rule. Each goroutine needs its own.
type Search struct {
	*state
	record *model.Record
	random *rand.Rand
	finder routes.Finder
	// total is the worth of all trips, and seen the value of the record's plan when the search last took it up or beat it.
	total, seen float64
	idle        int
}

// New returns a search with only the free stations open.
func New(in *model.Instance, record *model.Record, seed uint64) *Search {
	s := &Search{state: newState(in), record: record, random: rand.New(rand.NewPCG(seed, 0xc0e)), seen: math.NaN()}
	for q := range in.Trips {
		s.total += in.Trips[q].Worth
	}
	return s
}

// Greedy opens stations while they are affordable and needed, and returns the routes of the trips then served. They change with the search.
func (s *Search) Greedy(ctx context.Context) model.Plan {
	for again := true; again && ctx.Err() == nil; {
		s.commit()
		s.shrink(nil)
		s.fill(ctx, -1, math.Inf(1))
		again = s.offer() && !s.in.Budgeted // a cheaper plan lowers the allowance
	}
	return s.plan
}

// Visit goes on from the stations that x builds most.
func (s *Search) Visit(ctx context.Context, x []float64) {
	s.moveTo(ctx, s.in.Round(x))
	s.seen = s.record.State().Value
	s.Greedy(ctx)
}

func (s *Search) moveTo(ctx context.Context, x []float64) {
	for v := range int32(len(s.open)) {
		if s.price(v) > 0 && s.open[v] != (x[v] > 0.5) && ctx.Err() == nil {
			s.flip(v)
			s.commit()
		}
	}
	s.idle = 0
}

// Run is the worker.
func Run(ctx context.Context, task *worker.Task) {
	s := New(task.In, task.Record, task.Seed)
	pause := task.Meter(func() worker.Work { return s.Work })
	suggestions := 0
	for ctx.Err() == nil {
		if x := task.Record.Points.Suggestion(&suggestions); x != nil {
			s.Visit(ctx, x)
		}
		s.step(ctx)
		pause()
	}
}

// step makes a move. First it takes up the record's plan, if that is new or the search has strayed for long.
func (s *Search) step(ctx context.Context) {
	s.Work += 10
	best := s.record.State()
	if best.Value != s.seen || s.idle > tuning.Patience*(len(s.paid)+1) {
		s.seen = best.Value
		if best.Plan != nil {
			s.moveTo(ctx, best.Point())
		}
		s.Greedy(ctx)
	}
	s.move(ctx)
}

// allowance is what the stations may cost: the budget, or less than the best plan's.
func (s *Search) allowance() float64 {
	if s.in.Budgeted {
		return s.in.Budget
	}
	return max(0, s.record.Cutoff())
}

// offer records the plan if it is the best yet, and reports whether it was.
func (s *Search) offer() bool {
	before := s.record.State().Value
	if s.spent > s.allowance() || (s.in.Budgeted && s.lost >= before-1e-9*s.total) || (!s.in.Budgeted && s.lost > s.in.Allowance) {
		return false
	}
	s.record.Offer(s.plan)
	s.seen, s.idle = s.record.State().Value, 0
	return s.seen < before
}

func (s *Search) move(ctx context.Context) {
	s.idle++
	s.commit()
	threshold := s.lost - tuning.Temperature*min(s.total-s.lost, 3*s.lost)/float64(len(s.paid)+1)*math.Log(1-s.random.Float64())
	barred := int32(-1)
	if len(s.paid) == 0 || s.random.Float64() < tuning.KickShare {
		s.shrink(s.openRoute(s.allowance()))
	} else {
		barred = s.paid[s.random.IntN(len(s.paid))]
		near := s.in.Trips[0].Graph.Out(barred)
		s.flip(barred)
		for more := s.random.IntN(2*tuning.MostClosed) - tuning.MostClosed; more > 0 && len(s.paid) > 0; more-- {
			s.flip(s.draw(func(v int32) float64 { return float64(near[v]) }))
		}
	}
	if s.fill(ctx, barred, threshold); s.lost <= threshold && s.spent <= s.allowance() {
		if s.offer() && !s.in.Budgeted {
			s.Greedy(ctx)
		}
		return
	}
	s.undo()
}

// draw returns the open station that is least among a few.
func (s *Search) draw(measure func(v int32) float64) int32 {
	best := s.paid[s.random.IntN(len(s.paid))]
	for range tuning.Draws {
		if v := s.paid[s.random.IntN(len(s.paid))]; measure(v) < measure(best) {
			best = v
		}
	}
	return best
}

// shrink closes stations that carry little for their price until the rest are affordable, if it can without those kept.
func (s *Search) shrink(kept routes.Route) {
	for s.spent > s.allowance() && len(s.paid) > 0 {
		s.flip(s.draw(func(v int32) float64 {
			if kept.Uses(v) {
				return math.Inf(1)
			}
			return s.carried[v] / s.price(v)
		}))
	}
}

// fill opens the affordable station of most gain for its price, again and again. It spares itself a last one that would not reach threshold.
func (s *Search) fill(ctx context.Context, barred int32, threshold float64) {
	for ctx.Err() == nil && s.lost > s.in.Allowance {
		best, most, cheapest, room := int32(-1), 0.0, math.Inf(1), s.allowance()-s.spent
		for v := range int32(len(s.open)) {
			if price := s.price(v); !s.open[v] && price <= room && v != barred {
				if cheapest = min(cheapest, price); s.gain[v] > most*price+1e-12*s.total {
					best, most = v, s.gain[v]/price
				}
			}
		}
		switch {
		case best < 0: // no station serves a trip alone
			if cheapest > room || s.openRoute(room) == nil {
				return
			}
		case s.price(best)+cheapest > room && s.lost-s.gain[best] > threshold:
			return
		default:
			s.flip(best)
		}
	}
}

// openRoute opens the cheapest route of a trip that is not served, the best value among a few, if that costs at most room.
func (s *Search) openRoute(room float64) (best routes.Route) {
	most := 0.0
	for draws, tries := 0, 0; draws < tuning.Draws && tries < 50*tuning.Draws; tries++ {
		q := s.random.IntN(len(s.plan))
		if len(s.plan[q]) > 0 {
			continue
		}
		trip := &s.in.Trips[q]
		s.finder.Begin(&trip.Trip, nil)
		for _, v := range trip.Stations {
			if s.open[v] {
				s.finder.Allow(v, 0)
			} else {
				s.finder.Allow(v, s.price(v)*(1-1e-3*s.random.Float64()))
			}
		}
		s.Work, draws = s.Work+10, draws+1
		route, _ := s.finder.Cheapest(room)
		price := 0.0
		for i, stop := range route {
			v := routes.StationOf(stop)
			if route[:i].Uses(v) {
				continue
			}
			if !s.open[v] {
				price += s.price(v)
			}
		}
		if route != nil && price <= room && trip.Worth > most*price {
			best, most = append(best[:0], route...), trip.Worth/price
		}
	}
	for _, stop := range best {
		if v := routes.StationOf(stop); !s.open[v] {
			s.flip(v)
		}
	}
	return best
}
