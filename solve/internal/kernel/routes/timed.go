package routes

import (
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// Timed is the rule that the charge lasts, and that a route is in time with its driver's pauses.
type Timed struct {
	vehicle *Vehicle
	start   float64
	// limit is the trip's own, of which the relaxation keeps only what the pauses leave.
	limit Ticks
	// distance and driving are the trip by those measures, with no stations. The latter has no Graph unless
	// its stops can be counted towards the limit.
	distance, driving Trip
	// wheel is the driving that counts for the driver. It differs only if the network hasFerries.
	wheel      Trip
	hasFerries bool
	// hasDriver is false where there is no limit for pauses to break.
	hasDriver bool
}

// TimedTrip is what NewTimedTrip needs: a trip with no stations yet, by each measure.
type TimedTrip struct {
	Own, Distance, Driving Trip
	// Wheel is the driving without ferries. It has no Graph if there are none.
	Wheel   Trip
	Vehicle *Vehicle
	StartKm float64
	Metered bool
}

// NewTimedTrip returns the trip under its rule. It has no stations unless some route keeps that.
func NewTimedTrip(given TimedTrip, finder *Finder) Trip {
	r := &Timed{
		vehicle:   given.Vehicle,
		start:     given.StartKm,
		limit:     given.Own.Limit,
		distance:  given.Distance,
		driving:   given.Driving,
		hasDriver: given.Vehicle.Driver.given() && given.Own.Limit < Unlimited,
	}
	r.wheel, r.hasFerries = given.Driving, given.Wheel.Graph != nil
	if r.hasFerries {
		r.wheel = given.Wheel
	}
	trip := given.Own
	if r.countsHalts() {
		trip.Limit = r.tighten()
	}
	trip = trip.Graph.NewTrip(trip.Origin, trip.Destination, trip.Limit)
	trip.Stations = slices.DeleteFunc(trip.Stations, func(v int32) bool { return !r.mayStopAt(&trip, v) })
	if len(trip.Stations) == 0 {
		return Trip{}
	}
	trip.Stations = slices.Clone(trip.Stations) // most of the room is no longer needed
	trip.Metered = given.Metered
	return trip.WithRule(r, finder)
}

func (r *Timed) countsHalts() bool { return r.driving.Graph != nil }

func kmOf(distance Ticks) float64 { return float64(distance) / 1e9 }

// tighten sets the limit on the driving, and returns that on driving and stops. Each leaves room for the least else.
func (r *Timed) tighten() Ticks {
	v := r.vehicle
	driving := r.driving.least()
	if driving >= Never {
		return -1
	}
	p := v.Driver.pausesIn(&State{}, r.wheel.least())
	stops := max(1, v.stopsFor(kmOf(r.distance.least())+v.Reserve-r.start))
	r.driving.Limit = r.limit - v.halts(stops, p)
	if r.limit >= Unlimited {
		r.driving.Limit = r.limit
		return r.limit
	}
	if driving > r.driving.Limit {
		return -1
	}
	return r.limit - v.Driver.beyond(p, p.all, v.Stop)
}

// mayStopAt reports that a route through a station could be in time, if the other stations lay just where it needs them.
func (r *Timed) mayStopAt(trip *Trip, station int32) bool {
	if !r.countsHalts() || r.limit >= Unlimited {
		return true
	}
	v := r.vehicle
	before, after := r.driving.Origin.Fastest[station], r.driving.Destination.Fastest[station]
	if before+after > r.driving.Limit {
		return false
	}
	stops := r.fewestStops(trip, station)
	wheelBefore, wheelAfter := r.wheel.Origin.Fastest[station], r.wheel.Destination.Fastest[station]
	p := v.Driver.pausesIn(&State{}, wheelBefore+wheelAfter)
	passing := Ticks(stops)*v.Stop + v.Driver.beyond(p, stops-1, v.Stop)
	// A pause at this stop overlaps it, but parts the driving there.
	p.all = max(p.all, v.Driver.pausesIn(&State{}, wheelBefore).all+1+v.Driver.pausesIn(&State{}, wheelAfter).all)
	return before+after+min(passing, v.halts(stops, p)) <= r.limit
}

// fewestStops is a bound on those of a route through a station.
func (r *Timed) fewestStops(trip *Trip, station int32) int {
	v := r.vehicle
	before := kmOf(r.distance.Origin.Fastest[station])
	needed := kmOf(r.distance.Destination.Fastest[station]) + v.Reserve
	after := func(charge float64) int {
		return max(v.stopsFor(needed-charge), int(trip.Destination.Between[station]))
	}
	earlier := v.stopsFor(before - r.start)
	arriving := min(r.start+float64(earlier)*v.mostGain-before+tolerance.Charge, v.Range)
	return earlier + 1 + min(after(v.charged(arriving, station)), 1+after(v.Range))
}

// Start implements Rule.
func (r *Timed) Start() State { return State{Charge: r.start} }

// recharge returns the charge with which the vehicle leaves a place, or ends the trip there, and the share of its
// range that it took on. It reports whether the charge lasted.
func (r *Timed) recharge(charge float64, from, to int32) (leaving, load float64, ok bool) {
	v := r.vehicle
	arriving := charge - kmOf(r.distance.Arc(from, to))
	if to == End {
		return arriving, 0, arriving >= v.Reserve-tolerance.Charge
	}
	if arriving < -tolerance.Charge {
		return 0, 0, false
	}
	leaving = v.charged(arriving, to)
	return leaving, v.shareTaken(arriving, leaving), true
}

// Drive implements Rule.
func (r *Timed) Drive(trip *Trip, state *State, from, to int32, steps []Step) []Step {
	charge, load, ok := r.recharge(state.Charge, from, to)
	if !ok {
		return steps
	}
	v := r.vehicle
	arc := trip.Arc(from, to)
	next := Step{State: *state, Load: load}
	next.Charge = charge
	next.Time += arc
	if to != End {
		lack := v.lack(kmOf(r.distance.toGo(to)), charge)
		next.StopsToGo = max(v.stopsFor(lack), int(trip.Destination.Between[to]))
		next.LoadToGo = lack / v.Range
	}
	first := len(steps)
	if !r.hasDriver {
		return r.appendIfInTime(trip, steps, next, to)
	}
	latest := r.limit - trip.toGo(to)
	wheel := arc
	if r.hasFerries {
		wheel = r.wheel.Arc(from, to)
	} else if to != End {
		wheel = max(0, arc-v.Stop)
	}
	steps = v.Driver.drive(next.State, wheel, latest, steps)
	if to != End {
		steps = v.Driver.halt(steps, first, v.Stop)
	}
	ways := steps[first:]
	steps = steps[:first]
	for i := range ways {
		next.State = ways[i].State
		steps = r.appendIfInTime(trip, steps, next, to)
	}
	return steps
}

func (r *Timed) appendIfInTime(trip *Trip, steps []Step, step Step, at int32) []Step {
	step.Earliest = step.Time + trip.toGo(at)
	if at != End && r.countsHalts() && r.limit < Unlimited {
		driving := r.driving.toGo(at)
		halts := r.vehicle.halts(step.StopsToGo, r.vehicle.Driver.pausesIn(&step.State, r.wheel.toGo(at)))
		step.Earliest = max(step.Earliest, step.Time+driving+halts)
	}
	if step.Earliest > r.limit {
		return steps
	}
	return append(steps, step)
}

// Allows implements Rule.
func (r *Timed) Allows(trip *Trip, route Route) bool {
	if trip.Time(route) > trip.Limit {
		return false
	}
	var room [2][6]Step
	steps, next := append(room[0][:0], Step{State: r.Start()}), room[1][:0]
	for i := 0; i <= len(route) && len(steps) > 0; i++ {
		next = next[:0]
		for k := range steps {
			if !isBeaten(steps, k) {
				next = r.Drive(trip, &steps[k].State, route.At(i-1), route.At(i), next)
			}
		}
		steps, next = next, steps
	}
	return len(steps) > 0
}

// isBeaten reports that another of the steps is better than number k, or as good and earlier in the list.
func isBeaten(steps []Step, k int) bool {
	for i := range steps {
		if i != k && steps[i].beats(&steps[k].State) && (i < k || steps[i].State != steps[k].State) {
			return true
		}
	}
	return false
}

// Second implements Rule.
func (r *Timed) Second() *Trip {
	if !r.countsHalts() {
		return nil
	}
	return &r.driving
}

// Additive implements Rule.
func (*Timed) Additive() bool { return false }

// Shares yields the share of its greatest load that a trip puts on each stop of a route. The trip must be Metered.
func (t *Trip) Shares(route Route, yield func(station int32, share float64) bool) {
	if t.tour != nil {
		t.tour.shares(route, yield)
		return
	}
	r := t.Rule.(*Timed)
	charge := r.start
	for i, v := range route {
		leaving, share, lasted := r.recharge(charge, route.At(i-1), v)
		if !lasted { // no plan has such a route, but a search may weigh one
			leaving = r.vehicle.Range
			share = 1
		}
		charge = leaving
		if !yield(v, share) {
			return
		}
	}
}
