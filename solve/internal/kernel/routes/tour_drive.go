package routes

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// hop is a drive within a leg: from a station or the leg's start, to a station or the leg's halt. End stands for start and halt.
type hop struct {
	leg      int
	from, to int32
}

func (r *Tour) lengthOf(h hop) (km, driving Ticks) {
	l := &r.Legs[h.leg]
	if l.isDirect(h) {
		return l.DirectKm, l.DirectTime
	}
	return l.stretched(l.Distance.Arc(h.from, h.to)), l.Driving.Arc(h.from, h.to)
}

func (l *Leg) isDirect(h hop) bool {
	return h.from == End && (h.to == End || (l.IsOwn && h.to == l.AtHalt))
}

// wheelOf is the part of a hop's driving that counts for the driver.
func (r *Tour) wheelOf(h hop, driving Ticks) Ticks {
	switch l := &r.Legs[h.leg]; {
	case l.Wheel.Graph == nil:
		return driving
	case l.isDirect(h):
		return l.DirectWheel
	default:
		return l.Wheel.Arc(h.from, h.to)
	}
}

func (r *Tour) endsTour(h hop) bool { return h.to == End && h.leg == len(r.Legs)-1 }

// hopsBetween yields those from one stop of a route to the next. It yields nothing if they are out of order.
func (r *Tour) hopsBetween(from, to int32, yield func(hop) bool) (inOrder bool) {
	h := hop{from: End, to: End}
	if from != End {
		h.leg, h.from = LegOf(from), StationOf(from)
		if r.endsLeg(h.leg, h.from) {
			h.leg++
			h.from = End
		}
	}
	lastLeg, station := len(r.Legs)-1, End
	if to != End {
		lastLeg, station = LegOf(to), StationOf(to)
	}
	if lastLeg < h.leg || lastLeg >= len(r.Legs) || (from == to && to != End) {
		return false
	}
	for ; h.leg < lastLeg; h.leg++ {
		if !yield(h) {
			return true
		}
		h.from = End
	}
	h.to = station
	yield(h)
	return true
}

// recharge drives a hop of so many km, and takes on what its end gives. It reports whether the charge lasts, and a stop is far enough from the last.
func (r *Tour) recharge(step *Step, h hop, km Ticks) bool {
	v := r.Vehicle
	arriving := step.Charge - kmOf(km)
	needed := 0.0
	if r.endsTour(h) {
		needed = v.Reserve
	}
	step.UntilStop = max(0, step.UntilStop-km)
	if arriving < needed-tolerance.Charge || (h.to != End && step.UntilStop > 0) {
		return false
	}
	step.Charge = r.chargedAt(h.leg, h.to, arriving)
	if h.to != End {
		step.Load = r.loadAt(h.leg, h.to, arriving, step.Charge)
		step.UntilStop = v.LeastBetweenStops
	}
	return true
}

// advance appends the ways to drive a hop from a state, and to stand at its end. It omits those that cannot end in time.
func (r *Tour) advance(state *State, h hop, steps []Step) []Step {
	km, driving := r.lengthOf(h)
	next := Step{State: *state}
	if !r.recharge(&next, h, km) {
		return steps
	}
	if r.Counted == Distance {
		next.Time += km
	} else {
		next.Time += driving + r.stopTime(h.leg, h.to)
	}
	if !r.hasDriver() {
		return r.appendIfInTime(steps, next, h)
	}
	driver, first := &r.Vehicle.Driver, len(steps)
	steps = driver.drive(next.State, r.wheelOf(h, driving), r.Limit-r.Legs[h.leg].restTime, steps)
	if !r.endsTour(h) {
		steps = driver.halt(steps, first, r.standing(h.leg, h.to))
	}
	ways := steps[first:]
	steps = steps[:first]
	for i := range ways {
		next.State = ways[i].State
		steps = r.appendIfInTime(steps, next, h)
	}
	return steps
}

func (r *Tour) appendIfInTime(steps []Step, step Step, h hop) []Step {
	step.Earliest = step.Time + r.lookAhead(&step, h.leg, h.to)
	if step.Earliest > r.Limit {
		return steps
	}
	return append(steps, step)
}

// advanceAll is advance from each of some ways that no other beats.
func (r *Tour) advanceAll(ways []Step, h hop, steps []Step) []Step {
	for k := range ways {
		if !isBeaten(ways, k) {
			steps = r.advance(&ways[k].State, h, steps)
		}
	}
	return steps
}

// follow returns the ways to go on from some at one stop to the next stop. It may overwrite both lists, and returns the other as spare.
func (r *Tour) follow(ways, spare []Step, from, to int32) (_, _ []Step) {
	inOrder := r.hopsBetween(from, to, func(h hop) bool {
		ways, spare = r.advanceAll(ways, h, spare[:0]), ways
		return len(ways) > 0
	})
	if !inOrder {
		return ways[:0], spare
	}
	return ways, spare
}

// Start implements Rule.
func (r *Tour) Start() State { return State{Charge: r.StartKm} }

// Drive implements Rule.
func (r *Tour) Drive(_ *Trip, state *State, from, to int32, steps []Step) []Step {
	var room [2][6]Step
	ways, _ := r.follow(append(room[0][:0], Step{State: *state}), room[1][:0], from, to)
	return append(steps, ways...)
}

// time is that of a route with its pauses, or Never if it breaks the rule.
func (r *Tour) time(route Route) Ticks {
	least, _ := r.timeByFew(route, math.MaxInt)
	return least
}

// timeByFew goes on from each stop with only so many choices of pauses, those that could end earliest. It reports whether that was all of them.
func (r *Tour) timeByFew(route Route, most int) (least Ticks, isExact bool) {
	var room [2][6]Step
	ways, spare := append(room[0][:0], Step{State: r.Start()}), room[1][:0]
	isExact = true
	for i := 0; i <= len(route) && len(ways) > 0; i++ {
		if len(ways) > most {
			slices.SortFunc(ways, func(a, b Step) int { return cmp.Compare(a.Earliest, b.Earliest) })
			ways = ways[:most]
			isExact = false
		}
		ways, spare = r.follow(ways, spare, route.At(i-1), route.At(i))
	}
	least = Never
	for _, end := range ways {
		least = min(least, end.Time)
	}
	return least, isExact
}

// Allows implements Rule. On a long tour the choices of pauses are many, and a few mostly do.
func (r *Tour) Allows(_ *Trip, route Route) bool {
	const few = 12
	time, isExact := r.timeByFew(route, few)
	if time > r.Limit && !isExact {
		time = r.time(route)
	}
	return time <= r.Limit
}

// chargeLasts is Allows without regard to time.
func (r *Tour) chargeLasts(route Route) bool {
	step, lasts := Step{State: r.Start()}, true
	drive := func(h hop) bool {
		km, _ := r.lengthOf(h)
		lasts = r.recharge(&step, h, km)
		return lasts
	}
	for i := 0; i <= len(route); i++ {
		if inOrder := r.hopsBetween(route.At(i-1), route.At(i), drive); !inOrder || !lasts {
			return false
		}
	}
	return true
}

// Second implements Rule.
func (*Tour) Second() *Trip { return nil }

// Additive implements Rule.
func (*Tour) Additive() bool { return false }

func (r *Tour) shares(route Route, yield func(station int32, share float64) bool) {
	step := Step{State: r.Start()}
	for i, stop := range route {
		lasted := false
		r.hopsBetween(route.At(i-1), stop, func(h hop) bool {
			km, _ := r.lengthOf(h)
			lasted = r.recharge(&step, h, km)
			return lasted
		})
		if !lasted { // no plan has such a route, but a search may weigh one
			step = Step{State: State{Charge: r.Vehicle.Range}, Load: 1}
		}
		if !yield(StationOf(stop), step.Load) {
			return
		}
	}
}
