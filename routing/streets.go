package routing

import (
	"context"
	"maps"
	"slices"

	"crslp/internal/minheap"
	"crslp/internal/parallel"
	"crslp/osm"
)

// A walk ends at mostLinks ways onto the main roads, or once it has gone twice as far as to the first and walkOn more: minutes, or km by distance.
const mostLinks, walkOn = 16, 5

// streets is all the roads around some sites, with no hierarchy.
type streets struct {
	*Router
	main *Router
	// chainsAt is by junction, and so is onMain, which has its spot on the main roads or the reach none.
	chainsAt [][]int32
	onMain   []found
}

func newStreets(ctx context.Context, main *Router, roads *osm.Roads, classes []string, profile *Profile, jobs int) (*streets, error) {
	r, err := traceChains(ctx, roads, profile, append([]string{}, classes...), jobs)
	if err != nil {
		return nil, err
	}
	r.index = r.shapes.buildIndex(slices.Repeat([]reach{reachMain}, len(r.chains)))
	s := &streets{r, main, make([][]int32, r.stats.Junctions), make([]found, r.stats.Junctions)}
	for i, c := range r.chains {
		for side, junction := range c.ends {
			if s.chainsAt[junction] = append(s.chainsAt[junction], int32(i)); s.onMain[junction].reach != reachNone {
				continue
			}
			// The ramps of ferries are among the main roads too, so every junction is looked up.
			point := r.shapes.points[r.shapes.firstPoint[i+side]-int32(side)]
			lat, lon := point.Degrees()
			s.onMain[junction], _ = main.nearest(lat, lon, 1e-5, func(_ leaf, at int32) bool {
				return main.shapes.points[at] == point || main.shapes.points[at+1] == point
			})
		}
	}
	return s, nil
}

// step is how a walk got to a junction: along a chain from another, or from its start if that is -1.
type step struct {
	weight      weight
	from, chain int32
	direction   direction // in which the chain's points were passed
}

// walk is a search on the streets from a place (side forward) or to it, which ends at main roads.
type walk struct {
	*streets
	start   Place
	settled map[int32]step
	links   []link
}

func (s *streets) walk(start Place, side direction, ends func(reach) bool) *walk {
	w, best := &walk{streets: s, start: start, settled: map[int32]step{}}, map[int32]step{}
	var queue minheap.Heap[int64]
	offer := func(junction int32, by step) {
		if old, seen := best[junction]; !seen || by.weight.less(old.weight) {
			best[junction] = by
			queue.Push(by.weight.time, junction)
		}
	}
	for _, a := range s.accesses(start, side) {
		offer(a.junction, step{a.weight, -1, start.chain, a.direction ^ side})
	}
	for limit := int64(never); queue.Len() > 0 && len(w.links) < mostLinks && queue.Least() <= limit; {
		_, junction := queue.Pop()
		if _, done := w.settled[junction]; done {
			continue
		}
		here := best[junction]
		if w.settled[junction] = here; ends(s.onMain[junction].reach) {
			points := w.pointsTo(junction)
			if side == backward {
				slices.Reverse(points)
			}
			w.links = append(w.links, link{s.onMain[junction].Place, here.weight, points})
			limit = min(limit, 2*here.weight.time+weightOf(walkOn, walkOn).swappedIf(s.shapes.byDistance).time)
			continue
		}
		for _, i := range s.chainsAt[junction] {
			for d, c := forward, &s.chains[i]; d <= backward; d++ {
				if c.ends[d] == junction && c.weight[d^side].exists() {
					offer(c.ends[1-d], step{here.weight.plus(c.weight[d^side]), junction, i, d})
				}
			}
		}
	}
	return w
}

// pointsTo draws the way from the walk's start to a junction.
func (w *walk) pointsTo(junction int32) []osm.Point {
	var points []osm.Point
	for by := w.settled[junction]; ; by = w.settled[by.from] {
		first, end := w.shapes.firstPoint[by.chain], w.shapes.firstPoint[by.chain+1]
		switch {
		case by.from >= 0:
		case w.start.junction != midRoad:
			end = first
		case by.direction == forward:
			first = w.start.point + 1
		default:
			end = w.start.point + 1
		}
		if points = append(points, w.shapes.points[first:end]...); by.direction == forward {
			slices.Reverse(points[len(points)-int(end-first):])
		}
		if by.from < 0 {
			points = append(points, osm.PointAt(w.start.Lat, w.start.Lon))
			slices.Reverse(points)
			return slices.Compact(points)
		}
	}
}

// connect finds the drives between sites that stay on the streets. starts has their places there, where they have one.
func (s *streets) connect(ctx context.Context, placements []Placement, starts []Place, jobs int) error {
	type arrival struct {
		site   int
		weight weight
	}
	arrivals, nearby := map[int32][]arrival{}, indexPlaces(starts)
	for i, start := range starts {
		for _, a := range s.accesses(start, backward) {
			if start != (Place{}) {
				arrivals[a.junction] = append(arrivals[a.junction], arrival{i, a.weight})
			}
		}
	}
	return parallel.For(ctx, jobs, len(starts), func(_, i int) error {
		own := placements[i].approach
		if own == nil {
			return nil
		}
		if own.near = map[*approach]link{own: {points: []osm.Point{osm.PointAt(placements[i].Lat, placements[i].Lon)}}}; starts[i] == (Place{}) {
			return nil
		}
		offer := func(to int, drive weight, points func() []osm.Point) {
			if old, seen := own.near[placements[to].approach]; drive.exists() && (!seen || drive.less(old.weight)) {
				own.near[placements[to].approach] = link{weight: drive, points: append(points(), osm.PointAt(starts[to].Lat, starts[to].Lon))}
			}
		}
		for _, to := range nearby.of(starts[i]) {
			offer(to, s.withinChain(starts[i], starts[to]), func() []osm.Point { return []osm.Point{osm.PointAt(starts[i].Lat, starts[i].Lon)} })
		}
		w := s.walk(starts[i], forward, reach.large)
		for _, junction := range slices.Sorted(maps.Keys(w.settled)) {
			for _, a := range arrivals[junction] {
				offer(a.site, w.settled[junction].weight.plus(a.weight), func() []osm.Point { return w.pointsTo(junction) })
			}
		}
		return nil
	})
}
