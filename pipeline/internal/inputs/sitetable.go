package inputs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// maxSiteRows bounds the sites before those off the map are left out.
const maxSiteRows = 1_000_000

// Sites reads all the tables of sites. With an error it still returns the sites that it could name.
func (r *Reader) Sites(c *config.Config, tables []config.SiteTable) (*Sites, error) {
	sites, weighted := &Sites{}, false
	var faults []error
	for i := range tables {
		from := &tables[i]
		faults = append(faults, r.read(&from.Table, siteSchema(c, from), func(t *table.Table) {
			weighted = weighted || t.Has("weight")
			if t.Has("charger_kw") && !c.ChargesByPower() && !c.OnlyCorridors() {
				t.Notices.Warnf("%s: the column %q has no effect on the stops without vehicle.battery and vehicle.stop_minutes", from.Name, t.Heading("charger_kw"))
			}
			if sites.addTable(t, from, c); t.Has("max_chargers") && !c.Sizes.HasChargers() {
				t.Notices.Warnf("%s: the column %q has no effect, since the config has no `sizes` with chargers", from.Name, t.Heading("max_chargers"))
			}
		}))
	}
	if g := c.Trips.Gravity; g != nil && g.Weight != "" && !weighted && !tables[0].Made && errors.Join(faults...) == nil {
		faults = append(faults, fmt.Errorf("%s: trips.gravity.weight names the column %q, but no table of sites has it; correct it, or remove the key to weigh all alike", c.Path, g.Weight))
	}
	// A map needs degrees, and so do sites that are drawn beside others that have them.
	if located, ok := asDegrees(sites.List); ok && (c.Roads.OSM != nil || slices.ContainsFunc(sites.List, func(s Site) bool { return s.Located() && math.IsNaN(s.X) })) {
		r.Notices.Notef("%s", takenAsDegrees)
		sites = sites.with(located)
	}
	if err := errors.Join(faults...); err != nil || len(sites.List) > 0 {
		return sites, err
	}
	return sites, noRows(&tables[0].Table, "sites")
}

var (
	latField = table.Field{Name: "lat", Aliases: []string{"latitude", "breitengrad", "lat_deg", "stop_lat"}, Nested: true}
	lonField = table.Field{Name: "lon", Aliases: []string{"lng", "long", "longitude", "longtitude", "längengrad", "lon_deg", "stop_lon"}, Nested: true}
	xField   = field("x", "x_coord", "point_x", "easting")
	yField   = field("y", "y_coord", "point_y", "northing")
)

func siteSchema(c *config.Config, from *config.SiteTable) table.Schema {
	kind := required("kind", "type", "site_type", "role")
	kind.Required = from.Kind == ""
	kind.Vet = vetKind(from)
	cost := table.Field{Name: "cost", Quantity: table.Money, Aliases: []string{"build_cost", "price", "costs", "capex", "fixed_cost", "station_cost", "site_cost"}}
	capacity := table.Field{Name: "capacity", Quantity: table.Vehicles, Aliases: []string{"cap", "capacities", "max_capacity", "station_capacity"}}
	existing := field("existing", "exists", "is_existing")
	if from.Kind != "terminal" {
		cost.Vet = vetCost(from)
		capacity.Vet = vetCapacity
		capacity.Hints = []string{"capacity", "throughput", "kapazität", "kapazitaet", "capacité", "capacidad"}
	}
	if from.Kind != "terminal" && from.Build == "" {
		existing.Hints, existing.Unless = []string{"existing", "build", "required", "excluded"}, "build"
	}
	if from.Kind != "terminal" && from.Build != "existing" && !from.Priced {
		cost.Bears = bearsOnCost
		cost.Hints = []string{"cost", "price", "capex", "investment", "kosten", "preis", "coût", "coste"}
	}
	chargers := table.Field{Name: "max_chargers", Quantity: table.Vehicles}
	if (c.Sizes.Queue != nil || c.Sizes.CountsChargers) && from.Kind != "terminal" && from.Build != "existing" {
		chargers.Hints = []string{"maxchargers", "chargerlimit", "maximumchargers"}
	}
	schema := table.Schema{Names: siteSheets, Others: slices.Concat(tripSheets, roadSheets), Fields: []table.Field{
		field("id", "site_id", "site", "code", "station_id", "stop_id", table.FeatureID, "node_id", "nodes", "node", table.RowID, "name", table.RecordNumber), kind,
		latField, lonField,
		field("position", "wkt", "geometry", "geom", "the_geom", "wkt_geom", "coordinates", "coords", "lat_lon", "lat_lng", "lat_long", "lon_lat", "lng_lat", "gps", "geo_point_2d"),
		field("node", "node_id", "nearest_node", "road_node"), field("name", "site_name", "label", "location", "settlement", "station_name", "stop_name"),
		cost, capacity, xField, yField, field("build"), existing, chargers, field("sides"),
		powerField(c, from), field("chargers", "num_chargers", "number_of_chargers"), gridField(c, from),
		field("region"), fromYearField(c),
	}}
	schema.Attributes = c.QuotaColumns()
	if g := c.Trips.Gravity; g != nil && g.Weight != "" {
		schema.Fields = append(schema.Fields, table.Field{Name: "weight", Only: g.Weight})
	}
	return schema
}

func fromYearField(c *config.Config) table.Field {
	year := field("from_year", "available_from", "earliest_year", "first_year")
	if c.Year != "" {
		year.Bears = func(c table.Column) bool { return c.Mentions("year", "available", "opens", "opening") }
	}
	return year
}

func powerField(c *config.Config, from *config.SiteTable) table.Field {
	power := table.Field{Name: "charger_kw"}
	if c.CarriesCharge() && from.Kind != "terminal" {
		power.Hints = []string{"chargerpower", "powerkw", "chargingpower", "ladeleistung"}
	}
	return power
}

func gridField(c *config.Config, from *config.SiteTable) table.Field {
	grid := field("grid_kw")
	if c.Sizes.HasChargers() && c.ChargerKW() > 0 && from.Kind != "terminal" && math.IsNaN(from.GridKW) {
		grid.Bears = func(c table.Column) bool { return c.Mentions("grid", "netzanschluss", "netzanschlussleistung") }
	}
	return grid
}

// idHeading matches the name of a column whose values are meant to be distinct.
var idHeading = regexp.MustCompile(`id$|^id|code|node|site|nr$|no$|number|nummer|key|ref`)

func (s *Sites) addTable(t *table.Table, from *config.SiteTable, c *config.Config) {
	numbered, before := 0, len(s.List)
	var priced, unpriced []string
	register := newRegister(s, from, t)
	for row := range t.Rows() {
		if len(s.List) == maxSiteRows {
			row.Fault("", fmt.Sprintf("more than %d sites; thin out the candidates", maxSiteRows))
			break
		}
		placed := slices.ContainsFunc([]string{"lat", "position", "x"}, func(field string) bool { return row.Text(field) != "" }) ||
			(row.Text("node") != "" && t.Heading("node") != t.Heading("id"))
		isLabelled := table.IsTotal(row.Text("id")) && t.Has("kind") && row.Text("kind") == "" && from.Kind == ""
		if (!placed || isLabelled) && row.HasTotal() && kinds[table.Fold(row.Text("kind"))] == 0 && (t.Has("kind") || t.Has("lat") || t.Has("cost")) {
			noteTotal(t, &from.Table)
			continue
		}
		site := readSite(row, from, t.Projected())
		readSupply(row, from, &site)
		readAttributes(row, c, &site)
		if c.UsesPower() {
			site.ChargerKW = cmp.Or(readPower(row, "charger_kw"), c.Sizes.KW)
		}
		if register.merge(&site, row) {
			continue
		}
		// No trip names a station, so one that has a place needs no id of its own.
		_, taken := s.index[site.ID]
		if named := row.Text("id") != ""; site.Kind == expand.Station && placed && (!named || (taken && !idHeading.MatchString(table.Fold(t.Heading("id"))))) {
			site.Name = cmp.Or(site.Name, row.Text("id"))
			site.ID = fmt.Sprintf("%s%s-%d", from.IDPrefix, cmp.Or(row.Text("id"), strings.TrimSuffix(from.Name, filepath.Ext(from.Name))), row.Line())
			numbered++
		} else if !t.Has("id") {
			t.Add(fmt.Errorf("%s: there is no column \"id\", which only stations with a position can do without; add it, or name yours in the config with `columns: {id: NAME}`", from.Name))
			continue
		} else if row.Need("id") == "" {
			continue
		}
		if site.Kind&expand.Station != 0 && !site.Existing && t.Has("cost") {
			if row.Text("cost") != "" {
				priced = append(priced, site.ID)
			} else if !site.Excluded {
				unpriced = append(unpriced, site.ID)
			}
		}
		if holder := s.add(site); holder != nil {
			row.Fault("id", fmt.Sprintf("duplicate id %q, first used at %s; give each site its own, or one row the kind `both`, or the table an `id_prefix`; or `merge: id` if the rows are one station's", site.ID, holder.Where))
		}
	}
	if priced != nil && unpriced != nil && !from.Priced {
		t.Notices.Warnf("%s: a blank cost is taken as 1, beside stations that state theirs, at %s; fill it in, or give the table a `cost`", from.Name, someOf(unpriced))
	} else {
		noteRows(t, &from.Table, len(unpriced), fmt.Sprintf("taking a cost of %g where the cell is empty", from.Cost))
	}
	register.conclude()
	t.Add(project(t, s.List[before:]))
	noteRows(t, &from.Table, numbered, "stations with no id of their own are numbered by their row")
	if slices.Contains([]string{table.FeatureID, table.RowID, table.RecordNumber}, t.Heading("id")) {
		t.Notices.Notef("%s: the sites have no property `id`, so the features' own ids are used", from.Name)
	}
	if len(s.List) > before {
		s.money.agree(t, from, "cost")
		s.period.agree(t, from, "capacity")
	}
}

// agree checks that all the tables that state a unit for a field state the same.
func (u *statedUnit) agree(t *table.Table, from *config.SiteTable, field string) {
	own := statedUnit{t.Unit(field).Name, fmt.Sprintf("the column %q of %s", t.Heading(field), from.Name)}
	switch {
	case own.unit == "":
	case u.unit == "":
		*u = own
		t.Notices.Notef("%s: the column %q gives the %s; the config's values must be in the same unit", from.Name, t.Heading(field), field)
	case u.unit != own.unit:
		t.Add(fmt.Errorf("%s and %s are in different units; convert one of them", u.column, own.column))
	}
}

const takenAsDegrees = "the sites' columns x and y are read as longitude and latitude"

// asDegrees gives the sites that have only x and y those as their position, if they look like degrees.
func asDegrees(sites []Site) (located []Site, ok bool) {
	located = slices.Clone(sites)
	for i, site := range sites {
		if site.Located() || math.IsNaN(site.X+site.Y) {
			continue
		}
		if math.Abs(site.X) > 180 || math.Abs(site.Y) > 90 {
			return nil, false
		}
		located[i].Lat, located[i].Lon, ok = site.Y, site.X, ok || site.X != math.Round(site.X) || site.Y != math.Round(site.Y)
	}
	return located, ok
}
