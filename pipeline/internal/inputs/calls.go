package inputs

import (
	"fmt"
	"math"
	"slices"

	"crslp/internal/notice"
	"crslp/internal/table"
)

// call is a halt or one of a tour's ends, with the leg that leads there.
type call struct {
	Halt
	Stay
	leg      Leg
	line     int
	ownDwell bool
}

// clockSlackMinutes forgives times that are rounded to the minute.
const clockSlackMinutes = 1

// callsOf lists all a tour's, and reports that they fit its clock. Those in a row at one site are one, unless a leg between them has a length.
func (r *tripReader) callsOf(tour *tourRows) (calls []call, isValid bool) {
	given := r.rowsAsCalls(tour.rows)
	for i, c := range given {
		isHalt := i > 0 && i < len(given)-1
		if isHalt && !r.dwellFits(tour, given, i) {
			return nil, false
		}
		if stay := c.Departure - c.Arrival; stay >= 0 && (!c.ownDwell || r.timesBeatDwells()) {
			c.DwellMinutes = math.Round(stay*1e3) / 1e3
		}
		last := len(calls) - 1
		if last < 0 || calls[last].Site != c.Site || c.leg.hasLength() {
			calls = append(calls, c)
			continue
		}
		if !r.standsStill(tour, calls[last], c) {
			return nil, false
		}
		calls[last] = calls[last].prolonged(c)
	}
	return calls, r.completeTimes(tour, calls)
}

func (r *tripReader) rowsAsCalls(rows []tourRow) (calls []call) {
	if r.byLeg() {
		calls = []call{{Halt: Halt{Site: rows[0].trip.Origin}, Stay: Stay{math.NaN(), rows[0].departure.minutes}, leg: noLeg(), line: rows[0].trip.Line}}
	}
	for i, row := range rows {
		c := call{Halt: row.halt, Stay: Stay{row.arrival.minutes, row.departure.minutes}, leg: row.leg, line: row.trip.Line, ownDwell: row.ownDwell}
		if r.byLeg() {
			c.Departure = math.NaN()
		}
		if r.byLeg() && i+1 < len(rows) {
			c.Departure = rows[i+1].departure.minutes
		}
		calls = append(calls, c)
	}
	if calls[0].leg.hasLength() {
		r.lengthsBeforeStart = append(r.lengthsBeforeStart, calls[0].line)
	}
	return calls
}

// timesBeatDwells reports that the column of dwells is only guessed to be one, or that the clock is to be kept.
func (r *tripReader) timesBeatDwells() bool {
	_, isMapped := r.from.Source.Columns["dwell_minutes"]
	isNamed := table.Column{Heading: r.t.Heading("dwell_minutes")}.Mentions("dwell")
	return r.config.Timetable || (!isMapped && !isNamed)
}

// dwellFits reports that a stated dwell is no longer than the known times before and after it leave.
func (r *tripReader) dwellFits(tour *tourRows, calls []call, i int) bool {
	c := calls[i]
	isOverruled := c.Departure >= c.Arrival && r.timesBeatDwells()
	if !c.ownDwell || isOverruled {
		return true
	}
	since, until := c.Arrival, c.Departure
	for k := i - 1; k >= 0 && math.IsNaN(since); k-- {
		since = known(calls[k].Departure, calls[k].Arrival)
	}
	for k := i + 1; k < len(calls) && math.IsNaN(until); k++ {
		until = known(calls[k].Arrival, calls[k].Departure)
	}
	if c.DwellMinutes > until-since+clockSlackMinutes {
		return r.fault(tour, c.line, fmt.Sprintf("dwells for %g minutes by the column %q, but its times leave only %.4g; correct one of them, or state the unit, as in `units: {dwell_minutes: seconds}`",
			c.DwellMinutes, r.t.Heading("dwell_minutes"), until-since))
	}
	return true
}

// known returns the first, unless that is NaN.
func known(first, second float64) float64 {
	if math.IsNaN(first) {
		return second
	}
	return first
}

// standsStill is for two calls in a row at one site, with no length between them. If time passes, the vehicle may be driving a loop.
func (r *tripReader) standsStill(tour *tourRows, before, c call) bool {
	away := c.Arrival - before.Departure
	mayLoop := !c.leg.IsOwn() && (away > clockSlackMinutes || (r.byLeg() && math.IsNaN(away)))
	switch {
	case mayLoop && r.config.Timetable:
		return r.fault(tour, c.line, "comes back to the site that it left, and nothing says how far it drove; give the row its km or kwh, or 0 if the vehicle stood there")
	case mayLoop:
		r.loops = append(r.loops, c.line)
	}
	return true
}

// prolonged adds a second stay at the same site, with no more energy than the two give apart.
func (c call) prolonged(other call) call {
	energy := c.ChargerKW*c.DwellMinutes + other.ChargerKW*other.DwellMinutes
	dwell := c.DwellMinutes + other.DwellMinutes
	// Unless it was away for a while, it has stood there from the first time to the last.
	wasAway := other.Arrival-c.Departure > clockSlackMinutes && !other.leg.IsOwn()
	c.Arrival = known(c.Arrival, c.Departure)
	c.Departure = known(other.Departure, other.Arrival+other.DwellMinutes)
	if stay := c.Departure - c.Arrival; stay > dwell && !wasAway {
		dwell = math.Round(stay*1e3) / 1e3
	}
	c.DwellMinutes = dwell
	c.ChargerKW = 0
	if energy > 0 {
		c.ChargerKW = energy / dwell
	}
	return c
}

// completeTimes gives each call the time that it lacks, from its dwell, and each leg its minutes. It reports that a timetable has them all.
func (r *tripReader) completeTimes(tour *tourRows, calls []call) bool {
	for i := range calls {
		c := &calls[i]
		c.Departure = known(c.Departure, c.Arrival+c.DwellMinutes)
		c.Arrival = known(c.Arrival, c.Departure-c.DwellMinutes)
		if i > 0 && c.Arrival >= calls[i-1].Departure {
			c.leg.Minutes = c.Arrival - calls[i-1].Departure
		}
		switch {
		case !r.config.Timetable:
		case math.IsNaN(c.Arrival):
			return r.fault(tour, c.line, "has no time here, and a timetable needs one at each halt; give its arrival and its departure")
		case i > 0 && c.Arrival < calls[i-1].Departure-clockSlackMinutes:
			return r.fault(tour, c.line, fmt.Sprintf("arrives before the dwell in row %d has ended; correct the time or the dwell", calls[i-1].line))
		case i > 0 && c.Arrival < calls[i-1].Departure:
			calls[i-1].Departure = max(calls[i-1].Arrival, c.Arrival)
			c.Arrival = calls[i-1].Departure
			c.Departure = max(c.Departure, c.Arrival)
			c.leg.Minutes = 0
		}
	}
	return true
}

func (r *tripReader) warnOfUnkeptTimes(notices *notice.List) {
	const text = "%s: the clock times only give the order and the dwells, so a stop may make a vehicle late, and chargers are not counted for who is there at once"
	switch {
	case r.config.Timetable:
	case r.source.StatesTimetable:
		notices.Notef(text, r.from.Name)
	default:
		notices.Warnf(text+"; `trips.timetable: true` keeps the times, and `false` confirms this", r.from.Name)
	}
}

func readLeg(row table.Row) Leg {
	leg := noLeg()
	if km, ok := row.Measure("km", table.Length, maxMeasure); ok {
		leg.Km = km
	}
	if kWh, ok := row.Amount("kwh", maxMeasure); ok {
		leg.KWh = kWh
	}
	return leg
}

// checkLegs looks for signs that the lengths are not those of the legs that end at their rows.
func (r *tripReader) checkLegs() {
	t := r.t
	if r.loops != nil {
		t.Notices.Warnf("%s%d: this row and %d more come back to the site that they left, and count as no drive; give a loop its length in a column km", t.Place(), r.loops[0], len(r.loops)-1)
	}
	if r.lengthsBeforeStart != nil {
		t.Notices.Warnf("%s%d: this first row of a tour, and %d more, have a length, which is left out, since a row's km or kwh is that of the leg that ends there; if yours begin there, move them down a row",
			t.Place(), r.lengthsBeforeStart[0], len(r.lengthsBeforeStart)-1)
	}
	var speeds []float64
	rising, falling := 0, 0
	for _, trip := range r.list {
		for i, leg := range trip.Tour.Legs {
			if leg.Km > 0 && leg.Minutes > 0 {
				speeds = append(speeds, 60*leg.Km/leg.Minutes)
			}
			if i > 0 && leg.Km > trip.Tour.Legs[i-1].Km {
				rising++
			} else if i > 0 && leg.Km <= trip.Tour.Legs[i-1].Km {
				falling++
			}
		}
	}
	const fastestKmh, chance = 250, 4
	slices.Sort(speeds)
	if len(speeds) > 0 && speeds[len(speeds)/2] > fastestKmh {
		t.Add(fmt.Errorf("%s: by the column %q and the times, most legs are driven at over %d km/h; state its unit, as in `units: {km: m}`, or list it under `ignore`", r.from.Name, t.Heading("km"), fastestKmh))
	}
	if rising >= chance && falling == 0 {
		t.Notices.Warnf("%s: the column %q is read as each leg's own length, but only ever rises, as an odometer does; if it is one, give the differences", r.from.Name, t.Heading("km"))
	}
}
