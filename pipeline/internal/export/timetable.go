package export

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"

	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

// chargingRows yields one for each session of a timetable.
func chargingRows(in *prepare.Instance, timetable *store.Timetable) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		more := yield([]string{"tour", "station", "start", "end", "kw", "energy", "vehicle", "charger", "trip", "format_version"})
		for _, s := range timetable.Sessions {
			charger := inputs.OwnCharger
			if s.Charger != 0 {
				charger = strconv.Itoa(s.Charger)
			}
			more = more && yield([]string{
				in.Trips.TourName(s.Trip), in.Sites.List[s.Site].ID, store.Clock(s.Start), store.Clock(s.End),
				store.Number(s.KW()).Round(4).String(), rounded(s.KWh), strconv.Itoa(s.Vehicle), charger, strconv.Itoa(s.Trip + 1), formatVersion,
			})
		}
	}
}

// timetableStages is stagesOf for a tour that is served on a timetable. Its charging takes no time beyond its dwells.
func timetableStages(trip inputs.Trip, route store.Route) (stages []stage) {
	for _, leg := range trip.Legs() {
		minutes := store.Number(leg.Minutes).Round(6)
		stages = append(stages, stage{Route: store.Route{Km: store.Number(leg.Km).Round(9), Minutes: minutes}, driving: minutes})
	}
	for k, site := range route.Stops {
		stages[route.LegOf(k)].Stops = []int{site}
	}
	return stages
}

// timetableCharges follows each vehicle that is served, up to so many.
func timetableCharges(in *prepare.Instance, cell *store.Cell, most int) (list []store.Charge) {
	fleet, sessionsOf := in.FleetIn(cell.Spec), map[[2]int][]store.Session{}
	for _, s := range cell.Plan.Timetable.Sessions {
		vehicle := [2]int{s.Trip, s.Vehicle}
		sessionsOf[vehicle] = append(sessionsOf[vehicle], s)
	}
	for q, trip := range in.Trips.List {
		for k := 0; k < int(trip.Demand) && cell.Plan.Routes[q].Served() && len(list) < most; k++ {
			list = append(list, store.Charge{Trip: q, Part: k, Points: chargeOverDay(fleet, trip, sessionsOf[[2]int{q, k + 1}])})
		}
	}
	return list
}

// chargeOverDay has a point for each departure and arrival, and for each session's start and end.
func chargeOverDay(fleet *prepare.Fleet, trip inputs.Trip, sessions []store.Session) (points []float32) {
	battery, stays := fleet.Battery(trip), trip.Tour.Stays
	kWh := battery.StartKWh
	add := func(minutes float64) {
		point := []float32{float32(math.Round(10*minutes) / 10), float32(math.Round(1000*kWh/battery.KWh) / 10)}
		if len(points) == 0 || !slices.Equal(points[len(points)-2:], point) {
			points = append(points, point...)
		}
	}
	add(stays[0].Departure)
	for c, call := range fleet.Day(trip).Calls {
		kWh -= call.KWh
		add(stays[c+1].Arrival)
		for len(sessions) > 0 && sessions[0].End <= call.Until+1e-4 {
			add(sessions[0].Start)
			kWh += sessions[0].KWh
			add(sessions[0].End)
			sessions = sessions[1:]
		}
		add(call.Until)
	}
	return points
}

// timetableAssumptions is assumptions for a study that has one.
func timetableAssumptions(in *prepare.Instance) (list []string) {
	c, specs := in.Config, in.Config.Questions()
	for _, t := range c.Vehicles() {
		who := "A vehicle"
		if t.Name != "" {
			who = fmt.Sprintf("The vehicle %q", t.Name)
		}
		text := fmt.Sprintf("%s has a battery of %s kWh", who, either(specs, func(s store.Spec) store.Number { return store.Number(t.KWh(s)) }))
		if !c.LacksConsumption {
			text += fmt.Sprintf(", uses %s kWh a km,", either(specs, func(s store.Spec) store.Number { return store.Number(t.EnergyPerKm(s)) }))
		}
		list = append(list, text+fmt.Sprintf(" and takes up to %g kW, with no taper. It sets out %s %% full, is never fuller, and never falls below %s %%. Connecting takes the first %g min of a dwell.",
			t.Rules.Battery.ChargerKW,
			either(specs, func(s store.Spec) store.Number { start, _ := t.Tank(s); return start }),
			either(specs, func(s store.Spec) store.Number { _, reserve := t.Tank(s); return reserve }), t.ConnectMinutes))
	}
	list = append(list,
		"Each vehicle keeps its clock times and makes no detour. It charges only while it dwells at a station. Delays are not modelled, so the plan has no time to spare for them.",
		"A charger serves one vehicle at a time. It may pass from one to another within their dwells, which takes no time.",
		fmt.Sprintf("A new station has up to %d chargers of %g kW, unless its site says otherwise. The charging is spread so that the stations' peaks are low.", len(c.Sizes.Menu), c.ChargerKW()))
	list = append(list, describeNights(in)...)
	if slices.ContainsFunc(in.Trips.List, givesKWh) {
		list = append(list, "A leg that gives its own kWh uses that, whatever the vehicle's consumption.")
	}
	if in.Trips.HasOwnStarts() {
		list = append(list, "Tours that have a start of their own set out with that charge.")
	}
	if c.Solve.Nested {
		list = append(list, "Each phase keeps the stations of the one before, at least as large.")
	}
	return append(list, supplyAssumptions(in)...)
}

func givesKWh(trip inputs.Trip) bool {
	return slices.ContainsFunc(trip.Legs(), func(leg inputs.Leg) bool { return !math.IsNaN(leg.KWh) })
}

func describeNights(in *prepare.Instance) (list []string) {
	sources := in.Config.Trips.Sources()
	for _, source := range sources {
		text := "The night is not planned: each vehicle is taken to be charged elsewhere before it sets out."
		if depot := source.Depot; depot != nil {
			place := cmp.Or(depot.ID, fmt.Sprintf("%g, %g", depot.Lat, depot.Lon))
			text = fmt.Sprintf("Each vehicle drives from the depot at %s and back, and is charged to its start there before it sets out the next day.", place)
		} else if source.Night {
			text = "Each vehicle is charged back to its start at its last halt, before the time of its first departure on the next day."
		}
		if len(sources) > 1 {
			text = fmt.Sprintf("In %s: %s", source.Table.Name, text)
		}
		list = append(list, text)
	}
	return list
}
