package solve

import (
	"math"
	"slices"
)

// A station's rank is 0 if it is not built, and else 1 plus the number of its sizes that are smaller. Ranks compare
// plans of problems whose sizes come in the same order but differ in capacity.

type rankRange struct{ least, most int }

func (p *Problem) anyRanks() []rankRange {
	return slices.Repeat([]rankRange{{0, math.MaxInt}}, len(p.Stations))
}

func (p *Problem) rank(v int, size Size) int {
	rank := 1
	for _, other := range p.menu(v) {
		if other.Capacity < size.Capacity {
			rank++
		}
	}
	return rank
}

func (p *Problem) rankIn(plan *Plan, v int) int {
	at, built := slices.BinarySearch(plan.Built, v)
	switch {
	case !built:
		return 0
	case len(p.menu(v)) > 0:
		return p.rank(v, p.Sizes[v][plan.Sizes[at]])
	}
	return 1
}

func (p *Problem) isWithin(plan *Plan, ranges []rankRange) bool {
	for v, allowed := range ranges {
		if rank := p.rankIn(plan, v); rank < allowed.least || rank > allowed.most {
			return false
		}
	}
	return true
}

// narrowed returns the problem with each station's rank in a range, and the position in the old menu of each size that is left.
// The stations keep their numbers, so that plans carry over.
func (p *Problem) narrowed(ranges []rankRange) (narrowed *Problem, positions [][]int) {
	narrowed = new(*p)
	narrowed.Stations = slices.Clone(p.Stations)
	narrowed.Sizes = make([][]Size, len(p.Stations))
	positions = make([][]int, len(p.Stations))
	for v, allowed := range ranges {
		station := &narrowed.Stations[v]
		station.Required = station.Required || allowed.least > 0
		for k, size := range p.menu(v) {
			if rank := p.rank(v, size); rank >= allowed.least && rank <= allowed.most {
				narrowed.Sizes[v] = append(narrowed.Sizes[v], size)
				positions[v] = append(positions[v], k)
			}
		}
		if allowed.most == 0 || (len(p.menu(v)) > 0 && positions[v] == nil) {
			station.Capacity = 0
			narrowed.Sizes[v] = []Size{{Capacity: 1}} // which is too large, so that it cannot be built
		}
	}
	return narrowed, positions
}
