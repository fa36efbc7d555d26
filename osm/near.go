package osm

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
)

// Area is a set of squares of the globe, each about a km across.
type Area map[[2]int32]bool

const squareUnits = unitsPerDegree / 100

func squareOf(p Point) [2]int32 {
	return [2]int32{int32(math.Floor(float64(p.Lat) / squareUnits)), int32(math.Floor(float64(p.Lon) / squareUnits))}
}

// Has reports whether a point lies in the area.
func (a Area) Has(p Point) bool { return a[squareOf(p)] }

// Add includes all that lies within so many km of a position.
func (a Area) Add(lat, lon, km float64) {
	up := km / 111
	across := min(up/math.Cos(lat*math.Pi/180), 1)
	low, high := squareOf(PointAt(lat-up, lon-across)), squareOf(PointAt(lat+up, lon+across))
	for row := low[0]; row <= high[0]; row++ {
		for column := low[1]; column <= high[1]; column++ {
			a[[2]int32{row, column}] = true
		}
	}
}

// Squares lists the area's rows and columns in order.
func (a Area) Squares() [][2]int32 {
	return slices.SortedFunc(maps.Keys(a), func(a, b [2]int32) int { return slices.Compare(a[:], b[:]) })
}

// ReadNear is Read for the ways that have a node in an area. It goes through the files twice.
func ReadNear(ctx context.Context, paths []string, area Area, options Options) (*Roads, error) {
	inside := []int64{}
	first := &reading{wanted: &selection{area: area}, pbfWork: newPBFWork(options)}
	first.others = func(n node) {
		if area.Has(n.point) {
			inside = append(inside, n.id)
		}
	}
	if _, err := first.read(ctx, paths); err != nil {
		return nil, err
	}
	slices.Sort(inside)
	wanted := options.selection()
	wanted.near = inside
	return read(ctx, paths, wanted, options)
}

// Feature is a thing on the map: a node, or an outline.
type Feature struct {
	// ID is the way's if there are several points, and else the node's.
	ID     int64
	Tags   Tags
	Points []Point
}

// ReadFeatures returns the ways, and then the nodes, that have one of the values under one of the keys. It ignores the options' choice of ways.
func ReadFeatures(ctx context.Context, paths []string, values map[string][]string, options Options) ([]Feature, error) {
	r, nodes := &reading{wanted: &selection{tagged: true}, pbfWork: newPBFWork(options)}, map[int64]node{}
	for key := range values {
		r.wanted.allow(key, values[key]...)
	}
	r.others = func(n node) {
		if old, seen := nodes[n.id]; r.wanted.takes(n.tags) && (!seen || n.version > old.version) {
			nodes[n.id] = n
		}
	}
	outlines, err := r.read(ctx, paths)
	if err != nil {
		return nil, err
	}
	var features []Feature
	for i := range outlines.Ways {
		feature := Feature{ID: outlines.Ways[i].ID, Tags: outlines.Ways[i].Tags}
		for _, at := range outlines.AppendNodeIndices(nil, &outlines.Ways[i]) {
			if at >= 0 {
				feature.Points = append(feature.Points, outlines.Points[at])
			}
		}
		if len(feature.Points) > 1 {
			features = append(features, feature)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(nodes)) {
		features = append(features, Feature{id, nodes[id].tags, []Point{nodes[id].point}})
	}
	return features, nil
}

// With returns the roads together with some ways of others, given by their positions there.
func (r *Roads) With(others *Roads, ways []int) *Roads {
	merged, added := &Roads{Ways: slices.Clone(r.Ways), NodeTags: r.NodeTags, Timestamps: r.Timestamps}, map[int64]Point{}
	for _, i := range ways {
		merged.Ways = append(merged.Ways, others.Ways[i])
		for _, at := range others.AppendNodeIndices(nil, &others.Ways[i]) {
			if at >= 0 {
				added[others.NodeIDs[at]] = others.Points[at]
			}
		}
	}
	slices.SortStableFunc(merged.Ways, func(a, b Way) int { return cmp.Compare(a.ID, b.ID) })
	merged.Ways = slices.CompactFunc(merged.Ways, func(a, b Way) bool { return a.ID == b.ID })
	done := 0
	for _, id := range slices.Sorted(maps.Keys(added)) {
		if at, known := slices.BinarySearch(r.NodeIDs, id); !known {
			merged.NodeIDs, merged.Points = append(append(merged.NodeIDs, r.NodeIDs[done:at]...), id), append(append(merged.Points, r.Points[done:at]...), added[id])
			done = at
		}
	}
	merged.NodeIDs, merged.Points = append(merged.NodeIDs, r.NodeIDs[done:]...), append(merged.Points, r.Points[done:]...)
	return merged
}
