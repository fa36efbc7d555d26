package inputs

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
	"crslp/internal/notice"
)

// snapper puts sites on the nearest line of a road table or, where it has none, on the nearest node whose position is known.
type snapper struct {
	roads    *RoadTable
	at       map[string]orb.Point
	nodes    []string
	withinKm float64
	// index is nil without lines.
	index *lines.Index
	cuts  map[int][]Cut

	moved      int
	farthestKm float64
}

func newSnapper(roads *RoadTable, at map[string]orb.Point, withinKm float64) *snapper {
	s := &snapper{roads: roads, at: at, nodes: slices.Sorted(maps.Keys(at)), withinKm: withinKm, cuts: map[int][]Cut{}}
	if roads.HasShapes() {
		s.index = lines.NewIndex(roads.Shapes, 1)
	}
	return s
}

func (s *snapper) nearestNode(p orb.Point) (nearest string, km float64) {
	km = math.Inf(1)
	for _, node := range s.nodes {
		// A degree of latitude is over 110 km, which rules out most nodes cheaply.
		if other := s.at[node]; 110*math.Abs(other[1]-p[1]) < km && lines.Km(p, other) < km {
			nearest, km = node, lines.Km(p, other)
		}
	}
	return nearest, km
}

// nearestLines returns the nearest line, and those that run along it, as that of the way back does.
func (s *snapper) nearestLines(p orb.Point) []lines.Hit {
	for km := min(1, s.withinKm); ; km = min(4*km, s.withinKm) {
		if hits := s.index.Near(p, km); hits != nil {
			nearest := hits[0]
			return slices.DeleteFunc(hits, func(hit lines.Hit) bool { return lines.Km(hit.At, nearest.At) > lines.SameKm })
		}
		if km >= min(s.withinKm, 20_000) {
			return nil
		}
	}
}

func (s *snapper) reaches(p orb.Point) bool {
	if !lines.OnGlobe(p) {
		return false
	}
	if s.index != nil {
		return s.nearestLines(p) != nil
	}
	_, km := s.nearestNode(p)
	return km <= s.withinKm
}

// place gives a site its node, and reports whether one was near enough.
func (s *snapper) place(site *Site) bool {
	node, km := "", math.Inf(1)
	if s.index == nil {
		node, km = s.nearestNode(site.Point())
	} else if hits := s.nearestLines(site.Point()); hits != nil {
		node, km = s.nodeOn(hits), hits[0].OffsetKm
	}
	if node == "" || km > s.withinKm {
		return false
	}
	site.Node = node
	s.moved++
	s.farthestKm = max(s.farthestKm, km)
	return true
}

// nodeOn returns the end of a line, or else a new node on the road and on its way back.
func (s *snapper) nodeOn(hits []lines.Hit) string {
	first := s.roads.Links[hits[0].Line]
	switch {
	case hits[0].Km <= lines.SameKm:
		return first.From
	case hits[0].Km >= lines.Length(s.roads.Shapes[hits[0].Line])-lines.SameKm:
		return first.To
	}
	node := fmt.Sprintf("%.6f %.6f", hits[0].At[1], hits[0].At[0])
	for i, hit := range hits {
		link := s.roads.Links[hit.Line]
		if i == 0 || (link.From == first.To && link.To == first.From) {
			s.cuts[hit.Line] = append(s.cuts[hit.Line], Cut{node, hit.Km / lines.Length(s.roads.Shapes[hit.Line])})
		}
	}
	return node
}

func (s *snapper) conclude(notices *notice.List) {
	switch {
	case s.moved == 0:
	case s.index == nil:
		notices.Notef("%d sites have no node, and are put on the nearest whose position is known, up to %.1f km away", s.moved, s.farthestKm)
	default:
		notices.Notef("%d sites are put on the nearest line, up to %.1f km away", s.moved, s.farthestKm)
		*s.roads = *s.roads.CutAt(s.cuts)
	}
}
