// Package lagrangian bounds by sharing each station's cost among the trips that can use it. However it is shared, the stations
// of a plan cost at least the tolls of its routes, and so at least those of every trip's cheapest route.
//
// This is a Lagrangian bound on the model in which a trip uses a size no further than that is built. Its prices move by
// multiplicative steps, so it needs no LP, and a pass costs one route search for each trip.
package lagrangian

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// MostBytes is the memory that its weights may take.
const MostBytes = 400_000_000

// Params are the worker's tuning numbers.
type Params struct {
	// A station's sizes get further tariffs until none lies more than the share Fit above its line.
	Fit float64
	// The heavy trips have HeavyShare of the load, unless they would number over MostHeavy. The others pay only
	// for their load, and in a pass about LightPerHeavy of them travel for each heavy one.
	HeavyShare, LightPerHeavy float64
	MostHeavy                 int
	// The step falls from FirstStep to LastStep, by Decay in each pass.
	FirstStep, LastStep, Decay float64
	// Memory is the share of the passes so far that the mean weights are over.
	Memory float64
	// RentRate and WorthRate say how fast the rents, and the price of what is not served, follow their excess.
	RentRate, WorthRate float64
	// Floor is the least weight, as a share of an even one. Crowding is the capacity's at first.
	Floor, Crowding float64
	// Options is how many can share a stop's step.
	Options int
	// The bound is worked out after PassesPerBound, or as many more as make that a fifth of the work.
	PassesPerBound int
	// It gives up once Patience more bounds, each gaining as much as the last, would close under LeastGain of the gap.
	Patience, LeastGain float64
}

var tuning = Params{
	Fit: 0.01, HeavyShare: 0.95, LightPerHeavy: 0.3, MostHeavy: 25_000, FirstStep: 5, LastStep: 0.2, Decay: 0.975, Memory: 0.03,
	RentRate: 0.1, WorthRate: 0.1, Floor: 1e-3, Crowding: 0.5, Options: 24, PassesPerBound: 12, Patience: 6, LeastGain: 0.05,
}

type station struct {
	tariffs []tariff
	// rent is shared beyond the cost, and taken off the bound. It keeps the station from being built more than once.
	rent float64
}

// payer is a trip.
type payer struct {
	*model.Trip
	stops []int32
	// weights has, for each of the stops, one for each tariff. It is nil for a light trip.
	weights []float32
	// means has theirs over the last passes.
	means []float32
	// route is its last, and toll that route's.
	route routes.Route
	toll  float64
}

type sharer struct {
	in       *model.Instance
	stations []station
	payers   []payer
	// heavy counts the payers that have weights, and width is how many they have for each stop.
	heavy, width int
	// One in lightEvery of the others travels in a pass.
	lightEvery int
	step       float64
	// perWorth is the toll at which a unit of worth is left unserved.
	perWorth float64
	// lost and spent are what the present pass leaves unserved, and pays by rates.
	lost, spent float64
	// built is by station: how far, in the mean of the last passes.
	built  []float64
	random *rand.Rand
	scratch
	work worker.Work
}

// Run is the worker. It ends once its bound has stopped rising, or cannot catch up with the record's.
func Run(ctx context.Context, task *worker.Task) {
	s := newSharer(task.In, task.Seed)
	pause := task.Meter(func() worker.Work { return s.work })
	passesPerBound := max(tuning.PassesPerBound, 4*len(s.payers)/(s.heavy+(len(s.payers)-s.heavy)/s.lightEvery))
	deadline, hasDeadline := ctx.Deadline()
	pass, best := 0, math.Inf(-1)
	for ctx.Err() == nil {
		began := time.Now()
		bound := s.bound(ctx, pause)
		task.Record.Raise(bound)
		if pass > 0 {
			task.Record.Points.Suggest(s.built)
		}
		if pass > passesPerBound && isHopeless(task.Record.State(), bound, bound-best) {
			return
		}
		best = max(best, bound)
		bounding := time.Since(began)
		for range passesPerBound {
			s.pass(ctx, pass, pause)
			pass++
			if left := time.Until(deadline); hasDeadline && left < 2*bounding && left > bounding {
				break // so that the last passes count
			}
		}
	}
}

func isHopeless(record model.State, bound, gain float64) bool {
	hope := bound + tuning.Patience*gain - max(record.Bound, bound)
	return !(hope > tuning.LeastGain*min(record.Value-record.Bound, record.Bound/10))
}

func newSharer(in *model.Instance, seed uint64) *sharer {
	s := &sharer{in: in, step: tuning.FirstStep, perWorth: math.Inf(1), built: make([]float64, len(in.Stations)), random: rand.New(rand.NewPCG(seed, 0x7011))}
	for v := range in.Stations {
		s.stations = append(s.stations, station{tariffs: tariffsOf(&in.Stations[v])})
		s.width = max(s.width, len(s.stations[v].tariffs))
	}
	for q := range in.Trips {
		s.payers = append(s.payers, payer{Trip: &in.Trips[q], stops: in.Trips[q].Stops()})
	}
	s.weighHeavy()
	s.eachTariff(func(_ int, t *tariff) {
		t.crowding = tuning.Crowding
		t.meanCrowding = tuning.Crowding
		t.total = 1
	})
	s.normalise()
	return s
}

// weighHeavy gives the heavy trips their weights.
func (s *sharer) weighHeavy() {
	byLoad, load := make([]*payer, len(s.payers)), 0.0
	for q := range s.payers {
		byLoad[q] = &s.payers[q]
		load += tuning.HeavyShare * s.payers[q].Load
	}
	slices.SortStableFunc(byLoad, func(a, b *payer) int { return cmp.Compare(b.Load, a.Load) })
	room := MostBytes / 8
	for _, p := range byLoad[:min(len(byLoad), tuning.MostHeavy)] {
		// Leaving out trips that are not much lighter than the mean would save little.
		if room <= 0 || (load <= 0 && s.heavy < len(byLoad)/2) {
			break
		}
		p.weights = make([]float32, s.width*len(p.stops))
		for i := range p.weights {
			p.weights[i] = float32((1 - tuning.Crowding) * s.evenWeight(p, p.stops[i/s.width]))
		}
		p.means = slices.Clone(p.weights)
		load -= p.Load
		room -= len(p.weights)
		s.heavy++
	}
	s.lightEvery = 1 + int(float64(len(s.payers)-s.heavy)/(tuning.LightPerHeavy*float64(s.heavy)))
}

func (s *sharer) evenWeight(p *payer, stop int32) float64 {
	return p.Load / s.in.Stations[routes.StationOf(stop)].Reach
}

func (s *sharer) eachTariff(visit func(v int, t *tariff)) {
	for v := range s.stations {
		for k := range s.stations[v].tariffs {
			visit(v, &s.stations[v].tariffs[k])
		}
	}
}

// normalise scales each tariff's weights to a sum of about 1, keeps them above their floor, and adds them up afresh.
func (s *sharer) normalise() {
	s.eachTariff(func(_ int, t *tariff) {
		t.before = 1 / t.total
		t.crowding = max(t.crowding/t.total, tuning.Floor)
		t.total = t.crowding
	})
	for q := range s.payers {
		p := &s.payers[q]
		for j, stop := range p.stops[:len(p.weights)/s.width] {
			tariffs, floor := s.stations[routes.StationOf(stop)].tariffs, tuning.Floor*s.evenWeight(p, stop)
			for k := range tariffs {
				weight := &p.weights[j*s.width+k]
				*weight = float32(max(float64(*weight)*tariffs[k].before, floor, 1e-30))
				tariffs[k].total += float64(*weight)
			}
		}
	}
	s.eachTariff(func(v int, t *tariff) {
		t.before = t.total
		t.shared = t.fixed + s.stations[v].rent
		t.reprice()
	})
}

// tripsPerStep is how many are routed between two pauses. A pass shuffles about runsPerPass runs of trips.
const tripsPerStep, runsPerPass = 2000, 1000

// pass lets each heavy trip, and some of the light, raise the tolls on its cheapest route. They come in random order.
func (s *sharer) pass(ctx context.Context, number int, pause func()) {
	s.lost, s.spent = 0, 0
	s.order = s.order[:0]
	for q := range s.payers {
		if s.payers[q].weights != nil || (q+number)%s.lightEvery == 0 {
			s.order = append(s.order, q)
		}
	}
	// Trips in a row tend to share an origin, and so their stations' arcs stay in the cache.
	runs := slices.Collect(slices.Chunk(s.order, 1+len(s.order)/runsPerPass))
	s.random.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
	for batch := range slices.Chunk(slices.Concat(runs...), tripsPerStep) {
		if ctx.Err() != nil {
			return
		}
		for _, q := range batch {
			s.travel(&s.payers[q])
		}
		pause()
	}
	s.steer()
	s.normalise()
	s.remember(1 / (1 + tuning.Memory*float64(number)))
	s.step = max(tuning.LastStep, s.step*tuning.Decay)
}

// remember moves the means towards the weights by a share. Long steps make those swing, and the means give a far better bound.
func (s *sharer) remember(share float64) {
	s.eachTariff(func(_ int, t *tariff) { t.meanCrowding += share * (t.crowding - t.meanCrowding) })
	for _, p := range s.payers {
		for i, weight := range p.weights {
			p.means[i] += float32(share) * (weight - p.means[i])
		}
	}
}

// swapMeans puts the means in the place of the weights, and those in theirs.
func (s *sharer) swapMeans() {
	s.eachTariff(func(_ int, t *tariff) { t.crowding, t.meanCrowding = t.meanCrowding, t.crowding })
	for q := range s.payers {
		p := &s.payers[q]
		p.weights, p.means = p.means, p.weights
	}
	s.normalise()
}

// steer moves the rents and the price of what is not served. How fast a tariff's weights grew tells how far it is built.
func (s *sharer) steer() {
	for v := range s.stations {
		st, built := &s.stations[v], 0.0
		for _, t := range st.tariffs {
			share := math.Log(t.total/t.before) / s.step
			built += share
			s.spent += share * t.fixed
		}
		scale := st.rent + cmp.Or(st.tariffs[len(st.tariffs)-1].fixed, 0.01)
		st.rent = max(0, st.rent+tuning.RentRate*min(s.step, 1)*scale*min(built-1, 1))
		s.built[v] += (min(built, 1) - s.built[v]) / 4
	}
	excess := (s.lost - s.in.Allowance) / (s.lost + s.in.Allowance)
	if s.in.Budgeted {
		excess = 2 * (s.in.Budget - s.spent) / (s.in.Budget + s.spent + 1e-300)
	}
	if s.in.Partial() {
		s.perWorth *= math.Exp(tuning.WorthRate * min(s.step, 1) * excess)
	}
}
