package lines

import (
	"slices"

	"github.com/paulmach/orb"
)

// SameKm is how near two points are that count as one.
const SameKm = 0.001

// Network is lines, cut where they join.
type Network struct {
	// At is by node.
	At    []orb.Point
	Edges []Edge
}

// Edge is a stretch of a line or, where Line is -1, the step from a line's end to another line.
type Edge struct {
	From, To int32
	Line     int
	// StartKm is where on the line it begins.
	StartKm, Km float64
}

// joint is a point on a line.
type joint struct {
	km   float64
	node int32
}

// Join connects each end of a line to the other lines that come within so many km of it, where may allows.
func Join(lines []orb.LineString, withinKm float64, may func(a, b int) bool) *Network {
	var at []orb.Point
	var same Sets
	joints := make([][]joint, len(lines))
	jointAt := func(line int, km float64, p orb.Point) int32 {
		if i := slices.IndexFunc(joints[line], func(j joint) bool { return max(j.km-km, km-j.km) <= SameKm }); i >= 0 {
			return joints[line][i].node
		}
		at = append(at, p)
		node := same.Add()
		joints[line] = append(joints[line], joint{km, node})
		return node
	}
	ends := make([][2]int32, len(lines))
	for l, line := range lines {
		ends[l] = [2]int32{jointAt(l, 0, line[0]), jointAt(l, Length(line), line[len(line)-1])}
	}
	var edges []Edge
	index := NewIndex(lines, withinKm)
	for l := range lines {
		for _, end := range ends[l] {
			for _, hit := range index.Near(at[end], withinKm) {
				switch {
				case hit.Line == l || !may(l, hit.Line):
				case hit.OffsetKm <= SameKm:
					same.Unite(end, jointAt(hit.Line, hit.Km, hit.At))
				default:
					edges = append(edges, Edge{From: end, To: jointAt(hit.Line, hit.Km, hit.At), Line: -1, Km: hit.OffsetKm})
				}
			}
		}
		if Km(at[ends[l][0]], at[ends[l][1]]) <= SameKm {
			same.Unite(ends[l][0], ends[l][1])
		}
	}
	return merged(at, append(stretches(joints), edges...), same)
}

func stretches(joints [][]joint) (edges []Edge) {
	for l, own := range joints {
		slices.SortFunc(own, func(a, b joint) int { return int((a.km - b.km) * 1e6) })
		for i := 1; i < len(own); i++ {
			edges = append(edges, Edge{own[i-1].node, own[i].node, l, own[i-1].km, own[i].km - own[i-1].km})
		}
	}
	return edges
}

// merged gives the nodes that are the same one number.
func merged(at []orb.Point, edges []Edge, same Sets) *Network {
	n := &Network{Edges: edges}
	numbers := map[int32]int32{}
	number := func(node int32) int32 {
		root := same.Find(node)
		if _, known := numbers[root]; !known {
			numbers[root] = int32(len(n.At))
			n.At = append(n.At, at[root])
		}
		return numbers[root]
	}
	for i := range edges {
		edges[i].From = number(edges[i].From)
		edges[i].To = number(edges[i].To)
	}
	return n
}

// Sets is a union-find structure. The zero value is empty.
type Sets []int32

// Add returns a new member, which is alone in its set.
func (s *Sets) Add() int32 {
	*s = append(*s, int32(len(*s)))
	return int32(len(*s) - 1)
}

// Find returns the member that stands for a set.
func (s Sets) Find(member int32) int32 {
	for s[member] != member {
		s[member] = s[s[member]]
		member = s[member]
	}
	return member
}

// Unite joins two members' sets.
func (s Sets) Unite(a, b int32) { s[s.Find(a)] = s.Find(b) }
