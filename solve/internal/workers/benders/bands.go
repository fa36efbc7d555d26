// Package benders bounds a problem of any size, with no list of stations for any trip.
//
// Seen from an origin, let F(v) be the fastest time to station v, and P(v) the least F among the places that have an
// arc to v. For any t below the F of the trip's last stop, each route has a first stop with F above t, and that has P
// at most t. So the band P(v) ≤ t < F(v), among the stations that the trip can use in time, is a separator.
package benders

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
)

// span is how many stations, and how many blocks, are ruled out at one look.
const span = atlas.Block

var never = float32(math.Inf(1))

// view is an end's vectors, by station and summed up by block.
type view struct {
	fastest []float32
	// least has the least of fastest in each block, and leastOfSpan in each span of blocks.
	least, leastOfSpan []float32
	// An origin has P, and by block the least P and the greatest F.
	before, leastBefore, most []float32
	// near has the stations with an arc to the end or from it, and levels those that need each number of stops, from 1.
	near   routes.Set
	levels []routes.Set
	// stops is by station: that number, or mostStops if it is no less.
	stops []uint8
	// place is the nearest station, whose number says where the end lies.
	place int32
	// at is the part of these that the present point needs.
	at projection
}

func fold(values []float32, pick func([]float32) float32) (folded []float32) {
	for chunk := range slices.Chunk(values, span) {
		folded = append(folded, pick(chunk))
	}
	return folded
}

func newView(end *atlas.End) *view {
	v := &view{fastest: end.Fastest, least: fold(end.Fastest, slices.Min), near: routes.NewSets(1, len(end.Fastest))[0]}
	v.leastOfSpan = fold(v.least, slices.Min)
	for _, arc := range end.Arcs {
		v.near.Add(arc.Station)
	}
	v.place = slices.MinFunc(end.Arcs, func(a, b routes.Arc) int { return cmp.Compare(a.Time, b.Time) }).Station
	return v
}

// word is 64 stations' part of a set.
type word struct {
	at   int
	bits uint64
}

// headsOf lists each station's heads. They lie near it, so few words hold them all.
func headsOf(a *atlas.Atlas) [][]word {
	heads, set := make([][]word, a.Stations()), routes.NewSets(1, a.Stations())[0]
	for v := range heads {
		for _, arc := range a.Heads(int32(v)) {
			set.Add(arc.Station)
		}
		heads[v] = wordsOf(set)
		clear(set)
	}
	return heads
}

func wordsOf(set routes.Set) (words []word) {
	for at, bits := range set {
		if bits != 0 {
			words = append(words, word{at, bits})
		}
	}
	return words
}

// reversed turns heads into tails.
func reversed(heads [][]word) [][]word {
	tails := make([][]word, len(heads))
	for u, words := range heads {
		for _, w := range words {
			for v := range (routes.Set{w.bits}).All {
				own := &tails[w.at*64+int(v)]
				if len(*own) == 0 || (*own)[len(*own)-1].at != u/64 {
					*own = append(*own, word{at: u / 64})
				}
				(*own)[len(*own)-1].bits |= 1 << (u % 64)
			}
		}
	}
	return tails
}

// lookAhead completes an origin's view.
func (o *view) lookAhead(heads [][]word) {
	var keys []uint64 // times are not negative, so their bits sort as they do
	for v, time := range o.fastest {
		if time < never {
			keys = append(keys, uint64(math.Float32bits(time))<<32|uint64(v))
		}
	}
	slices.Sort(keys)
	o.before = slices.Repeat([]float32{never}, len(o.fastest))
	for v := range o.near.All {
		o.before[v] = -1
	}
	seen := slices.Clone(o.near)
	for _, key := range keys {
		for _, w := range heads[uint32(key)] {
			if fresh := w.bits &^ seen[w.at]; fresh != 0 {
				seen[w.at] |= fresh
				for v := range (routes.Set{fresh}).All {
					o.before[w.at*64+int(v)] = o.fastest[uint32(key)]
				}
			}
		}
	}
	o.leastBefore, o.most = fold(o.before, slices.Min), fold(o.fastest, slices.Max)
}

const mostStops = math.MaxUint8

// countStops fills in the levels and the stops, given the stations' heads for an origin and their tails for a destination.
func (o *view) countStops(heads [][]word) {
	for level, seen := o.near, slices.Clone(o.near); level.Count() > 0; {
		next := routes.NewSets(1, len(heads))[0]
		for u := range level.All {
			for _, w := range heads[u] {
				next[w.at] |= w.bits
			}
		}
		for at := range next {
			next[at], seen[at] = next[at]&^seen[at], seen[at]|next[at]
		}
		o.levels, level = append(o.levels, level), next
	}
	o.stops = slices.Repeat([]uint8{mostStops}, len(heads))
	for k, level := range o.levels {
		for v := range level.All {
			o.stops[v] = uint8(min(k+1, mostStops))
		}
	}
}

// Trip needs a stop, and has a route.
type Trip struct {
	*atlas.Trip
	Load, Worth float64
}

// trip is a Trip in the form that the passes read.
type trip struct {
	origin, destination *view
	// limit has a margin for the rounding in the views.
	limit, lastStop float32
	worth, load     float64
	// key sorts together the trips that have the same fewest stops, and run alike.
	key uint64
}

const keyBits = 20

// stops is the fewest that the trip can make.
func (t *trip) stops() int { return int(t.key >> (2 * keyBits)) }

func (t *trip) fewestLoad() float64 { return t.load * float64(t.stops()) }

// routeKind says of which of a trip's routes a band is a separator.
type routeKind bool

const (
	anyRoute    routeKind = false
	fewestStops routeKind = true
)

// canUse reports that a station may lie on a route of a kind, time apart.
func (t *trip) canUse(station int, of routeKind) bool {
	return of == anyRoute || int(t.origin.stops[station])+int(t.destination.stops[station]) <= t.stops()+1
}

// prepare returns the trips in order of key, and the views of their origins and destinations. The latter get levels only if counted.
func prepare(ctx context.Context, jobs int, given []Trip, counted bool) (trips []trip, ends [2][]*view, err error) {
	var list []*atlas.End
	position, isOrigin, heads := map[*atlas.End]int{}, map[*atlas.End]bool{}, map[*atlas.Atlas][][]word{}
	for _, t := range given {
		for side, end := range [2]*atlas.End{t.Origin, t.Destination} {
			if _, known := position[end]; known {
				continue
			}
			position[end] = len(list)
			isOrigin[end] = side == 0
			list = append(list, end)
			if heads[end.Atlas] == nil {
				heads[end.Atlas] = headsOf(end.Atlas)
			}
		}
	}
	views, tails := make([]*view, len(list)), map[*atlas.Atlas][][]word{}
	for a := range heads {
		if counted {
			tails[a] = reversed(heads[a])
		}
	}
	err = parallel.For(ctx, jobs, len(list), func(_, i int) error {
		if end := list[i]; isOrigin[end] {
			views[i] = newView(end)
			views[i].lookAhead(heads[end.Atlas])
			views[i].countStops(heads[end.Atlas])
		} else {
			end.Complete()
			views[i] = newView(end)
			if counted {
				views[i].countStops(tails[end.Atlas])
			}
		}
		return nil
	})
	if err != nil {
		return nil, ends, err
	}
	for i, v := range views {
		if isOrigin[list[i]] {
			ends[0] = append(ends[0], v)
		} else {
			ends[1] = append(ends[1], v)
		}
	}
	trips = make([]trip, len(given))
	err = parallel.Ranges(ctx, jobs, len(given), func(_, from, to int) {
		for i, t := range given[from:to] {
			o, d := views[position[t.Origin]], views[position[t.Destination]]
			stops := 1 + slices.IndexFunc(o.levels, d.near.Meets)
			trips[from+i] = trip{
				o, d, t.RoughLimit(), t.LastStop, t.Worth, t.Load,
				uint64(stops)<<(2*keyBits) | interleave(min(o.place, d.place), max(o.place, d.place)),
			}
		}
	})
	slices.SortFunc(trips, func(a, b trip) int { return cmp.Compare(a.key, b.key) })
	return trips, ends, err
}

func interleave(a, b int32) (key uint64) {
	for bit := range keyBits {
		key |= uint64(a>>bit&1)<<(2*bit+1) | uint64(b>>bit&1)<<(2*bit)
	}
	return key
}
