package report

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/json"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/clip"
	"github.com/paulmach/orb/simplify"
)

//go:embed world/countries-10m.json.gz
var packedWorld []byte

// topology is the part of TopoJSON that the file uses. Each arc is a coast or a border, as steps on a grid.
type topology struct {
	Arcs      [][][2]float64
	Transform struct{ Scale, Translate [2]float64 }
	Objects   struct {
		Land struct{ Geometries []struct{ Arcs [][][]int } }
	}
}

// backdrop is the land around a study, and its coasts and borders, as the projection has them.
type backdrop struct{ land, lines []orb.LineString }

func (r *results) drawBackdrop() (b backdrop, err error) {
	p, mapped := r.projection()
	if !mapped || !r.Geographic {
		return b, nil
	}
	var world topology
	unpacked, err := gzip.NewReader(bytes.NewReader(packedWorld))
	if err == nil {
		err = json.NewDecoder(unpacked).Decode(&world)
	}
	if err != nil {
		return b, err
	}
	view, coarse := orb.Bound{Min: orb.Point{-2, -2}, Max: orb.Point{3, 3}}, simplify.DouglasPeucker(0.0006)
	// Longitudes run on past 180, where they would otherwise jump across the map.
	project := func(line orb.LineString) (flat orb.LineString) {
		shift := 0.0
		for i, point := range line {
			if i > 0 && math.Abs(point[0]-line[i-1][0]) > 180 {
				shift -= math.Copysign(360, point[0]-line[i-1][0])
			}
			flat = append(flat, orb.Point{point[0] + shift, point[1]})
		}
		shift = -360 * math.Round((flat.Bound().Center()[0]-p.left)/360)
		for i, point := range flat {
			flat[i][0], flat[i][1] = p.apply(point[0]+shift, point[1])
		}
		return flat
	}
	arcs := make([]orb.LineString, len(world.Arcs))
	for i, steps := range world.Arcs {
		var x, y float64
		for _, step := range steps {
			x, y = x+step[0], y+step[1]
			arcs[i] = append(arcs[i], orb.Point{x*world.Transform.Scale[0] + world.Transform.Translate[0], y*world.Transform.Scale[1] + world.Transform.Translate[1]})
		}
		for _, part := range clip.LineString(view, project(arcs[i])) {
			b.lines = append(b.lines, coarse.LineString(part))
		}
	}
	for _, rings := range world.Objects.Land.Geometries[0].Arcs {
		for _, ring := range rings {
			var line orb.LineString
			for _, i := range ring {
				if line = append(line, arcs[max(i, ^i)]...); i < 0 {
					slices.Reverse(line[len(line)-len(arcs[^i]):])
				}
			}
			if part := clip.Ring(view, orb.Ring(project(line))); len(part) > 3 {
				b.land = append(b.land, coarse.LineString(orb.LineString(part)))
			}
		}
	}
	return b, nil
}
