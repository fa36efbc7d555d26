// Package inputs gives meaning to the rows of users' tables.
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
	"crslp/internal/suggest"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Bounds that keep a slip of the unit, or of the pen, from passing as data.
const (
	maxAmount  = 1e15
	maxMeasure = 1e6
)

// Site is a place where trips begin or end, where a station can be built, or both. Absent numbers are NaN.
type Site struct {
	ID, Name string
	Kind     expand.Kind
	// Node is the site's node in a road table, or in OpenStreetMap.
	Node           string
	Lat, Lon, X, Y float64
	Cost, Capacity float64
	// Required stations are in every plan, and Excluded ones in none.
	Required, Excluded bool
	// Where names its row, for messages.
	Where string
}

// NewSite returns a site of cost 1 with nothing else known.
func NewSite(id string, kind expand.Kind) Site {
	none := math.NaN()
	return Site{ID: id, Kind: kind, Lat: none, Lon: none, X: none, Y: none, Cost: 1, Capacity: none}
}

// Located reports that the site has a latitude and a longitude.
func (s *Site) Located() bool { return !math.IsNaN(s.Lat) && !math.IsNaN(s.Lon) }

// Sites is a list of sites with distinct ids.
type Sites struct {
	List  []Site
	index map[string]int
	// folded is by id in lower case, and -1 where several sites share that.
	folded map[string]int
	hints  int
}

// Add appends a site, unless its id is taken; then it returns the holder.
func (s *Sites) Add(site Site) (holder *Site) {
	if i, taken := s.index[site.ID]; taken {
		return &s.List[i]
	}
	if s.index == nil {
		s.index, s.folded = map[string]int{}, map[string]int{}
	}
	lower := strings.ToLower(site.ID)
	if _, shared := s.folded[lower]; shared {
		s.folded[lower] = -1
	} else {
		s.folded[lower] = len(s.List)
	}
	s.index[site.ID], s.List = len(s.List), append(s.List, site)
	return nil
}

// IDs returns the ids in order.
func (s *Sites) IDs() []string {
	ids := make([]string, len(s.List))
	for i := range s.List {
		ids[i] = s.List[i].ID
	}
	return ids
}

// Kinds returns the kinds in order.
func (s *Sites) Kinds() []expand.Kind {
	kinds := make([]expand.Kind, len(s.List))
	for i := range s.List {
		kinds[i] = s.List[i].Kind
	}
	return kinds
}

// find looks up an id for a role, in any letter case where that is not ambiguous.
// When it cannot, it notes a fault in the field and returns -1.
func (s *Sites) find(row table.Row, field, id string, role expand.Kind) int {
	i, ok := s.index[id]
	if !ok {
		i, ok = s.folded[strings.ToLower(id)]
	}
	switch {
	case id == "":
	case !ok || i < 0:
		row.Fault(field, s.unknown(id))
	case s.List[i].Kind&role == 0:
		row.Fault(field, fmt.Sprintf("the site %q is a %s, not a %s; if it is meant to be either, give it the kind `both`", id, s.List[i].Kind, role))
	default:
		return i
	}
	return -1
}

// maxHints bounds the searches for a near id, which are slow.
const maxHints = 20

func (s *Sites) unknown(id string) string {
	problem := fmt.Sprintf("unknown site %.60q; add it to the sites or correct the id", id)
	if s.hints++; s.hints <= maxHints {
		nearest, plausible := suggest.Nearest(id, s.IDs())
		// Spreadsheets drop leading zeros.
		if i := slices.IndexFunc(s.List, func(site Site) bool { return strings.TrimLeft(site.ID, "0") == strings.TrimLeft(id, "0") }); i >= 0 {
			nearest, plausible = s.List[i].ID, true
		}
		if plausible {
			problem += fmt.Sprintf(" (did you mean %q?)", nearest)
		}
	}
	return problem
}

// Reader opens tables, and passes on what there is to note about them.
type Reader struct {
	// Locate returns the local path of a file.
	Locate func(config.File) (string, error)
	Note   func(string)
}

func (r Reader) open(from *config.Table, fields []table.Field) (*table.Table, error) {
	source := from.Source
	var err error
	if source.Path, err = r.Locate(from.File); err != nil {
		return nil, err
	}
	t, err := table.Open(source, fields)
	if err == nil {
		for _, note := range t.Notes {
			r.Note(note)
		}
	}
	return t, err
}

func field(name string, aliases ...string) table.Field {
	return table.Field{Name: name, Aliases: aliases}
}

func required(name string, aliases ...string) table.Field {
	return table.Field{Name: name, Aliases: aliases, Required: true}
}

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

// noteDefault points out empty cells in a column that the user did provide.
func (r Reader) noteDefault(file, column string, rows int, value float64) {
	if rows > 0 {
		r.Note(fmt.Sprintf("%s: taking a %s of %g where the cell is empty; rows: %d", file, column, value, rows))
	}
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
