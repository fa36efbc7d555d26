package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"crslp/internal/table"
)

// A tour is a vehicle's day, since the charge is carried through that. So a vehicle's name goes before a route's.
var (
	vehicleColumns = []string{"block_id", "vehicle_id", "truck_id", "bus_id", "van_id"}
	routeColumns   = []string{"route", "route_id", "trip_id", "shift_id"}
	tourNameFields = []table.Field{
		required("tour", slices.Concat([]string{"tour_id"}, vehicleColumns, routeColumns, []string{"vehicle"})...),
		field("route", routeColumns[1:]...),
		field("vehicle_id", vehicleColumns...),
		field("day", "date", "service_date"),
	}
)

// besideTour returns a cell, unless its column is the one that names the tour.
func (r *tripReader) besideTour(row table.Row, field string) string {
	if r.t.Heading(field) == r.t.Heading("tour") {
		return ""
	}
	return row.Text(field)
}

// namesVehicles reports that the tours' names are those of vehicles, which may come back on several days.
func (r *tripReader) namesVehicles() bool {
	return table.Column{Heading: r.t.Heading("tour")}.Named(vehicleColumns...)
}

func (r *tripReader) tourName(row table.Row) string {
	if day := row.Text("day"); day != "" && r.namesVehicles() && r.hasBesideTour("route") {
		return row.Need("tour") + " " + day
	}
	return row.Need("tour")
}

func (r *tripReader) hasBesideTour(field string) bool {
	return r.t.Has(field) && r.t.Heading(field) != r.t.Heading("tour")
}

// explainNames says which of two columns was taken for the tour, where the other would give other tours.
func (r *tripReader) explainNames(tours []*tourRows) {
	t := r.t
	if _, isMapped := r.from.Source.Columns["tour"]; isMapped {
		return
	}
	if r.namesVehicles() && !areAlike(tours, func(row tourRow) string { return row.route }) {
		t.Notices.Warnf("%s: the column %q names the tours, and not %q, since a vehicle carries its charge through its day, whatever its routes are called; confirm it with `columns: {tour: %[2]q}`, or name the other there",
			r.from.Name, t.Heading("tour"), t.Heading("route"))
	}
	if !areAlike(tours, func(row tourRow) string { return row.vehicle }) {
		t.Notices.Warnf("%s: the column %q names the tours, and each sets out freshly charged, though by the column %q they are not one to a vehicle; confirm it with `columns: {tour: %[2]q}`, or name the other there",
			r.from.Name, t.Heading("tour"), t.Heading("vehicle_id"))
	}
}

// areAlike reports that another name, where rows have one, parts them just as the tours do.
func areAlike(tours []*tourRows, otherName func(tourRow) string) bool {
	tourOf, otherOf := map[string]*tourRows{}, map[*tourRows]string{}
	for _, tour := range tours {
		for _, row := range tour.rows {
			name := otherName(row)
			if name == "" {
				continue
			}
			if cmp.Or(tourOf[name], tour) != tour || cmp.Or(otherOf[tour], name) != name {
				return false
			}
			tourOf[name], otherOf[tour] = tour, name
		}
	}
	return true
}

// daysOf parts a vehicle's rows where it begins a route on a later date. They are in order.
func (r *tripReader) daysOf(tour *tourRows) (days []*tourRows) {
	dateOf := func(row tourRow) float64 {
		if times := r.times(row); len(times) > 0 && times[0].dated {
			return math.Floor(times[0].minutes / dayMinutes)
		}
		return math.NaN()
	}
	first := 0
	for i := 1; i <= len(tour.rows); i++ {
		beginsDay := i < len(tour.rows) && r.namesVehicles() && tour.rows[i].route != tour.rows[i-1].route && dateOf(tour.rows[i]) > dateOf(tour.rows[i-1])
		if beginsDay || i == len(tour.rows) {
			days = append(days, &tourRows{name: tour.name, rows: tour.rows[first:i]})
			first = i
		}
	}
	for i := 0; i < len(days) && len(days) > 1; i++ {
		date := time.Unix(int64(dateOf(days[i].rows[0]))*dayMinutes*60, 0).UTC()
		days[i].name = fmt.Sprintf("%s %s", tour.name, date.Format(time.DateOnly))
	}
	return days
}
