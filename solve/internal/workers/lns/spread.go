package lns

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// tripsPerStep is how many are spread between two pauses.
const tripsPerStep = 20_000

// spreader fills some stations, trip by trip. It numbers them by their place in stations.
type spreader struct {
	*sampling
	frame      *subgraph.Frame
	finder     routes.Finder
	stations   []int32
	room, used []float64
	// levels are the logarithms of the prices, in worth for each unit of load, at which the stations just fill.
	levels []float64
	// A price rises steeply while its station is fuller than the share due.
	due, steepness float64
}

// spread routes as many of some trips as fit through stations with so much room. Where loads do not matter each takes its
// fastest route. Otherwise the trips pay prices under which all stations fill evenly, and those worth less come last.
func (s *sampling) spread(ctx context.Context, d *draft, trips, stations []int32, room []float64) error {
	frame, err := s.In.FrameThrough(ctx, 1, stations, trips)
	if err != nil {
		return err
	}
	spreader := &spreader{sampling: s, frame: frame, stations: stations, room: room, used: make([]float64, len(room)), levels: make([]float64, len(room))}
	if s.isLoose {
		spreader.assign(ctx, d, trips, spreader.fastest)
	} else {
		spreader.fill(ctx, d, trips)
	}
	for at, v := range stations {
		d.loads[v] += spreader.used[at]
	}
	return ctx.Err()
}

func (s *spreader) fill(ctx context.Context, d *draft, trips []int32) {
	trips = inTurn(trips, func(int32) uint64 { return 0 })
	s.learnPrices(ctx, trips)
	s.steepness = Tuning.Steepness
	total := s.loadOf(trips)
	s.assign(ctx, d, trips, func(trip *model.Trip) routes.Route {
		s.due += trip.Load / total
		return s.cheapest(trip, s.reservation(trip), true)
	})
	if s.objective.MayLose() {
		left := slices.DeleteFunc(trips, func(q int32) bool { return len(d.plan[q]) > 0 })
		s.assign(ctx, d, inTurn(left, s.yieldClass), func(trip *model.Trip) routes.Route { return s.cheapest(trip, math.Inf(1), true) })
	}
}

func (s *sampling) loadOf(trips []int32) (load float64) {
	for _, q := range trips {
		load += s.In.Trips[q].Load
	}
	return load
}

// onFrame returns trip q with only the spreader's stations.
func (s *spreader) onFrame(q int32) model.Trip {
	trip := s.In.Trips[q]
	trip.Trip = s.frame.Trip(trip.Journey, &s.finder)
	return trip
}

// assign gives the trips, in turn, the routes that choose returns.
func (s *spreader) assign(ctx context.Context, d *draft, trips []int32, choose func(*model.Trip) routes.Route) {
	for batch := range slices.Chunk(trips, tripsPerStep) {
		if ctx.Err() != nil {
			return
		}
		var pool routes.Route
		for _, q := range batch {
			trip := s.onFrame(q)
			route := choose(&trip)
			trip.AddLoads(route, 1, s.used)
			first := len(pool)
			for _, at := range route {
				pool = append(pool, s.stations[at])
			}
			d.plan[q] = slices.Clip(pool[first:])
		}
		s.Pause(worker.Work(len(batch)))
	}
}

// learnPrices sends a sample of the trips through the stations again and again. Each time, the levels take up the mean of what the fill added to them.
func (s *spreader) learnPrices(ctx context.Context, trips []int32) {
	var drawn []model.Trip
	load, worth := 0.0, 0.0
	for q, factor := range s.draw(trips, Tuning.PricingTrips, s.weight) {
		trip := s.onFrame(q)
		trip.Load *= factor
		trip.Worth *= factor
		drawn = append(drawn, trip)
		load += trip.Load
		worth += trip.Worth
	}
	if s.objective.MayLose() && worth > 0 {
		s.levels = slices.Repeat([]float64{math.Log(worth / load / 2)}, len(s.room))
	}
	s.steepness = Tuning.PricingSteepness
	const looksPerPass = 20
	for pass := 0; pass < Tuning.PricingPasses && ctx.Err() == nil; pass++ {
		rises := make([]float64, len(s.room))
		for batch := range slices.Chunk(drawn, 1+len(drawn)/looksPerPass) {
			for i := range batch {
				trip := &batch[i]
				s.due += trip.Load / load
				trip.AddLoads(s.cheapest(trip, s.reservation(trip), false), 1, s.used)
			}
			for at := range rises {
				rises[at] += s.rise(int32(at)) * float64(len(batch)) / float64(len(drawn))
			}
		}
		for at := range rises {
			s.levels[at] += rises[at]
		}
		clear(s.used)
		s.due = 0
		s.Pause(worker.Work(len(drawn)))
	}
}

// rise is the logarithm of the factor by which a station's fill raises its price.
func (s *spreader) rise(at int32) float64 {
	const most = 5
	return max(-most, min(s.steepness*(s.used[at]/s.room[at]-s.due), most))
}

// reservation is the price from which a trip is better left unserved.
func (s *spreader) reservation(trip *model.Trip) float64 {
	if s.objective.MayLose() {
		return trip.Worth
	}
	return math.Inf(1)
}

// cheapest returns a route that costs less than below, or nil. It is valid until the next search.
func (s *spreader) cheapest(trip *model.Trip, below float64, mustFit bool) routes.Route {
	if len(trip.Stations) == 0 {
		return nil
	}
	s.finder.Begin(&trip.Trip, nil)
	for _, at := range trip.Stations {
		if !mustFit || s.used[at]+trip.Load <= s.room[at] {
			s.finder.AllowPriced(at, 0, trip.Load*math.Exp(s.levels[at]+s.rise(at)), below)
		}
	}
	route, _ := s.finder.Cheapest(below)
	return route
}

// fastest is cheapest where loads do not matter.
func (s *spreader) fastest(trip *model.Trip) routes.Route {
	if len(trip.Stations) == 0 {
		return nil
	}
	s.finder.Begin(&trip.Trip, nil)
	for _, at := range trip.Stations {
		s.finder.Allow(at, 0)
	}
	return s.finder.Trim(s.finder.Fastest())
}

// inTurn returns trips by class, and shuffled within each.
func inTurn(trips []int32, class func(q int32) uint64) []int32 {
	// A key is the class, a hash and the trip, since plain numbers sort several times as fast as records.
	const classShift, hashShift, hashMask = 48, 32, 0xffff
	keys := make([]uint64, len(trips))
	for i, q := range trips {
		hash := model.Mix(1, uint64(q)) & hashMask
		keys[i] = class(q)<<classShift | hash<<hashShift | uint64(q)
	}
	slices.Sort(keys)
	ordered := make([]int32, len(trips))
	for i, key := range keys {
		ordered[i] = int32(uint32(key))
	}
	return ordered
}

// yieldClass rises by one as the load for each unit of worth rises by about 40 %.
func (s *sampling) yieldClass(q int32) uint64 {
	const classes = 1000
	trip, surveyed := &s.In.Trips[q], &s.survey.Trips[q]
	// How far the last stop lies, beside the reach of the origin, says about how often the trip stops.
	stops := max(1, math.Ceil(float64(surveyed.LastStop)/max(surveyed.Origin.Reach, 1e-9)))
	class := classes/2 + 3*math.Log(trip.Load*stops/trip.Worth)
	return uint64(min(max(class, 0), classes))
}
