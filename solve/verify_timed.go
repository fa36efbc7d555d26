package solve

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/parallel"
	"crslp/internal/replay"
	"crslp/solve/internal/kernel/tolerance"
)

// checkUnservedTimed faults those of the trips with timed stops that have a route, and returns the other trips.
func (v *verifier) checkUnservedTimed(trips []int) (others []int) {
	tripsTo := map[source][]int{}
	var destinations []source
	entering := make([][][]int32, len(v.p.Networks))
	for _, q := range trips {
		trip := v.p.Trips[q]
		if !isTimed(v.p.Networks[trip.Network]) {
			others = append(others, q)
			continue
		}
		to := source{trip.Network, trip.Destination, true}
		if tripsTo[to] == nil {
			destinations = append(destinations, to)
		}
		tripsTo[to] = append(tripsTo[to], q)
		if entering[to.network] == nil {
			entering[to.network] = arcsBy(v.p.Networks[to.network], func(arc *expand.Arc) int32 { return arc.To })
		}
	}
	stationAt := slices.Repeat([]int{-1}, len(v.p.nodes()))
	for s, station := range v.p.Stations {
		stationAt[station.Node] = s
	}
	routable := make([]bool, len(v.p.Trips))
	_ = parallel.For(context.Background(), 0, len(destinations), func(_, i int) error { // it cannot fail
		to := destinations[i]
		toGo := func(measure func(*expand.Arc) float64) []float64 {
			return v.shortest(to, entering[to.network], math.Inf(1), measure)
		}
		e := &explorer{
			verifier:    v,
			stationAt:   stationAt,
			toGo:        toGo(v.p.measure),
			kmToGo:      toGo(func(arc *expand.Arc) float64 { return arc.Km }),
			drivingToGo: toGo(func(arc *expand.Arc) float64 { return v.p.legOver(tripsTo[to][0], arc, -1).WheelMinutes() }),
		}
		for _, q := range tripsTo[to] {
			e.lookAlong(q, entering[to.network])
			routable[q] = e.hasRoute(q)
		}
		return nil
	})
	for _, q := range trips {
		if routable[q] {
			v.tripFault(q, "is not served, although it has a route")
		}
	}
	return others
}

// explorer looks for routes with timed stops to one destination. It forgives no rounding.
type explorer struct {
	*verifier
	// These are by node.
	stationAt                 []int
	toGo, kmToGo, drivingToGo []float64

	q int
	// haltsToGo has for each leg of a tour, by node, the least measure from there without stops. It is nil for other trips.
	haltsToGo [][]float64
	trip      Trip
	truck     replay.Truck
	driver    replay.Driver
	// barred lists the places that a route was seen to come back to, which it may then not.
	barred []place
}

// place is a node on a leg of a tour. Other trips have one leg.
type place struct {
	node int32
	leg  int
}

// lookAlong fills in haltsToGo for trip q.
func (e *explorer) lookAlong(q int, entering [][]int32) {
	e.haltsToGo = nil
	halts, rest := e.p.halts(q), 0.0
	if !e.p.isTour(q) {
		return
	}
	e.haltsToGo = make([][]float64, len(halts)+1)
	withoutStop := func(arc *expand.Arc) float64 { return e.p.measureOf(e.p.legOver(q, arc, -1).AtHalt(0, 0)) }
	for leg := len(halts); leg >= 0; leg-- {
		end := source{e.p.Trips[q].Network, e.p.legEnd(q, leg), true}
		toGo := e.shortest(end, entering, e.p.Trips[q].Limit+tolerance.Limit, withoutStop)
		if e.p.ownLeg(q, leg).IsOwn { // the network says nothing of it
			clear(toGo)
		}
		for node := range toGo {
			toGo[node] += rest
		}
		e.haltsToGo[leg] = toGo
		rest = toGo[e.p.legEnd(q, leg-1)]
	}
}

// visit is a vehicle as it leaves a node. Its measure leaves out the clock's pauses.
type visit struct {
	place
	measure, chargeKm float64
	// untilStopKm is how far a tour must still drive before it may stop at a station.
	untilStopKm float64
	clock       replay.Clock
	before      *visit
	isBeaten    bool
}

func (at *visit) passed(other place) bool {
	for ; at != nil && at.leg >= other.leg; at = at.before {
		if at.place == other {
			return true
		}
	}
	return false
}

func (e *explorer) hasRoute(q int) bool {
	e.q = q
	e.trip = e.p.Trips[q]
	e.truck = e.p.truck(q)
	e.driver = replay.Driver{Driver: e.truck.Driver}
	e.barred = nil
	if math.IsInf(e.trip.Limit, 1) {
		e.driver = replay.Driver{}
	}
	// The ways to reach a halt multiply along a tour, and a few optimistic ones mostly show that there is no route.
	for most := 1; most <= len(e.p.halts(q))*8; most *= 8 {
		if e.explore(most) == nil {
			return false
		}
	}
	for {
		last, known := e.explore(math.MaxInt), len(e.barred)
		for at := last; at != nil; at = at.before {
			if at.before.passed(at.place) {
				e.barred = append(e.barred, at.place)
			}
		}
		if len(e.barred) == known {
			return last != nil
		}
	}
}

// explore returns the last stop of some way in time, which may repeat nodes that are not barred; or nil.
// It goes on from each halt with at most so many visits, and is then a relaxation.
func (e *explorer) explore(most int) *visit {
	starts := []*visit{{place: place{node: int32(e.trip.Origin)}, chargeKm: e.truck.StartKm}}
	for len(starts) > 0 {
		last, atHalt := e.exploreLeg(starts)
		if last != nil {
			return last
		}
		starts = merged(atHalt, most)
	}
	return nil
}

// exploreLeg returns the last stop of a way to the destination, or else the visits at the next halt.
func (e *explorer) exploreLeg(starts []*visit) (last *visit, atHalt []*visit) {
	leg := starts[0].leg
	seen := map[place][]*visit{}
	for pending := starts; len(pending) > 0; pending = pending[1:] {
		at := pending[0]
		if at.isBeaten || !e.isHopeful(at) {
			continue
		}
		for arc := range e.arcsFrom(at.place) {
			if int(arc.To) == e.trip.Destination && leg == len(e.p.halts(e.q)) && e.arrives(at, arc) {
				return at, nil
			}
			for _, next := range e.stopsAfter(at, arc) {
				if e.keep(seen, next) && next.leg == leg {
					pending = append(pending, next)
				}
			}
		}
	}
	return nil, seen[place{int32(e.p.legEnd(e.q, leg)), leg + 1}]
}

// arcsFrom yields the drives that go on from a place.
func (e *explorer) arcsFrom(at place) iter.Seq[*expand.Arc] {
	return func(yield func(*expand.Arc) bool) {
		from := int(at.node)
		if !e.p.ownLeg(e.q, at.leg).IsOwn {
			for _, i := range e.leaving[e.trip.Network][from] {
				if !yield(&e.p.Networks[e.trip.Network].Arcs[i]) {
					return
				}
			}
			return
		}
		for to := range e.p.nodes() {
			arc := e.p.arcOn(e.q, at.leg, from, to, e.arc(e.trip.Network, from, to))
			if arc != nil && !yield(arc) {
				return
			}
		}
	}
}

// keep adds a visit to those at its place, unless one of them beats it. It drops those that it beats.
func (e *explorer) keep(seen map[place][]*visit, next *visit) bool {
	others := seen[next.place]
	if slices.ContainsFunc(others, func(other *visit) bool { return e.beats(other, next) }) {
		return false
	}
	for _, other := range others {
		other.isBeaten = e.beats(next, other)
	}
	seen[next.place] = append(slices.DeleteFunc(others, func(other *visit) bool { return other.isBeaten }), next)
	return true
}

// merged replaces each run of visits with a like charge by one that has the best of them all, so that there are at most so many.
func merged(visits []*visit, most int) (fewer []*visit) {
	if len(visits) <= most {
		return visits
	}
	slices.SortFunc(visits, func(a, b *visit) int { return cmp.Compare(a.chargeKm, b.chargeKm) })
	for run := range slices.Chunk(visits, (len(visits)+most-1)/most) {
		best := &visit{place: run[0].place, measure: math.Inf(1), untilStopKm: math.Inf(1), clock: run[0].clock}
		best.clock.Paused = 0
		for _, at := range run {
			best.measure = min(best.measure, at.measure+at.clock.Paused)
			best.chargeKm = max(best.chargeKm, at.chargeKm)
			best.untilStopKm = min(best.untilStopKm, at.untilStopKm)
			best.clock.SinceBreak = min(best.clock.SinceBreak, at.clock.SinceBreak)
			best.clock.SinceRest = min(best.clock.SinceRest, at.clock.SinceRest)
		}
		fewer = append(fewer, best)
	}
	return fewer
}

func (e *explorer) arrives(at *visit, arc *expand.Arc) bool {
	isInTime := func(clock replay.Clock) bool { return at.measure+e.p.measure(arc)+clock.Paused <= e.trip.Limit }
	return at.chargeKm-arc.Km >= e.truck.ReserveKm && slices.ContainsFunc(e.driver.Drive(at.clock, e.p.legOver(e.q, arc, -1).WheelMinutes()), isInTime)
}

// stopsAfter lists the ways to drive an arc to a station or to the next halt, and to stop there.
func (e *explorer) stopsAfter(at *visit, arc *expand.Arc) (visits []*visit) {
	station, halts := e.stationAt[arc.To], e.p.halts(e.q)
	next := visit{place: place{arc.To, at.leg}, before: at}
	halting := e.p.isAtHalt(e.q, at.leg, int(arc.To)) && (station >= 0 || int(arc.To) == halts[at.leg].Node)
	if (station < 0 && !halting) || arc.Km > at.chargeKm || (slices.Contains(e.barred, next.place) && at.passed(next.place)) {
		return nil
	}
	next.untilStopKm = max(0, at.untilStopKm-arc.Km)
	if station >= 0 && next.untilStopKm > 0 {
		return nil
	}
	if station >= 0 && e.p.isTour(e.q) { // other trips' arcs keep this rule
		next.untilStopKm = e.truck.MinLegKm
	}
	leg := e.p.legOver(e.q, arc, station)
	if halting {
		halt := halts[at.leg]
		next.place = place{int32(halt.Node), at.leg + 1}
		leg = leg.Dwelling(halt.DwellMinutes)
		if station < 0 {
			leg = leg.AtHalt(halt.DwellMinutes, halt.ChargerKW)
		}
	}
	next.measure = at.measure + e.p.measureOf(leg)
	next.chargeKm = at.chargeKm - arc.Km
	if !leg.Idle {
		next.chargeKm = e.truck.Charge(next.chargeKm, leg.StopMinutes, leg.ChargerKW)
	}
	next.clock = replay.Clock{Paused: at.clock.Paused}
	if !e.isHopeful(&next) {
		return nil
	}
	for _, arrived := range e.driver.Drive(at.clock, leg.WheelMinutes()) {
		for _, next.clock = range e.driver.Halt(arrived, leg.StopMinutes) {
			if e.isHopeful(&next) {
				visits = append(visits, new(next))
			}
		}
	}
	return visits
}

// isHopeful reports that the limit leaves room for the least driving, stops and pauses that are still to come.
func (e *explorer) isHopeful(at *visit) bool {
	left := e.trip.Limit - at.measure - at.clock.Paused + tolerance.Limit
	if e.haltsToGo != nil {
		toGo := e.haltsToGo[at.leg][at.node]
		return toGo <= left && !math.IsInf(toGo, 1)
	}
	if e.toGo[at.node] > left || math.IsInf(e.toGo[at.node], 1) {
		return false
	}
	if e.p.Measure() != expand.Time {
		return true
	}
	driving, stop := e.drivingToGo[at.node], e.truck.StopMinutes
	count := func(amount, each float64) float64 { return max(0, math.Ceil((amount-tolerance.Limit)/each)) }
	stops := count(e.kmToGo[at.node]+e.truck.ReserveKm-at.chargeKm, e.truck.Charge(0, stop, 0))
	d := e.driver
	if !d.Given() {
		return driving+stops*stop <= left
	}
	rests := count(at.clock.SinceRest+driving-d.DayMinutes, d.DayMinutes)
	breaks := max(0, count(at.clock.SinceBreak+driving-d.DriveMinutes, d.DriveMinutes)-rests)
	pauses := rests*d.RestMinutes + breaks*d.BreakMinutes
	beyondStops := rests*max(0, d.RestMinutes-stop) + breaks*max(0, d.BreakMinutes-stop)
	return driving+max(pauses, stops*stop+beyondStops) <= left
}

func (e *explorer) beats(one, other *visit) bool {
	a, b := one.clock, other.clock
	a.Paused += one.measure
	b.Paused += other.measure
	hasMoreBarred := slices.ContainsFunc(e.barred, func(p place) bool { return one.passed(p) && !other.passed(p) })
	return a.Beats(b) && one.chargeKm >= other.chargeKm && one.untilStopKm <= other.untilStopKm && !hasMoreBarred
}
