package export

import (
	"cmp"
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

// mostCharges is how many routes, over all plans, have their charge on the page.
const mostCharges = 15_000

// charges returns those of the largest of a cell's shown routes that stop or halt.
func charges(in *prepare.Instance, cell *store.Cell, shown []int, most int) (list []store.Charge) {
	if cell.Plan != nil && cell.Plan.Timetable != nil {
		return timetableCharges(in, cell, most)
	}
	fleet := in.FleetIn(cell.Spec)
	for q, trip := range in.Trips.List {
		_, isShown := slices.BinarySearch(shown, q)
		if cell.Plan == nil || (!isShown && shown != nil) || !fleet.Trucks[trip.Vehicle].Timed() {
			continue
		}
		for k, part := range cell.Plan.PartsOf(q, trip.Demand) {
			if len(part.Stops) > 0 || trip.IsTour() {
				list = append(list, store.Charge{Trip: q, Part: k, Points: chargeAlong(fleet, trip, part.Route)})
			}
		}
	}
	slices.SortStableFunc(list, func(a, b store.Charge) int { return cmp.Compare(in.Trips.Demand(b.Trip), in.Trips.Demand(a.Trip)) })
	return list[:min(len(list), most)]
}

// chargeAlong has a point for the start, and for each call one for the arrival and one for the departure.
func chargeAlong(fleet *prepare.Fleet, trip inputs.Trip, route store.Route) (points []float32) {
	truck, legs := fleet.Truck(trip), fleet.Legs(trip, route)
	add := func(minutes, km float64) {
		points = append(points, float32(math.Round(minutes)), float32(math.Round(truck.Percent(km))))
	}
	add(0, truck.StartKm)
	for i, end := range truck.Drive(legs) {
		add(end.Minutes, end.ArriveKm)
		add(end.Minutes+legs[i].StopMinutes+end.PauseMinutes, end.LeaveKm)
	}
	return points
}
