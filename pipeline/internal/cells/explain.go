package cells

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
)

// explainer words why trips were dropped. It keeps its surveys, since cells share them, and is safe for concurrent use.
type explainer struct {
	mu       sync.Mutex
	outlooks map[outlookKey]expand.Outlook
}

type outlookKey struct {
	network string
	origin  int
	measure expand.Measure
	startKm float64
}

func (e *explainer) outlook(q *Question, i int, measure expand.Measure) expand.Outlook {
	e.mu.Lock()
	defer e.mu.Unlock()
	trip, truck := q.Trips[i], q.fleet.Truck(q.in.Trips.List[i])
	k, nodes := outlookKey{q.in.Networks.Dir(trip.Network, q.Spec), trip.Origin, measure, truck.StartKm}, q.in.Nodes
	if _, ok := e.outlooks[k]; !ok {
		if e.outlooks == nil || len(e.outlooks)*len(nodes) > 2_000_000 {
			e.outlooks = map[outlookKey]expand.Outlook{}
		}
		usable := make([]bool, len(nodes))
		for _, station := range q.Stations {
			usable[station.Node] = true
		}
		e.outlooks[k] = expand.SurveyWith(q.in.Legs[trip.Network].Matrix, nodes, usable, truck.Vehicle, truck.Rules, trip.Origin, measure)
	}
	return e.outlooks[k]
}

func short(value float64) string { return store.Number(value).Round(2).String() }

// cause is a kind of reason for dropping trips, worded as advice.
type cause string

const (
	noRoad     cause = "no road joins their ends; look for a misspelt node, a one-way road or a missing leg"
	outOfRange cause = "gaps are longer than the range allows; check the unit of length, range_km, start_percent and reserve_percent, or add candidates"
	refuelling cause = "refuelling counts towards a trip's limit; raise deviation_percent, or set detour_minutes, breaks or `measure: driving`"
	charging   cause = "stops take longer than the breaks and the deviation leave; raise deviation_percent, detour_minutes or charger_kw"
	tooLittle  cause = "the stops give too little charge; raise stop_minutes or the chargers' power, or allow time for more stops"
	pausing    cause = "the stops and the driver's pauses take longer than their limit leaves; raise detour_minutes or deviation_percent"
	tooSmall   cause = "their batteries are too small for the stretches between their dwells; raise battery.kwh or the chargers' power, or add candidates"
	tooShort   cause = "their nights cannot charge them back to their start; end them at a candidate, or raise the chargers' power"
	tooSlow    cause = "the way by a station is above their limit; raise deviation_percent or detour_minutes, or add candidates"
)

type reason struct {
	cause cause
	text  string
	// kWhNeeded is the least battery that would let a tour keep its timetable, or 0.
	kWhNeeded float64
}

// unexplained is the reason where there is no time to find a better one.
var unexplained = reason{text: "no route within its range and limit"}

// explainingTime is how long wording a cell's dropped trips, and its infeasibility, may each take.
func explainingTime(in *prepare.Instance) time.Duration {
	return min(max(in.Config.Solve.TimeLimit/2, time.Second), 20*time.Second)
}

// reasons returns a function that gives each of a question's dropped trips its own, and works it out only once.
func (e *explainer) reasons(ctx context.Context, q *Question) func(trip int) reason {
	if q.in.Config.Timetable {
		return q.timetableReasons()
	}
	known := map[int]reason{}
	return func(trip int) reason {
		if _, isKnown := known[trip]; !isKnown {
			known[trip] = e.dropped(ctx, q, trip)
		}
		return known[trip]
	}
}

// dropped says which gap is too long, or what limit the trip would need.
func (e *explainer) dropped(ctx context.Context, q *Question, i int) reason {
	if ctx.Err() != nil {
		return unexplained
	}
	if q.in.Trips.List[i].IsTour() {
		return q.tourShortfall(ctx, i)
	}
	r := e.shortfall(q, i)
	r.text += otherSide(q, i)
	return r
}

// otherSide names a candidate that lies on a trip's way back but not on its way, being on one side of a dual carriageway.
func otherSide(q *Question, i int) string {
	trip := q.in.Trips.List[i]
	legs := q.in.Legs[trip.Vehicle]
	onWay := func(from, site, to int) bool {
		there, okThere := legs.Matrix.Leg(from, site)
		onward, okOnward := legs.Matrix.Leg(site, to)
		return okThere && okOnward && q.in.Measure(there)+q.in.Measure(onward) <= q.Trips[i].Limit
	}
	for v := 0; v < len(q.Stations) && legs.Placed != nil; v++ {
		if site := q.SiteOf(v); legs.Placed[site].Side != "" && onWay(trip.Destination, site, trip.Origin) && !onWay(trip.Origin, site, trip.Destination) {
			return fmt.Sprintf("; the candidate %s is on the other side of a dual carriageway, the %s one; `sides: both` lets it serve either", q.in.Sites.List[site].ID, legs.Placed[site].Side)
		}
	}
	return ""
}

func (e *explainer) shortfall(q *Question, i int) reason {
	trip, unit := q.Trips[i], "minutes"
	if q.ByDistance {
		unit = "km"
	} else if q.ByDriving {
		unit = "minutes of driving"
	}
	if trip.Limit < 0 {
		return reason{cause: noRoad, text: "no road leads from its origin to its destination, so there is no direct drive to measure the deviation from"}
	}
	outlook := e.outlook(q, i, q.Measure())
	best, gap := outlook.Best[trip.Destination], outlook.Gaps[trip.Destination]
	switch given := q.in.Trips.List[i]; {
	case q.fleet.Trucks[trip.Network].Timed() && !math.IsInf(best, 1):
		return q.timedShortfall(i, q.routeOf(outlook, i))
	case q.TotalLimits != nil && best <= trip.Limit && !math.IsInf(best, 1):
		if total := e.outlook(q, i, expand.Time).Best[trip.Destination]; total > q.TotalLimits[i] {
			return reason{cause: charging, text: fmt.Sprintf("its best route takes %s minutes with its stops and breaks, above its limit of %s for those", short(total), short(q.TotalLimits[i]))}
		}
		return reason{cause: charging, text: fmt.Sprintf("one route keeps its limit of %s minutes of driving, and another that of %s in all, but none keeps both", short(trip.Limit), short(q.TotalLimits[i]))}
	case !math.IsInf(best, 1):
		r := reason{cause: tooSlow, text: fmt.Sprintf("its best route takes %s %s, above its limit of %s", short(best), unit, short(trip.Limit))}
		leg, ok := q.in.Direct(given)
		if ok && q.in.Measure(leg) > 0 && math.IsNaN(given.MaxMinutes) && (q.ByDriving || q.in.Config.Solve.Breaks.Minutes == 0) {
			r.text += fmt.Sprintf("; it needs a deviation of %s %%", short(math.Ceil((best/q.in.Measure(leg)-1)*1e4-1e-6)/100))
		}
		if v := q.Networks[trip.Network].Vehicle; ok && q.Measure() == expand.Time && (v.RefuelMinutes > 0 || q.Networks[trip.Network].Rules.Battery.KWh > 0) &&
			e.outlook(q, i, expand.Driving).Best[trip.Destination] <= trip.Limit {
			r.cause = refuelling
		}
		return r
	case gap.From < 0 && q.in.Legs[trip.Network].Matrix.Partial() && q.in.DirectKm(given) > 0:
		return reason{cause: outOfRange, text: "a gap on its way is longer than the range allows; with `roads.legs: all` this says which"}
	case gap.From < 0:
		return reason{cause: noRoad, text: "no road leads from its origin to its destination"}
	case gap.Km <= gap.ReachKm:
		return reason{cause: outOfRange, text: "each way there that the range allows has two stations nearer than min_leg_km"}
	case gap.ReachKm < 0:
		return reason{cause: noRoad, text: "it needs a stop to arrive with its reserve, and no station is connected to both its ends"}
	}
	nodes, limiting := q.in.Nodes, "range"
	if gap.ReachKm < q.fleet.Truck(q.in.Trips.List[i]).ReachKm(nodes[gap.From].Kind, nodes[gap.To].Kind) {
		limiting = "longest stop"
	}
	return reason{cause: outOfRange, text: fmt.Sprintf("the gap from %s to %s is %s km, and the %s allows %s km there", nodes[gap.From].ID, nodes[gap.To].ID, short(gap.Km), limiting, short(gap.ReachKm))}
}

const (
	// manyDropped is the share of the trips, or of their demand, from which dropping them earns a warning.
	manyDropped = 0.05
	// causesSampled is how many of them are examined for the likeliest cause.
	causesSampled = 20
)

// many returns a warning if the dropped trips are many, or else "".
func many(q *Question, dropped []int, reasonOf func(trip int) reason) string {
	total, lost := 0.0, 0.0
	for _, trip := range q.Trips {
		total += trip.Demand
	}
	for _, i := range dropped {
		lost += q.Trips[i].Demand
	}
	areFew := float64(len(dropped)) < manyDropped*float64(len(q.Trips)) && lost < manyDropped*total
	if areFew || len(dropped) == 0 {
		return ""
	}
	counts, example, likeliest := map[cause]int{}, map[cause]string{}, cause("")
	for k := 0; k < len(dropped); k += 1 + len(dropped)/causesSampled {
		r := reasonOf(dropped[k])
		if r == unexplained {
			continue
		}
		counts[r.cause]++
		if counts[r.cause] > counts[likeliest] {
			likeliest = r.cause
		}
		example[r.cause] = cmp.Or(example[r.cause], q.nameTrip(dropped[k])+": "+r.text)
	}
	text := fmt.Sprintf("%d of %d trips, with %.3g %% of the demand, are dropped, since no choice of stations can serve them", len(dropped), len(q.Trips), 100*lost/total)
	if likeliest == "" {
		return text
	}
	return fmt.Sprintf("%s. The likeliest cause: %s. For example, %s", text, likeliest, example[likeliest])
}

func (q *Question) nameTrip(i int) string {
	trip, sites := q.in.Trips.List[i], q.in.Sites.List
	if trip.IsTour() {
		return fmt.Sprintf("the tour %s (%s)", q.in.Trips.TourName(i), q.in.Trips.Where(i))
	}
	return fmt.Sprintf("the trip from %s to %s (%s)", sites[trip.Origin].ID, sites[trip.Destination].ID, q.in.Trips.Where(i))
}
