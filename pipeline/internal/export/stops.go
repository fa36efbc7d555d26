package export

import (
	"iter"
	"strconv"

	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/prepare"
)

func rounded(value float64) string { return (store.Number(value).Round(6) + 0).String() }

// stopRows yields a row for each timed stop.
func stopRows(in *prepare.Instance, cell *store.Cell) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		more := yield([]string{"trip", "station", "km", "minutes", "arrive_percent", "leave_percent", "energy", "pause_minutes", "demand", "roadside_minutes", "format_version", "tour", "leg"})
		fleet := in.FleetIn(cell.Spec)
		for part := range cell.Plan.Stopping(in.Trips.Demand) {
			trip := in.Trips.List[part.Trip]
			truck := fleet.Truck(trip)
			if !truck.Timed() {
				continue
			}
			drive := fleet.Drive(trip, part.Route)
			for i, call := range prepare.Calls(trip, part.Route) {
				if call.Stop < 0 {
					continue
				}
				end := drive[i]
				more = more && yield([]string{
					strconv.Itoa(part.Trip + 1),
					in.Sites.List[call.Site].ID,
					rounded(end.Km),
					rounded(end.Minutes),
					rounded(truck.Percent(end.ArriveKm)),
					rounded(truck.Percent(end.LeaveKm)),
					rounded(end.TakenKm() * fleet.EnergyPerKm[trip.Vehicle]),
					rounded(end.PauseMinutes),
					table.FormatNumber(part.Demand),
					rounded(end.RoadsideMinutes),
					formatVersion,
					in.Trips.TourName(part.Trip),
					legNumber(trip, call.Leg),
				})
			}
		}
	}
}
