package routing

import (
	"cmp"
	"math"
	"slices"

	"crslp/internal/minheap"
	"crslp/osm"
)

const segmentsPerLeaf = 32

// boxTree is a binary tree of bounding boxes in an array: node i has the
// children 2i and 2i+1, and leaf k is node len(leaves)+k.
type boxTree struct {
	leaves []leaf
	boxes  []box
}

type leaf struct {
	chain, firstPoint, lastPoint int32
	reach                        reach
}

type box struct{ low, high osm.Point }

func (b box) union(c box) box {
	return box{
		osm.Point{Lat: min(b.low.Lat, c.low.Lat), Lon: min(b.low.Lon, c.low.Lon)},
		osm.Point{Lat: max(b.high.Lat, c.high.Lat), Lon: max(b.high.Lon, c.high.Lon)},
	}
}

// zOrder interleaves the bits of a position, so that near points mostly get near keys.
func zOrder(p osm.Point) uint64 {
	spread := func(value int32) uint64 {
		x := uint64(uint32(value) ^ 1<<31)
		x = (x | x<<16) & 0x0000ffff0000ffff
		x = (x | x<<8) & 0x00ff00ff00ff00ff
		x = (x | x<<4) & 0x0f0f0f0f0f0f0f0f
		x = (x | x<<2) & 0x3333333333333333
		return (x | x<<1) & 0x5555555555555555
	}
	return spread(p.Lat)<<1 | spread(p.Lon)
}

func (s *shapes) buildIndex(reaches []reach) boxTree {
	type keyed struct {
		key uint64
		leaf
	}
	var leaves []keyed
	for c, reach := range reaches {
		last := s.firstPoint[c+1] - 1
		for from := s.firstPoint[c]; from < last && reach != reachNone; from += segmentsPerLeaf {
			leaves = append(leaves, keyed{zOrder(s.points[from]), leaf{int32(c), from, min(from+segmentsPerLeaf, last), reach}})
		}
	}
	slices.SortFunc(leaves, func(a, b keyed) int {
		return cmp.Or(cmp.Compare(a.key, b.key), cmp.Compare(a.firstPoint, b.firstPoint))
	})
	n := len(leaves)
	tree := boxTree{make([]leaf, n), make([]box, 2*n)}
	for k, l := range leaves {
		b := box{s.points[l.firstPoint], s.points[l.firstPoint]}
		for _, p := range s.points[l.firstPoint : l.lastPoint+1] {
			b = b.union(box{p, p})
		}
		tree.leaves[k], tree.boxes[n+k] = l.leaf, b
	}
	for i := n - 1; i > 0; i-- {
		tree.boxes[i] = tree.boxes[2*i].union(tree.boxes[2*i+1])
	}
	return tree
}

// plane is a flat map around a point, in units of latitude.
type plane struct {
	centre osm.Point
	shrink float64
}

func (f plane) project(p osm.Point) (x, y float64) {
	return (float64(p.Lon) - float64(f.centre.Lon)) * f.shrink, float64(p.Lat) - float64(f.centre.Lat)
}

func (f plane) squaredToBox(b box) float64 {
	x, y := f.project(osm.Point{Lat: min(max(f.centre.Lat, b.low.Lat), b.high.Lat), Lon: min(max(f.centre.Lon, b.low.Lon), b.high.Lon)})
	return x*x + y*y
}

// squaredToSegment also returns how far along from a to b the nearest point lies.
func (f plane) squaredToSegment(a, b osm.Point) (squared, share float64) {
	ax, ay := f.project(a)
	bx, by := f.project(b)
	dx, dy := bx-ax, by-ay
	switch {
	case bx == 0 && by == 0:
		return 0, 1
	case dx != 0 || dy != 0:
		share = min(1, max(0, -(ax*dx+ay*dy)/(dx*dx+dy*dy)))
	}
	x, y := ax+share*dx, ay+share*dy
	return x*x + y*y, share
}

// Snap returns the nearest spot on a road that belongs to a large strongly
// connected part of the network. It depends on no other site, and takes some
// microseconds. It reports false for a router built from a road table.
func (r *Router) Snap(lat, lon float64) (Place, bool) {
	s, ok := r.nearest(lat, lon, math.Inf(1), func(l leaf, point int32) bool { return l.reach.large() && r.shapes.kindAt(point)&aboard == 0 })
	if !ok { // a map of ferries alone
		s, ok = r.nearest(lat, lon, math.Inf(1), func(l leaf, _ int32) bool { return l.reach.large() })
	}
	return s.Place, ok
}

// SnapToMain is Snap on the largest strongly connected part alone, so that all its places reach each other.
func (r *Router) SnapToMain(lat, lon float64) (Place, bool) {
	s, ok := r.nearest(lat, lon, math.Inf(1), func(l leaf, point int32) bool { return l.reach == reachMain && r.shapes.kindAt(point)&aboard == 0 })
	return s.Place, ok
}

// found is a place, and the segment on which it was found.
type found struct {
	Place
	segment int32
	reach   reach
}

// nearest returns the nearest spot within so many km on a segment that suits.
func (r *Router) nearest(lat, lon, km float64, suits func(l leaf, point int32) bool) (found, bool) {
	n := int32(len(r.index.leaves))
	if onGlobe := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; n == 0 || !onGlobe {
		return found{}, false
	}
	flat := plane{osm.PointAt(lat, lon), math.Cos(lat * math.Pi / 180)}
	radius := km / kmPerDegree * 1e7
	best, bestShare, bestPoint := radius*radius, 0.0, int32(-1)
	var bestLeaf leaf
	var queue minheap.Heap[float64]
	for queue.Push(0, 1); queue.Len() > 0; {
		squared, node := queue.Pop()
		if squared >= best {
			break
		}
		if node < n {
			queue.Push(flat.squaredToBox(r.index.boxes[2*node]), 2*node)
			queue.Push(flat.squaredToBox(r.index.boxes[2*node+1]), 2*node+1)
			continue
		}
		l := r.index.leaves[node-n]
		for point := l.firstPoint; point < l.lastPoint; point++ {
			if squared, share := flat.squaredToSegment(r.shapes.points[point], r.shapes.points[point+1]); squared < best && suits(l, point) {
				best, bestShare, bestLeaf, bestPoint = squared, share, l, point
			}
		}
	}
	if bestPoint < 0 {
		return found{}, false
	}
	place := r.placeOn(bestLeaf.chain, bestPoint, bestShare)
	place.OffsetKm = distanceKm(flat.centre, osm.PointAt(place.Lat, place.Lon))
	return found{place, bestPoint, bestLeaf.reach}, true
}

func (r *Router) placeOn(chain, point int32, share float64) Place {
	s := &r.shapes
	latA, lonA := s.points[point].Degrees()
	latB, lonB := s.points[point+1].Degrees()
	place := Place{Lat: latA + share*(latB-latA), Lon: lonA + share*(lonB-lonA), junction: midRoad, chain: chain}
	if share == 1 {
		point, share = point+1, 0
	}
	switch first := s.firstPoint[chain]; {
	case point == first && share == 0:
		place.junction = r.chains[chain].ends[0]
	case point == s.firstPoint[chain+1]-1:
		place.junction = r.chains[chain].ends[1]
	default:
		whole, part := s.between(first, point), s.step(point, share)
		place.point, place.along = point, [2]weight{whole[0].plus(part[0]), whole[1].plus(part[1])}
	}
	return place
}
