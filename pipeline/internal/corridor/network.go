// Package corridor tests a rule of spacing along lines: every shortest drive above some length must pass a station.
package corridor

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
)

// Side is the hand on which a station must lie.
type Side int

// With Either, a station counts for both directions.
const (
	Either Side = iota
	Right
	Left
)

// Rule says how far a drive may go, and which stations it passes.
type Rule struct {
	EveryKm, WithinKm float64
	Side              Side
}

// Station is a place that may count. Its position is NaN if it has none.
type Station struct {
	At        orb.Point
	BothSides bool
}

// joinKm is how near to another line an end must come to join it.
const joinKm = 0.3

// arc is one direction of a short stretch with no station inside. The other is at its position xor 1.
type arc struct {
	from, to int32
	km       float64
	// line is -1 for the step from a line's end to another line.
	line         int
	fromKm, toKm float64
	// first lists the stations that a drive passes if it leaves by the arc, and last if it arrives by it.
	first, last []int
}

// Network is lines, cut at their junctions and at the stations. It never changes.
type Network struct {
	Rule
	Lines []orb.LineString
	// Km is the lines' length, and Near lists, rising, the stations within reach of them.
	Km   float64
	Near []int

	arcs []arc
	// out is by node.
	out [][]int32
}

// mark is a station's nearest point on a line.
type mark struct {
	km                float64
	station           int
	forward, backward bool
}

// New joins the lines that have the same group.
func New(drawn []orb.LineString, groups []string, stations []Station, rule Rule) *Network {
	joined := lines.Join(drawn, joinKm, func(a, b int) bool { return groups[a] == groups[b] })
	n := &Network{Rule: rule, Lines: drawn, out: make([][]int32, len(joined.At))}
	marks := n.marks(stations)
	for _, edge := range joined.Edges {
		if edge.Line < 0 {
			n.add(arc{from: edge.From, to: edge.To, km: edge.Km, line: -1})
			continue
		}
		n.Km += edge.Km
		n.cut(edge, between(marks[edge.Line], edge.StartKm-lines.SameKm, edge.StartKm+edge.Km+lines.SameKm))
	}
	if rule.Side == Either {
		n.shareAtNodes()
	}
	return n
}

// marks returns those of each line, in order.
func (n *Network) marks(stations []Station) [][]mark {
	marks, index := make([][]mark, len(n.Lines)), lines.NewIndex(n.Lines, n.WithinKm)
	for s, station := range stations {
		if !lines.OnGlobe(station.At) {
			continue
		}
		hits := index.Near(station.At, n.WithinKm)
		for _, hit := range hits {
			both := n.Side == Either || station.BothSides
			forward := hit.Right == (n.Side == Right)
			marks[hit.Line] = append(marks[hit.Line], mark{hit.Km, s, both || forward, both || !forward})
		}
		if hits != nil {
			n.Near = append(n.Near, s)
		}
	}
	for _, own := range marks {
		slices.SortStableFunc(own, func(a, b mark) int { return cmp.Compare(a.km, b.km) })
	}
	return marks
}

func between(marks []mark, fromKm, toKm float64) []mark {
	first := sort.Search(len(marks), func(i int) bool { return marks[i].km >= fromKm })
	end := sort.Search(len(marks), func(i int) bool { return marks[i].km > toKm })
	return marks[first:end]
}

// longestArc keeps the searches short, and a drive within one arc below the limit.
func (n *Network) longestArc() float64 { return min(5, n.EveryKm/2) }

// cut adds an edge as arcs that end at each mark.
func (n *Network) cut(edge lines.Edge, marks []mark) {
	end := edge.StartKm + edge.Km
	cuts := []float64{edge.StartKm}
	reach := func(km float64) {
		from := cuts[len(cuts)-1]
		pieces := math.Ceil((km - from) / n.longestArc())
		for piece := 1.0; piece <= pieces; piece++ {
			cuts = append(cuts, from+(km-from)*piece/pieces)
		}
	}
	for _, m := range marks {
		if m.km > cuts[len(cuts)-1]+lines.SameKm && m.km < end-lines.SameKm {
			reach(m.km)
		}
	}
	reach(end)
	at := edge.From
	for i := 1; i < len(cuts); i++ {
		piece := arc{from: at, to: edge.To, km: cuts[i] - cuts[i-1], line: edge.Line, fromKm: cuts[i-1], toKm: cuts[i]}
		if i < len(cuts)-1 {
			piece.to = int32(len(n.out))
			n.out = append(n.out, nil)
		}
		forward, backward := n.add(piece)
		forward.first, backward.last = stationsAt(marks, piece.fromKm)
		forward.last, backward.first = stationsAt(marks, piece.toKm)
		at = piece.to
	}
}

func stationsAt(marks []mark, km float64) (forward, backward []int) {
	for _, m := range between(marks, km-lines.SameKm, km+lines.SameKm) {
		if m.forward {
			forward = append(forward, m.station)
		}
		if m.backward {
			backward = append(backward, m.station)
		}
	}
	return forward, backward
}

// add returns both directions, which stay valid until the next call.
func (n *Network) add(a arc) (forward, backward *arc) {
	at := int32(len(n.arcs))
	n.arcs = append(n.arcs, a, arc{from: a.to, to: a.from, km: a.km, line: a.line, fromKm: a.toKm, toKm: a.fromKm})
	n.out[a.from] = append(n.out[a.from], at)
	n.out[a.to] = append(n.out[a.to], at+1)
	return &n.arcs[at], &n.arcs[at+1]
}

// shareAtNodes lets a station at a junction count for every drive through it.
func (n *Network) shareAtNodes() {
	for _, leaving := range n.out {
		var stations []int
		for _, a := range leaving {
			stations = append(stations, n.arcs[a].first...)
			n.arcs[a].first = nil
		}
		slices.Sort(stations)
		stations = slices.Compact(stations)
		for _, a := range leaving {
			n.arcs[a^1].last = stations
		}
	}
}
