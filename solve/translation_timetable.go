package solve

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/stages"
	"crslp/solve/internal/timetable"
	"crslp/solve/internal/timetable/charging"
)

// fleet ties a Problem with a timetable to the question that its own search works on.
// The question's sites are the stations, and after them one for each call with a charger of the vehicle's own.
type fleet struct {
	*timetable.Question
	problem *Problem
	// tripOf is by day of the question, and callsOf has the call of each of its dwells.
	tripOf  []int
	callsOf [][]int
	// direct lists the trips that need no charger, and dropped those that no stations can serve.
	direct, dropped []int
}

// fleetWithin has each station's rank in a range, unless those are nil.
func (p *Problem) fleetWithin(ranges []stages.Range) *fleet {
	f := &fleet{Question: &timetable.Question{Goal: p.goal()}, problem: p}
	for v, station := range p.Stations {
		ranks := rangeOf(ranges, v)
		options := p.allowedOptions(v, ranks)
		slices.SortStableFunc(options, func(a, b model.Option) int {
			return cmp.Or(cmp.Compare(a.Capacity, b.Capacity), cmp.Compare(a.Cost, b.Cost))
		})
		f.Sites = append(f.Sites, timetable.Site{Options: options, Required: station.Required || ranks.Least > 0})
	}
	stationAt := p.stationsByNode()
	var days []charging.Day
	for q := range p.Days {
		day, calls := f.dayOf(q, stationAt)
		switch {
		case !day.Lasts(func(int) bool { return true }):
			f.dropped = append(f.dropped, q)
		case !day.NeedsCharger():
			f.direct = append(f.direct, q)
			f.GivenWorth += p.gain(q)
		case p.gain(q) > 0 || !p.partial():
			days = append(days, day)
			f.tripOf = append(f.tripOf, q)
			f.callsOf = append(f.callsOf, calls)
			f.Worths = append(f.Worths, p.gain(q))
		}
	}
	f.Network = charging.NewNetwork(days, len(f.Sites), p.period())
	return f
}

// dayOf keeps the calls at which trip q can charge, and its last one if that must refill it.
func (f *fleet) dayOf(q int, stationAt []int) (day charging.Day, calls []int) {
	p := f.problem
	given := &p.Days[q]
	day = charging.Day{Vehicles: int(p.Trips[q].Demand), UsableKWh: given.UsableKWh, Refills: given.Refills}
	for c := range given.Calls {
		call := &given.Calls[c]
		day.TotalKWh += call.KWh
		site, kW := p.supplierOf(given, call, stationAt)
		canCharge := site != noStation && call.Until > call.From
		switch isNight := given.Refills && c == len(given.Calls)-1; {
		case !canCharge && !isNight:
			continue
		case !canCharge:
			site = charging.NoSite
		case site == OwnCharger:
			site = len(f.Sites)
			f.Sites = append(f.Sites, timetable.Site{Options: []model.Option{{Capacity: math.Inf(1)}}, Required: true})
		}
		day.Dwells = append(day.Dwells, charging.Dwell{Site: site, From: call.From, Until: call.Until, KW: kW, UsedKWh: day.TotalKWh})
		calls = append(calls, c)
	}
	return day, calls
}

// adopt takes what a plan for this or a related problem builds and serves.
func (f *fleet) adopt(plan *Plan) timetable.Start {
	p := f.problem
	start := timetable.Start{Chargers: make([]int, len(f.Sites))}
	for at, v := range plan.Built {
		if v < 0 || v >= len(p.Stations) {
			continue
		}
		chargers := p.Stations[v].Capacity
		if at < len(plan.Sizes) && plan.Sizes[at] >= 0 && plan.Sizes[at] < len(p.menu(v)) {
			chargers = p.menu(v)[plan.Sizes[at]].Capacity
		}
		start.Chargers[v] = int(min(chargers, MostVehicles))
	}
	for _, q := range f.tripOf {
		start.Served = append(start.Served, q < len(plan.Routes) && plan.Routes[q].Served)
	}
	return start
}

// export turns a solution into the problem's plan.
func (f *fleet) export(solution *timetable.Solution) *Plan {
	p := f.problem
	plan := &Plan{Routes: make([]Route, len(p.Trips))}
	for v, option := range solution.Options[:len(p.Stations)] {
		if option == timetable.Unbuilt {
			continue
		}
		plan.Built = append(plan.Built, v)
		if p.Sizes != nil {
			plan.Sizes = append(plan.Sizes, f.Sites[v].Options[option].Position)
		}
	}
	// stationsUsed is by trip and call.
	stationsUsed := make([]map[int]int, len(p.Trips))
	for day, q := range f.tripOf {
		plan.Routes[q].Served = solution.Served[day]
		stationsUsed[q] = map[int]int{}
	}
	for _, s := range f.Network.Sessions(solution.Schedule, f.Chargers(solution)) {
		q := f.tripOf[s.Day]
		charge := Charge{Trip: q, Vehicle: s.Vehicle + 1, Station: OwnCharger, Start: s.Start, End: s.End, KWh: s.KWh}
		if s.Site < len(p.Stations) {
			charge.Station, charge.Charger = s.Site, s.Charger+1
			stationsUsed[q][f.callsOf[s.Day][s.Dwell]] = s.Site
		}
		plan.Charging = append(plan.Charging, charge)
	}
	for _, q := range f.direct {
		plan.Routes[q].Served = true
	}
	for q, used := range stationsUsed {
		plan.Routes[q].Stops = stopsAtCalls(used, len(p.Days[q].Calls))
	}
	return plan
}

// stopsAtCalls lists the stations that are used at some of a day's calls, as a tour's stops.
func stopsAtCalls(stationsUsed map[int]int, calls int) (stops []int) {
	for call := 0; call < calls && len(stationsUsed) > 0; call++ {
		if station, isUsed := stationsUsed[call]; isUsed {
			stops = append(stops, station)
		}
		if call < calls-1 {
			stops = append(stops, AtHalt)
		}
	}
	return stops
}
