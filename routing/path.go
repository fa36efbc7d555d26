package routing

import (
	"cmp"
	"slices"

	"crslp/osm"
)

// PathFinder draws fastest routes. It keeps search memory, so each goroutine needs its own.
type PathFinder struct {
	router *Router
	search upSearch
	points []osm.Point
}

// NewPathFinder returns a PathFinder on r.
func (r *Router) NewPathFinder() *PathFinder { return &PathFinder{router: r} }

// Path returns the points along the fastest route, the one that Table measures.
// It returns nil when there is none, or when the roads came from a table and so have no shape.
func (f *PathFinder) Path(from, to Place) []osm.Point {
	r := f.router
	if len(r.shapes.points) == 0 {
		return nil
	}
	up, down := f.search.run(r, from, forward), f.search.run(r, to, backward)
	best, links := r.direct(from, to)
	peak := int32(-1)
	for _, label := range up {
		if other, ok := findReached(down, label.junction); ok && label.weight.plus(other.weight).less(best) {
			best, peak = label.weight.plus(other.weight), label.junction
		}
	}
	if !best.exists() {
		return nil
	}
	if peak < 0 && links[0] < 0 {
		return slices.Clone(from.approach.near[to.approach].points)
	}
	var first, last []int32
	var leaving, arriving direction
	if peak >= 0 {
		first, links[0], leaving = descend(up, peak)
		last, links[1], arriving = descend(down, peak)
	}
	out, in := from.links(forward)[links[0]], to.links(backward)[links[1]]
	f.points = append(slices.Clone(out.points), osm.PointAt(out.spot.Lat, out.spot.Lon))
	if peak < 0 {
		f.addWithin(out.spot.point, in.spot.point)
	} else {
		slices.Reverse(first)
		f.addWithin(out.spot.point, f.chainEnd(out.spot, leaving))
		junctions := slices.Concat(first, last[1:])
		for i := 1; i < len(junctions); i++ {
			f.addArc(junctions[i-1], junctions[i])
		}
		f.addWithin(f.chainEnd(in.spot, 1-arriving), in.spot.point)
	}
	return slices.Compact(append(append(f.points, osm.PointAt(in.spot.Lat, in.spot.Lon)), in.points...))
}

func findReached(space []reached, junction int32) (reached, bool) {
	i, ok := slices.BinarySearchFunc(space, junction, func(l reached, v int32) int { return cmp.Compare(l.junction, v) })
	if !ok {
		return reached{}, false
	}
	return space[i], true
}

// descend lists the junctions from peak down to the place, its link, and the direction driven on that one's chain.
func descend(space []reached, peak int32) ([]int32, int, direction) {
	var junctions []int32
	for peak >= 0 {
		junctions = append(junctions, peak)
		label, _ := findReached(space, peak)
		peak = label.parent
	}
	return junctions, int(^peak / 2), direction(^peak % 2)
}

// chainEnd is a position just past the end that a drive from p in direction d comes to.
func (f *PathFinder) chainEnd(p Place, d direction) int32 {
	if p.junction != midRoad {
		return p.point
	}
	return f.router.shapes.firstPoint[p.chain+1-int32(d)] - 1
}

// addWithin adds the shape points between a spot just after point from and one just after point to.
func (f *PathFinder) addWithin(from, to int32) {
	start := len(f.points)
	f.points = append(f.points, f.router.shapes.points[min(from, to)+1:max(from, to)+1]...)
	if to < from {
		slices.Reverse(f.points[start:])
	}
}

func (f *PathFinder) addArc(tail, head int32) {
	g, low, high := &f.router.hierarchy[forward], tail, head
	if head < tail {
		g, low, high = &f.router.hierarchy[backward], head, tail
	}
	via := g.via[int(g.firstOut[low])+slices.Index(g.head[g.firstOut[low]:g.firstOut[low+1]], high)]
	if via >= 0 {
		f.addArc(tail, via)
		f.addArc(via, head)
		return
	}
	chain, d := ^via/2, ^via%2
	firstPoint := f.router.shapes.firstPoint
	f.addWithin(firstPoint[chain+d]-1, firstPoint[chain+1-d]-1)
}
