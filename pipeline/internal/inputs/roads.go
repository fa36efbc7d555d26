package inputs

import (
	"fmt"
	"slices"
	"strconv"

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
		Aliases: []string{"time", "duration", "travel_time", "drive_time", "driving_time", "journey_time", "total_time", "free_flow_time", "fftt"},
		Hints:   []string{"minutes", "time", "duration", "hours", "seconds", "zeit", "dauer", "temps", "durée", "tiempo"},
	}
	speedField  = table.Field{Name: "speed_kmh", Aliases: []string{"speed"}, Quantity: table.Speed, Hints: []string{"speed", "kmh", "mph"}, Unless: "minutes"}
	onewayField = table.Field{Name: "oneway", Aliases: []string{"is_oneway"}, Hints: []string{"oneway", "directed", "bidirectional", "twoway"}}
)

func roadSchema(fields ...table.Field) table.Schema {
	return table.Schema{Names: roadSheets, Others: slices.Concat(siteSheets, tripSheets), Fields: append([]table.Field{fromField, toField, kmField}, fields...)}
}

// RoadTable is a road network given as links.
type RoadTable struct {
	Links []routing.Link
	// Zones holds the nodes at which trips may begin and end, but that none may pass through.
	Zones map[string]bool
	scale scale
}

func (r *Reader) roadTable(roads *config.Roads) (*RoadTable, error) {
	var result *RoadTable
	schema := roadSchema(minutesField, onewayField, speedField)
	if roads.Directed != nil {
		schema.Fields[4].Hints = nil
	}
	err := r.read(roads.Table, schema, func(t *table.Table) {
		firstThrough, directed := t.Metadata("FIRST THRU NODE")
		if roads.Directed != nil {
			directed = *roads.Directed
		}
		var links []routing.Link
		var twoWay []bool // by link: its row says so
		m := measurer{t: t, roads: roads, from: roads.Table}
		for row := range t.Rows() {
			if (row.Text("from") == "" || row.Text("to") == "") && row.HasTotal() {
				noteTotal(t, roads.Table)
				continue
			}
			link := routing.Link{From: row.Need("from"), To: row.Need("to"), OneWay: row.Flag("oneway") || (directed && row.Text("oneway") == "")}
			leg := m.leg(row)
			link.Km, link.Minutes = leg.Km, leg.Minutes
			links, twoWay = append(links, link), append(twoWay, row.Text("oneway") != "" && !link.OneWay)
		}
		if len(links) == 0 {
			if t.Err() == nil {
				t.Add(fmt.Errorf("%s: there are no roads; add some below the header", roads.Table.Name))
			}
			return
		}
		result = &RoadTable{Links: links, Zones: zonesOf(links, firstThrough), scale: m.conclude()}
		if roads.Directed == nil || directed {
			separateDirections(t, roads.Table, links, twoWay)
		}
	})
	return result, err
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
