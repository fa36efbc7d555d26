package inputs

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/paulmach/orb"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

var (
	fromField = required("from", "origin", "tail_id", "tail", "source", "from_id", "from_node", "origin_id", "start", "init_node", "from_node_id", "a_node", "u")
	toField   = required("to", "destination", "head_id", "head", "target", "to_id", "to_node", "destination_id", "end", "term_node", "to_node_id", "b_node", "v")
	kmField   = table.Field{
		Name: "km", Required: true, Quantity: table.Length,
		Aliases: []string{"distance", "length", "edge_length", "dist", "len", "road_distance", "driving_distance", "travel_distance", "total_distance", "link_length"},
	}
	minutesField = table.Field{
		Name: "minutes", Quantity: table.Duration,
		Aliases: []string{"time", "duration", "travel_time", "drive_time", "driving_time", "journey_time", "total_time", "free_flow_time", "fftt", "ft_minutes", "ab_time", "time_ab"},
		Hints:   []string{"minutes", "time", "duration", "hours", "seconds", "zeit", "dauer", "temps", "durée", "tiempo"},
	}
	speedField = table.Field{Name: "speed_kmh", Aliases: []string{"speed", "free_speed"}, Quantity: table.Speed, Hints: []string{"speed", "kmh", "mph"}, Unless: "minutes"}
)

var shapeField = field("shape", table.Shape, "wkt", "geometry", "geom", "the_geom", "wkt_geom")

func roadSchema(fields ...table.Field) table.Schema {
	return table.Schema{Names: roadSheets, Others: slices.Concat(siteSheets, tripSheets), Fields: append([]table.Field{fromField, toField, kmField}, fields...)}
}

// road is a row of the road table. Its direction is "" where the row does not say.
type road struct {
	from, to  string
	direction config.Direction
	routing.Leg
	// backMinutes is NaN unless the way back has its own.
	backMinutes float64
	shapes      []orb.LineString
}

func roadTableSchema(c *config.Roads) table.Schema {
	oneway := onewayField
	if c.Directed != nil { // the config has settled what the other names would
		oneway = field(oneway.Name, "is_oneway")
	}
	if c.Directions != nil {
		oneway = required(onewayField.Name, onewayField.Aliases...)
	}
	schema := roadSchema(minutesField, oneway, speedField, reverseField, shapeField, field("cost", "cost_s"),
		field("facility_type", "link_type_name", "road_type"))
	schema.Expected = 3
	for i := range schema.Expected { // lines stand in for all three
		schema.Fields[i].Required = false
	}
	schema.Fields[2].Hints = []string{"length", "distance"}
	schema.Fields[2].Unless = "shape"
	return schema
}

func (r *Reader) roadTable(c *config.Roads) (*RoadTable, error) {
	var result *RoadTable
	nodes, hasConnectors := c.Nodes, false
	err := r.read(c.Table, roadTableSchema(c), func(t *table.Table) {
		m := &measurer{t: t, roads: c, from: c.Table}
		roads := readRoads(t, m)
		if len(roads) == 0 {
			if t.Err() == nil {
				t.Add(fmt.Errorf("%s: there are no roads; add some below the header", c.Table.Name))
			}
			return
		}
		result = newRoadTable(t, m, roads)
		hasConnectors = t.Distinct("facility_type").Has("connector", "centroid connector", "centroid_connector")
		if beside := filepath.Join(filepath.Dir(r.Folder.Path(c.Table.File)), "node.csv"); nodes == nil && t.IsGMNS() {
			if _, err := os.Stat(beside); err == nil {
				nodes = tableAt(beside)
			}
		}
	})
	if nodes != nil && result != nil {
		err = errors.Join(err, r.nodes(nodes, result))
	}
	if hasConnectors && len(result.Zones) == 0 && c.Zones == nil && !c.TerminalsAreZones {
		r.Notices.Warnf("%s: it has connectors, and routes may cut through a zone by them; `roads.zones: terminals` forbids that", c.Table.Name)
	}
	return result, err
}

// hasEnds reports that the rows name their nodes. If not, they must have lines.
func hasEnds(t *table.Table) bool { return t.Has("from") && t.Has("to") }

func readRoads(t *table.Table, m *measurer) (roads []road) {
	for _, name := range []string{"from", "to", "km"} {
		if !t.Has("shape") {
			t.Require(name)
		}
	}
	if t.Err() != nil {
		return nil
	}
	codes, undecided := codingIn(t, m.roads)
	lengths := shapesOf(t, m.roads.Table)
	for row := range t.Rows() {
		if hasEnds(t) && (row.Text("from") == "" || row.Text("to") == "") && row.HasTotal() {
			noteTotal(t, m.roads.Table)
			continue
		}
		r := road{direction: codes.direction(row), shapes: lengths.shapes[row.Line()]}
		if hasEnds(t) {
			r.from = row.Need("from")
			r.to = row.Need("to")
		}
		km, ok := lengths.of(row)
		if ok {
			m.time(row, km, &r)
			roads = append(roads, r)
		}
	}
	if undecided && hasEnds(t) && len(roads) > 0 {
		settleLetters(t, m.roads.Table, roads)
	} else if undecided {
		t.Notices.Warnf("%s: F and T in the column %q are taken as false and true; if they are directions, write `directions: {forward: F, backward: T}`", m.roads.Table.Name, t.Heading("oneway"))
	}
	m.detours = lengths.detours
	return roads
}

// time gives a road its length and its times, and closes the directions that its costs close.
func (m *measurer) time(row table.Row, km float64, r *road) {
	t, hasReverse := m.t, m.t.Has("reverse_minutes")
	r.backMinutes = math.NaN()
	isEndless := strings.HasPrefix(strings.ToLower(row.Text("minutes")), "inf")
	switch {
	case isEndless && km == 0: // a connector, whose time a model worked out as 0 / 0
		r.Leg = routing.Leg{}
	case isEndless && !hasReverse:
		r.direction = config.Closed
	case hasReverse && shuts(row, "minutes"):
		r.Leg = routing.Leg{Km: km, Minutes: km * 60 / m.roads.SpeedKmh}
		r.direction = without(r.direction, config.Forward)
	default:
		r.Leg = m.legOf(row, km)
	}
	if !hasReverse {
		return
	}
	if shuts(row, "cost") {
		r.direction = without(r.direction, config.Forward)
	}
	if shuts(row, "reverse_minutes") {
		r.direction = without(r.direction, config.Backward)
		return
	}
	back, given := row.Measure("reverse_minutes", table.Duration, maxRead)
	if !given {
		return
	}
	r.direction = cmp.Or(r.direction, config.BothWays)
	isCost := func(field string) bool { return strings.Contains(table.Fold(t.Heading(field)), "cost") }
	switch {
	case t.Unit("reverse_minutes").Stated > table.Assumed:
		r.backMinutes = back
	case t.Has("minutes") && isCost("reverse_minutes") == isCost("minutes"):
		r.backMinutes = back * t.Unit("minutes").Factor
	default:
		t.Notices.Notef("%s: the column %q only says which ways back are closed; give it a unit under `units` if it is their time", m.from.Name, t.Heading("reverse_minutes"))
	}
}

func newRoadTable(t *table.Table, m *measurer, roads []road) *RoadTable {
	c, result := m.roads, &RoadTable{At: map[string]orb.Point{}}
	firstThrough, isTNTP := t.Metadata("FIRST THRU NODE")
	directed := isTNTP
	if c.Directed != nil {
		directed = *c.Directed
	}
	if !hasEnds(t) {
		roads = joinLines(roads)
	}
	var twoWay []bool // by link: its row says so
	closed := 0
	for _, r := range roads {
		closed += count(r.direction == config.Closed)
		if r.direction == "" && directed {
			r.direction = config.Forward
		}
		result.add(r)
		for len(twoWay) < len(result.Links) {
			twoWay = append(twoWay, r.direction == config.BothWays)
		}
	}
	noteRows(t, c.Table, closed, "leaving out the roads that are closed in both directions")
	result.Zones = zonesOf(result.Links, firstThrough)
	result.scale = m.conclude()
	if isTNTP && t.Unit("km").Stated == table.Assumed {
		t.Notices.Warnf("%s: the network states no unit of length, and km are assumed, but many are in miles or feet; state it, as in `units: {km: miles}`", c.Table.Name)
	}
	if hasEnds(t) && (c.Directed == nil || directed) {
		separateDirections(t, c.Table, result.Links, twoWay)
	}
	result.noteParts(t, c.Table, !hasEnds(t))
	return result
}

func zonesOf(links []routing.Link, firstThrough string) map[string]bool {
	zones := map[string]bool{}
	first, _ := strconv.Atoi(firstThrough) // 0 where there is none
	for _, link := range links {
		for _, node := range [2]string{link.From, link.To} {
			if number, err := strconv.Atoi(node); err == nil && number > 0 && number < first {
				zones[node] = true
			}
		}
	}
	return zones
}

// separateDirections lets each direction of a pair that is listed both ways keep its own values.
func separateDirections(t *table.Table, from *config.Table, links []routing.Link, twoWay []bool) {
	listed := map[[2]string][]routing.Link{}
	for _, link := range links {
		listed[[2]string{link.From, link.To}] = append(listed[[2]string{link.From, link.To}], link)
	}
	paired, unequal, alone := 0, 0, 0
	for i, link := range links {
		back := listed[[2]string{link.To, link.From}]
		switch {
		case link.OneWay || link.From == link.To:
		case !slices.ContainsFunc(back, func(other routing.Link) bool { return !other.OneWay || !twoWay[i] }):
			if !twoWay[i] {
				alone++
			}
		default:
			links[i].OneWay = true
			if paired++; !slices.ContainsFunc(back, func(other routing.Link) bool { return other.Km == link.Km && other.Minutes == link.Minutes }) {
				unequal++
			}
		}
	}
	noteRows(t, from, unequal, "where a road is listed in both directions, each keeps its own values")
	if alone > 0 && paired > alone {
		t.Notices.Warnf("%s: most roads are listed in both directions, but %d only in one, and are taken as two-way; set `directed: true` for this table if they are one-way, or else `directed: false`", from.Name, alone)
	}
}
