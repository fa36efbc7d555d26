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
	s := surveyor{matrix, nodes, usable, vehicle, rules, origin}
	var outlook Outlook
	outlook.Best, outlook.Before = s.bestWays(measure)
	outlook.Gaps = s.gaps(outlook.Best)
	return outlook
}

type surveyor struct {
	matrix  *routing.Matrix
	nodes   []Node
	usable  []bool
	vehicle Vehicle
	rules   Rules
	origin  int
}

// bestWays is Dijkstra's algorithm on the arcs that the network would have.
func (s *surveyor) bestWays(measure Measure) (best []float64, before []int) {
	best, before = slices.Repeat([]float64{math.Inf(1)}, len(s.nodes)), make([]int, len(s.nodes))
	nodesOf := make([][]int, len(s.matrix.IDs()))
	for i, node := range s.nodes {
		nodesOf[node.Site] = append(nodesOf[node.Site], i)
	}
	var queue minheap.Heap[float64]
	best[s.origin] = 0
	queue.Push(0, int32(s.origin))
	for queue.Len() > 0 {
		sofar, from := queue.Pop()
		if sofar > best[from] {
			continue
		}
		for site, leg := range s.matrix.From(s.nodes[from].Site) {
			leg.Km -= s.matrix.AboardKm(s.nodes[from].Site, site)
			if leg.Km > s.vehicle.RangeKm+rangeSlackKm {
				continue
			}
			for _, to := range nodesOf[site] {
				if sofar >= best[to] {
					continue
				}
				arc, ok := s.rules.arc(s.vehicle, leg, s.nodes[from].Kind, s.nodes[to].Kind)
				if label := sofar + measure.Of(&arc, s.rules.Breaks); ok && label < best[to] {
					best[to], before[to] = label, int(from)
					if s.usable[to] {
						queue.Push(label, int32(to))
					}
				}
			}
		}
	}
	return best, before
}

// gaps finds, for each node that is not reached, the way whose worst leg is least beyond the vehicle's reach.
func (s *surveyor) gaps(best []float64) []Gap {
	var reaches [Both][Both]float64
	for _, from := range []Kind{Station, Terminal} {
		for _, to := range []Kind{Station, Terminal} {
			reaches[from][to] = s.rules.reachKm(s.vehicle, from, to)
		}
	}
	gaps, worst := slices.Repeat([]Gap{{From: -1}}, len(s.nodes)), make([]float64, len(s.nodes))
	var beyond []int
	var queue minheap.Heap[float64]
	for node := range s.nodes {
		if math.IsInf(best[node], 1) {
			beyond = append(beyond, node)
			worst[node] = math.Inf(1)
		} else if s.usable[node] || node == s.origin {
			queue.Push(0, int32(node))
		}
	}
	for queue.Len() > 0 {
		sofar, from := queue.Pop()
		for i := 0; i < len(beyond) && sofar == worst[from]; i++ {
			to := beyond[i]
			leg, ok := s.matrix.Leg(s.nodes[from].Site, s.nodes[to].Site)
			gap := Gap{int(from), to, leg.Km - s.matrix.AboardKm(s.nodes[from].Site, s.nodes[to].Site), reaches[s.nodes[from].Kind][s.nodes[to].Kind]}
			if !ok || max(sofar, gap.excess()) >= worst[to] {
				continue
			}
			if sofar > gap.excess() {
				gap = gaps[from]
			}
			gaps[to], worst[to] = gap, gap.excess()
			if s.usable[to] {
				queue.Push(worst[to], int32(to))
			}
		}
	}
	return gaps
}

// excess is the gap's length over the reach. A direct drive that the rules forbid is the last resort.
func (g Gap) excess() float64 {
	if g.ReachKm < 0 {
		return math.MaxFloat64
	}
	return g.Km / max(g.ReachKm, 1e-9)
}
