package export

import (
	"iter"
	"strconv"

	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

func stopIDs(in *prepare.Instance, stops []int) string {
	ids := make([]string, len(stops))
	for i, site := range stops {
		ids[i] = in.Sites.List[site].ID
	}
	return inputs.JoinStops(ids)
}

// stage is a route from one halt to the next, or a plain trip's whole. Its numbers are absent if it is not served.
type stage struct {
	store.Route
	driving, charging, breaks store.Number
}

// stagesOf has one for each leg of a trip.
func stagesOf(in *prepare.Instance, fleet *prepare.Fleet, trip inputs.Trip, route store.Route) []stage {
	stages := make([]stage, len(trip.Halts())+1)
	if none := store.None(); !route.Served() {
		for i := range stages {
			stages[i] = stage{route, none, none, none}
		}
		return stages
	}
	if in.Config.Timetable {
		return timetableStages(trip, route)
	}
	truck, legs := fleet.Truck(trip), fleet.Legs(trip, route)
	if !truck.Timed() {
		whole := stage{Route: route}
		for _, leg := range legs {
			whole.driving += store.Number(leg.Minutes)
			whole.breaks += store.Number(truck.Breaks.Earned(leg.Minutes))
		}
		whole.charging = max(0, route.Minutes-whole.driving-whole.breaks)
		return []stage{whole}
	}
	drive, km := truck.Drive(legs), in.DrivenKm(trip, route)
	for i, call := range prepare.Calls(trip, route) {
		s := &stages[call.Leg]
		if call.Stop >= 0 {
			s.Stops = append(s.Stops, call.Site)
		}
		s.Km = (s.Km + store.Number(km[i])).Round(9)
		s.driving += store.Number(legs[i].Minutes)
		s.charging += store.Number(legs[i].StopMinutes - legs[i].DwellMinutes)
		s.breaks += store.Number(drive[i].RoadsideMinutes + drive[i].PauseMinutes)
		s.Minutes = (s.driving + s.charging + s.breaks).Round(9)
	}
	return stages
}

// routeRows yields one for each leg of each part, one at a time, since there may be millions.
func routeRows(in *prepare.Instance, cell *store.Cell) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		more := yield([]string{
			"origin", "destination", "demand", "stops", "km", "minutes", "served", "direct_km", "direct_minutes", "limit",
			"vehicle", "trip", "format_version", "driving_minutes", "charging_minutes", "break_minutes", "tour", "leg",
		})
		vehicles, fleet := in.Config.Vehicles(), in.FleetIn(cell.Spec)
		for q, trip := range in.Trips.List {
			sites, limit := trip.Sites(), store.Number(in.Limit(trip, cell.Spec))
			if limit < 0 || in.Config.Timetable {
				limit = store.None()
			}
			for _, part := range cell.Plan.AllPartsOf(q, trip.Demand) {
				for leg, s := range stagesOf(in, fleet, trip, part.Route) {
					km, minutes := store.None(), store.None()
					if direct, ok := in.DirectLeg(trip, leg); ok {
						km, minutes = store.Number(direct.Km), store.Number(direct.Minutes)
					}
					more = more && yield([]string{
						in.Sites.List[sites[leg]].ID, in.Sites.List[sites[leg+1]].ID, table.FormatNumber(part.Demand),
						stopIDs(in, s.Stops), s.Km.String(), s.Minutes.String(), strconv.FormatBool(part.Served()),
						km.String(), minutes.String(), limit.String(), vehicles[trip.Vehicle].Name, strconv.Itoa(q + 1), formatVersion,
						s.driving.Round(6).String(), s.charging.Round(6).String(), s.breaks.Round(6).String(),
						in.Trips.TourName(q), legNumber(trip, leg),
					})
				}
			}
		}
	}
}

// legNumber is empty for a plain trip.
func legNumber(trip inputs.Trip, leg int) string {
	if trip.Tour == nil {
		return ""
	}
	return strconv.Itoa(leg + 1)
}
