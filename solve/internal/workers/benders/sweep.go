package benders

import (
	"cmp"
	"slices"

	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
)

// point is the stations that a fractional plan builds at all, and how far.
type point struct {
	stations []int32
	x        []float32
	// support has the same stations, and dense is x by station.
	support routes.Set
	dense   []float64
}

// projection is a view of a point's stations: a destination's in their order, and an origin's in order of F.
type projection struct {
	fastest []float32
	// An origin has their positions in the point, and for each how many have an F below its P, or -1 if the origin reaches it.
	order, earlier []int32
}

func (v *view) look(p *point) {
	g := &v.at
	g.fastest, g.order, g.earlier = g.fastest[:0], g.order[:0], g.earlier[:0]
	for i, station := range p.stations {
		if v.before == nil {
			g.fastest = append(g.fastest, v.fastest[station])
		} else if v.fastest[station] < never {
			g.order = append(g.order, int32(i))
		}
	}
	slices.SortFunc(g.order, func(i, j int32) int { return cmp.Compare(v.fastest[p.stations[i]], v.fastest[p.stations[j]]) })
	for _, i := range g.order {
		g.fastest = append(g.fastest, v.fastest[p.stations[i]])
	}
	for _, i := range g.order {
		count, _ := slices.BinarySearch(g.fastest, v.before[p.stations[i]])
		if v.before[p.stations[i]] < 0 {
			count = -1
		}
		g.earlier = append(g.earlier, int32(count))
	}
}

// The thresholds that stand for a trip's possible first stops, and for its last.
const (
	firstStops float32 = -0.5
	lastStops  float32 = -2
)

// sweeper is one goroutine's scratch space.
type sweeper struct {
	// members lists the positions in an origin's order that the trip can use, and rank says how many lie before each position.
	members, rank []int32
	steps         []float32
	sums          []float64
}

// weakest returns the threshold of the trip's band that the point builds least, and how far.
func (s *sweeper) weakest(t *trip, p *point, of routeKind) (threshold, built float32) {
	o, toGo, limit := &t.origin.at, t.destination.at.fastest, t.limit
	reach, _ := slices.BinarySearch(o.fastest, limit)
	members, rank, order, count := s.members[:reach+1], s.rank[:reach], o.order[:reach], int32(0)
	for i, time := range o.fastest[:reach] {
		members[count], rank[i] = int32(i), count
		if time+toGo[order[i]] <= limit && t.canUse(int(p.stations[order[i]]), of) {
			count++
		}
	}
	// steps[k] is the change in what is built as the threshold reaches member k.
	steps, last := s.steps[:count], float32(0)
	clear(steps)
	for k, i := range members[:count] {
		x := p.x[order[i]]
		if t.destination.near.Has(p.stations[order[i]]) {
			last += x
		}
		steps[k] -= x
		if o.earlier[i] < 0 {
			built += x
		} else {
			steps[rank[min(o.earlier[i], i)]] += x
		}
	}
	threshold, sum := firstStops, built
	if last < built {
		threshold, built = lastStops, last
	}
	for k, i := range members[:count] {
		if o.fastest[i] >= t.lastStop {
			break
		}
		sum += steps[k]
		isLastOfItsTime := k+1 == int(count) || o.fastest[members[k+1]] > o.fastest[i]
		if sum < built-1e-5 && isLastOfItsTime {
			threshold, built = o.fastest[i], sum
		}
	}
	return threshold, built
}

// add adds weight to the sums of all stations in one of the trip's bands.
func (s *sweeper) add(t *trip, threshold float32, of routeKind, weight float64) {
	o, d, limit := t.origin, t.destination, t.limit
	for at, least := range o.leastOfSpan {
		if least+d.leastOfSpan[at] > limit {
			continue
		}
		for b := at * span; b < min(len(o.least), (at+1)*span); b++ {
			if o.least[b]+d.least[b] > limit {
				continue
			}
			from, to := b*atlas.Block, min(len(o.fastest), (b+1)*atlas.Block)
			fastest, toGo, before, sums := o.fastest[from:to], d.fastest[from:to], o.before[from:to], s.sums[from:to]
			if threshold == lastStops {
				for i, near := 0, uint16(d.near[from/64]>>(from%64)); near != 0; i, near = i+1, near>>1 {
					if near&1 == 1 && fastest[i]+toGo[i] <= limit && t.canUse(from+i, of) {
						sums[i] += weight
					}
				}
			} else if o.leastBefore[b] <= threshold && o.most[b] > threshold {
				for i, time := range fastest {
					if time+toGo[i] <= limit && time > threshold && before[i] <= threshold && t.canUse(from+i, of) {
						sums[i] += weight
					}
				}
			}
		}
	}
}
