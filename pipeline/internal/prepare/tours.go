package prepare

import (
	"fmt"
	"math"
	"slices"

	"crslp/internal/lines"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/gtfs"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// completion gives the tours what had to wait for the roads: the lengths that they do not state, and the times of empty runs.
type completion struct {
	Study
	*Routed
	firstCell store.Spec
	faults    table.Faults
	// These count the empty runs that go by the straight line, those that do not fit their time, and the legs whose km come from their kWh.
	straight, hurried, reckoned int
	// stretches has, for each leg with km of its own, how many times as long as the roads' that is.
	stretches []float64
}

func (s Study) withToursCompleted(r Routed) (*Routed, error) {
	if !s.Config.Trips.HasTours() || r.Trips == nil {
		return &r, nil
	}
	c := &completion{Study: s, Routed: &r, firstCell: s.Config.Questions()[0]}
	r.Notices = slices.Clone(r.Notices)
	r.Trips = new(*r.Trips)
	r.Trips.List = slices.Clone(r.Trips.List)
	for q := range r.Trips.List {
		c.complete(q)
	}
	if err := c.faults.Err(); err != nil {
		return nil, err
	}
	c.conclude()
	if s.Config.Timetable {
		return &r, c.settleTimetable()
	}
	c.warnOfUnplannedStarts()
	return &r, nil
}

func (c *completion) fault(q int, problem string) {
	c.faults.Add(fmt.Errorf("%s: the tour %.60q %s", c.Trips.Where(q), c.Trips.TourName(q), problem))
}

func (c *completion) complete(q int) {
	trip := &c.Trips.List[q]
	sites := trip.Sites()
	if trip.Legs() == nil {
		if !c.Config.HasRoads() {
			c.fault(q, "has no km, and the study no roads; give each leg its km or kwh, or add roads.osm, roads.table or roads.matrix")
		}
		return
	}
	trip.Tour = new(*trip.Tour)
	tour := trip.Tour
	tour.Legs, tour.Stays, tour.Halts = slices.Clone(tour.Legs), slices.Clone(tour.Stays), slices.Clone(tour.Halts)
	for l := range tour.Legs {
		if problem := c.completeLeg(trip, l, sites[l], sites[l+1]); problem != "" {
			c.fault(q, fmt.Sprintf("has a leg from %q to %q that %s", c.Sites.List[sites[l]].ID, c.Sites.List[sites[l+1]].ID, problem))
			return
		}
		if tour.Legs[l].IsEmptyRun {
			c.timeEmptyRun(tour, l)
		}
	}
	for i := 0; i < len(tour.Halts) && tour.Stays != nil; i++ {
		tour.Halts[i].DwellMinutes = tour.Stays[i+1].Departure - tour.Stays[i+1].Arrival
	}
}

// completeLeg returns what is wrong with it, or "". Without a timetable it takes the roads' time, since its detours do.
func (c *completion) completeLeg(trip *inputs.Trip, l, from, to int) (problem string) {
	leg, matrix := &trip.Tour.Legs[l], c.Legs[trip.Vehicle].Matrix
	road, hasRoad := matrix.Leg(from, to)
	hasRoad = hasRoad && from != to
	road.Km -= matrix.AboardKm(from, to)
	if !hasRoad && leg.IsEmptyRun && !c.Config.HasRoads() {
		road, hasRoad = c.straightRun(from, to)
		leg.Km = road.Km
	}
	vehicle := c.Config.Vehicles()[trip.Vehicle]
	switch {
	case !math.IsNaN(leg.KWh) && vehicle.Rules.Battery.KWh == 0:
		return "gives its kwh, though the vehicle has no battery; give it one, or list the column under `ignore`"
	case !math.IsNaN(leg.KWh) && c.Config.Solve.ByDistance:
		return "gives its kwh, which cannot go with `measure: distance`; give its km"
	case math.IsNaN(leg.KWh) && c.Config.LacksConsumption:
		return "has no kwh, and nothing says what the vehicle uses; add vehicle.battery.kwh_per_km"
	case !leg.IsOwn() && !hasRoad && (c.Config.Timetable || !c.Config.HasRoads() || from == to):
		return "has no length of its own, and no road; give it its km or kwh, or add roads that join the two"
	case !leg.IsOwn() && c.Config.Timetable, math.IsNaN(leg.Km) && leg.IsOwn() && hasRoad:
		leg.Km = road.Km
	case math.IsNaN(leg.Km) && leg.IsOwn():
		leg.Km = leg.KWh / vehicle.EnergyPerKm(c.firstCell)
		c.reckoned++
	case leg.Km > 0 && hasRoad && road.Km > 0 && !leg.IsEmptyRun:
		c.stretches = append(c.stretches, leg.Km/road.Km)
	}
	switch {
	case hasRoad && (leg.IsEmptyRun || !c.Config.Timetable):
		leg.Minutes = road.Minutes
	case math.IsNaN(leg.Minutes) && leg.IsOwn():
		leg.Minutes = 60 * leg.Km / c.Config.Roads.SpeedKmh
	}
	return ""
}

func (c *completion) straightRun(from, to int) (run routing.Leg, isKnown bool) {
	run.Km = gtfs.EmptyDetour * lines.Km(c.Sites.List[from].Point(), c.Sites.List[to].Point())
	run.Minutes = 60 * run.Km / gtfs.EmptyKmh
	c.straight++
	return run, !math.IsNaN(run.Km)
}

// timeEmptyRun lets it leave at once or, from a depot, just in time.
func (c *completion) timeEmptyRun(tour *inputs.Tour, l int) {
	leg, from, to := &tour.Legs[l], &tour.Stays[l], &tour.Stays[l+1]
	if math.IsNaN(leg.Minutes) { // no road leads there, and so the tour is dropped
		leg.Minutes = 0
	}
	if math.IsNaN(from.Departure) {
		from.Departure = to.Arrival - leg.Minutes
		return
	}
	to.Arrival = from.Departure + leg.Minutes
	if to.Arrival > to.Departure+1 {
		c.hurried++
	}
	if to.Arrival > to.Departure {
		to.Arrival = to.Departure
		leg.Minutes = to.Arrival - from.Departure
	}
}

func (c *completion) conclude() {
	if c.straight > 0 {
		c.Notices.Notef("with no roads, %d empty runs are taken as %g times the straight line, at %d km/h", c.straight, gtfs.EmptyDetour, gtfs.EmptyKmh)
	}
	if c.hurried > 0 {
		c.Notices.Warnf("%d empty runs take over a minute longer than the time between their two trips, and are taken to arrive as the next one leaves", c.hurried)
	}
	if c.reckoned > 0 && !c.Config.LacksConsumption {
		c.Notices.Notef("%d legs give their kwh but no km, and have no road; their km are worked out from the vehicle's consumption", c.reckoned)
	}
	if len(c.stretches) == 0 {
		return
	}
	slices.Sort(c.stretches)
	const far = 2
	if median := c.stretches[len(c.stretches)/2]; median > far || median < 1.0/far {
		c.Notices.Warnf("the tours' own km are used, and are typically %.3g times those of the roads; check their unit, and that each is the leg that ends at its row", median)
	}
}

// warnOfUnplannedStarts is for tours whose batteries someone must fill before they set out.
func (c *completion) warnOfUnplannedStarts() {
	sources, vehicles := c.Config.Trips.Sources(), c.Config.Vehicles()
	isUnplanned := func(trip inputs.Trip) bool {
		source := &sources[trip.Table]
		return source.Tours && !source.StatesNight && vehicles[trip.Vehicle].Rules.Battery.KWh > 0
	}
	if !slices.ContainsFunc(c.Trips.List, isUnplanned) {
		return
	}
	if c.Config.Timetable {
		c.Notices.Warnf("the night is not planned: nothing gives the vehicles the charge that they set out with; trips.depot or `trips.night: true` plans it, and `false` confirms this")
		return
	}
	c.Notices.Warnf("nothing plans the charge that the tours set out with, nor the chargers for it; `trips.timetable: true` with trips.night or trips.depot does, and `trips.night: false` confirms this")
}
