package cells

import (
	"fmt"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/queue"
)

// countStops notes a station's where some hold a charger for longer than a service, so that its load is more than their number.
func countStops(in *prepare.Instance, cell *store.Cell) {
	service := in.ServiceMinutes(cell.Spec)
	if service == 0 {
		return
	}
	fleet := in.FleetIn(cell.Spec)
	stops, loads := make([]float64, len(in.Sites.List)), make([]float64, len(in.Sites.List))
	for part := range cell.Plan.Stopping(in.Trips.Demand) {
		for k, hold := range fleet.Holds(in.Trips.List[part.Trip], part.Route, service) {
			stops[part.Stops[k]] += part.Demand
			loads[part.Stops[k]] += part.Demand * hold
		}
	}
	for i := range cell.Plan.Stations {
		station := &cell.Plan.Stations[i]
		station.Stops = 0
		if loads[station.Site] > stops[station.Site] {
			station.Stops = store.Number(stops[station.Site])
		}
	}
}

// queueAt returns a station's queue, with the mean time for which its stops hold a charger, and how many it has in a day.
func queueAt(sizes config.Sizes, station *store.Station) (own queue.Model, stops float64) {
	own = *sizes.Queue
	if station.Stops == 0 {
		return own, float64(station.Load)
	}
	own.ServiceMinutes *= float64(station.Load / station.Stops)
	return own, float64(station.Stops)
}

// warnOfLongHolds points out where fewer but longer charges keep the chargers as busy as the sizes allow, but make the wait longer.
func warnOfLongHolds(in *prepare.Instance, cell *store.Cell) {
	promised := store.Number(in.Config.Sizes.WaitMinutes)
	slow := slices.DeleteFunc(slices.Clone(cell.Plan.Stations), func(s store.Station) bool { return s.Stops == 0 || s.WaitMinutes <= promised })
	if len(slow) > 0 {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("long charges at halts make the mean wait in the peak hour longer than the promised %s minutes at %d stations, such as %s with %s; lower wait_minutes, or keep clock times with trips.timetable",
			promised, len(slow), in.Sites.List[slow[0].Site].ID, slow[0].WaitMinutes.Round(1)))
	}
}

// warnOfOverdraw checks that no station gives more than its chargers can, in a day or at its peak. The model keeps that
// wherever it times the charges, so a plan breaks it only if the study's own numbers contradict each other.
func warnOfOverdraw(in *prepare.Instance, cell *store.Cell) {
	const rounding = 1 + 1e-6
	var faults []string
	for _, station := range cell.Plan.Stations {
		site := &in.Sites.List[station.Site]
		kW := store.Number(float64(station.Chargers) * site.PowerIn(in.Config))
		switch {
		case kW == 0 || !in.Config.CountsKWh():
		case station.Energy > 24*kW*rounding:
			faults = append(faults, fmt.Sprintf("%s gives %s kWh a day, and its chargers at most %s", site.ID, station.Energy.Round(0), (24*kW).Round(0)))
		case station.PeakKW > kW*rounding+1e-3:
			faults = append(faults, fmt.Sprintf("%s peaks at %s kW, and its chargers have %s", site.ID, station.PeakKW.Round(0), kW.Round(0)))
		}
	}
	if faults != nil {
		cell.Caveats = append(cell.Caveats, fmt.Sprintf("%d stations cannot deliver what the plan asks of them: %s. The study lets a charger serve more than its power allows; set vehicle.stop_minutes and remove service_minutes, or lower the sizes' capacities",
			len(faults), faults[0]))
	}
}
