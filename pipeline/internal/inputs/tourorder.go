package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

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
		r.sortByNumber(tour)
	case !slices.ContainsFunc(tour.rows, lacksDate):
		slices.SortStableFunc(tour.rows, func(a, b tourRow) int { return cmp.Compare(r.times(a)[0].minutes, r.times(b)[0].minutes) })
	case tour.resumed > 0 && r.hasBesideTour("route"):
		r.sortRoutes(tour)
	case tour.resumed > 0:
		return r.fault(tour, tour.rows[0].trip.Line, fmt.Sprintf("goes on at row %d, after another tour; keep its rows together, or add a column `order`", tour.resumed))
	}
	return r.timesRise(tour) && r.rowsJoin(tour)
}

// sortByNumber lets the numbers begin again with each of a vehicle's routes.
func (r *tripReader) sortByNumber(tour *tourRows) {
	slices.SortStableFunc(tour.rows, func(a, b tourRow) int { return cmp.Compare(a.order, b.order) })
	for i := 1; i < len(tour.rows); i++ {
		if tour.rows[i].order == tour.rows[i-1].order {
			r.sortRoutes(tour)
			return
		}
	}
}

// sortRoutes keeps each route's rows together and in their order. The routes go by their first times or, if one has none, as in the file.
func (r *tripReader) sortRoutes(tour *tourRows) {
	firstTime, firstLine := map[string]float64{}, map[string]int{}
	for _, row := range tour.rows {
		firstLine[row.route] = min(cmp.Or(firstLine[row.route], row.trip.Line), row.trip.Line)
		_, hasTime := firstTime[row.route]
		if times := r.times(row); len(times) > 0 && !hasTime {
			firstTime[row.route] = times[0].minutes
		}
	}
	if len(firstTime) < len(firstLine) {
		clear(firstTime)
	}
	slices.SortStableFunc(tour.rows, func(a, b tourRow) int {
		return cmp.Or(cmp.Compare(firstTime[a.route], firstTime[b.route]), firstLine[a.route]-firstLine[b.route])
	})
}

// timesRise takes a time of day that falls back by half a day or more for one after midnight.
func (r *tripReader) timesRise(tour *tourRows) bool {
	latest, latestLine, days := math.Inf(-1), 0, 0.0
	for i := range tour.rows {
		row := &tour.rows[i]
		times := []*moment{&row.arrival, &row.departure}
		if r.byLeg() {
			slices.Reverse(times)
		}
		for _, at := range times {
			if !at.given() {
				continue
			}
			if isClock := !at.dated && at.minutes < dayMinutes; isClock {
				if latest-(at.minutes+days*dayMinutes) >= dayMinutes/2 {
					days++
					r.t.Notices.Notef("%s: a time that falls back by 12 hours or more is taken to be on the next day", r.from.Name)
				}
				at.minutes += days * dayMinutes
			}
			if at.minutes < latest {
				return r.fault(tour, row.trip.Line, fmt.Sprintf("is out of order: this row has a time before one in row %d; correct them, and give a time on a later day its date, or count on past 24:00", latestLine))
			}
			latest, latestLine = at.minutes, row.trip.Line
		}
	}
	return true
}

func (r *tripReader) rowsJoin(tour *tourRows) bool {
	for i := 1; i < len(tour.rows); i++ {
		row, before := tour.rows[i], tour.rows[i-1]
		if row.order == before.order && row.route == before.route {
			return r.fault(tour, row.trip.Line, fmt.Sprintf("has the number %g here and in row %d; give each row its own, and each day its own tour", row.order, before.trip.Line))
		}
		isPlaced := row.trip.Origin >= 0 && before.halt.Site >= 0
		if r.byLeg() && isPlaced && row.trip.Origin != before.halt.Site {
			return r.fault(tour, row.trip.Line, fmt.Sprintf("has legs that do not join: row %d ends at %q, but this one begins at %q; add the drive between them, or correct the order",
				before.trip.Line, r.sites.List[before.halt.Site].ID, r.sites.List[row.trip.Origin].ID))
		}
	}
	return true
}
