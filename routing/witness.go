package routing

import "crslp/internal/minheap"

// A search that gives up early only adds a needless shortcut.
const (
	quickSettleLimit = 8
	settleLimit      = 150
)

type witnessLabel struct {
	weight weight
	search uint32 // the label is void unless this is the current search
	// risky marks a path through a junction that may go in the same round. Such a
	// path must be strictly better: two equal routes could each vouch for the other.
	risky bool
	// target is 1 + the index of the arc that leads here from the junction under test.
	target uint16
}

// witnessSearch finds the shortcuts that removing a junction needs. Each worker has its own.
type witnessSearch struct {
	labels []witnessLabel
	search uint32
	queue  minheap.Heap[int64]
	found  []shortcut
}

type outcome struct {
	shortcuts []shortcut
	growth    float32 // arcs, and the roads in them, added per one removed
}

func (s *witnessSearch) simulate(junctions []junctionState, v int32, limit int) outcome {
	start := len(s.found)
	outs, ins := junctions[v].arcs[forward], junctions[v].arcs[backward]
	var removedRoads, addedRoads float32
	for _, out := range outs {
		removedRoads += float32(out.roads)
	}
	for _, in := range ins {
		removedRoads += float32(in.roads)
		s.run(junctions, v, in, limit)
		for _, out := range outs {
			if through := in.weight.plus(out.weight); !s.labels[out.other].beats(through) {
				s.found = append(s.found, shortcut{in.other, arc{through, out.other, v, in.roads + out.roads}})
				addedRoads += float32(in.roads + out.roads)
			}
		}
	}
	shortcuts := s.found[start:]
	return outcome{shortcuts, float32(len(shortcuts))/float32(1+len(ins)+len(outs)) + addedRoads/(1+removedRoads)}
}

func (l *witnessLabel) beats(through weight) bool {
	return l.weight.less(through) || (l.weight == through && !l.risky)
}

// run searches from the tail of in, around v, until no target can still gain a witness.
func (s *witnessSearch) run(junctions []junctionState, v int32, in arc, limit int) {
	s.search++
	outs := junctions[v].arcs[forward]
	for i, out := range outs {
		s.labels[out.other] = witnessLabel{weight: unreachable, search: s.search, target: uint16(i + 1)}
	}
	s.labels[in.other] = witnessLabel{search: s.search}
	horizon := s.horizon(in, outs)
	s.queue.Reset()
	for s.queue.Push(0, in.other); s.queue.Len() > 0 && limit > 0; {
		time, u := s.queue.Pop()
		from := s.labels[u]
		if time > horizon {
			return
		}
		if time > from.weight.time {
			continue
		}
		limit--
		risky := from.risky || junctions[u].chosen
		for i := range junctions[u].arcs[forward] {
			a := &junctions[u].arcs[forward][i]
			w := from.weight.plus(a.weight)
			if w.time > horizon || a.other == v {
				continue
			}
			to := &s.labels[a.other]
			if to.search != s.search {
				*to = witnessLabel{weight: unreachable, search: s.search}
			}
			if w.less(to.weight) {
				to.weight, to.risky = w, risky
				s.queue.Push(w.time, a.other)
				if to.target != 0 {
					horizon = s.horizon(in, outs)
				}
			}
		}
	}
}

// horizon is the longest drive through the junction that has no witness yet, or -1.
func (s *witnessSearch) horizon(in arc, outs []arc) int64 {
	longest := int64(-1)
	for i := range outs {
		if through := in.weight.plus(outs[i].weight); !s.labels[outs[i].other].beats(through) {
			longest = max(longest, through.time)
		}
	}
	return longest
}
