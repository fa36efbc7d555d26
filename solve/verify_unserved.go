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
			if from = destination; entering[from.network] == nil {
				entering[from.network] = arcsBy(v.p.Networks[from.network], func(arc *expand.Arc) int32 { return arc.To })
			}
		}
		if tripsOf[from] = append(tripsOf[from], q); len(tripsOf[from]) == 1 {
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
		best := v.shortest(from, arcs, limit)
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
func (v *verifier) shortest(from source, arcsOf [][]int32, limit float64) []float64 {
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
			next, total := arc.To, sofar+v.p.measure(arc)
			if from.backwards {
				next = arc.From
			}
			if total < best[next] && total <= limit {
				if best[next] = total; passable[next] {
					queue.Push(total, next)
				}
			}
		}
	}
	return best
}
