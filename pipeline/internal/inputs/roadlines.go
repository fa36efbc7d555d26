package inputs

import (
	"fmt"
	"slices"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// readLines returns each row's lines in degrees, by the row's number, and whether all of them can be such.
func readLines(t *table.Table) (shapes map[int][]orb.LineString, onGlobe bool) {
	shapes = map[int][]orb.LineString{}
	if !t.Has("shape") {
		return shapes, false
	}
	var points []*orb.Point
	for row := range t.Rows() {
		shapes[row.Line()] = row.Lines("shape")
		for _, line := range shapes[row.Line()] {
			for i := range line {
				points = append(points, &line[i])
			}
		}
	}
	t.Add(t.ToDegrees(points))
	return shapes, !slices.ContainsFunc(points, func(p *orb.Point) bool { return !lines.OnGlobe(*p) })
}

func notInDegrees(name string) error {
	return fmt.Errorf("%s: its lines are not in degrees; name their projection in the config, as in `crs: EPSG:25832`", name)
}

func lengthOf(shapes []orb.LineString) (km float64) {
	for _, line := range shapes {
		km += lines.Length(line)
	}
	return km
}

// roadLengths gives a row its length: that of its column, or else that of its lines.
type roadLengths struct {
	t *table.Table
	// shapes is empty unless the lines are on the globe, and detours has each stated length over that of its lines.
	shapes   map[int][]orb.LineString
	detours  []float64
	measured bool
}

func shapesOf(t *table.Table, from *config.Table) *roadLengths {
	shapes, onGlobe := readLines(t)
	l := &roadLengths{t: t, measured: !t.Has("km")}
	isNeeded := !hasEnds(t) || l.measured
	if !onGlobe {
		if isNeeded {
			t.Add(notInDegrees(from.Name))
		}
		return l
	}
	for row := range t.Rows() {
		stated, ok := row.Measure("km", table.Length, maxRead)
		if drawn := lengthOf(shapes[row.Line()]); ok && drawn > 0.01 {
			l.detours = append(l.detours, stated/drawn)
		}
	}
	typical := quantile(l.detours, 0.5)
	agrees, inSmallUnits := typical > 0.5 && typical < 2, typical > 500 && typical < 5000
	if !isNeeded && !t.OnGlobe() && !t.Projected() && !agrees && !inSmallUnits {
		return &roadLengths{t: t} // they are a drawing
	}
	if !hasEnds(t) && t.Has("km") && t.Unit("km").Stated == table.Assumed && (typical < 0.95 || typical > 1.3) {
		t.Notices.Notef("%s: the column %q is not in km, so the lines are measured", from.Name, t.Heading("km"))
		l.measured = true
		l.detours = nil
	}
	l.shapes = shapes
	return l
}

func (l *roadLengths) of(row table.Row) (km float64, ok bool) {
	shapes := l.shapes[row.Line()]
	if len(shapes) == 0 && (l.measured || !hasEnds(l.t)) {
		if l.shapes != nil {
			row.Fault("shape", "the road has no line; give it one, or leave it out with `where`")
		}
		return 0, false
	}
	if len(shapes) > 0 && (l.measured || row.Text("km") == "") {
		return lengthOf(shapes), true
	}
	row.Need("km")
	km, _ = row.Measure("km", table.Length, maxRead)
	return km, true
}

// joinLines gives roads their nodes: where their lines end, and where another's end touches them.
func joinLines(roads []road) (joined []road) {
	var all []orb.LineString
	var owner []int
	for i, r := range roads {
		all = append(all, r.shapes...)
		owner = append(owner, slices.Repeat([]int{i}, len(r.shapes))...)
	}
	network := lines.Join(all, lines.SameKm, func(int, int) bool { return true })
	name := func(node int32) string { return fmt.Sprintf("%.6f %.6f", network.At[node][1], network.At[node][0]) }
	for _, edge := range network.Edges {
		r := roads[owner[edge.Line]]
		share := edge.Km / lengthOf(r.shapes)
		r.from = name(edge.From)
		r.to = name(edge.To)
		r.Leg = routing.Leg{Km: share * r.Km, Minutes: share * r.Minutes}
		r.backMinutes *= share
		r.shapes = []orb.LineString{lines.Part(all[edge.Line], edge.StartKm, edge.StartKm+edge.Km)}
		joined = append(joined, r)
	}
	return joined
}
