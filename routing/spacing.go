package routing

import (
	"math"
	"slices"

	"crslp/internal/minheap"
)

// Stretch is a road between two numbered nodes, in either direction.
type Stretch struct {
	From, To int32
	Km       float64
}

// Mark is a spot so many km along a stretch.
type Mark struct {
	Stretch int
	Km      float64
}

// SpaceOut returns spots that lie about every so many km along the roads, so that no point of them is farther than that from one.
// It works outwards from one end of each connected part, and stops after most.
func SpaceOut(stretches []Stretch, everyKm float64, most int) (marks []Mark) {
	nodes := int32(0)
	for _, s := range stretches {
		nodes = max(nodes, s.From+1, s.To+1)
	}
	at := make([][]int, nodes)
	for i, s := range stretches {
		at[s.From], at[s.To] = append(at[s.From], i), append(at[s.To], i)
	}
	// nearest is, by node, how far the nearest mark is.
	nearest, done := slices.Repeat([]float64{math.Inf(1)}, int(nodes)), make([]bool, len(stretches))
	var queue minheap.Heap[float64]
	spread := func(node int32, km float64) {
		for queue.Push(km, node); queue.Len() > 0; {
			if km, node = queue.Pop(); km < nearest[node] && km <= everyKm {
				nearest[node] = km
				for _, i := range at[node] {
					queue.Push(km+stretches[i].Km, stretches[i].From+stretches[i].To-node)
				}
			}
		}
	}
	for first := range stretches {
		if !done[first] {
			spread(stretches[first].From, everyKm/2)
		}
		for open := []int32{stretches[first].From}; len(open) > 0; open = open[1:] {
			for _, i := range at[open[0]] {
				if done[i] {
					continue
				}
				s, far := stretches[i], stretches[i].From+stretches[i].To-open[0]
				behind, ahead, step := min(nearest[open[0]], everyKm), nearest[far], everyKm
				// Between two marks that are there already, the new ones divide the way evenly.
				if whole := behind + s.Km + ahead; ahead < behind+s.Km-1e-9 && ahead <= everyKm {
					step = whole / math.Ceil(whole/everyKm-1e-9)
				} else {
					ahead = math.Inf(1)
				}
				for km := max(0, step-behind); km <= s.Km && s.Km-km+ahead > step/2 && len(marks) < most; km += step {
					if marks = append(marks, Mark{i, km}); open[0] != s.From {
						marks[len(marks)-1].Km = s.Km - km
					}
					spread(open[0], km)
					spread(far, s.Km-km)
				}
				done[i], open = true, append(open, far)
			}
		}
	}
	return marks
}

// AlongRoads returns up to most places that SpaceOut chooses on the large parts of a map, but for those on board or in a tunnel.
func (r *Router) AlongRoads(everyKm float64, most int) (places []Place) {
	var chains []int32
	for _, l := range r.index.leaves {
		if l.reach.large() && l.firstPoint == r.shapes.firstPoint[l.chain] && r.shapes.kindAt(l.firstPoint)&aboard == 0 {
			chains = append(chains, l.chain)
		}
	}
	stretches := make([]Stretch, len(chains))
	for i, c := range chains {
		w := r.chains[c].weight
		stretches[i] = Stretch{r.chains[c].ends[0], r.chains[c].ends[1], min(w[0].swappedIf(r.shapes.byDistance).leg().Km, w[1].swappedIf(r.shapes.byDistance).leg().Km)}
	}
	for _, mark := range SpaceOut(stretches, everyKm, most) {
		c, left := chains[mark.Stretch], mark.Km
		for point, last := r.shapes.firstPoint[c], r.shapes.firstPoint[c+1]-2; point <= last; point++ {
			km := distanceKm(r.shapes.points[point], r.shapes.points[point+1])
			if left -= km; (left <= 0 || point == last) && r.shapes.kindAt(point)&tunnel == 0 {
				places = append(places, r.placeOn(c, point, min(1, max(0, 1+left/max(km, 1e-12)))))
				break
			}
		}
	}
	return places
}
