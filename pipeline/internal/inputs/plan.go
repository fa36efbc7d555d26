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

// Plan reads stations.csv and routes.csv from a folder. Rows are matched to trips by their ends, in any order.
func (r Reader) Plan(dir string, sites *Sites, trips []Trip) (*Plan, error) {
	open := func(name string, fields ...table.Field) (*table.Table, error) {
		return r.open(&config.Table{File: config.File{Path: filepath.Join(dir, name), Name: name}}, fields)
	}
	stations, errStations := open("stations.csv", required("id"))
	routes, errRoutes := open("routes.csv", originField, destinationField, required("stops"), field("demand"), field("served"), field("trip"))
	if err := errors.Join(errStations, errRoutes); err != nil {
		return nil, err
	}
	plan := &Plan{Stops: make([][]int, len(trips)), Claimed: make([]bool, len(trips))}
	for row := range stations.Rows() {
		if site := sites.find(row, "id", row.Need("id"), expand.Station); site >= 0 && slices.Contains(plan.Built, site) {
			row.Fault("id", fmt.Sprintf("the station %q is listed twice", row.Text("id")))
		} else {
			plan.Built = append(plan.Built, site)
		}
	}
	waiting := map[[2]int][]int{}
	for q, trip := range trips {
		waiting[[2]int{trip.Origin, trip.Destination}] = append(waiting[[2]int{trip.Origin, trip.Destination}], q)
	}
	for row := range routes.Rows() {
		ends := [2]int{sites.find(row, "origin", row.Need("origin"), expand.Terminal), sites.find(row, "destination", row.Need("destination"), expand.Terminal)}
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
			plan.Stops[q] = append(plan.Stops[q], sites.find(row, "stops", id, expand.Station))
		}
		plan.Claimed[q] = len(plan.Stops[q]) > 0 || row.Flag("served")
	}
	return plan, errors.Join(stations.Err(), routes.Err())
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
