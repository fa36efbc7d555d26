package patterns

import (
	"math"
	"slices"

	"crslp/internal/minheap"
	"crslp/solve/internal/model"
)

// Group is trips that share the LP's rows and columns. They run alike, and a heavy trip is alone.
type Group struct {
	Trips       []int32
	Load, Worth float64
}

// GroupsOf bundles an instance's trips.
func GroupsOf(in *model.Instance) []Group {
	if len(in.Trips) == 0 {
		return nil
	}
	b := bundler{in: in, places: placesOf(in), weight: func(q int32) float64 { return in.Trips[q].Load }}
	if in.Uncapacitated() {
		b.weight = func(q int32) float64 { return in.Trips[q].Worth }
		return b.bundle(tuning.LooseGroups)
	}
	return b.bundle(tuning.Groups)
}

// bundler halves the list of trips whose weight is spread most widely, again and again.
type bundler struct {
	in     *model.Instance
	places places
	weight func(q int32) float64
	// lists has nil for one that has been halved. axes goes with it, and queue has those that can be.
	lists [][]int32
	axes  []axis
	queue minheap.Heap[float64]
}

func (b *bundler) bundle(count int) (groups []Group) {
	all := make([]int32, len(b.in.Trips))
	for q := range all {
		all[q] = int32(q)
	}
	b.add(all)
	for made := 1; made < count && b.queue.Len() > 0; made++ {
		_, i := b.queue.Pop()
		b.halve(i)
	}
	for _, trips := range b.lists {
		group := Group{Trips: trips}
		for _, q := range trips {
			group.Load += b.in.Trips[q].Load
			group.Worth += b.in.Trips[q].Worth
		}
		if trips != nil {
			groups = append(groups, group)
		}
	}
	return groups
}

func (b *bundler) add(trips []int32) {
	widest := b.widestAxis(trips)
	if len(trips) > 1 {
		b.queue.Push(-widest.weight*(widest.spread+1e-3), int32(len(b.lists)))
	}
	b.lists = append(b.lists, trips)
	b.axes = append(b.axes, widest)
}

func (b *bundler) halve(i int32) {
	trips, along := b.lists[i], b.axes[i]
	var low, high []int32
	for _, q := range trips {
		if b.places.of(q, along.feature) <= along.mean {
			low = append(low, q)
		} else {
			high = append(high, q)
		}
	}
	if low == nil || high == nil {
		low, high = trips[:len(trips)/2], trips[len(trips)/2:]
	}
	b.lists[i] = nil
	b.add(low)
	b.add(high)
}

// axis is a feature of some trips, with its weighted mean and standard deviation.
type axis struct {
	feature              int
	mean, spread, weight float64
}

func (b *bundler) widestAxis(trips []int32) (widest axis) {
	for feature := range 2 * len(b.places.times) {
		var total, sum, squares float64
		for _, q := range trips {
			weight, value := b.weight(q), b.places.of(q, feature)
			total += weight
			sum += weight * value
			squares += weight * value * value
		}
		mean := sum / total
		if spread := math.Sqrt(max(0, squares/total-mean*mean)); spread >= widest.spread {
			widest = axis{feature, mean, spread, total}
		}
	}
	return widest
}

// places locates trips by the times from some pivots to their first and last stations, alike in both directions.
type places struct {
	in    *model.Instance
	times [][]float64 // by pivot and station
}

func (p places) of(q int32, feature int) float64 {
	stations, times := p.in.Trips[q].Stations, p.times[feature/2]
	first, last := times[stations[0]], times[stations[len(stations)-1]]
	if feature%2 == 0 {
		return min(first, last)
	}
	return max(first, last)
}

// placesOf takes as each pivot the station that is farthest from those before.
func placesOf(in *model.Instance) places {
	p := places{in: in}
	toNearestPivot := slices.Repeat([]float64{math.Inf(1)}, len(in.Stations))
	pivot := in.Trips[0].Stations[0]
	for range tuning.Pivots + 1 {
		times := in.Trips[0].Graph.MinutesFrom(pivot)
		farthest := 0.0
		for v, time := range times {
			if math.IsInf(time, 1) || len(in.Stations[v].Users) == 0 {
				continue
			}
			farthest = max(farthest, time)
			toNearestPivot[v] = min(toNearestPivot[v], time)
			if toNearestPivot[v] > toNearestPivot[pivot] {
				pivot = int32(v)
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
