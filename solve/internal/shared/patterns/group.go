package patterns

import (
	"math"
	"slices"

	"crslp/internal/minheap"
	"crslp/solve/internal/model"
)

// group is trips that share the LP's rows and columns. They run alike, and a heavy trip is alone.
type group struct {
	trips       []int32
	load, worth float64
}

// bundle halves the group whose weight is spread most widely, until there are so many.
func bundle(in *model.Instance, count int) []group {
	places := placesOf(in)
	weight := func(q int32) float64 { return in.Trips[q].Load }
	if in.Uncapacitated() {
		weight = func(q int32) float64 { return in.Trips[q].Worth }
	}
	all := make([]int32, len(in.Trips))
	for q := range all {
		all[q] = int32(q)
	}
	var lists [][]int32
	var axes []axis
	var queue minheap.Heap[float64]
	add := func(trips []int32) {
		a := widest(trips, places, weight)
		if lists, axes = append(lists, trips), append(axes, a); len(trips) > 1 {
			queue.Push(-a.weight*(a.spread+1e-3), int32(len(lists)-1))
		}
	}
	add(all)
	for made := 1; made < count && queue.Len() > 0; made++ {
		_, i := queue.Pop()
		var halves [2][]int32
		for _, q := range lists[i] {
			if places.of(q, axes[i].feature) <= axes[i].mean {
				halves[0] = append(halves[0], q)
			} else {
				halves[1] = append(halves[1], q)
			}
		}
		if halves[0] == nil || halves[1] == nil {
			halves = [2][]int32{lists[i][:len(lists[i])/2], lists[i][len(lists[i])/2:]}
		}
		lists[i] = nil
		add(halves[0])
		add(halves[1])
	}
	var groups []group
	for _, trips := range slices.DeleteFunc(lists, func(trips []int32) bool { return trips == nil }) {
		g := group{trips: trips}
		for _, q := range trips {
			g.load, g.worth = g.load+in.Trips[q].Load, g.worth+in.Trips[q].Worth
		}
		groups = append(groups, g)
	}
	return groups
}

// places locates trips by the times from some pivots to their first and last stations, alike in both directions.
type places struct {
	in    *model.Instance
	times [][]float64 // by pivot and station
}

func (p places) of(q int32, feature int) float64 {
	stations, times := p.in.Trips[q].Stations, p.times[feature/2]
	a, b := times[stations[0]], times[stations[len(stations)-1]]
	if feature%2 == 0 {
		return min(a, b)
	}
	return max(a, b)
}

func placesOf(in *model.Instance) places {
	p, graph := places{in: in}, in.Trips[0].Graph
	nearest, pivot := slices.Repeat([]float64{math.Inf(1)}, len(in.Stations)), in.Trips[0].Stations[0]
	for range tuning.Pivots + 1 {
		times := graph.MinutesFrom(pivot)
		farthest := 0.0
		for v, time := range times {
			if !math.IsInf(time, 1) && len(in.Stations[v].Users) > 0 {
				if farthest, nearest[v] = max(farthest, time), min(nearest[v], time); nearest[v] > nearest[pivot] {
					pivot = int32(v)
				}
			}
		}
		for v := range times {
			times[v] = min(times[v], 2*farthest)
		}
		p.times = append(p.times, times)
	}
	p.times = p.times[1:] // the first pivot only served to find a far one
	return p
}

// axis is the feature in which some trips differ most.
type axis struct {
	feature              int
	mean, spread, weight float64
}

func widest(trips []int32, p places, weight func(q int32) float64) (best axis) {
	for feature := range 2 * len(p.times) {
		var total, sum, squares float64
		for _, q := range trips {
			w, value := weight(q), p.of(q, feature)
			total, sum, squares = total+w, sum+w*value, squares+w*value*value
		}
		mean := sum / total
		if spread := math.Sqrt(max(0, squares/total-mean*mean)); spread >= best.spread {
			best = axis{feature, mean, spread, total}
		}
	}
	return best
}
