// Package lagrangian bounds by relaxing the rows that tie the trips to what is built: that a trip uses a size no further than
// that is built, and the capacities. A station's multipliers always add up to its fixed cost, so building it gains
// nothing, and the bound is the price of every trip's cheapest route.
//
// The multipliers move by multiplicative steps of dual ascent, so it needs no LP, and a pass costs one route search for each trip.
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

type station struct {
	lines []line
	// upperDual is the multiplier of x ≤ 1. It is shared beyond the cost, and taken off the bound.
	upperDual float64
}

// trip is one of the instance's, with its multipliers.
type trip struct {
	*model.Trip
	stops []int32
	// weights has, for each of the stops, one for each line. It is nil for a light trip.
	weights []float32
	// meanWeights has theirs over the last passes.
	meanWeights []float32
	// route is its last, and price that route's.
	route routes.Route
	price float64
}

// dual is the multipliers.
type dual struct {
	in       *model.Instance
	stations []station
	trips    []trip
	// rowDuals is by side row.
	rowDuals []float64
	// lossPrice is that at which a unit of worth is left unserved.
	lossPrice float64
	// heavy counts the trips that have weights, and width is how many they have for each stop.
	heavy, width int
	// One in lightEvery of the others takes a step in a pass.
	lightEvery int
	step       float64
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
	d := newDual(task.In, task.Seed)
	pause := task.Meter(func() worker.Work { return d.work })
	tripsPerPass := d.heavy + (len(d.trips)-d.heavy)/d.lightEvery
	passesPerBound := max(tuning.PassesPerBound, 4*len(d.trips)/tripsPerPass)
	deadline, hasDeadline := ctx.Deadline()
	pass, best := 0, math.Inf(-1)
	for ctx.Err() == nil {
		began := time.Now()
		bound := d.bound(ctx, pause)
		task.Record.Raise(bound)
		if pass > 0 {
			task.Record.Points.Suggest(d.built)
		}
		if pass > passesPerBound && isHopeless(task.Record.State(), bound, bound-best) {
			return
		}
		best = max(best, bound)
		bounding := time.Since(began)
		for range passesPerBound {
			d.pass(ctx, pass, pause)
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

func newDual(in *model.Instance, seed uint64) *dual {
	d := &dual{
		in:        in,
		rowDuals:  make([]float64, len(in.SideRows)),
		lossPrice: math.Inf(1),
		step:      tuning.FirstStep,
		built:     make([]float64, len(in.Stations)),
		random:    rand.New(rand.NewPCG(seed, 0x7011)),
	}
	for v := range in.Stations {
		d.stations = append(d.stations, station{lines: linesUnder(&in.Stations[v])})
		d.width = max(d.width, len(d.stations[v].lines))
	}
	for q := range in.Trips {
		d.trips = append(d.trips, trip{Trip: &in.Trips[q], stops: in.Trips[q].Stops()})
	}
	d.weighHeavy()
	d.eachLine(func(_ int, l *line) {
		l.capacityWeight = tuning.CapacityWeight
		l.meanCapacityWeight = tuning.CapacityWeight
		l.totalWeight = 1
	})
	d.normalise()
	return d
}

// weighHeavy gives the heavy trips their weights.
func (d *dual) weighHeavy() {
	byLoad, loadLeft := make([]*trip, len(d.trips)), 0.0
	for q := range d.trips {
		byLoad[q] = &d.trips[q]
		loadLeft += tuning.HeavyShare * d.trips[q].Load
	}
	slices.SortStableFunc(byLoad, func(a, b *trip) int { return cmp.Compare(b.Load, a.Load) })
	room := MostBytes / 8
	for _, t := range byLoad[:min(len(byLoad), tuning.MostHeavy)] {
		// Leaving out trips that are not much lighter than the mean would save little.
		if room <= 0 || (loadLeft <= 0 && d.heavy < len(byLoad)/2) {
			break
		}
		t.weights = make([]float32, d.width*len(t.stops))
		for i := range t.weights {
			t.weights[i] = float32((1 - tuning.CapacityWeight) * d.evenWeight(t, t.stops[i/d.width]))
		}
		t.meanWeights = slices.Clone(t.weights)
		loadLeft -= t.Load
		room -= len(t.weights)
		d.heavy++
	}
	d.lightEvery = 1 + int(float64(len(d.trips)-d.heavy)/(tuning.LightPerHeavy*float64(d.heavy)))
}

func (d *dual) evenWeight(t *trip, stop int32) float64 {
	return t.Load / d.in.Stations[routes.StationOf(stop)].Reach
}

func (d *dual) eachLine(visit func(v int, l *line)) {
	for v := range d.stations {
		for k := range d.stations[v].lines {
			visit(v, &d.stations[v].lines[k])
		}
	}
}

// netFixed is a line's fixed cost, less the most that the side rows pay one of its sizes.
func (d *dual) netFixed(v int, l *line) float64 {
	net := l.fixed
	for _, term := range d.in.Stations[v].Terms {
		net -= d.rowDuals[term.Row] * l.mostIn(term)
	}
	return net
}

// normalise scales each line's weights to a sum of about 1, keeps them above their floor, and adds them up afresh.
func (d *dual) normalise() {
	d.eachLine(func(v int, l *line) {
		l.totalBefore = l.totalWeight
		l.capacityWeight = max(l.capacityWeight/l.totalBefore, tuning.Floor)
		l.totalWeight = l.capacityWeight
		// No line may have less than nothing to share.
		d.stations[v].upperDual = max(d.stations[v].upperDual, -d.netFixed(v, l))
	})
	for q := range d.trips {
		t := &d.trips[q]
		for j, stop := range t.stops[:len(t.weights)/d.width] {
			lines, floor := d.linesAt(stop), max(tuning.Floor*d.evenWeight(t, stop), 1e-30)
			for k := range lines {
				weight := &t.weights[j*d.width+k]
				*weight = float32(max(float64(*weight)/lines[k].totalBefore, floor))
				lines[k].totalWeight += float64(*weight)
			}
		}
	}
	d.eachLine(func(v int, l *line) {
		l.totalBefore = l.totalWeight
		l.shared = d.netFixed(v, l) + d.stations[v].upperDual
		l.reprice()
	})
}

// tripsPerStep is how many are routed between two pauses. A pass shuffles about runsPerPass runs of trips.
const tripsPerStep, runsPerPass = 2000, 1000

// pass lets each heavy trip, and some of the light, raise the multipliers on its cheapest route. They come in random order.
func (d *dual) pass(ctx context.Context, number int, pause func()) {
	d.lost, d.spent = 0, 0
	d.order = d.order[:0]
	for q := range d.trips {
		if d.trips[q].weights != nil || (q+number)%d.lightEvery == 0 {
			d.order = append(d.order, q)
		}
	}
	// Trips in a row tend to share an origin, and so their stations' arcs stay in the cache.
	runs := slices.Collect(slices.Chunk(d.order, 1+len(d.order)/runsPerPass))
	d.random.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
	for batch := range slices.Chunk(slices.Concat(runs...), tripsPerStep) {
		for _, q := range batch {
			if ctx.Err() != nil {
				return
			}
			d.ascend(&d.trips[q])
		}
		pause()
	}
	d.steer()
	d.normalise()
	d.remember(1 / (1 + tuning.Memory*float64(number)))
	d.step = max(tuning.LastStep, d.step*tuning.Decay)
}

// remember moves the means towards the weights by a share. Long steps make those swing, and the means give a far better bound.
func (d *dual) remember(share float64) {
	d.eachLine(func(_ int, l *line) { l.meanCapacityWeight += share * (l.capacityWeight - l.meanCapacityWeight) })
	for _, t := range d.trips {
		for i, weight := range t.weights {
			t.meanWeights[i] += float32(share) * (weight - t.meanWeights[i])
		}
	}
}

// swapMeans puts the means in the place of the weights, and those in theirs.
func (d *dual) swapMeans() {
	d.eachLine(func(_ int, l *line) { l.capacityWeight, l.meanCapacityWeight = l.meanCapacityWeight, l.capacityWeight })
	for q := range d.trips {
		t := &d.trips[q]
		t.weights, t.meanWeights = t.meanWeights, t.weights
	}
	d.normalise()
}
