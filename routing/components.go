package routing

import "slices"

// A strongly connected component is large enough to snap to when it has this
// much road, such as an island's, or this share of the largest one's.
const (
	largeKm    = 100
	largeShare = 0.25
)

// reach says whether sites may snap to a chain.
type reach uint8

const (
	reachNone reach = iota
	reachLarge
	reachMain // the component with the most road
	// reachSmall is any other component with a round trip, such as a small island's.
	reachSmall
)

func (r reach) large() bool { return r == reachLarge || r == reachMain }

func snappable(junctions int, chains []chain, byDistance bool) []reach {
	component := strongComponents(junctions, chains)
	length := make([]int64, junctions)
	var total int64
	for _, c := range chains {
		l := min(c.weight[forward].swappedIf(byDistance).length, c.weight[backward].swappedIf(byDistance).length)
		if total += l; component[c.ends[0]] == component[c.ends[1]] {
			length[component[c.ends[0]]] += l
		}
	}
	largest := slices.Max(length)
	main := int32(slices.Index(length, largest))
	enough := min(largeKm*micronsPerKm, int64(largeShare*float64(largest)))
	// A cutting of one-way roads has no round trips to speak of, and then any road must do.
	anyRoad := largest <= total/10 && largest < largeKm*micronsPerKm

	reaches := make([]reach, len(chains))
	for i, c := range chains {
		switch own := component[c.ends[0]]; {
		case anyRoad || (own == main && own == component[c.ends[1]]):
			reaches[i] = reachMain
		case own == component[c.ends[1]] && length[own] >= enough:
			reaches[i] = reachLarge
		case own == component[c.ends[1]]:
			reaches[i] = reachSmall
		}
	}
	return reaches
}

// strongComponents is Tarjan's algorithm, with its own stack since roads run deep.
func strongComponents(junctions int, chains []chain) []int32 {
	firstArc := slices.Repeat([]int32{-1}, junctions) // arc 2×chain + direction
	nextArc := make([]int32, 2*len(chains))
	for i, c := range chains {
		for d, tail := range c.ends {
			if c.weight[d].exists() {
				nextArc[2*i+d], firstArc[tail] = firstArc[tail], int32(2*i+d)
			}
		}
	}
	component := slices.Repeat([]int32{-1}, junctions)
	order, low := make([]int32, junctions), make([]int32, junctions)
	var path, open []int32
	visited := int32(0)
	visit := func(v int32) {
		visited++
		order[v], low[v] = visited, visited
		path, open = append(path, v), append(open, v)
	}
	for root := range int32(junctions) {
		if order[root] == 0 {
			visit(root)
		}
		for len(path) > 0 {
			v := path[len(path)-1]
			if arc := firstArc[v]; arc >= 0 {
				firstArc[v] = nextArc[arc]
				if head := chains[arc/2].ends[1-arc%2]; order[head] == 0 {
					visit(head)
				} else if component[head] < 0 {
					low[v] = min(low[v], order[head])
				}
				continue
			}
			if path = path[:len(path)-1]; len(path) > 0 {
				low[path[len(path)-1]] = min(low[path[len(path)-1]], low[v])
			}
			for low[v] == order[v] && component[v] < 0 {
				component[open[len(open)-1]], open = v, open[:len(open)-1]
			}
		}
	}
	return component
}
