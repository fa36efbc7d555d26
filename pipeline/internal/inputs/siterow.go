package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

var kinds = map[string]expand.Kind{
	"station": expand.Station, "candidate": expand.Station, "charger": expand.Station,
	"terminal": expand.Terminal, "site": expand.Terminal, "depot": expand.Terminal, "origin": expand.Terminal, "destination": expand.Terminal,
	"both": expand.Both, "stationterminal": expand.Both, "terminalstation": expand.Both,
}

func readSite(row table.Row, from *config.SiteTable, projected bool) Site {
	kindText := cmp.Or(row.Text("kind"), from.Kind)
	kind, ok := kinds[table.Fold(kindText)]
	if !ok {
		row.Fault("kind", fmt.Sprintf("the kind %.40q is not station, terminal or both", kindText))
		kind = expand.Both // so that its trips raise no second fault
	}
	site := NewSite(from.IDPrefix+row.Text("id"), kind)
	site.Name, site.Node, site.Where, site.Cost = row.Text("name"), row.Text("node"), row.Where(), from.Cost
	site.Dispensable = from.LeaveOut && kind == expand.Station
	switch sides := table.Fold(row.Text("sides")); sides {
	case "", "one", "both", "1", "2":
		site.BothSides = sides == "both" || sides == "2" || (sides == "" && from.BothSides)
	default:
		row.Fault("sides", fmt.Sprintf("%.40q is not one or both", row.Text("sides")))
	}
	keep := func(target *float64) func(float64, bool) {
		return func(value float64, ok bool) {
			if ok {
				*target = value
			}
		}
	}
	keep(&site.Lat)(row.Degrees("lat", "NS"))
	keep(&site.Lon)(row.Degrees("lon", "EW"))
	keep(&site.X)(row.Number("x"))
	keep(&site.Y)(row.Number("y"))
	if !site.Located() {
		if lat, lon, ok := row.Position("position"); ok {
			site.Lat, site.Lon = lat, lon
		} else if lat, lon, ok := row.MaybePosition("name"); ok && strings.Count(site.Name, ".") == 2 {
			site.Lat, site.Lon, site.Name = lat, lon, "" // a column such as "location"
		}
	}
	keep(&site.Cost)(row.Amount("cost", maxAmount))
	keep(&site.MaxChargers)(row.Amount("max_chargers", maxAmount))
	keep(&site.Weight)(row.Amount("weight", maxAmount))
	if strings.EqualFold(row.Text("capacity"), "unlimited") {
		site.Capacity = math.Inf(1)
	} else {
		keep(&site.Capacity)(row.Amount("capacity", math.MaxFloat64))
	}
	if projected && site.Located() {
		site.X, site.Y = site.Lon, site.Lat
		site.Lon, site.Lat = math.NaN(), math.NaN()
	}
	checkPosition(row, &site)
	build := cmp.Or(table.Fold(row.Text("build")), from.Build)
	if row.Flag("existing") {
		build = "existing"
	}
	switch {
	case build == "existing":
		site.Cost, site.Required, site.Existing = 0, true, true
	case slices.Contains([]string{"required", "forced", "yes"}, build):
		site.Required = true
	case slices.Contains([]string{"excluded", "forbidden", "no"}, build):
		site.Excluded = true
	case build == "rival":
		site.Excluded, site.Rival = true, true
	case build != "" && build != "optional":
		row.Fault("build", fmt.Sprintf("%.40q is not optional, existing, required, excluded or rival", row.Text("build")))
	}
	site.Region, site.FromYear = row.Text("region"), readYear(row, "from_year")
	return site
}

// readYear returns 0 for an empty cell.
func readYear(row table.Row, field string) int {
	if row.Missing(field) {
		return 0
	}
	year, err := strconv.Atoi(strings.TrimSuffix(row.Text(field), ".0"))
	if err != nil || year < 0 || year > 9999 {
		row.Fault(field, fmt.Sprintf("%.40q is no year; write one such as 2030, or empty the cell", row.Text(field)))
	}
	return year
}

// readAttributes keeps the cells that the quotas read.
func readAttributes(row table.Row, c *config.Config, site *Site) {
	for _, column := range c.QuotaColumns() {
		isCompared := func(q config.Quota) bool { return q.Where != nil && q.Where.ComparesNumbers(column) }
		attribute := row.Attribute(column, slices.ContainsFunc(c.Quotas, isCompared))
		if attribute.Text == "" {
			continue
		}
		if site.Attributes == nil {
			site.Attributes = map[string]table.Attribute{}
		}
		site.Attributes[column] = attribute
	}
}

// readPower returns 0 for an empty cell.
func readPower(row table.Row, field string) float64 {
	const mostKW = 20_000
	kW, ok := row.Amount(field, maxAmount)
	if ok && (kW == 0 || kW > mostKW) {
		row.Fault(field, fmt.Sprintf("a charger's power must be above 0 and at most %d kW; give kW, or empty the cell", mostKW))
	}
	return kW
}

func checkPosition(row table.Row, site *Site) {
	if (row.Text("lat") == "") != (row.Text("lon") == "") {
		row.Fault("", fmt.Sprintf("the site %q has only one of lat and lon; give both", site.ID))
	}
	checkOnGlobe(row, "lat", site)
}

func checkOnGlobe(row table.Row, field string, site *Site) {
	switch {
	case math.Abs(site.Lat) > 90 && math.Abs(site.Lat) <= 180 && math.Abs(site.Lon) <= 90:
		row.Fault(field, fmt.Sprintf("the site %q has latitude %g, beyond ±90; latitude and longitude look swapped", site.ID, site.Lat))
	case math.Abs(site.Lat) > 90 || math.Abs(site.Lon) > 180:
		row.Fault(field, fmt.Sprintf("the site %q at %g, %g is off the globe; give degrees (WGS 84), or name the projection, as in `crs: EPSG:25832`", site.ID, site.Lat, site.Lon))
	}
}

// readSupply reads a station's chargers and its connection to the grid.
func readSupply(row table.Row, from *config.SiteTable, site *Site) {
	site.GridKW = from.GridKW
	if !row.Missing("grid_kw") && !strings.EqualFold(row.Text("grid_kw"), "unlimited") {
		site.GridKW, _ = row.Amount("grid_kw", maxAmount)
	}
	if !site.Existing {
		return
	}
	site.Chargers = int(from.Chargers)
	if row.Missing("chargers") {
		return
	}
	chargers, _ := row.Amount("chargers", 1e4)
	if chargers != math.Floor(chargers) {
		row.Fault("chargers", "expected a whole number")
	}
	site.Chargers = int(chargers)
}

// project gives sites the position that their x and y have in the table's CRS, if it has one.
func project(t *table.Table, sites []Site) error {
	var placed []*Site
	var points []*orb.Point
	for i := range sites {
		if site := &sites[i]; t.Projected() && !math.IsNaN(site.X+site.Y) {
			placed = append(placed, site)
			points = append(points, &orb.Point{site.X, site.Y})
		}
	}
	if err := t.ToDegrees(points); err != nil {
		return err
	}
	for i, site := range placed {
		site.Lon, site.Lat = points[i][0], points[i][1]
		site.X, site.Y = math.NaN(), math.NaN()
	}
	return nil
}
