package inputs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"crslp/expand"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Sites reads all the tables of sites. With an error it still returns the sites that it could name.
func (r Reader) Sites(tables []config.SiteTable) (*Sites, error) {
	sites := &Sites{}
	var faults []error
	for i := range tables {
		faults = append(faults, r.addSites(sites, &tables[i]))
	}
	if err := errors.Join(faults...); err != nil || len(sites.List) > 0 {
		return sites, err
	}
	return sites, fmt.Errorf("%s: there are no sites; add a row for each below the header", tables[0].Name)
}

func (r Reader) addSites(sites *Sites, from *config.SiteTable) error {
	kind := required("kind", "type", "site_type", "role")
	kind.Required = from.Kind == ""
	fields := []table.Field{
		required("id", "site_id", "site", "code", "node_id", "nodes", "node", "name"), kind,
		field("lat", "latitude"), field("lon", "lng", "long", "longitude", "longtitude"), field("node", "node_id", "nearest_node", "road_node"),
		field("name", "site_name", "label", "location", "settlement"), field("cost", "build_cost", "price"), field("capacity", "cap"),
		field("x"), field("y"), field("build"), field("existing"),
	}
	if from.Where != nil {
		fields = append(fields, required("where", from.Where.Column))
	}
	t, err := r.open(&from.Table, fields)
	if err != nil {
		return err
	}
	unpriced := 0
	for row := range t.Rows() {
		if from.Where != nil && !holds(row, from.Where) {
			continue
		}
		if len(sites.List) == config.MaxSites {
			row.Fault("", fmt.Sprintf("more than the limit of %d sites; thin out the candidates", config.MaxSites))
			break
		}
		if site := readSite(row, from); site.ID != from.IDPrefix {
			if site.Kind&expand.Station != 0 && !site.Required && t.Has("cost") && row.Text("cost") == "" {
				unpriced++
			}
			if holder := sites.Add(site); holder != nil {
				row.Fault("id", fmt.Sprintf("duplicate id %q, first used at %s; give each site its own, or one row the kind `both`", site.ID, holder.Where))
			}
		}
	}
	r.noteDefault(from.Name, "cost", unpriced, from.Cost)
	return t.Err()
}

func holds(row table.Row, c *config.Condition) bool {
	order := strings.Compare(strings.ToLower(row.Text("where")), strings.ToLower(c.Value))
	if wanted, err := strconv.ParseFloat(c.Value, 64); err == nil {
		value, ok := row.Number("where")
		if !ok {
			return false
		}
		order = cmp.Compare(value, wanted)
	}
	if c.Operator == "!=" {
		return order != 0
	}
	return strings.Contains(c.Operator, []string{"<", "=", ">"}[order+1])
}

var kinds = map[string]expand.Kind{
	"station": expand.Station, "candidate": expand.Station, "charger": expand.Station,
	"terminal": expand.Terminal, "site": expand.Terminal, "depot": expand.Terminal, "origin": expand.Terminal, "destination": expand.Terminal,
	"both": expand.Both, "stationterminal": expand.Both, "terminalstation": expand.Both,
}

func readSite(row table.Row, from *config.SiteTable) Site {
	kindText := cmp.Or(row.Text("kind"), from.Kind)
	kind, ok := kinds[table.Fold(kindText)]
	if !ok {
		row.Fault("kind", fmt.Sprintf("the kind %.40q is not station, terminal or both", kindText))
		kind = expand.Both // so that its trips raise no second fault
	}
	site := NewSite(from.IDPrefix+row.Need("id"), kind)
	site.Name, site.Node, site.Where, site.Cost = row.Text("name"), row.Text("node"), row.Where(), from.Cost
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
	keep(&site.Cost)(row.Amount("cost", maxAmount))
	if strings.EqualFold(row.Text("capacity"), "unlimited") {
		site.Capacity = math.Inf(1)
	} else {
		keep(&site.Capacity)(row.Amount("capacity", math.MaxFloat64))
	}
	checkPosition(row, &site)
	build := cmp.Or(table.Fold(row.Text("build")), from.Build)
	if row.Flag("existing") {
		build = "existing"
	}
	switch {
	case build == "existing":
		site.Cost, site.Required = 0, true
	case slices.Contains([]string{"required", "forced", "yes"}, build):
		site.Required = true
	case slices.Contains([]string{"excluded", "forbidden", "no"}, build):
		site.Excluded = true
	case build != "" && build != "optional":
		row.Fault("build", fmt.Sprintf("%.40q is not optional, existing, required or excluded", row.Text("build")))
	}
	return site
}

func checkPosition(row table.Row, site *Site) {
	switch {
	case (row.Text("lat") == "") != (row.Text("lon") == ""):
		row.Fault("", fmt.Sprintf("the site %q has only one of lat and lon; give both", site.ID))
	case math.Abs(site.Lat) > 90 && math.Abs(site.Lat) <= 180 && math.Abs(site.Lon) <= 90:
		row.Fault("lat", fmt.Sprintf("the site %q has latitude %g, beyond ±90; latitude and longitude look swapped", site.ID, site.Lat))
	case math.Abs(site.Lat) > 90 || math.Abs(site.Lon) > 180:
		row.Fault("lat", fmt.Sprintf("the site %q at %g, %g is off the globe; give degrees (WGS 84), not projected metres", site.ID, site.Lat, site.Lon))
	}
}
