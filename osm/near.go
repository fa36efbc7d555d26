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
