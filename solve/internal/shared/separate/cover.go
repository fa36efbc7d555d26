package separate

import (
	"cmp"
	"slices"

	"crslp/solve/internal/model"
)

// Cover is the inequality Σ Weights[k] × z[k] ≤ Most over a station's users.
type Cover struct {
	Weights []float64
	Most    float64
}

// LiftedCover looks for a lifted cover inequality of station v that z, the use
// of the station by each of its users, violates. x is how far it is built.
func LiftedCover(in *model.Instance, v int, x float64, z []float64) (Cover, bool) {
	station := &in.Stations[v]
	demand := func(k int) float64 { return in.Trips[station.Users[k]].Load }
	load := 0.0
	for k, value := range z {
		load += demand(k) * value
	}
	if saturated := load > 0 && load >= station.Capacity*(x-1e-6); !saturated || !station.Tight() {
		return Cover{}, false
	}
	order := make([]int, len(z))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Or(cmp.Compare(z[b], z[a]), cmp.Compare(demand(b), demand(a))) })
	size, total := 0, 0.0
	for ; size < len(order) && total <= station.Capacity; size++ {
		total += demand(order[size])
	}
	if total <= station.Capacity {
		return Cover{}, false
	}
	var members []int
	for _, k := range slices.Backward(order[:size]) {
		if total-demand(k) > station.Capacity {
			total -= demand(k)
		} else {
			members = append(members, k)
		}
	}

	// Balas' lifting: a trip outside counts for as many of the largest members as it outweighs.
	slices.SortFunc(members, func(a, b int) int { return cmp.Compare(demand(b), demand(a)) })
	cover := Cover{make([]float64, len(z)), float64(len(members) - 1)}
	for k := range z {
		sum := 0.0
		for _, member := range members {
			sum += demand(member)
			if sum > demand(k) {
				break
			}
			cover.Weights[k]++
		}
	}
	for _, k := range members {
		cover.Weights[k] = 1
	}
	used := 0.0
	for k, value := range z {
		used += cover.Weights[k] * value
	}
	return cover, used > cover.Most+1e-4
}
