package inputs

import (
	"fmt"
	"math"
	"slices"

	"crslp/internal/table"
	"crslp/solve"
)

var (
	haltFields = []table.Field{
		{
			Name: "dwell_minutes", Quantity: table.Duration, Aliases: []string{"dwell", "dwell_time", "service_time", "service_minutes", "service", "stop_duration"},
			Hints: []string{"dwell", "standzeit", "stay", "unload", "duration"}, Unless: "arrival",
		},
		{Name: "charger_kw", Hints: []string{"charger", "kw"}},
	}
	tourFields = slices.Concat(tourNameFields, []table.Field{
		field("site", "site_id", "stop_id", "stop", "location_id", "location", "halt", "customer_id"),
		latField, lonField,
		field("order", "sequence", "seq", "stop_sequence", "stop_order", "stop_number", "stop_no", "step", "leg"),
		{Name: "arrival", Quantity: table.Duration, Aliases: []string{"arrival_time", "arrive", "arrived", "arrived_at", "ankunft"}},
		{Name: "departure", Quantity: table.Duration, Aliases: []string{"departure_time", "depart", "departed", "departed_at", "abfahrt"}},
		{Name: "km", Quantity: table.Length, Aliases: []string{"distance", "length", "leg_distance", "leg_length", "leg_km"}},
		field("kwh", "energy_kwh", "leg_kwh", "consumption_kwh"),
	}, haltFields)
)

// tourRow is a halt, or a leg with the halt at its end. Absent numbers are NaN.
type tourRow struct {
	// trip has what the row says of the whole tour. Its origin is that of a leg.
	trip   Trip
	stated [len(tourWideFields)]string
	halt   Halt
	// leg is the one that ends here.
	leg Leg
	// ownDwell says that the row gives the halt's dwell.
	ownDwell bool
	// route and vehicle are from the columns that could have named the tour, but do not.
	route, vehicle     string
	order              float64
	arrival, departure moment
}

// tourWideFields stand on a tour's first row.
var tourWideFields = [...]string{"demand", "vehicle", "start_percent", "max_minutes"}

type tourRows struct {
	name string
	rows []tourRow
	// resumed is the line at which its rows go on after another tour's, or 0.
	resumed int
}

// byLeg reports that each row is a drive rather than a halt.
func (r *tripReader) byLeg() bool {
	has := func(end string) bool { return r.t.Has(end) || r.t.Has(end+"_lat") }
	return has("origin") && has("destination")
}

func (r *tripReader) readTours() {
	t := r.t
	if !r.byLeg() && !t.Has("site") && (!t.Has("lat") || !t.Has("lon")) {
		t.Add(fmt.Errorf("%s: there is no column \"site\", nor lat and lon, nor origin and destination; add it, or name yours in the config with `columns: {site: NAME}`", r.from.Name))
		return
	}
	r.ids.nearby = r.sites.byPosition()
	tours := r.gatherTours()
	r.settleDates(tours)
	if t.Err() != nil {
		return
	}
	depot := r.placeDepot(nil)
	var days []*tourRows
	for _, tour := range tours {
		if r.putInOrder(tour) {
			days = append(days, r.daysOf(tour)...)
		}
	}
	for _, tour := range days {
		if r.agrees(tour) {
			r.keepTour(tour, depot)
		}
	}
	r.explainNames(tours)
	r.concludeTours(days)
}

func (r *tripReader) gatherTours() (tours []*tourRows) {
	byName := map[string]*tourRows{}
	var last *tourRows
	for row := range r.t.Rows() {
		name := r.tourName(row)
		tour := byName[name]
		if tour == nil {
			tour = &tourRows{name: name}
			byName[name] = tour
			tours = append(tours, tour)
		} else if tour != last && tour.resumed == 0 {
			tour.resumed = row.Line()
		}
		tour.rows = append(tour.rows, r.tourRow(row))
		last = tour
	}
	return tours
}

func (r *tripReader) concludeTours(tours []*tourRows) {
	t := r.t
	hasTimes := t.Has("arrival") && t.Has("departure")
	if !t.Has("dwell_minutes") && math.IsNaN(r.source.DwellMinutes) && !hasTimes {
		t.Notices.Warnf("%s: halts take no time, so nothing charges there; add a column dwell_minutes, or arrival and departure, or set trips.dwell_minutes", r.from.Name)
	}
	if t.Has("dwell_minutes") && hasTimes && r.timesBeatDwells() {
		t.Notices.Notef("%s: where a halt has an arrival and a departure, they give its dwell, and not the column %q", r.from.Name, t.Heading("dwell_minutes"))
	}
	if t.Has("arrival") || t.Has("departure") {
		r.warnOfUnkeptTimes(&t.Notices)
	}
	isLone := func(tour *tourRows) bool { return len(tour.rows) == 1 && !r.byLeg() }
	if i := slices.IndexFunc(tours, isLone); i >= 0 {
		t.Notices.Warnf("%s%d: the tour %.60q has a single halt, and all such are left out; if the row belongs to another tour, correct its name",
			t.Place(), tours[i].rows[0].trip.Line, tours[i].name)
	}
	if r.ids.snapped > 0 {
		t.Notices.Notef("%s: %d halts lie within %g m of a site, and are taken to be at it", r.from.Name, r.ids.snapped, 1000*sameSiteKm)
	}
	r.checkLegs()
}

func (r *tripReader) halt(row table.Row, site int) Halt {
	halt := Halt{Site: site, DwellMinutes: r.source.Dwell()}
	if dwell, ok := row.Measure("dwell_minutes", table.Duration, 1e5); ok {
		halt.DwellMinutes = dwell
	}
	if kW, _ := row.Amount("charger_kw", maxAmount); kW > 0 {
		halt.ChargerKW = readPower(row, "charger_kw")
	}
	return halt
}

func (r *tripReader) tourRow(row table.Row) tourRow {
	var from, to int
	if r.byLeg() {
		from = r.ids.end(row, "origin")
		to = r.ids.end(row, "destination")
	} else {
		to = r.ids.place(row, "site", "lat", "lon")
	}
	read := tourRow{
		halt:      r.halt(row, to),
		leg:       readLeg(row),
		ownDwell:  row.Text("dwell_minutes") != "",
		route:     r.besideTour(row, "route"),
		vehicle:   r.besideTour(row, "vehicle_id"),
		order:     math.NaN(),
		arrival:   readMoment(r.t, row, "arrival"),
		departure: readMoment(r.t, row, "departure"),
	}
	for i, name := range tourWideFields {
		read.stated[i] = r.besideTour(row, name)
	}
	read.trip = r.trip(row, from, to)
	if r.t.Has("order") && row.Need("order") != "" {
		read.order, _ = row.Number("order")
	}
	return read
}

func (r *tripReader) fault(tour *tourRows, line int, problem string) bool {
	r.t.Add(fmt.Errorf("%s%d: the tour %.60q %s", r.t.Place(), line, tour.name, problem))
	return false
}

// agrees reports that no later row contradicts the first.
func (r *tripReader) agrees(tour *tourRows) bool {
	first := tour.rows[0]
	if len(r.vehicles) > 0 && first.stated[1] == "" && r.vehicles[0] != "" {
		return r.fault(tour, first.trip.Line, "names no vehicle on its first row; name one, or set vehicle.range_km as the default")
	}
	for _, row := range tour.rows[1:] {
		for i, name := range tourWideFields {
			if row.stated[i] != "" && row.stated[i] != first.stated[i] {
				return r.fault(tour, row.trip.Line, fmt.Sprintf("has %.40q in the column %q, but %.40q on its first row, %d. That column holds for the whole tour; if it means something else, list it under `ignore`",
					row.stated[i], r.t.Heading(name), first.stated[i], first.trip.Line))
			}
		}
	}
	return true
}

// keepTour is given the site of its depot, or noDepot.
func (r *tripReader) keepTour(tour *tourRows, depot int) {
	first := tour.rows[0]
	calls, isValid := r.callsOf(tour)
	if !isValid {
		return
	}
	if len(calls) > solve.MostHalts+2 && !r.config.Timetable {
		r.fault(tour, first.trip.Line, fmt.Sprintf("has %d halts, above the limit of %d; give each day its own tour", len(calls), solve.MostHalts+2))
		return
	}
	trip := r.tourOver(first.trip, tour.name, viaDepot(calls, depot))
	trip.Tour.IsDated = first.arrival.dated || first.departure.dated
	r.keep(trip, r.t.Has("demand") && first.stated[0] == "")
}

// tourOver makes a trip the tour of some calls.
func (r *tripReader) tourOver(trip Trip, name string, calls []call) Trip {
	trip.Origin = calls[0].Site
	trip.Destination = calls[len(calls)-1].Site
	trip.Tour = &Tour{Name: name}
	for i, c := range calls {
		if i > 0 {
			trip.Tour.Legs = append(trip.Tour.Legs, c.leg)
		}
		if i > 0 && i < len(calls)-1 {
			trip.Tour.Halts = append(trip.Tour.Halts, c.Halt)
		}
		if r.config.Timetable || r.source.GTFS {
			trip.Tour.Stays = append(trip.Tour.Stays, c.Stay)
		}
	}
	if trip.Tour.Stays == nil && !slices.ContainsFunc(trip.Tour.Legs, Leg.IsOwn) {
		trip.Tour.Legs = nil
	}
	trip.Tour.LastChargerKW = calls[len(calls)-1].ChargerKW
	return trip
}
