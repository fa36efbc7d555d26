package inputs

import (
	"cmp"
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
	tourFields = append([]table.Field{
		required("tour", "tour_id", "route", "route_id", "trip_id", "shift_id", "vehicle_id", "truck_id"),
		field("site", "site_id", "stop_id", "stop", "location_id", "location", "halt", "customer_id"),
		latField, lonField,
		field("order", "sequence", "seq", "stop_sequence", "stop_order", "stop_number", "stop_no", "step", "leg"),
		{Name: "arrival", Quantity: table.Duration, Aliases: []string{"arrival_time", "arrive", "arrived", "arrived_at", "ankunft"}},
		{Name: "departure", Quantity: table.Duration, Aliases: []string{"departure_time", "depart", "departed", "departed_at", "abfahrt"}},
	}, haltFields...)
)

// tourRow is a halt, or a leg with the halt at its end. Absent numbers are NaN.
type tourRow struct {
	// trip has what the row says of the whole tour. Its origin is that of a leg.
	trip   Trip
	stated [len(tourWideFields)]string
	halt   Halt
	// ownDwell says that the row gives the halt's dwell.
	ownDwell           bool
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
	var tours []*tourRows
	byName := map[string]*tourRows{}
	var last *tourRows
	for row := range t.Rows() {
		name := row.Need("tour")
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
	if t.Err() != nil {
		return
	}
	for _, tour := range tours {
		if r.putInOrder(tour) && r.agrees(tour) {
			r.keepTour(tour)
		}
	}
	if !t.Has("dwell_minutes") && math.IsNaN(r.source.DwellMinutes) && (!t.Has("arrival") || !t.Has("departure")) {
		t.Notices.Warnf("%s: halts take no time, so nothing charges there; add a column dwell_minutes, or arrival and departure, or set trips.dwell_minutes", r.from.Name)
	}
	isLone := func(tour *tourRows) bool { return len(tour.rows) == 1 && !r.byLeg() }
	if i := slices.IndexFunc(tours, isLone); i >= 0 {
		t.Notices.Warnf("%s%d: the tour %.60q has a single halt, and all such are left out; if the row belongs to another tour, correct its name",
			t.Place(), tours[i].rows[0].trip.Line, tours[i].name)
	}
	if r.ids.snapped > 0 {
		t.Notices.Notef("%s: %d halts lie within %g m of a site, and are taken to be at it", r.from.Name, r.ids.snapped, 1000*sameSiteKm)
	}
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
		ownDwell:  row.Text("dwell_minutes") != "",
		order:     math.NaN(),
		arrival:   readMoment(r.t, row, "arrival"),
		departure: readMoment(r.t, row, "departure"),
	}
	for i, name := range tourWideFields {
		read.stated[i] = row.Text(name)
	}
	read.trip = r.trip(row, from, to)
	if r.t.Has("order") && row.Need("order") != "" {
		read.order, _ = row.Number("order")
	}
	return read
}

func (r *tripReader) fault(tour *tourRows, row tourRow, problem string) bool {
	r.t.Add(fmt.Errorf("%s%d: the tour %.60q %s", r.t.Place(), row.trip.Line, tour.name, problem))
	return false
}

// times lists the row's known times, as they happen.
func (r *tripReader) times(row tourRow) []moment {
	times := []moment{row.arrival, row.departure}
	if r.byLeg() {
		slices.Reverse(times)
	}
	return slices.DeleteFunc(times, func(m moment) bool { return !m.given() })
}

// putInOrder sorts a tour's rows by their numbers or their dates, and reports that they then follow each other.
func (r *tripReader) putInOrder(tour *tourRows) bool {
	lacksDate := func(row tourRow) bool {
		times := r.times(row)
		return len(times) == 0 || !times[0].dated
	}
	switch {
	case r.t.Has("order"):
		slices.SortStableFunc(tour.rows, func(a, b tourRow) int { return cmp.Compare(a.order, b.order) })
	case !slices.ContainsFunc(tour.rows, lacksDate):
		slices.SortStableFunc(tour.rows, func(a, b tourRow) int { return cmp.Compare(r.times(a)[0].minutes, r.times(b)[0].minutes) })
	case tour.resumed > 0:
		return r.fault(tour, tour.rows[0], fmt.Sprintf("goes on at row %d, after another tour; keep its rows together, or add a column `order`", tour.resumed))
	}
	latest, latestLine := math.Inf(-1), 0
	for i, row := range tour.rows {
		for _, at := range r.times(row) {
			if at.minutes < latest {
				return r.fault(tour, row, fmt.Sprintf("is out of order: this row has a time before one in row %d; correct them, and give times past midnight a date", latestLine))
			}
			latest, latestLine = at.minutes, row.trip.Line
		}
		if i == 0 {
			continue
		}
		before := tour.rows[i-1]
		if row.order == before.order {
			return r.fault(tour, row, fmt.Sprintf("has the number %g here and in row %d; give each row its own, and each day its own tour", row.order, before.trip.Line))
		}
		isPlaced := row.trip.Origin >= 0 && before.halt.Site >= 0
		if r.byLeg() && isPlaced && row.trip.Origin != before.halt.Site {
			return r.fault(tour, row, fmt.Sprintf("has legs that do not join: row %d ends at %q, but this one begins at %q; add the drive between them, or correct the order",
				before.trip.Line, r.sites.List[before.halt.Site].ID, r.sites.List[row.trip.Origin].ID))
		}
	}
	return true
}

// agrees reports that no later row contradicts the first.
func (r *tripReader) agrees(tour *tourRows) bool {
	first := tour.rows[0]
	if len(r.vehicles) > 0 && first.stated[1] == "" && r.vehicles[0] != "" {
		return r.fault(tour, first, "names no vehicle on its first row; name one, or set vehicle.range_km as the default")
	}
	for _, row := range tour.rows[1:] {
		for i, name := range tourWideFields {
			if row.stated[i] != "" && row.stated[i] != first.stated[i] {
				return r.fault(tour, row, fmt.Sprintf("has %.40q in the column %q, but %.40q on its first row, %d. That column holds for the whole tour; if it means something else, list it under `ignore`",
					row.stated[i], r.t.Heading(name), first.stated[i], first.trip.Line))
			}
		}
	}
	return true
}

// halts lists all a tour's calls, its ends too. Those in a row at one site are one.
func (r *tripReader) halts(rows []tourRow) (halts []Halt) {
	if r.byLeg() {
		halts = []Halt{{Site: rows[0].trip.Origin}}
	}
	for i, row := range rows {
		departure := row.departure
		if r.byLeg() && i+1 < len(rows) {
			departure = rows[i+1].departure
		}
		if stay := departure.minutes - row.arrival.minutes; !row.ownDwell && stay >= 0 {
			row.halt.DwellMinutes = math.Round(stay*1e3) / 1e3
		}
		last := len(halts) - 1
		if last < 0 || halts[last].Site != row.halt.Site {
			halts = append(halts, row.halt)
			continue
		}
		halts[last] = halts[last].prolonged(row.halt)
	}
	return halts
}

// prolonged adds a second stay at the same site, with no more energy than the two give apart.
func (h Halt) prolonged(other Halt) Halt {
	energy := h.ChargerKW*h.DwellMinutes + other.ChargerKW*other.DwellMinutes
	h.DwellMinutes += other.DwellMinutes
	h.ChargerKW = 0
	if energy > 0 {
		h.ChargerKW = energy / h.DwellMinutes
	}
	return h
}

func (r *tripReader) keepTour(tour *tourRows) {
	first, halts := tour.rows[0], r.halts(tour.rows)
	if len(halts) > solve.MostHalts+2 {
		r.fault(tour, first, fmt.Sprintf("has %d halts, above the limit of %d; give each day its own tour", len(halts), solve.MostHalts+2))
		return
	}
	trip := first.trip
	trip.Origin = halts[0].Site
	trip.Destination = halts[len(halts)-1].Site
	trip.Tour = &Tour{Name: tour.name}
	if len(halts) > 2 {
		trip.Tour.Halts = halts[1 : len(halts)-1]
	}
	r.keep(trip, r.t.Has("demand") && first.stated[0] == "")
}
