package solve

import (
	"slices"
)

// A station's rank is 0 if it is not built, and else 1 plus the number of its sizes that are smaller. Ranks compare
// plans of problems whose sizes come in the same order but differ in capacity.

// noSize is the position in Plan.Sizes of a station that has no menu.
const noSize = -1

// rank is that of a position in station v's menu.
func (p *Problem) rank(v, position int) int {
	rank, menu := 1, p.menu(v)
	for _, other := range menu {
		if other.Capacity < menu[position].Capacity {
			rank++
		}
	}
	return rank
}

// ranksIn is by station. The plan has passed Verify.
func (p *Problem) ranksIn(plan *Plan) []int {
	ranks := make([]int, len(p.Stations))
	for at, v := range plan.Built {
		ranks[v] = 1
		if len(p.menu(v)) > 0 {
			ranks[v] = p.rank(v, plan.Sizes[at])
		}
	}
	return ranks
}

// cheapestOfRank returns a position in station v's menu, or noSize.
func (p *Problem) cheapestOfRank(v, rank int) int {
	best, menu := noSize, p.menu(v)
	for k, size := range menu {
		if p.rank(v, k) == rank && (best == noSize || size.Cost < menu[best].Cost) {
			best = k
		}
	}
	return best
}

// costRisesWithRank reports that no size is cheaper than a smaller one of its station.
func (p *Problem) costRisesWithRank() bool {
	return !slices.ContainsFunc(p.Sizes, func(menu []Size) bool {
		return slices.ContainsFunc(menu, func(larger Size) bool {
			return slices.ContainsFunc(menu, func(other Size) bool { return other.Capacity < larger.Capacity && other.Cost > larger.Cost })
		})
	})
}

// withRanks returns a plan with other stations. It keeps the trips that stop at none that became smaller.
func (p *Problem) withRanks(plan *Plan, ranks []int) *Plan {
	other := &Plan{Routes: slices.Clone(plan.Routes)}
	for v, rank := range ranks {
		if rank == 0 {
			continue
		}
		other.Built = append(other.Built, v)
		if p.Sizes != nil {
			other.Sizes = append(other.Sizes, p.cheapestOfRank(v, rank))
		}
	}
	before := p.ranksIn(plan)
	hasShrunk := func(v int) bool { return v != AtHalt && ranks[v] < before[v] }
	for q, route := range plan.Routes {
		if slices.ContainsFunc(route.Stops, hasShrunk) {
			other.Routes[q] = Route{}
		}
	}
	for _, part := range plan.Parts {
		if other.Routes[part.Trip].Served && !slices.ContainsFunc(part.Stops, hasShrunk) {
			other.Parts = append(other.Parts, part)
		}
	}
	for _, charge := range plan.Charging {
		if other.Routes[charge.Trip].Served {
			other.Charging = append(other.Charging, charge)
		}
	}
	return other
}
