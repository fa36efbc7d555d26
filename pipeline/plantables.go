package pipeline

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"strconv"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/inputs"
)

// writePlanTables brings a cell's tables in line with its record. For a reused cell it says what it had to replace.
func (s *study) writePlanTables(cell *store.Cell, reused bool) error {
	tables := map[string][][]string{"stations.csv": nil, "routes.csv": nil, "dropped.csv": s.droppedRows(cell)}
	if cell.Plan != nil {
		tables["stations.csv"], tables["routes.csv"] = s.stationRows(cell.Plan), s.routeRows(cell)
	}
	if !reused {
		tables["stations.geojson"], tables["routes.geojson"] = nil, nil // they show an earlier plan
	}
	for name, rows := range tables {
		path := s.out(cell.Dir(), name)
		if rows == nil {
			if err := os.Remove(path); err != nil && !errors.Is(err, os.ErrNotExist) {
				return err
			}
			continue
		}
		content := table.EncodeCSV(rows)
		if old, err := os.ReadFile(path); err == nil && bytes.Equal(old, content) {
			continue
		}
		if reused {
			s.log.Line(fmt.Sprintf("solve: writing %s again, as it differs from the stored result", path))
		}
		if err := atomicfile.WriteBytes(path, content); err != nil {
			return err
		}
	}
	return nil
}

var formatVersion = strconv.Itoa(store.FormatVersion)

func (s *study) stationRows(plan *store.Plan) [][]string {
	rows := [][]string{{"id", "load", "capacity", "utilization_percent", "cost", "refuelled_km", "name", "lat", "lon", "format_version"}}
	for _, station := range plan.Stations {
		site := &s.sites.List[station.Site]
		rows = append(rows, []string{
			site.ID, station.Load.String(), station.Capacity.String(), station.UtilizationPercent().String(), station.Cost.String(),
			station.RefuelledKm.String(), site.Name, store.Number(site.Lat).String(), store.Number(site.Lon).String(), formatVersion,
		})
	}
	return rows
}

func (s *study) stopIDs(route store.Route) []string {
	ids := make([]string, len(route.Stops))
	for i, site := range route.Stops {
		ids[i] = s.sites.List[site].ID
	}
	return ids
}

func (s *study) tripCells(q int) []string {
	trip := s.trips[q]
	return []string{s.sites.List[trip.Origin].ID, s.sites.List[trip.Destination].ID, table.FormatNumber(trip.Demand)}
}

func (s *study) routeRows(cell *store.Cell) [][]string {
	rows := [][]string{{"origin", "destination", "demand", "stops", "km", "minutes", "served", "direct_km", "direct_minutes", "limit", "vehicle", "trip", "format_version"}}
	vehicles := s.config.Vehicles()
	for q, route := range cell.Plan.Routes {
		trip := s.trips[q]
		km, minutes, limit := store.None(), store.None(), store.Number(s.limit(trip, cell.Spec))
		if leg, ok := s.direct(trip); ok {
			km, minutes = store.Number(leg.Km), store.Number(leg.Minutes)
		}
		if limit < 0 {
			limit = store.None()
		}
		rows = append(rows, append(s.tripCells(q),
			inputs.JoinStops(s.stopIDs(route)), route.Km.String(), route.Minutes.String(), strconv.FormatBool(route.Served()),
			km.String(), minutes.String(), limit.String(), vehicles[trip.Vehicle].Name, strconv.Itoa(q+1), formatVersion))
	}
	return rows
}

func (s *study) droppedRows(cell *store.Cell) [][]string {
	if len(cell.Dropped) == 0 {
		return nil
	}
	rows := [][]string{{"origin", "destination", "demand", "reason", "trip", "format_version"}}
	for _, dropped := range cell.Dropped {
		rows = append(rows, append(s.tripCells(dropped.Trip), dropped.Reason, strconv.Itoa(dropped.Trip+1), formatVersion))
	}
	return rows
}
