package atlas

import (
	"cmp"
	"math"
	"slices"

	"crslp/internal/minheap"
)

// Block is how many neighbouring stations Order puts together: a cache line of minutes.
const Block = 16

// pivots is how many far-flung stations give the others their coordinates.
const pivots = 6

// Order lists the stations so that those in each block, and in each run of blocks, lie together.
func (a *Atlas) Order() []int32 {
	order := make([]int32, len(a.nodes))
	for v := range order {
		order[v] = int32(v)
	}
	if len(order) > Block {
		halve(order, a.coordinates())
	}
	return order
}

// coordinates returns, by pivot and station, the time between them.
func (a *Atlas) coordinates() (axes [][]float64) {
	nearest, pivot := slices.Repeat([]float64{math.Inf(1)}, len(a.nodes)), int32(0)
	for v, node := range a.nodes { // the best connected lies in the main part of the network
		if len(a.leaving(node)) > len(a.leaving(a.nodes[pivot])) {
			pivot = int32(v)
		}
	}
	for range pivots {
		times, farthest := a.minutesFrom(pivot), 0.0
		for v, time := range times {
			if !math.IsInf(time, 1) {
				farthest = max(farthest, time)
				nearest[v] = min(nearest[v], time)
				if nearest[v] > nearest[pivot] || times[pivot] == 0 {
					pivot = int32(v)
				}
			}
		}
		for v := range times {
			times[v] = min(times[v], 2*farthest)
		}
		axes = append(axes, times)
	}
	return axes
}

func (a *Atlas) minutesFrom(source int32) []float64 {
	times := slices.Repeat([]float64{math.Inf(1)}, len(a.nodes))
	var queue minheap.Heap[float64]
	times[source] = 0
	for queue.Push(0, source); queue.Len() > 0; {
		now, u := queue.Pop()
		for i, arcs := 0, a.leaving(a.nodes[u]); i < len(arcs) && now == times[u]; i++ {
			// The margin spares the queue the gains that are only rounding.
			if v, time := a.stations[arcs[i].To], now+arcs[i].Minutes+arcs[i].Km; v >= 0 && time < times[v]-1e-3 {
				times[v] = time
				queue.Push(time, v)
			}
		}
	}
	return times
}

// halve sorts stations along the axis on which they spread most, and goes on with each half.
func halve(stations []int32, axes [][]float64) {
	if len(stations) <= Block {
		return
	}
	widest, most := axes[0], 0.0
	for _, axis := range axes {
		var sum, squares float64
		for _, v := range stations {
			sum, squares = sum+axis[v], squares+axis[v]*axis[v]
		}
		if spread := squares - sum*sum/float64(len(stations)); spread > most {
			widest, most = axis, spread
		}
	}
	slices.SortFunc(stations, func(u, v int32) int { return cmp.Or(cmp.Compare(widest[u], widest[v]), cmp.Compare(u, v)) })
	half := (len(stations)/2 + Block - 1) / Block * Block
	halve(stations[:half], axes)
	halve(stations[half:], axes)
}
