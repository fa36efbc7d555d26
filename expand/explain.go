package expand

import (
	"math"
	"slices"

	"crslp/internal/minheap"
	"crslp/routing"
)

// Gap is the leg that keeps a vehicle from a terminal: on the best way there, the one most beyond its reach.
type Gap struct {
	// From and To are positions in the nodes. From is -1 when no road leads there at all.
	From, To    int
	Km, ReachKm float64
}

// Outlook is how far a vehicle can get from one origin with every usable station built. Its lists are by node.
type Outlook struct {
	// Best is the least minutes, refuelling included, or km; +Inf where the range does not allow it.
	Best []float64
	// Gaps tells why, where Best is +Inf.
	Gaps []Gap
	// Before is the node from which the best way arrives, where there is one.
	Before []int
}

// Survey explores from an origin. usable marks the stations among the nodes that may be built.
// It takes time in proportion to the matrix's legs.
func Survey(matrix *routing.Matrix, nodes []Node, usable []bool, vehicle Vehicle, origin int, byDistance bool) Outlook {
	measure := Time
	if byDistance {
		measure = Distance
	}
	return SurveyWith(matrix, nodes, usable, vehicle, Rules{}, origin, measure)
}

// SurveyWith is Survey under further rules, and by any measure.
func SurveyWith(matrix *routing.Matrix, nodes []Node, usable []bool, vehicle Vehicle, rules Rules, origin int, measure Measure) Outlook {
	outlook := Outlook{Gaps: slices.Repeat([]Gap{{From: -1}}, len(nodes)), Before: make([]int, len(nodes))}
	outlook.Best = settle(matrix, nodes, usable, origin, func(sofar float64, from, to int, leg routing.Leg) float64 {
		if arc, ok := rules.arc(vehicle, leg, nodes[from].Kind, nodes[to].Kind); ok {
			return sofar + measure.Of(&arc, rules.Breaks)
		}
		return math.Inf(1)
	}, func(from, to int, _ routing.Leg) { outlook.Before[to] = from })
	var reaches [Both][Both]float64
	for _, from := range []Kind{Station, Terminal} {
		reaches[from] = [Both]float64{Station: rules.reachKm(vehicle, from, Station), Terminal: rules.reachKm(vehicle, from, Terminal)}
	}
	excess := func(gap Gap) float64 { return gap.Km / max(gap.ReachKm, 1e-9) }
	gapOf := func(from, to int, leg routing.Leg) Gap {
		return Gap{from, to, leg.Km, reaches[nodes[from].Kind][nodes[to].Kind]}
	}
	settle(matrix, nodes, usable, origin, func(sofar float64, from, to int, leg routing.Leg) float64 {
		if gap := gapOf(from, to, leg); gap.ReachKm < 0 {
			return math.MaxFloat64 // a direct drive that the rules forbid is the last resort
		}
		return max(sofar, excess(gapOf(from, to, leg)))
	}, func(from, to int, leg routing.Leg) {
		if outlook.Gaps[to] = gapOf(from, to, leg); from != origin && excess(outlook.Gaps[from]) > excess(outlook.Gaps[to]) {
			outlook.Gaps[to] = outlook.Gaps[from]
		}
	})
	return outlook
}

// settle is Dijkstra's algorithm for any label that extend never lowers. It calls improved when a label falls.
func settle(matrix *routing.Matrix, nodes []Node, usable []bool, origin int,
	extend func(sofar float64, from, to int, leg routing.Leg) float64, improved func(from, to int, leg routing.Leg),
) []float64 {
	labels, nodesOf := slices.Repeat([]float64{math.Inf(1)}, len(nodes)), make([][]int, len(matrix.IDs()))
	for i, node := range nodes {
		nodesOf[node.Site] = append(nodesOf[node.Site], i)
	}
	var queue minheap.Heap[float64]
	labels[origin] = 0
	for queue.Push(0, int32(origin)); queue.Len() > 0; {
		sofar, from := queue.Pop()
		if sofar > labels[from] {
			continue
		}
		for site, leg := range matrix.From(nodes[from].Site) {
			leg.Km -= matrix.AboardKm(nodes[from].Site, site)
			for _, to := range nodesOf[site] {
				if sofar >= labels[to] {
					continue
				}
				if label := extend(sofar, int(from), to, leg); label < labels[to] {
					if labels[to] = label; usable[to] {
						queue.Push(label, int32(to))
					}
					improved(int(from), to, leg)
				}
			}
		}
	}
	return labels
}
