package routing

import (
	"cmp"
	"slices"

	"crslp/internal/minheap"
	"crslp/osm"
)

// rampKm is how far from a ferry's end the main roads are looked for.
const rampKm = 3

// ferryEnds returns the first and last nodes of the ferries that a profile may use, as indices into the roads' points.
func ferryEnds(roads *osm.Roads, profile *Profile) (ends []int32) {
	for i := range roads.Ways {
		if way := &roads.Ways[i]; carriesVehicles(way.Tags) && profile.passage(way.Tags).kind&aboard != 0 {
			if nodes := roads.AppendNodeIndices(nil, way); len(nodes) > 0 {
				ends = append(ends, nodes[0], nodes[len(nodes)-1])
			}
		}
	}
	return slices.DeleteFunc(ends, func(node int32) bool { return node < 0 })
}

// Harbours returns the area whose local roads WithRamps needs. It is empty where the profile takes no ferry.
func Harbours(roads *osm.Roads, profile Profile) osm.Area {
	area := osm.Area{}
	for i, ends := 0, ferryEnds(roads, &profile); i < len(ends); i++ {
		lat, lon := roads.Points[ends[i]].Degrees()
		area.Add(lat, lon, rampKm)
	}
	return area
}

// WithRamps adds to the main roads those of nearby that lead most directly from each ferry to them, and back.
func WithRamps(roads, nearby *osm.Roads, main []string, profile Profile) *osm.Roads {
	type hop struct {
		node int32
		way  int
	}
	hops, onMain := [2]map[int32][]hop{{}, {}}, map[int32]bool{}
	for i := range nearby.Ways {
		p, nodes := profile.passage(nearby.Ways[i].Tags), nearby.AppendNodeIndices(nil, &nearby.Ways[i])
		for k := 1; k < len(nodes) && p.kind&aboard == 0; k++ {
			for d, ends := range [2][2]int32{{nodes[k-1], nodes[k]}, {nodes[k], nodes[k-1]}} {
				if p.speeds[d] == 0 || min(ends[0], ends[1]) < 0 {
					continue
				}
				hops[forward][ends[0]], hops[backward][ends[1]] = append(hops[forward][ends[0]], hop{ends[1], i}), append(hops[backward][ends[1]], hop{ends[0], i})
				if p.kind&local == 0 && slices.Contains(main, nearby.Ways[i].Tags.Get("highway")) {
					onMain[ends[0]], onMain[ends[1]] = true, true
				}
			}
		}
	}
	var ramps []int
	for _, end := range ferryEnds(roads, &profile) {
		start, found := slices.BinarySearch(nearby.NodeIDs, roads.NodeIDs[end])
		for side := 0; side < len(hops) && found; side++ {
			var queue minheap.Heap[float64]
			km, before := map[int32]float64{int32(start): 0}, map[int32]hop{}
			for queue.Push(0, int32(start)); queue.Len() > 0; {
				sofar, node := queue.Pop()
				if onMain[node] {
					for ; node != int32(start); node = before[node].node {
						ramps = append(ramps, before[node].way)
					}
					break
				}
				for _, h := range hops[side][node] {
					if old, seen := km[h.node]; !seen || sofar+distanceKm(nearby.Points[node], nearby.Points[h.node]) < old {
						km[h.node], before[h.node] = sofar+distanceKm(nearby.Points[node], nearby.Points[h.node]), hop{node, h.way}
						queue.Push(km[h.node], h.node)
					}
				}
			}
		}
	}
	slices.Sort(ramps)
	merged := roads.With(nearby, slices.Compact(ramps))
	for _, i := range ramps { // a ramp for the ferry's customers is a through road for them
		at, _ := slices.BinarySearchFunc(merged.Ways, nearby.Ways[i].ID, func(way osm.Way, id int64) int { return cmp.Compare(way.ID, id) })
		merged.Ways[at].Tags = nearby.Ways[i].Tags.Without(slices.Concat(carAccess, truckAccess))
	}
	return merged
}
