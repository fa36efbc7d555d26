package corridor

import (
	"cmp"
	"fmt"
	"slices"
)

// Covers returns sets of candidates, each rising. Stations keep the rule exactly if they include one of each set.
// A drive that passes no candidate is left out.
func (n *Network) Covers(isCandidate []bool) [][]int {
	c := &coverer{drives: drives{Network: n}, isCandidate: isCandidate, seen: map[visit]bool{}}
	for start := range int32(len(n.arcs)) {
		c.begin(start)
		clear(c.seen)
		c.walk(start, nil)
	}
	return minimal(c.covers)
}

type coverer struct {
	drives
	isCandidate []bool
	covers      [][]int
	// seen keeps drives of the same length from multiplying.
	seen map[visit]bool
}

type visit struct {
	arc    int32
	passed string
}

// with returns a rising list with the candidates among some stations added.
func (c *coverer) with(passed, stations []int) []int {
	for _, station := range stations {
		if at, found := slices.BinarySearch(passed, station); !found && c.isCandidate[station] {
			passed = slices.Insert(slices.Clip(passed), at, station)
		}
	}
	return passed
}

// walk follows the drives that have come by an arc, past some candidates.
func (c *coverer) walk(came int32, passed []int) {
	passed = c.with(passed, c.arcs[came].last)
	leaving := c.out[c.arcs[came].to]
	if len(leaving) > 2 {
		here := visit{came, fmt.Sprint(passed)}
		if c.seen[here] {
			return
		}
		c.seen[here] = true
	}
	for _, next := range leaving {
		end, all := c.into(next), c.with(passed, c.arcs[next].first)
		switch {
		case end.tooLong && len(all) > 0:
			c.covers = append(c.covers, all)
		case end.goesOn:
			c.walk(next, all)
		}
	}
}

// minimal drops each set that has another within it.
func minimal(sets [][]int) (kept [][]int) {
	slices.SortFunc(sets, func(a, b []int) int { return cmp.Or(len(a)-len(b), slices.Compare(a, b)) })
	byFirst := map[int][][]int{}
	for _, set := range slices.CompactFunc(sets, slices.Equal) {
		isWithin := func(other []int) bool {
			return !slices.ContainsFunc(other, func(station int) bool { return !slices.Contains(set, station) })
		}
		if !slices.ContainsFunc(set, func(station int) bool { return slices.ContainsFunc(byFirst[station], isWithin) }) {
			kept = append(kept, set)
			byFirst[set[0]] = append(byFirst[set[0]], set)
		}
	}
	return kept
}
