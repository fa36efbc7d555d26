package prepare

import (
	"fmt"
	"math"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/solve"
)

const dayMinutes = 24 * 60

// settleTimetable counts the times from the first midnight, and checks what a timetable needs of the trips and the sites.
func (c *completion) settleTimetable() error {
	c.settleClock()
	vehicles, hasLimit := 0.0, false
	var ownAtCandidate []string
	for q, trip := range c.Trips.List {
		vehicles += trip.Demand
		hasLimit = hasLimit || !math.IsNaN(trip.MaxMinutes)
		if trip.Demand != math.Floor(trip.Demand) {
			c.fault(q, fmt.Sprintf("has a demand of %g, but a timetable counts whole vehicles; correct it, or trips.scale", trip.Demand))
		}
		for _, halt := range trip.Halts() {
			if site := &c.Sites.List[halt.Site]; halt.ChargerKW > 0 && site.Kind&expand.Station != 0 {
				ownAtCandidate = append(ownAtCandidate, site.ID)
			}
		}
	}
	if vehicles > solve.MostVehicles {
		c.faults.Add(fmt.Errorf("%s: the tours have %g vehicles, above the limit of %d for a timetable; plan a part of the fleet", c.Config.Path, vehicles, solve.MostVehicles))
	}
	for _, site := range c.Sites.List {
		if site.Kind&expand.Station != 0 && site.Capacity < math.Inf(1) {
			c.faults.Add(site.Fault("has a capacity, but a timetable counts chargers; give it max_chargers, and list the column under `ignore`"))
			break
		}
	}
	if hasLimit {
		c.Notices.Warnf("max_minutes has no effect, since the tours keep their clock times")
	}
	if ownAtCandidate != nil {
		c.Notices.Warnf("at a halt with a charger_kw, such as at %s, a vehicle uses only that charger of its own, and none that is built there", ownAtCandidate[0])
	}
	c.warnOfUnplannedStarts()
	return c.faults.Err()
}

// settleClock lets times with no date repeat every day, and others after the days that their tours begin on, or last for.
func (c *completion) settleClock() {
	first, last, longest := math.Inf(1), math.Inf(-1), 0.0
	for _, trip := range c.Trips.List {
		if stays := trip.Tour.Stays; trip.Tour.IsDated {
			first, last = min(first, stays[0].Departure), max(last, stays[0].Departure)
			longest = max(longest, stays[len(stays)-1].Arrival-stays[0].Departure)
		}
	}
	c.Trips.PeriodDays = 1
	if first > last {
		return
	}
	// Tours begin at about the same time each day, give or take some hours.
	const slackMinutes, mostDays = 3 * 60, 35
	days := max(math.Floor((last-first+slackMinutes)/dayMinutes)+1, math.Ceil(longest/dayMinutes))
	if last-first < dayMinutes && math.Floor(last/dayMinutes) == math.Floor(first/dayMinutes) {
		days = max(1, math.Ceil(longest/dayMinutes))
	}
	if days > mostDays {
		c.faults.Add(fmt.Errorf("%s: the tours span %g days, above the limit of %d for a timetable; keep a week of them with `where`", c.Config.Path, days, mostDays))
		return
	}
	c.Trips.PeriodDays = int(days)
	if days > 1 {
		c.Notices.Notef("the tours span %g days, and are taken to repeat after those; energy and hours are the mean of a day", days)
	}
	midnight := dayMinutes * math.Floor(first/dayMinutes)
	for _, trip := range c.Trips.List {
		for i := 0; i < len(trip.Tour.Stays) && trip.Tour.IsDated; i++ {
			stay := &trip.Tour.Stays[i]
			stay.Arrival, stay.Departure = toMillisecond(stay.Arrival-midnight), toMillisecond(stay.Departure-midnight)
		}
	}
}

func toMillisecond(minutes float64) float64 { return math.Round(minutes*60_000) / 60_000 }

// Battery is a vehicle's on a timetable, in kWh.
type Battery struct{ KWh, StartKWh, ReserveKWh float64 }

// Battery returns that of a trip's vehicle.
func (f *Fleet) Battery(trip inputs.Trip) Battery {
	start, reserve := f.in.Config.Vehicles()[trip.Vehicle].Tank(f.cell)
	if !math.IsNaN(trip.StartPercent) {
		start = store.Number(trip.StartPercent)
	}
	kWh := f.Trucks[trip.Vehicle].Battery.KWh
	return Battery{kWh, kWh * float64(start) / 100, kWh * float64(reserve) / 100}
}

// PlansNight reports that a tour is charged back to its start before it sets out again.
func (in *Instance) PlansNight(trip inputs.Trip) bool {
	if trip.Table == 0 {
		return in.Config.Trips.Night
	}
	return in.Config.Trips.Further[trip.Table-1].Night
}

// Day returns a tour on a timetable as the solver takes it, but with sites in place of nodes.
func (f *Fleet) Day(trip inputs.Trip) solve.Day {
	battery, tour := f.Battery(trip), trip.Tour
	day := solve.Day{UsableKWh: max(0, battery.StartKWh-battery.ReserveKWh), KW: f.Trucks[trip.Vehicle].Battery.ChargerKW, Refills: f.in.PlansNight(trip)}
	connect := f.in.Config.Vehicles()[trip.Vehicle].ConnectMinutes
	for l, site := range trip.Sites()[1:] {
		stay := tour.Stays[l+1]
		call := solve.Call{Node: site, KWh: tour.Legs[l].KWh}
		if math.IsNaN(call.KWh) {
			call.KWh = tour.Legs[l].Km * f.EnergyPerKm[trip.Vehicle]
		}
		switch {
		case l < len(tour.Halts):
			call.OwnKW = tour.Halts[l].ChargerKW
		case day.Refills:
			call.OwnKW = tour.LastChargerKW
			stay.Departure = nextDeparture(tour.Stays[0].Departure, stay.Arrival)
		default:
			stay.Departure = stay.Arrival
		}
		call.From, call.Until = min(stay.Arrival+connect, stay.Departure), stay.Departure
		day.Calls = append(day.Calls, call)
	}
	return day
}

// nextDeparture is at the time of day of the first, on the next day on which the vehicle is back by then.
func nextDeparture(first, back float64) float64 {
	return first + dayMinutes*max(1, math.Ceil((back-first)/dayMinutes))
}

// lastsAlone reports that a day needs no station.
func lastsAlone(day solve.Day) bool {
	const rounding = 1e-7
	used := 0.0
	for _, call := range day.Calls {
		used += call.KWh
		if used > day.UsableKWh+rounding {
			return false
		}
		used = max(0, used-min(call.OwnKW, day.KW)*(call.Until-call.From)/60)
	}
	return !day.Refills || used <= rounding
}

// digestTours adds what the tours say of their legs and times.
func digestTours(d *store.Digester, trip inputs.Trip) {
	for _, leg := range trip.Legs() {
		d.Texts("leg")
		d.Numbers(leg.Km, leg.KWh, leg.Minutes)
	}
	for i := 0; trip.Tour != nil && i < len(trip.Tour.Stays); i++ {
		d.Numbers(trip.Tour.Stays[i].Arrival, trip.Tour.Stays[i].Departure)
	}
}

// digestTimetable adds what a network's digest has in other studies.
func (in *Instance) digestTimetable() string {
	var d store.Digester
	d.Texts(in.Digest, "timetable")
	d.Numbers(float64(in.Trips.PeriodDays))
	for _, site := range in.Sites.List {
		d.Texts(site.ID)
		d.Numbers(float64(site.Kind), site.PowerIn(in.Config))
	}
	for _, trip := range in.Trips.List {
		d.Flags(in.PlansNight(trip))
		d.Numbers(trip.Tour.LastChargerKW)
	}
	return d.Sum()
}

// vehiclesDigest is that of a timetable's vehicles in a cell.
func (n *Networks) vehiclesDigest(cell store.Spec) string {
	var d store.Digester
	for _, t := range n.config.Vehicles() {
		start, reserve := t.Tank(cell)
		d.Numbers(t.KWh(cell), t.EnergyPerKm(cell), t.Rules.Battery.ChargerKW, t.ConnectMinutes, float64(start), float64(reserve))
	}
	return d.Sum()
}
