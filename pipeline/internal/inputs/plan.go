package inputs

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// JoinStops writes station ids with a vertical bar between them. A backslash escapes a bar or a backslash within one.
func JoinStops(ids []string) string {
	escaped := make([]string, len(ids))
	for i, id := range ids {
		escaped[i] = stopEscaper.Replace(id)
	}
	return strings.Join(escaped, "|")
}

var stopEscaper = strings.NewReplacer(`\`, `\\`, `|`, `\|`)

func splitStops(text string) (ids []string) {
	var id []byte
	for i := 0; i <= len(text) && text != ""; i++ {
		switch {
		case i == len(text) || text[i] == '|':
			ids, id = append(ids, strings.TrimSpace(string(id))), id[:0]
		case text[i] == '\\' && i+1 < len(text) && (text[i+1] == '|' || text[i+1] == '\\'):
			i++
			id = append(id, text[i])
		default:
			id = append(id, text[i])
		}
	}
	return ids
}

// Plan is a plan as its tables give it, in sites.
type Plan struct {
	Built []int
	// Stops is by trip. Claimed marks the trips that the table says are served.
	Stops   [][]int
	Claimed []bool
}

// Stations reads a table of station ids.
func (r *Reader) Stations(path string, sites *Sites) (stations []int, err error) {
	schema := table.Schema{Names: []string{"stations", "shortlist"}, Fields: []table.Field{required("id", "station", "site_id", "station_id", "site", "code", "name")}}
	err = r.read(tableAt(path), schema, func(t *table.Table) {
		ids := sites.lookup(t)
		for row := range t.Rows() {
			if site := ids.find(row, "id", row.Need("id"), expand.Station); site >= 0 && slices.Contains(stations, site) {
				row.Fault("id", fmt.Sprintf("the station %q is listed twice", row.Text("id")))
			} else {
				stations = append(stations, site)
			}
		}
	})
	return stations, err
}

func tableAt(path string) *config.Table {
	return &config.Table{File: config.File{Path: path, Name: filepath.Base(path)}}
}

// Plan reads stations.csv and routes.csv from a folder. Rows are matched to trips by their ends, in any order.
func (r *Reader) Plan(dir string, sites *Sites, trips []Trip) (*Plan, error) {
	built, err := r.Stations(filepath.Join(dir, "stations.csv"), sites)
	plan := &Plan{Built: built, Stops: make([][]int, len(trips)), Claimed: make([]bool, len(trips))}
	schema := table.Schema{Names: []string{"routes"}, Fields: []table.Field{originField, destinationField, required("stops"), field("demand"), field("served"), field("trip")}}
	return plan, errors.Join(err, r.read(tableAt(filepath.Join(dir, "routes.csv")), schema, func(t *table.Table) { plan.readRoutes(t, sites.lookup(t), trips) }))
}

func (plan *Plan) readRoutes(routes *table.Table, ids *lookup, trips []Trip) {
	waiting := map[[2]int][]int{}
	for q, trip := range trips {
		waiting[[2]int{trip.Origin, trip.Destination}] = append(waiting[[2]int{trip.Origin, trip.Destination}], q)
	}
	for row := range routes.Rows() {
		ends := [2]int{ids.find(row, "origin", row.Need("origin"), expand.Terminal), ids.find(row, "destination", row.Need("destination"), expand.Terminal)}
		k := matchTrip(row, waiting[ends], trips)
		if k < 0 {
			row.Fault("", fmt.Sprintf("the trips hold no further one from %q to %q with this demand", row.Text("origin"), row.Text("destination")))
			continue
		}
		q := waiting[ends][k]
		waiting[ends] = slices.Delete(waiting[ends], k, k+1)
		for _, id := range splitStops(row.Text("stops")) {
			if id == "" {
				row.Fault("stops", "a stop is empty; write ids as A|B")
			}
			plan.Stops[q] = append(plan.Stops[q], ids.find(row, "stops", id, expand.Station))
		}
		plan.Claimed[q] = len(plan.Stops[q]) > 0 || row.Flag("served")
	}
}

// matchTrip picks among trips with the same ends: the one that the row numbers, or else the first of its demand.
func matchTrip(row table.Row, candidates []int, trips []Trip) int {
	demand, hasDemand := row.Number("demand")
	fits := func(q int) bool {
		return !hasDemand || max(demand-trips[q].Demand, trips[q].Demand-demand) <= 1e-6*demand
	}
	if number, ok := row.Number("trip"); ok {
		if k := slices.Index(candidates, int(number)-1); k >= 0 && fits(candidates[k]) {
			return k
		}
	}
	return slices.IndexFunc(candidates, fits)
}
