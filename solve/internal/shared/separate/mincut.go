package separate

import (
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// MinCut finds a minimum node cut of a trip's subgraph, with capacities z by
// position in the trip's list. If it weighs less than need, MinCut marks the
// stations on the origin's side, which then carry no route; else it returns nil.
func MinCut(trip *routes.Trip, z []float64, need float64) (originSide []bool) {
	const tiny = 1e-9
	var support []int
	for i, value := range z {
		if value > tiny {
			support = append(support, i)
		}
	}
	// Station k is entered at node 2k and left at 2k+1.
	n := 2*len(support) + 2
	source, sink := n-2, n-1
	residual := make([]float64, n*n)
	link := func(from, to int, present bool) {
		if present {
			residual[from*n+to] = 2 // more than any cut of interest
		}
	}
	for k, i := range support {
		v := trip.Stations[i]
		residual[2*k*n+2*k+1] = z[i]
		link(source, 2*k, trip.HasArc(routes.End, v))
		link(2*k+1, sink, trip.HasArc(v, routes.End))
		for l, j := range support {
			link(2*k+1, 2*l, trip.HasArc(v, trip.Stations[j]))
		}
	}
	for flow := 0.0; flow < need; {
		parent := slices.Repeat([]int{-1}, n)
		parent[source] = source
		for queue := []int{source}; len(queue) > 0 && parent[sink] < 0; queue = queue[1:] {
			for to, room := range residual[queue[0]*n:][:n] {
				if room > tiny && parent[to] < 0 {
					parent[to], queue = queue[0], append(queue, to)
				}
			}
		}
		if parent[sink] < 0 {
			originSide = make([]bool, len(z))
			for k, i := range support {
				originSide[i] = parent[2*k+1] >= 0
			}
			return originSide
		}
		push := 1.0
		for v := sink; v != source; v = parent[v] {
			push = min(push, residual[parent[v]*n+v])
		}
		for v := sink; v != source; v = parent[v] {
			residual[parent[v]*n+v] -= push
			residual[v*n+parent[v]] += push
		}
		flow += push
	}
	return nil
}
