// Package export writes stored cells out for people and for other programs.
package export

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"

	"crslp/internal/atomicfile"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/prepare"
)

// PlanTables brings a cell's tables in line with its record. For a reused cell it says what it had to replace.
func PlanTables(in *prepare.Instance, cell *store.Cell, reused bool) error {
	tables := map[string][]byte{
		"stations.csv":     nil,
		"routes.csv":       nil,
		"stops.csv":        nil,
		"charging.csv":     nil,
		"dropped.csv":      encode(droppedRows(in, cell)),
		"outages.csv":      encode(outageRows(in, cell)),
		"alternatives.csv": encode(alternativeRows(in, cell)),
		"hours.csv":        encode(hourRows(in, cell)),
		"gaps.csv":         encode(gapRows(cell)),
		"gaps.geojson":     gapFeatures(cell),
	}
	if cell.Plan != nil {
		tables["stations.csv"], tables["routes.csv"] = encode(stationRows(in, cell)), table.EncodeRows(routeRows(in, cell))
	}
	if cell.Plan != nil && in.Config.HasTimedStops() {
		tables["stops.csv"] = table.EncodeRows(stopRows(in, cell))
	}
	if cell.Plan != nil && cell.Plan.Timetable != nil {
		tables["charging.csv"] = table.EncodeRows(chargingRows(in, cell.Plan.Timetable))
	}
	if !reused {
		tables["stations.geojson"], tables["routes.geojson"] = nil, nil // they show an earlier plan
	}
	for name, content := range tables {
		path := in.Path(cell.Dir(), name)
		if content == nil {
			if err := os.Remove(path); err != nil && !errors.Is(err, os.ErrNotExist) {
				return err
			}
			continue
		}
		old, err := os.ReadFile(path)
		if err == nil && bytes.Equal(old, content) {
			continue
		}
		if reused && !losesNothing(old, content) {
			in.Log.Line(fmt.Sprintf("solve: writing %s again, as it differs from the stored result", path))
		}
		if err := atomicfile.WriteBytes(path, content); err != nil {
			return err
		}
	}
	return nil
}

// losesNothing reports that a table is the old one with further columns, as after an upgrade. A missing table had at most its header.
func losesNothing(old, current []byte) bool {
	oldLines, lines := bytes.Split(old, []byte("\n")), bytes.Split(current, []byte("\n"))
	if len(old) == 0 {
		return len(lines) <= 2
	}
	return slices.EqualFunc(oldLines, lines, func(oldLine, line []byte) bool {
		rest, starts := bytes.CutPrefix(line, oldLine)
		return starts && (len(rest) == 0 || rest[0] == ',')
	})
}

func encode(rows [][]string) []byte {
	if rows == nil {
		return nil
	}
	return table.EncodeCSV(rows)
}

var formatVersion = strconv.Itoa(store.FormatVersion)

func stationRows(in *prepare.Instance, cell *store.Cell) [][]string {
	rows := [][]string{{
		"id", "load", "capacity", "utilization_percent", "cost", "refuelled_km", "name", "lat", "lon", "format_version",
		"size", "chargers", "energy", "new", "wait_minutes",
		"chargers_added", "grid_kw", "connection_kw", "upgrade_cost", "peak_kw", "break_even", "needed_for", "road", "near",
		"revenue", "profit", "region", "in_use_percent",
	}}
	places := in.Towns()
	for _, station := range cell.Plan.Stations {
		site := &in.Sites.List[station.Site]
		var chargers, added, upgrade, revenue, profit string
		if cell.Money != nil {
			revenue, profit = station.Revenue.String(), station.Profit.String()
		}
		if station.Chargers > 0 {
			chargers = strconv.Itoa(station.Chargers)
			added = strconv.Itoa(station.NewChargers())
			upgrade = station.UpgradeCost.String()
		}
		rows = append(rows, []string{
			site.ID, station.Load.String(), station.Capacity.String(), station.UtilizationPercent().String(), station.Cost.String(),
			station.RefuelledKm.String(), site.Name, store.Number(site.Lat).String(), store.Number(site.Lon).String(), formatVersion,
			station.Size, chargers, station.Energy.String(), strconv.FormatBool(!station.Existing), station.WaitMinutes.String(),
			added, station.GridKW.IfPositive().String(), station.ConnectionKW.IfPositive().String(), upgrade,
			station.PeakKW.IfPositive().String(), station.BreakEven.IfPositive().String(), station.NeededFor,
			in.RoadOf(station.Site), places.Describe(site.Point()),
			revenue, profit, station.Region, station.InUsePercent.IfPositive().String(),
		})
	}
	return rows
}

func hourRows(in *prepare.Instance, cell *store.Cell) [][]string {
	queue := in.Config.Sizes.Queue
	if hasHours := in.Config.Timetable || (queue != nil && queue.Day != nil); cell.Plan == nil || !hasHours {
		return nil
	}
	rows := [][]string{{"id", "hour", "arrivals", "kw", "wait_minutes", "format_version"}}
	for _, station := range cell.Plan.Stations {
		for h, hour := range station.Hours {
			rows = append(rows, []string{in.Sites.List[station.Site].ID, strconv.Itoa(h), hour.Arrivals.String(), hour.KW.String(), hour.WaitMinutes.String(), formatVersion})
		}
	}
	return rows
}

func tripCells(in *prepare.Instance, q int, demand float64) []string {
	trip := in.Trips.List[q]
	return []string{in.Sites.List[trip.Origin].ID, in.Sites.List[trip.Destination].ID, table.FormatNumber(demand)}
}

func droppedRows(in *prepare.Instance, cell *store.Cell) [][]string {
	rows := [][]string{{"origin", "destination", "demand", "reason", "trip", "format_version", "tour", "kwh_needed"}}
	for _, dropped := range cell.Dropped {
		rows = append(rows, append(tripCells(in, dropped.Trip, in.Trips.List[dropped.Trip].Demand), dropped.Reason, strconv.Itoa(dropped.Trip+1), formatVersion, in.Trips.TourName(dropped.Trip), dropped.KWhNeeded.IfPositive().String()))
	}
	return rows
}

func outageRows(in *prepare.Instance, cell *store.Cell) [][]string {
	if cell.Outages == nil {
		return nil
	}
	total := store.Number(0)
	for _, trip := range in.Trips.List {
		total += store.Number(trip.Demand)
	}
	rows := [][]string{{"id", "demand_lost", "demand_lost_percent", "demand_lost_at_least", "name", "format_version"}}
	for _, outage := range cell.Outages {
		site := &in.Sites.List[outage.Site]
		rows = append(rows, []string{site.ID, outage.Lost.Round(6).String(), (100 * outage.Lost / total).Round(6).String(), outage.AtLeast.Round(6).String(), site.Name, formatVersion})
	}
	return rows
}
