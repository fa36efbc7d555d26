package routing

import (
	"cmp"
	"slices"

	"crslp/osm"
)

// Outline returns the roads as coarse lines for drawing: the fastest roads
// first, until they have about so many points. It is empty for a road table.
func (r *Router) Outline(points int) [][]osm.Point {
	if len(r.index.boxes) < 2 {
		return nil
	}
	// Points in one cell of this grid become one point, which also drops the shortest roads.
	const cellsAcross = 2500
	all := r.index.boxes[1]
	cell := max(1, (max(int64(all.high.Lat)-int64(all.low.Lat), int64(all.high.Lon)-int64(all.low.Lon)))/cellsAcross)
	coarse := func(p osm.Point) osm.Point {
		return osm.Point{Lat: int32(int64(p.Lat) / cell * cell), Lon: int32(int64(p.Lon) / cell * cell)}
	}
	type ranked struct {
		chain int32
		pace  float32
	}
	order := make([]ranked, len(r.chains))
	for i, c := range r.chains {
		w := c.weight[forward]
		if !w.exists() {
			w = c.weight[backward]
		}
		w = w.swappedIf(r.shapes.byDistance)
		order[i] = ranked{int32(i), float32(w.time) / float32(w.length+1)}
	}
	slices.SortFunc(order, func(a, b ranked) int { return cmp.Or(cmp.Compare(a.pace, b.pace), cmp.Compare(a.chain, b.chain)) })
	var lines [][]osm.Point
	drawn := map[[2]osm.Point]bool{}
	for _, c := range order {
		shape := r.shapes.points[r.shapes.firstPoint[c.chain]:r.shapes.firstPoint[c.chain+1]]
		line := []osm.Point{coarse(shape[0])}
		for i, p := range shape {
			last := line[len(line)-1]
			far := max(int64(p.Lat)-int64(last.Lat), int64(last.Lat)-int64(p.Lat), int64(p.Lon)-int64(last.Lon), int64(last.Lon)-int64(p.Lon)) > 5*cell
			if coarse(p) != last && (far || i == len(shape)-1) {
				line = append(line, coarse(p))
			}
		}
		if ends := [2]osm.Point{line[0], line[len(line)-1]}; len(line) > 2 || (len(line) == 2 && !drawn[ends]) {
			drawn[ends], drawn[[2]osm.Point{ends[1], ends[0]}] = true, true
			if lines, points = append(lines, line), points-len(line); points <= 0 {
				break
			}
		}
	}
	return lines
}
