package solve

import (
	"context"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/minheap"
	"crslp/internal/parallel"
)

// source is an end of trips that one search settles: their origin, or backwards their destination.
type source struct {
	network, node int
	backwards     bool
}

// checkUnserved faults those of the trips that have a route. Each is searched from the end that it shares with most others.
func (v *verifier) checkUnserved(trips []int) {
	trips = v.checkUnservedTimed(trips)
	ends := func(q int) (origin, destination source) {
		trip := v.p.Trips[q]
		return source{trip.Network, trip.Origin, false}, source{trip.Network, trip.Destination, true}
	}
	counts, tripsOf, entering := map[source]int{}, map[source][]int{}, make([][][]int32, len(v.p.Networks))
	for _, q := range trips {
		origin, destination := ends(q)
		counts[origin]++
		counts[destination]++
	}
	var sources []source
	for _, q := range trips {
		from, destination := ends(q)
		if counts[destination] > counts[from] {
			from = destination
			if entering[from.network] == nil {
				entering[from.network] = arcsBy(v.p.Networks[from.network], func(arc *expand.Arc) int32 { return arc.To })
			}
		}
		tripsOf[from] = append(tripsOf[from], q)
		if len(tripsOf[from]) == 1 {
			sources = append(sources, from)
		}
	}
	routable := make([]bool, len(v.p.Trips))
	_ = parallel.For(context.Background(), 0, len(sources), func(_, i int) error { // it cannot fail
		from, limit, arcs := sources[i], 0.0, v.leaving[sources[i].network]
		for _, q := range tripsOf[from] {
			limit = max(limit, v.p.Trips[q].Limit)
		}
		if from.backwards {
			arcs = entering[from.network]
		}
		if v.p.TotalLimits != nil {
			v.keepBoth(from, arcs, tripsOf[from], routable)
			return nil
		}
		best := v.shortest(from, arcs, limit, v.p.measure)
		for _, q := range tripsOf[from] {
			other := v.p.Trips[q].Destination
			if from.backwards {
				other = v.p.Trips[q].Origin
			}
			routable[q] = best[other] <= min(v.p.Trips[q].Limit, math.MaxFloat64)
		}
		return nil
	})
	for _, q := range trips {
		if routable[q] {
			v.tripFault(q, "is not served, although it has a route")
		}
	}
}

// shortest is Dijkstra's algorithm on all arcs, passing only through candidate stations, as far as limit.
func (v *verifier) shortest(from source, arcsOf [][]int32, limit float64, measure func(*expand.Arc) float64) []float64 {
	best, passable := slices.Repeat([]float64{math.Inf(1)}, len(v.p.nodes())), make([]bool, len(v.p.nodes()))
	for _, station := range v.p.Stations {
		passable[station.Node] = true
	}
	var queue minheap.Heap[float64]
	for queue.Push(0, int32(from.node)); queue.Len() > 0; {
		sofar, node := queue.Pop()
		if sofar > best[node] {
			continue
		}
		for _, i := range arcsOf[node] {
			arc := &v.p.Networks[from.network].Arcs[i]
			next, total := arc.To, sofar+measure(arc)
			if from.backwards {
				next = arc.From
			}
			if total < best[next] && total <= limit {
				best[next] = total
				if passable[next] {
					queue.Push(total, next)
				}
			}
		}
	}
	return best
}

// keepBoth marks those of one source's trips that have a route within both their limits. It keeps, at each node, every pair of measures that no other beats.
func (v *verifier) keepBoth(from source, arcsOf [][]int32, trips []int, routable []bool) {
	type label struct {
		node    int32
		minutes float64
	}
	var limits [2]float64
	tripsAt, passable := map[int32][]int{}, make([]bool, len(v.p.nodes()))
	for _, q := range trips {
		trip := v.p.Trips[q]
		other := int32(trip.Destination)
		if from.backwards {
			other = int32(trip.Origin)
		}
		tripsAt[other], limits = append(tripsAt[other], q), [2]float64{max(limits[0], trip.Limit), max(limits[1], v.p.TotalLimits[q])}
	}
	for _, station := range v.p.Stations {
		passable[station.Node] = true
	}
	// Labels come in order of the first measure, so one counts only if it has fewer minutes than all before it at its node.
	labels, fewest := []label{{int32(from.node), 0}}, slices.Repeat([]float64{math.Inf(1)}, len(passable))
	var queue minheap.Heap[float64]
	for queue.Push(0, 0); queue.Len() > 0; {
		sofar, id := queue.Pop()
		l := labels[id]
		if id > 0 && l.minutes >= fewest[l.node] {
			continue
		} else if id > 0 {
			fewest[l.node] = l.minutes
		}
		for _, i := range arcsOf[l.node] {
			arc := &v.p.Networks[from.network].Arcs[i]
			next, total := label{arc.To, l.minutes + arc.Minutes}, sofar+v.p.measure(arc)
			if from.backwards {
				next.node = arc.From
			}
			if total > limits[0] || next.minutes > limits[1] {
				continue
			}
			if !passable[next.node] {
				for _, q := range tripsAt[next.node] {
					routable[q] = routable[q] || (total <= v.p.Trips[q].Limit && next.minutes <= v.p.TotalLimits[q])
				}
			} else if next.minutes < fewest[next.node]-1e-9 {
				queue.Push(total, int32(len(labels)))
				labels = append(labels, next)
			}
		}
	}
}
