package report

import (
	"fmt"
	"iter"
	"slices"

	"crslp/internal/store"
)

// dayView is a plan's timetable, for assets/day.js.
type dayView struct {
	Days     int              `json:"days"`
	Stations []stationDayView `json:"stations"`
	Vehicles []vehicleView    `json:"vehicles"`
	// Sessions has a position in Vehicles, a site, a charger, a start, an end and the kW. A charger of 0 is the vehicle's own.
	Sessions [][6]store.Number `json:"sessions"`
}

type stationDayView struct {
	Site     int          `json:"site"`
	Chargers int          `json:"chargers"`
	PeakKW   store.Number `json:"peak_kw"`
}

// vehicleView has no charge if the page has too many.
type vehicleView struct {
	Name   string    `json:"name"`
	Charge []float32 `json:"charge,omitempty"`
}

func (r *results) dayView(cell *store.Cell) *dayView {
	timetable, trips := cell.Plan.Timetable, r.variantOf(cell).Trips
	if timetable == nil {
		return nil
	}
	view := &dayView{Days: timetable.Days, Stations: []stationDayView{}, Vehicles: []vehicleView{}, Sessions: [][6]store.Number{}}
	for _, station := range busiestFirst(cell.Plan.Stations) {
		view.Stations = append(view.Stations, stationDayView{station.Site, station.Chargers, station.PeakKW})
	}
	first := make([]int, len(trips))
	for q, trip := range trips {
		first[q] = len(view.Vehicles)
		for k := 1; k <= int(trip.Demand) && cell.Plan.Routes[q].Served(); k++ {
			view.Vehicles = append(view.Vehicles, vehicleView{Name: vehicleName(trip, k)})
		}
	}
	for _, charge := range r.Charges[cell.Name()] {
		view.Vehicles[first[charge.Trip]+charge.Part].Charge = charge.Points
	}
	for _, s := range timetable.Sessions {
		view.Sessions = append(view.Sessions, [6]store.Number{
			store.Number(first[s.Trip] + s.Vehicle - 1), store.Number(s.Site), store.Number(s.Charger),
			store.Number(s.Start).Round(3), store.Number(s.End).Round(3), store.Number(s.KW()).Round(2),
		})
	}
	return view
}

func vehicleName(trip store.Trip, vehicle int) string {
	if trip.Demand == 1 {
		return trip.Tour
	}
	return fmt.Sprintf("%s, vehicle %d", trip.Tour, vehicle)
}

func (r *results) chargingRows(c *store.Cell) iter.Seq[row] {
	var rows []row
	for i := 0; c.Plan.Timetable != nil && i < len(c.Plan.Timetable.Sessions); i++ {
		s := c.Plan.Timetable.Sessions[i]
		rows = append(rows, row{
			r.variantOf(c).Trips[s.Trip].Tour, s.Vehicle, r.Sites[s.Site].ID, store.Number(s.Charger).IfPositive(),
			store.Clock(s.Start), store.Clock(s.End), store.Number(s.KW()).Round(2), store.Number(s.KWh).Round(3),
		})
	}
	return slices.Values(rows)
}
