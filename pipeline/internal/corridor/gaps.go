package corridor

import (
	"cmp"
	"maps"
	"slices"

	"github.com/paulmach/orb"

	"crslp/internal/lines"
)

// Gap is a connected stretch that lies in drives which break the rule.
type Gap struct {
	Km    float64
	Lines []orb.LineString
	// From and To are its farthest points. Unless it is BothWays, the drives go that way.
	From, To orb.Point
	BothWays bool
	// Mendable says that one of the drives passes a candidate.
	Mendable bool
}

// Gaps lists those that the built stations leave, the longest first, and how long they are together.
// It uses no covers, and so checks a plan that was made from them.
func (n *Network) Gaps(isBuilt, isCandidate []bool) (gaps []Gap, km float64) {
	s := &surveyor{drives: drives{Network: n}, isBuilt: isBuilt, isCandidate: isCandidate, parts: make([]brokenPart, len(n.arcs)), seen: map[arrival]bool{}}
	for range n.arcs {
		s.together.Add()
	}
	for start := range int32(len(n.arcs)) {
		s.begin(start)
		clear(s.seen)
		s.walk(arrival{arc: start})
	}
	for a := 0; a < len(n.arcs); a += 2 {
		if n.arcs[a].line >= 0 {
			km += min(n.arcs[a].km, s.parts[a].withReverse(s.parts[a+1]).km())
		}
		if n.Side == Either {
			s.together.Unite(int32(a), int32(a+1))
		}
	}
	members := map[int32][]int32{}
	for a := range int32(len(n.arcs)) {
		if s.parts[a].km() > 0 && n.arcs[a].line >= 0 {
			members[s.together.Find(a)] = append(members[s.together.Find(a)], a)
		}
	}
	for _, root := range slices.Sorted(maps.Keys(members)) {
		gaps = append(gaps, s.gapOf(members[root]))
	}
	slices.SortStableFunc(gaps, func(a, b Gap) int { return cmp.Compare(b.Km, a.Km) })
	return gaps, km
}

// brokenPart says how much of an arc, from each of its ends, lies in drives that break the rule.
type brokenPart struct {
	fromStart, fromEnd float64
	mendable           bool
}

func (p brokenPart) km() float64 { return p.fromStart + p.fromEnd }

func (p brokenPart) withReverse(other brokenPart) brokenPart {
	return brokenPart{max(p.fromStart, other.fromEnd), max(p.fromEnd, other.fromStart), p.mendable || other.mendable}
}

type surveyor struct {
	drives
	isBuilt, isCandidate []bool
	// parts and together, the arcs that one such drive joins, are by arc.
	parts    []brokenPart
	together lines.Sets
	seen     map[arrival]bool
}

type arrival struct {
	arc             int32
	passedCandidate bool
}

func anyOf(stations []int, is []bool) bool {
	return slices.ContainsFunc(stations, func(station int) bool { return is[station] })
}

// walk follows the drives that have passed no built station, and reports that one of them breaks the rule.
func (s *surveyor) walk(came arrival) (breaks bool) {
	if known, seen := s.seen[came]; seen {
		return known
	}
	arrived := &s.arcs[came.arc]
	if anyOf(arrived.last, s.isBuilt) {
		return false
	}
	for _, next := range s.out[arrived.to] {
		end := s.into(next)
		if !end.exists || anyOf(s.arcs[next].first, s.isBuilt) {
			continue
		}
		passed := came.passedCandidate || anyOf(arrived.last, s.isCandidate) || anyOf(s.arcs[next].first, s.isCandidate)
		first, last := &s.parts[s.start], &s.parts[next]
		if end.tooLong {
			first.fromEnd = max(first.fromEnd, end.onFirst)
			first.mendable = first.mendable || passed
			last.fromStart = max(last.fromStart, end.onLast)
		}
		breaksLater := end.goesOn && s.walk(arrival{next, passed})
		if breaksLater {
			last.fromStart = s.arcs[next].km
		}
		if end.tooLong || breaksLater {
			s.together.Unite(came.arc, next)
			breaks = true
		}
	}
	s.seen[came] = breaks
	return breaks
}

// stretch is a part of a line.
type stretch struct {
	line         int
	fromKm, toKm float64
}

// gapOf describes the broken parts of some arcs, which rise.
func (s *surveyor) gapOf(arcs []int32) (gap Gap) {
	var stretches []stretch
	var heading orb.Point
	for i, a := range arcs {
		if i > 0 && arcs[i-1] == a^1 {
			continue
		}
		var forward, backward brokenPart
		if a%2 == 1 {
			backward = s.parts[a]
		} else {
			forward = s.parts[a]
		}
		if i+1 < len(arcs) && arcs[i+1] == a^1 {
			backward = s.parts[a^1]
			gap.BothWays = true
		}
		part := forward.withReverse(backward)
		gap.Mendable = gap.Mendable || part.mendable
		stretches = appendBroken(stretches, &s.arcs[a&^1], part)
		if !gap.BothWays {
			driven := lines.Part(s.Lines[s.arcs[a].line], s.arcs[a].fromKm, s.arcs[a].toKm)
			heading[0] += driven[len(driven)-1][0] - driven[0][0]
			heading[1] += driven[len(driven)-1][1] - driven[0][1]
		}
	}
	for _, own := range stretches {
		gap.Km += own.toKm - own.fromKm
		gap.Lines = append(gap.Lines, lines.Part(s.Lines[own.line], own.fromKm, own.toKm))
	}
	gap.To = farthest(gap.Lines, gap.Lines[0][0])
	gap.From = farthest(gap.Lines, gap.To)
	if heading[0]*(gap.To[0]-gap.From[0])+heading[1]*(gap.To[1]-gap.From[1]) < 0 {
		gap.From, gap.To = gap.To, gap.From
	}
	return gap
}

// appendBroken adds the broken ends of an arc that runs forward, and joins them to the last stretch if they touch it.
func appendBroken(stretches []stretch, a *arc, part brokenPart) []stretch {
	for _, own := range []stretch{{a.line, a.fromKm, a.fromKm + part.fromStart}, {a.line, a.toKm - part.fromEnd, a.toKm}} {
		last := len(stretches) - 1
		switch {
		case own.toKm-own.fromKm <= 0:
		case last >= 0 && stretches[last].line == own.line && stretches[last].toKm >= own.fromKm-tieKm:
			stretches[last].toKm = max(stretches[last].toKm, own.toKm)
		default:
			stretches = append(stretches, own)
		}
	}
	return stretches
}

func farthest(drawn []orb.LineString, from orb.Point) orb.Point {
	best := from
	for _, line := range drawn {
		for _, end := range []orb.Point{line[0], line[len(line)-1]} {
			if lines.Km(from, end) > lines.Km(from, best) {
				best = end
			}
		}
	}
	return best
}
