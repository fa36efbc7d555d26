package cells

import (
	"cmp"
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

const dayMinutes = 24 * 60

// dayOf is given each site's terminal node.
func (q *Question) dayOf(trip inputs.Trip, terminal []int) solve.Day {
	day := q.fleet.Day(trip)
	for c := range day.Calls {
		day.Calls[c].Node = terminal[day.Calls[c].Node]
	}
	return day
}

// chargesOf turns sessions into the solver's charges, given each site's station.
func chargesOf(sessions []store.Session, stationAt func(site int) int) (charges []solve.Charge) {
	for _, s := range sessions {
		charge := solve.Charge{Trip: s.Trip, Vehicle: s.Vehicle, Station: solve.OwnCharger, Start: s.Start, End: s.End, KWh: s.KWh}
		if s.Charger != 0 {
			charge.Station, charge.Charger = stationAt(s.Site), max(0, s.Charger)
		}
		charges = append(charges, charge)
	}
	return charges
}

// storeCharging also takes the capacities off the stations, since they only repeat the chargers.
func (q *Question) storeCharging(stored *store.Plan, plan *solve.Plan) {
	stored.Timetable = &store.Timetable{Days: q.PeriodDays, Sessions: []store.Session{}}
	for _, charge := range plan.Charging {
		session := store.Session{Trip: charge.Trip, Vehicle: charge.Vehicle, Charger: charge.Charger, Start: charge.Start, End: charge.End, KWh: charge.KWh}
		if charge.Station != solve.OwnCharger {
			session.Site = q.SiteOf(charge.Station)
		} else {
			calls := q.Days[charge.Trip].Calls
			at := slices.IndexFunc(calls, func(call solve.Call) bool { return call.Until >= (charge.Start+charge.End)/2 })
			session.Site = q.in.Nodes[calls[at].Node].Site
		}
		stored.Timetable.Sessions = append(stored.Timetable.Sessions, session)
	}
	for i := range stored.Stations {
		stored.Stations[i].Capacity = store.None()
	}
}

// dailyEnergies returns what the stations give in a day, by site.
func dailyEnergies(timetable *store.Timetable, sites int) []float64 {
	energies := make([]float64, sites)
	for _, s := range timetable.Sessions {
		if s.Charger != 0 {
			energies[s.Site] += s.KWh / float64(timetable.Days)
		}
	}
	// A schedule may be a little short, by rounding.
	for site, kWh := range energies {
		energies[site] = float64(store.Number(kWh).Round(3))
	}
	return energies
}

// annotateTimetable fills in the real load of each station, and what the nights still need.
func annotateTimetable(in *prepare.Instance, cell *store.Cell) {
	timetable, fleet := cell.Plan.Timetable, in.FleetIn(cell.Spec)
	bySite, charged := map[int][]store.Session{}, make([]float64, len(in.Trips.List))
	var all []store.Session
	for _, s := range timetable.Sessions {
		charged[s.Trip] += s.KWh
		if s.Charger != 0 {
			bySite[s.Site] = append(bySite[s.Site], s)
			all = append(all, s)
		}
	}
	timetable.PeakKW = peakOf(all, timetable.Days)
	for i := range cell.Plan.Stations {
		station := &cell.Plan.Stations[i]
		sessions, km := bySite[station.Site], 0.0
		for _, s := range sessions {
			km += s.KWh / fleet.EnergyPerKm[in.Trips.List[s.Trip].Vehicle] / float64(timetable.Days)
		}
		station.RefuelledKm = store.Number(km).Round(6)
		station.PeakKW = peakOf(sessions, timetable.Days)
		station.Hours = hoursOf(sessions, timetable.Days)
	}
	unplanned := 0.0
	for q, trip := range in.Trips.List {
		if !cell.Plan.Routes[q].Served() || in.PlansNight(trip) {
			continue
		}
		unplanned -= charged[q]
		for _, call := range fleet.Day(trip).Calls {
			unplanned += trip.Demand * call.KWh
		}
	}
	cell.UnplannedKWh = store.Number(unplanned / float64(timetable.Days)).Round(3)
}

// peakOf is the most kW that some sessions draw at one moment, when they repeat after so many days.
func peakOf(sessions []store.Session, days int) store.Number {
	type change struct{ minute, kW float64 }
	// One session's end and the next one's start may differ by rounding.
	const instant = 1e-6
	period := float64(days) * dayMinutes
	var changes []change
	for _, s := range sessions {
		start, end := s.Start+instant, s.End-instant
		for origin := period * math.Floor(start/period); origin < end && start < end; origin += period {
			changes = append(changes, change{max(start-origin, 0), s.KW()}, change{min(end-origin, period), -s.KW()})
		}
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Or(cmp.Compare(a.minute, b.minute), cmp.Compare(a.kW, b.kW)) })
	var kW, peak float64
	for _, c := range changes {
		kW += c.kW
		peak = max(peak, kW)
	}
	return store.Number(peak).Round(2)
}

// hoursOf has the mean of a day. An arrival is a vehicle that begins to charge after a pause.
func hoursOf(sessions []store.Session, days int) []store.Hour {
	var kWh, arrivals [24]float64
	hourOf := func(minute float64) int { return (int(math.Floor(minute/60))%24 + 24) % 24 }
	for i, s := range sessions {
		goesOn := i > 0 && sessions[i-1].Trip == s.Trip && sessions[i-1].Vehicle == s.Vehicle && s.Start-sessions[i-1].End < 1e-6
		if !goesOn {
			arrivals[hourOf(s.Start)]++
		}
		for hour := 60 * math.Floor(s.Start/60); hour < s.End; hour += 60 {
			kWh[hourOf(hour)] += s.KW() * (min(s.End, hour+60) - max(s.Start, hour)) / 60
		}
	}
	hours := make([]store.Hour, 24)
	for h := range hours {
		hours[h].Arrivals = store.Number(arrivals[h] / float64(days)).Round(4)
		hours[h].KW = store.Number(kWh[h] / float64(days)).Round(3)
	}
	return hours
}
