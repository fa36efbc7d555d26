package inputs

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/store"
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

// Built is a station of a plan or a shortlist. Size is a position in the config's sizes, or -1 where the table names none.
type Built struct{ Site, Size int }

// Step is a row of a shortlist: a station as it stands from a year on. Year is 0 where the row gives none.
type Step struct {
	Built
	Year int
}

// Stations reads a table of station ids, which may give their sizes.
func (r *Reader) Stations(path string, sites *Sites, sizes config.Sizes) (stations []Built, err error) {
	steps, err := r.steps(path, sites, sizes, nil)
	for _, step := range steps {
		stations = append(stations, step.Built)
	}
	return stations, err
}

// Shortlist is Stations for a table that may name a station again for each year in which it grows. The earliest come first.
func (r *Reader) Shortlist(path string, sites *Sites, sizes config.Sizes) ([]Step, error) {
	steps, err := r.steps(path, sites, sizes, []table.Field{field("year", "from_year", "build_year", "opening_year")})
	slices.SortStableFunc(steps, func(a, b Step) int { return a.Year - b.Year })
	return steps, err
}

func (r *Reader) steps(path string, sites *Sites, sizes config.Sizes, further []table.Field) (steps []Step, err error) {
	fields := []table.Field{required("id", "station", "site_id", "station_id", "site", "code", "name"), field("size"), field("chargers")}
	schema := table.Schema{Names: []string{"stations", "shortlist"}, Fields: append(fields, further...)}
	err = r.read(tableAt(path), schema, func(t *table.Table) {
		ids, isListed := sites.lookup(t), map[[2]int]bool{}
		for row := range t.Rows() {
			site, year := ids.find(row, "id", row.Need("id"), expand.Station), readYear(row, "year")
			switch {
			case site < 0:
			case isListed[[2]int{site, year}]:
				row.Fault("id", fmt.Sprintf("the station %q is listed twice", row.Text("id")))
			case row.Text("chargers") != "0" || row.Text("size") != "":
				isListed[[2]int{site, year}] = true
				steps = append(steps, Step{Built{site, sizeOf(t, row, &sites.List[site], sizes.Menu)}, year})
			}
		}
	})
	return steps, err
}

// staysAsItIs reports that a row adds no chargers to an existing station.
func staysAsItIs(t *table.Table, row table.Row, site *Site) bool {
	chargers, stated := row.Number("chargers")
	switch {
	case stated && site.Chargers == 0:
		t.Notices.Warnf("%s: the chargers of the existing station %q are ignored; give them in the table of sites", row.Where(), site.ID)
	case stated && chargers < float64(site.Chargers):
		row.Fault("chargers", fmt.Sprintf("the station %q has %d chargers already; give those and any to add", site.ID, site.Chargers))
	case stated:
		return chargers == float64(site.Chargers)
	}
	return site.Chargers == 0 || stated || row.Text("size") == ""
}

func sizeOf(t *table.Table, row table.Row, site *Site, menu []config.Size) int {
	name, field := row.Text("size"), "size"
	if menu == nil || (site.Existing && staysAsItIs(t, row, site)) || (name == "" && row.Text("chargers") == "") {
		return -1
	}
	k := slices.IndexFunc(menu, func(size config.Size) bool { return strings.EqualFold(size.Name, name) })
	if chargers, ok := row.Number("chargers"); name == "" && !ok {
		return -1 // that is a fault already
	} else if name == "" {
		k, field = slices.IndexFunc(menu, func(size config.Size) bool { return float64(size.Chargers) == chargers }), "chargers"
	} else if ok && k >= 0 && menu[k].Chargers > 0 && float64(menu[k].Chargers) != chargers {
		row.Fault("chargers", fmt.Sprintf("the size %q has %d chargers, not %g; correct one of the two, or empty it", name, menu[k].Chargers, chargers))
	}
	if k < 0 {
		row.Fault(field, fmt.Sprintf("%q is none of the config's sizes", row.Text(field)))
	}
	return k
}

func tableAt(path string) *config.Table {
	return &config.Table{File: config.File{Path: path, Name: filepath.Base(path)}}
}

// Plan is a plan as its tables give it, in sites.
type Plan struct {
	Built []Built
	// Routes is by trip, and lists what the table says is served. It is nil if there is no such table.
	Routes [][]Route
}

// Route is some of a trip's demand, and its stops.
type Route struct {
	Demand float64
	store.Route
}

// Plan reads stations.csv and routes.csv from a folder. Rows are matched to trips by their ends, in any order.
func (r *Reader) Plan(dir string, c *config.Config, sites *Sites, trips *Trips) (*Plan, error) {
	built, err := r.Stations(filepath.Join(dir, "stations.csv"), sites, c.Sizes)
	plan, path := &Plan{Built: built}, filepath.Join(dir, "routes.csv")
	if _, absent := os.Stat(path); errors.Is(absent, os.ErrNotExist) {
		return plan, err
	}
	schema := table.Schema{Names: []string{"routes"}, Fields: []table.Field{originField, destinationField, required("stops"), field("demand"), field("served"), field("trip"), field("tour"), field("leg")}}
	return plan, errors.Join(err, r.read(tableAt(path), schema, func(t *table.Table) { plan.Routes = readRoutes(t, sites.lookup(t), trips, c.Solve.Split) }))
}
