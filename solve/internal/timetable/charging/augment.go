package charging

import (
	"cmp"
	"context"
	"slices"
)

// search is the state of Dinic's method. It goes against the flow, from the dwells that lack energy to the slots that have some to spare.
type search struct {
	dwells, slots []mark
	// phase numbers the breadth-first searches. A node with another number was not reached.
	phase int32
	// lacking lists the dwells that the latest phase began from. reached lists all that it came to.
	lacking, reached []int32
}

type mark struct {
	phase, level int32
	// next counts the node's arcs that are used up.
	next      int32
	isDeadEnd bool
}

func newSearch(n *Network) search {
	return search{dwells: make([]mark, len(n.dwells)), slots: make([]mark, len(n.slots))}
}

// reach marks a node, and reports that it is new.
func (s *search) reach(m *mark, level int32) bool {
	if m.phase == s.phase {
		return false
	}
	*m = mark{phase: s.phase, level: level}
	return true
}

func (s *search) isAt(m *mark, level int32) bool {
	return m.phase == s.phase && m.level == level && !m.isDeadEnd
}

// mostPhases ends a search with gains, which can creep towards its limit for ever.
const mostPhases = 5000

// Augment makes up for what is lacking as far as it can, and reports whether that is all. If not, Shortages says where.
func (f *Flow) Augment(ctx context.Context) bool {
	s := &f.search
	s.lacking = s.lacking[:0]
	for j := range int32(len(f.dwells)) {
		if f.isLacking(j) {
			s.lacking = append(s.lacking, j)
		}
	}
	f.Work += int64(len(f.dwells) / 8)
	// Serving the earliest departure first leaves little to rearrange, and so keeps each charge in one piece.
	slices.SortStableFunc(s.lacking, func(a, b int32) int { return cmp.Compare(f.dwells[a].until, f.dwells[b].until) })
	for range mostPhases {
		if len(s.lacking) == 0 || !f.findLevels() || ctx.Err() != nil {
			break
		}
		for _, j := range s.lacking {
			f.add(&f.lacking[j], -f.pullToDwell(j, f.lacking[j]))
		}
		s.lacking = slices.DeleteFunc(s.lacking, func(j int32) bool { return !f.isLacking(j) })
	}
	return len(s.lacking) == 0
}

// findLevels searches breadth-first until it has seen enough to spare, and reports whether it saw any.
func (f *Flow) findLevels() bool {
	s := &f.search
	s.phase++
	s.reached = append(s.reached[:0], s.lacking...)
	var wanted, found float64
	for _, j := range s.lacking {
		s.reach(&s.dwells[j], 0)
		wanted += f.lacking[j]
	}
	for k := 0; k < len(s.reached) && (k < len(s.lacking) || found < wanted); k++ {
		found += f.reachFrom(s.reached[k])
	}
	return found > 0
}

// reachFrom marks the nodes from which a dwell can get energy, and returns what the new slots among them could spare it.
// Slots have the level of the dwell that found them.
func (f *Flow) reachFrom(j int32) (found float64) {
	s, d := &f.search, &f.dwells[j]
	level := s.dwells[j].level
	visit := func(other int32) {
		if s.reach(&s.dwells[other], level+1) {
			s.reached = append(s.reached, other)
		}
	}
	if j > f.firstDwell[d.day] && f.roomAhead(j-1) > trickleKWh {
		visit(j - 1)
	}
	if j+1 < f.firstDwell[d.day+1] && f.ahead[j] > trickleKWh {
		visit(j + 1)
	}
	power := f.power(d)
	f.Work += 4
	for a := d.firstArc; a < d.endArc && power > 0; a++ {
		f.Work++
		i := f.arcs[a].slot
		if s.slots[i].phase == s.phase {
			continue
		}
		room := power*f.slots[i].hours - f.energy[a]
		if room <= trickleKWh {
			continue
		}
		s.reach(&s.slots[i], level)
		if spare := f.spare(i); spare > trickleKWh {
			found += min(spare, room)
		}
		f.Work += int64(len(f.slots[i].arcs))
		for _, other := range f.slots[i].arcs {
			if f.energy[other] > trickleKWh {
				visit(f.arcs[other].dwell)
			}
		}
	}
	return found
}

// pullToDwell brings up to so much energy to a dwell, and returns how much.
func (f *Flow) pullToDwell(j int32, wanted float64) (got float64) {
	s, d := &f.search, &f.dwells[j]
	own := &s.dwells[j]
	power := f.power(d)
	for ; d.firstArc+own.next < d.endArc && power > 0; own.next++ {
		f.Work++
		a := d.firstArc + own.next
		i := f.arcs[a].slot
		if !s.isAt(&s.slots[i], own.level) {
			continue
		}
		if asked := min(wanted-got, power*f.slots[i].hours-f.energy[a]); asked > trickleKWh {
			given := f.pullFromSlot(i, asked*d.weight) / d.weight
			f.add(&f.energy[a], given)
			got += given
		}
		if wanted-got <= trickleKWh {
			return got
		}
	}
	if j > f.firstDwell[d.day] && s.isAt(&s.dwells[j-1], own.level+1) {
		earlier := f.pullIfAny(j-1, min(wanted-got, f.roomAhead(j-1)))
		f.add(&f.ahead[j-1], earlier)
		got += earlier
	}
	if j+1 < f.firstDwell[d.day+1] && s.isAt(&s.dwells[j+1], own.level+1) {
		later := f.pullIfAny(j+1, min(wanted-got, f.ahead[j]))
		f.add(&f.ahead[j], -later)
		got += later
	}
	own.isDeadEnd = wanted-got > trickleKWh
	return got
}

func (f *Flow) pullIfAny(j int32, wanted float64) float64 {
	if wanted <= trickleKWh {
		return 0
	}
	return f.pullToDwell(j, wanted)
}

// pullFromSlot makes room for up to so much load in a slot, if need be by sending other vehicles elsewhere. It returns how much.
func (f *Flow) pullFromSlot(i int32, wanted float64) (got float64) {
	s := &f.search
	own, arcs := &s.slots[i], f.slots[i].arcs
	if spare := f.spare(i); spare > trickleKWh {
		got = min(wanted, spare)
		f.add(&f.load[i], got)
	}
	for wanted-got > trickleKWh && int(own.next) < len(arcs) {
		f.Work++
		a := arcs[own.next]
		if j := f.arcs[a].dwell; f.energy[a] > trickleKWh && s.isAt(&s.dwells[j], own.level+1) {
			weight := f.dwells[j].weight
			moved := f.pullToDwell(j, min((wanted-got)/weight, f.energy[a]))
			f.add(&f.energy[a], -moved)
			got += moved * weight
		}
		if wanted-got > trickleKWh {
			own.next++
		}
	}
	own.isDeadEnd = wanted-got > trickleKWh
	return got
}
