package routing

import (
	"context"
	"math/big"
	"slices"

	"crslp/internal/minheap"
	"crslp/internal/parallel"
)

// reached is a junction in a place's upward search space.
type reached struct {
	weight   weight
	junction int32
	parent   int32 // the junction before it, or ^(2 × the place's link + the direction along that one's chain)
}

// upSearch explores the hierarchy upwards from one place. Each goroutine needs its own.
type upSearch struct {
	slot   []int32 // by junction: 1 + its index in labels
	labels []reached
	queue  minheap.Heap[int32]
}

// run returns the junctions at which a fastest route from p (side forward), or
// to p (backward), can peak. Ranks rise along every arc, so taking junctions by
// rank settles each exactly, ties included.
func (s *upSearch) run(r *Router, p Place, side direction) []reached {
	if s.slot == nil {
		s.slot = make([]int32, r.stats.Junctions)
	}
	for i, l := range p.links(side) {
		for _, a := range r.accesses(l.spot, side) {
			s.offer(reached{l.weight.plus(a.weight), a.junction, ^(int32(2*i) + int32(a.direction))})
		}
	}
	up, down := &r.hierarchy[side], &r.hierarchy[1-side]
	var space []reached
	for s.queue.Len() > 0 {
		v, _ := s.queue.Pop()
		label := s.labels[s.slot[v]-1]
		if s.stalled(down, label) {
			continue
		}
		space = append(space, label)
		for i := up.firstOut[v]; i < up.firstOut[v+1]; i++ {
			s.offer(reached{label.weight.plus(up.weight[i]), up.head[i], v})
		}
	}
	for _, label := range s.labels {
		s.slot[label.junction] = 0
	}
	s.labels = s.labels[:0]
	return space
}

func (s *upSearch) offer(label reached) {
	if slot := s.slot[label.junction]; slot == 0 {
		s.labels = append(s.labels, label)
		s.slot[label.junction] = int32(len(s.labels))
		s.queue.Push(label.junction, 0)
	} else if label.weight.less(s.labels[slot-1].weight) {
		s.labels[slot-1] = label
	}
}

// stalled reports that coming down from a higher junction is faster, so no fastest route goes up through here.
func (s *upSearch) stalled(down *upGraph, label reached) bool {
	for i := down.firstOut[label.junction]; i < down.firstOut[label.junction+1]; i++ {
		if slot := s.slot[down.head[i]]; slot != 0 && s.labels[slot-1].weight.plus(down.weight[i]).less(label.weight) {
			return true
		}
	}
	return false
}

// buckets lists, by junction, the places whose backward search reached it.
type buckets struct {
	first  []int32
	place  []int32
	weight []weight
}

func fillBuckets(junctions int, spaces [][]reached) buckets {
	b := buckets{first: make([]int32, junctions+2)}
	for _, space := range spaces {
		for _, label := range space {
			b.first[label.junction+2]++
		}
	}
	for v := 2; v < len(b.first); v++ {
		b.first[v] += b.first[v-1]
	}
	b.place, b.weight = make([]int32, b.first[junctions+1]), make([]weight, b.first[junctions+1])
	for place, space := range spaces {
		for _, label := range space {
			at := &b.first[label.junction+1]
			b.place[*at], b.weight[*at] = int32(place), label.weight
			*at++
		}
	}
	return b
}

// Table returns the fastest legs between all places, using jobs cores (0 means
// all). ids names the places. It costs two upward searches a place, and memory
// for the matrix.
func (r *Router) Table(ctx context.Context, ids []string, places []Place, jobs int) (*Matrix, error) {
	return r.TableOf(ctx, ids, Ends{From: places, To: places}, jobs)
}

// Ends says, by site, where drives from it begin and where drives to it end.
type Ends struct{ From, To []Place }

// TableOf is Table for sites that may be left and reached at different places.
func (r *Router) TableOf(ctx context.Context, ids []string, ends Ends, jobs int) (*Matrix, error) {
	return r.TableWhere(ctx, ids, ends, nil, jobs)
}

// Keep says whether a leg is wanted, which it is given without its km on board. Several goroutines call it at once.
type Keep func(from, to int, leg Leg) bool

// TableWhere is TableOf for a partial matrix, unless keep is nil.
func (r *Router) TableWhere(ctx context.Context, ids []string, ends Ends, keep Keep, jobs int) (*Matrix, error) {
	places := ends.To
	if len(ids) != len(places) || len(ids) != len(ends.From) {
		return nil, errIDs
	}
	searches := make([]upSearch, parallel.Workers(jobs))
	spaces := make([][]reached, len(places))
	err := parallel.For(ctx, jobs, len(places), func(worker, to int) error {
		spaces[to] = searches[worker].run(r, places[to], backward)
		return nil
	})
	if err != nil {
		return nil, err
	}
	b := fillBuckets(r.stats.Junctions, spaces)
	matrix, nearby := NewPartialMatrix(ids), indexPlaces(places)
	if keep == nil {
		matrix = NewMatrix(ids)
	}
	if r.shapes.ferries {
		matrix.aboard = NewPartialMatrix(ids)
	}
	rows := make([][]weight, len(searches))
	return matrix, parallel.For(ctx, jobs, len(places), func(worker, from int) error {
		row := rows[worker][:0]
		for range places {
			row = append(row, unreachable)
		}
		for _, to := range nearby.of(ends.From[from]) {
			row[to], _ = r.direct(ends.From[from], places[to])
		}
		for _, label := range searches[worker].run(r, ends.From[from], forward) {
			for i := b.first[label.junction]; i < b.first[label.junction+1]; i++ {
				if w := label.weight.plus(b.weight[i]); w.less(row[b.place[i]]) {
					row[b.place[i]] = w
				}
			}
		}
		matrix.fill(from, row, &r.shapes, keep)
		rows[worker] = row
		return nil
	})
}

func (m *Matrix) fill(from int, weights []weight, s *shapes, keep Keep) {
	for to, w := range weights {
		switch leg, aboard := s.leg(w); {
		case keep == nil || (leg != noLeg && keep(from, to, Leg{leg.Km - aboard.Km, leg.Minutes})):
			m.Set(from, to, leg)
			if aboard.Km > 0 {
				m.aboard.Set(from, to, aboard)
			}
		case leg == noLeg:
			if m.rows[from].cutOff == nil {
				m.rows[from].cutOff = new(big.Int)
			}
			m.rows[from].cutOff.SetBit(m.rows[from].cutOff, to, 1)
		}
	}
	if keep != nil { // appending leaves a quarter unused
		m.rows[from].to, m.rows[from].legs = slices.Clone(m.rows[from].to), slices.Clone(m.rows[from].legs)
	}
}

// neighbours finds the places to which a drive can lead that meets no junction of the main roads.
type neighbours struct {
	onChain map[int32][]int
	at      map[*approach][]int
}

func indexPlaces(places []Place) neighbours {
	n := neighbours{map[int32][]int{}, map[*approach][]int{}}
	for i, p := range places {
		for _, l := range p.links(backward) {
			if l.spot.junction == midRoad {
				n.onChain[l.spot.chain] = append(n.onChain[l.spot.chain], i)
			}
		}
		if p.approach != nil {
			n.at[p.approach] = append(n.at[p.approach], i)
		}
	}
	return n
}

func (n neighbours) of(p Place) (places []int) {
	for _, l := range p.links(forward) {
		if l.spot.junction == midRoad {
			places = append(places, n.onChain[l.spot.chain]...)
		}
	}
	if p.approach != nil {
		for other := range p.approach.near {
			places = append(places, n.at[other]...)
		}
	}
	slices.Sort(places)
	return slices.Compact(places)
}

// direct is the best such drive, and the links that it takes. They are -1 if it stays on local roads.
func (r *Router) direct(from, to Place) (best weight, links [2]int) {
	best, links = unreachable, [2]int{-1, -1}
	if from.approach != nil {
		if l, ok := from.approach.near[to.approach]; ok {
			best = l.weight
		}
	}
	for i, out := range from.links(forward) {
		for k, in := range to.links(backward) {
			if w := r.withinChain(out.spot, in.spot).plus(out.weight).plus(in.weight); w.less(best) {
				best, links = w, [2]int{i, k}
			}
		}
	}
	return best, links
}
