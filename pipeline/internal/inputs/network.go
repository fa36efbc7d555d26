package inputs

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// RoadTable is a road network given as links.
type RoadTable struct {
	Links []routing.Link
	// Shapes is by link. A link with no line has nil.
	Shapes []orb.LineString
	// Zones holds the nodes at which trips may begin and end, but that none may pass through.
	Zones map[string]bool
	// At has the longitude and latitude of the nodes whose position is known, and Drawn the x and y of others.
	At, Drawn map[string]orb.Point

	scale      scale
	nodes      map[string]bool
	nodeOfZone map[string]string
}

// HasShapes reports that the links have lines.
func (t *RoadTable) HasShapes() bool {
	return slices.ContainsFunc(t.Shapes, func(line orb.LineString) bool { return line != nil })
}

// Nodes lists them in order of their names.
func (t *RoadTable) Nodes() []string { return slices.Sorted(maps.Keys(neighbours(t.Links))) }

func (t *RoadTable) hasNode(name string) bool {
	if t.nodes == nil {
		t.nodes = map[string]bool{}
		for _, link := range t.Links {
			t.nodes[link.From] = true
			t.nodes[link.To] = true
		}
	}
	return t.nodes[name]
}

func (t *RoadTable) link(link routing.Link, shape orb.LineString) {
	t.Links = append(t.Links, link)
	t.Shapes = append(t.Shapes, shape)
	if shape != nil {
		t.At[link.From] = shape[0]
		t.At[link.To] = shape[len(shape)-1]
	}
}

// add gives each direction of a road a link of its own, unless both are alike.
func (t *RoadTable) add(r road) {
	shape := slices.Concat(r.shapes...)
	there := routing.Link{From: r.from, To: r.to, Km: r.Km, Minutes: r.Minutes, OneWay: true}
	back := routing.Link{From: r.to, To: r.from, Km: r.Km, Minutes: r.Minutes, OneWay: true}
	if !math.IsNaN(r.backMinutes) {
		back.Minutes = r.backMinutes
	}
	switch {
	case r.direction == config.Closed:
	case r.direction == config.Forward:
		t.link(there, shape)
	case r.direction == config.Backward:
		t.link(back, lines.Reversed(shape))
	case there.Minutes == back.Minutes:
		there.OneWay = false
		t.link(there, shape)
	default:
		t.link(there, shape)
		t.link(back, lines.Reversed(shape))
	}
}

// Cut is a new node, at a share of the way along a link.
type Cut struct {
	Node  string
	Share float64
}

// CutAt returns the network with some links, given by their positions, in pieces.
func (t *RoadTable) CutAt(cuts map[int][]Cut) *RoadTable {
	other := *t
	other.Links, other.Shapes, other.nodes = nil, nil, nil
	other.At = maps.Clone(t.At)
	for i, link := range t.Links {
		own := slices.SortedStableFunc(slices.Values(cuts[i]), func(a, b Cut) int { return cmp.Compare(a.Share, b.Share) })
		last, drawn := Cut{link.From, 0}, lines.Length(t.Shapes[i])
		for _, cut := range append(own, Cut{link.To, 1}) {
			share, shape := max(0, cut.Share-last.Share), t.Shapes[i]
			if own != nil {
				shape = lines.Part(shape, last.Share*drawn, cut.Share*drawn)
			}
			other.link(routing.Link{From: last.Node, To: cut.Node, Km: share * link.Km, Minutes: share * link.Minutes, OneWay: link.OneWay}, shape)
			last = cut
		}
	}
	return &other
}

// noteParts says how many parts the network has: always if it was joined from lines, and else if there are several.
func (t *RoadTable) noteParts(read *table.Table, from *config.Table, joined bool) {
	var parts lines.Sets
	numbers := map[string]int32{}
	number := func(node string) int32 {
		if _, known := numbers[node]; !known {
			numbers[node] = parts.Add()
		}
		return numbers[node]
	}
	for _, link := range t.Links {
		a, b := number(link.From), number(link.To)
		parts.Unite(a, b)
	}
	km, total := map[int32]float64{}, 0.0
	for _, link := range t.Links {
		km[parts.Find(numbers[link.From])] += link.Km
		total += link.Km
	}
	if len(km) == 1 && joined {
		read.Notices.Notef("%s: the lines join into one network of %s km", from.Name, rough(total))
	}
	if len(km) <= 1 {
		return
	}
	say := read.Notices.Notef
	if joined {
		say = read.Notices.Warnf
	}
	largest := slices.Max(slices.Collect(maps.Values(km)))
	say("%s: the network has %d parts that no road joins; the largest has %.3g %% of its length", from.Name, len(km), 100*largest/total)
}

// nodes reads the positions of a road table's nodes, and any zones that they stand for.
func (r *Reader) nodes(from *config.Table, roads *RoadTable) error {
	schema := table.Schema{Names: []string{"nodes", "node"}, Fields: []table.Field{
		required("id", "node_id", "node", "nodes", "osmid", table.FeatureID), latField, lonField, xField, yField, field("zone_id"), field("node_type"),
	}}
	return r.read(from, schema, func(t *table.Table) {
		var names []string
		var points []*orb.Point
		for row := range t.Rows() {
			node := row.Need("id")
			roads.noteZone(row, node)
			x, hasX := row.Degrees("lon", "EW")
			y, hasY := row.Degrees("lat", "NS")
			if !t.Has("lat") {
				x, hasX = row.Number("x")
				y, hasY = row.Number("y")
			}
			if hasX && hasY {
				names = append(names, node)
				points = append(points, &orb.Point{x, y})
			}
		}
		t.Add(t.ToDegrees(points))
		roads.Drawn = map[string]orb.Point{}
		for i, name := range names {
			roads.Drawn[name] = *points[i]
		}
		if t.Has("lat") || t.Projected() || roads.drawnInDegrees() {
			maps.Copy(roads.At, roads.Drawn)
			roads.Drawn = nil
		}
	})
}

// noteZone lets a zone's centroid stand for it, or else its first node.
func (t *RoadTable) noteZone(row table.Row, node string) {
	zone, isCentroid := looseID(row.Text("zone_id")), strings.EqualFold(row.Text("node_type"), "centroid")
	if isCentroid {
		t.Zones[node] = true
	}
	if zone == "" {
		return
	}
	if t.nodeOfZone == nil {
		t.nodeOfZone = map[string]string{}
	}
	if _, known := t.nodeOfZone[zone]; !known || isCentroid {
		t.nodeOfZone[zone] = node
	}
}

// drawnInDegrees reports that the roads' lengths, in km, miles or metres, agree with x and y as degrees.
func (t *RoadTable) drawnInDegrees() bool {
	for _, p := range t.Drawn {
		if !lines.OnGlobe(p) {
			return false
		}
	}
	return agreesWithDegrees(quantile(detoursOf(t.Links, t.Drawn), 0.5))
}

func agreesWithDegrees(detour float64) bool {
	return (detour > 0.5 && detour < 5) || (detour > 500 && detour < 5000)
}
