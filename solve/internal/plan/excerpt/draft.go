package excerpt

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/model"
	"crslp/solve/internal/worker"
)

// draft is a plan in the making.
type draft struct {
	plan  model.Plan
	parts model.Parts
	loads []float64
}

func (p *planner) newDraft() *draft {
	return &draft{make(model.Plan, len(p.In.Trips)), model.Parts{}, make([]float64, len(p.In.Stations))}
}

// draftOf returns one that must not be changed.
func (p *planner) draftOf(solution model.Solution) *draft {
	loads, _ := p.In.Carried(solution.Plan, solution.Parts)
	return &draft{solution.Plan, solution.Parts, loads}
}

func (p *planner) score(d *draft) model.Score {
	_, score := p.In.SolutionOf(d.plan, d.parts)
	return score
}

// carry gives trip q its flows.
func (p *planner) carry(d *draft, q int32, flows []model.Flow) {
	d.parts.Set(d.plan, int(q), flows)
	for _, flow := range flows {
		p.In.Trips[q].AddLoads(flow.Route, flow.Share, d.loads)
	}
}

// built lists the stations that a draft needs.
func (p *planner) built(d *draft) (stations []int32) {
	for v, k := range p.In.SizesFor(d.loads) {
		if k > 0 {
			stations = append(stations, int32(v))
		}
	}
	return stations
}

func (d *draft) unrouted() (trips []int32) {
	for q, route := range d.plan {
		if len(route) == 0 {
			trips = append(trips, int32(q))
		}
	}
	return trips
}

// enlarge gives the next size to more and more of a draft's stations, until it meets a target. Those go first that would gain most load.
func (p *planner) enlarge(ctx context.Context, d *draft) {
	if !p.hasTarget() || !p.In.Sized() || p.score(d).Feasible {
		return
	}
	stations, sizes := p.built(d), p.In.SizesFor(d.loads)
	roomWith := func(enlarged int) (room []float64) {
		for at, v := range stations {
			station, size := &p.In.Stations[v], sizes[v]
			if at < enlarged {
				size = min(size+1, station.Options())
			}
			room = append(room, max(station.Size(size).Capacity-d.loads[v], math.SmallestNonzeroFloat64))
		}
		return room
	}
	trial := &draft{slices.Clone(d.plan), d.parts, slices.Clone(d.loads)}
	if p.spread(ctx, trial, d.unrouted(), stations, roomWith(len(stations))) != nil || !p.score(trial).Feasible {
		return
	}
	gain := func(v int32) float64 { return trial.loads[v] - p.In.Stations[v].Size(sizes[v]).Capacity }
	slices.SortStableFunc(stations, func(u, v int32) int { return cmp.Compare(gain(v), gain(u)) })
	for enlarged := 1; enlarged < len(stations); enlarged += 1 + enlarged/2 {
		if p.spread(ctx, d, d.unrouted(), stations, roomWith(enlarged)) != nil || p.score(d).Feasible {
			return
		}
	}
	*d = *trial
}

// tripsPerStep is how many are spread between two pauses.
const tripsPerStep = 20_000

// spread routes as many of some trips as fit through stations with so much room. Where loads do not matter each takes its fastest route.
// Otherwise a station's price rises steeply as it fills, so that all fill evenly and few trips are left out at the end.
func (p *planner) spread(ctx context.Context, d *draft, trips, stations []int32, room []float64) error {
	journeys := func(yield func(subgraph.Journey) bool) {
		for _, q := range trips {
			if !yield(p.In.Trips[q].Journey) {
				return
			}
		}
	}
	frame, err := p.roadsThrough(stations).Frame(ctx, 1, p.nodesOf(stations), journeys)
	if err != nil {
		return err
	}
	if !p.loose {
		trips = p.inTurn(trips)
	}
	s := newSpreader(room, p.loose)
	for batch := range slices.Chunk(trips, tripsPerStep) {
		var pool routes.Route
		for _, q := range batch {
			trip := p.In.Trips[q]
			trip.Trip = frame.Trip(trip.Journey, &s.finder)
			first := len(pool)
			for _, at := range s.route(&trip) {
				pool = append(pool, stations[at])
			}
			d.plan[q] = slices.Clip(pool[first:])
		}
		p.Pause(worker.Work(len(batch)))
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	for at, v := range stations {
		d.loads[v] += s.used[at]
	}
	return nil
}

// spreader fills some stations, trip by trip.
type spreader struct {
	finder             routes.Finder
	room, used, prices []float64
	loose              bool
}

func newSpreader(room []float64, loose bool) *spreader {
	s := &spreader{room: room, used: make([]float64, len(room)), prices: make([]float64, len(room)), loose: loose}
	for at := range int32(len(room)) {
		s.reprice(at)
	}
	return s
}

func (s *spreader) reprice(at int32) {
	s.prices[at] = math.Exp(Tuning.Steepness*s.used[at]/s.room[at]) / min(s.room[at], 1e30)
}

// route takes room for a trip, and returns its route or nil. That is valid until the next call.
func (s *spreader) route(trip *model.Trip) (route routes.Route) {
	if len(trip.Stations) == 0 {
		return nil
	}
	s.finder.Begin(&trip.Trip, nil)
	for _, at := range trip.Stations {
		if s.used[at]+trip.Load <= s.room[at] {
			s.finder.AllowPriced(at, 0, s.prices[at], math.Inf(1))
		}
	}
	if s.loose {
		route = s.finder.Trim(s.finder.Fastest())
	} else {
		route, _ = s.finder.Cheapest(math.Inf(1))
	}
	trip.AddLoads(route, 1, s.used)
	for i := 0; i < len(route) && !s.loose; i++ {
		s.reprice(route[i])
	}
	return route
}

// inTurn shuffles trips. If some may go unserved, those come first that bring most for the load that they are likely to cause.
func (p *planner) inTurn(trips []int32) []int32 {
	// A key is the class, a hash and the trip, since plain numbers sort several times as fast as records.
	const classShift, hashShift, hashMask = 48, 32, 0xffff
	keys := make([]uint64, len(trips))
	for i, q := range trips {
		hash := model.Mix(1, uint64(q)) & hashMask
		keys[i] = p.yieldClass(q)<<classShift | hash<<hashShift | uint64(q)
	}
	slices.Sort(keys)
	ordered := make([]int32, len(trips))
	for i, key := range keys {
		ordered[i] = int32(uint32(key))
	}
	return ordered
}

// yieldClass rises by one as the load for each unit of worth rises by about 40 %.
func (p *planner) yieldClass(q int32) uint64 {
	if !p.In.Partial() {
		return 0
	}
	const classes = 1000
	trip, surveyed := &p.In.Trips[q], &p.survey.Trips[q]
	// How far the last stop lies, beside the reach of the origin, says about how often the trip stops.
	stops := max(1, math.Ceil(float64(surveyed.LastStop)/max(surveyed.Origin.Reach, 1e-9)))
	class := classes/2 + 3*math.Log(trip.Load*stops/trip.Worth)
	return uint64(min(max(class, 0), classes))
}
