package routes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/internal/minheap"
	"crslp/internal/parallel"
)

// Arc leads to a station, or in a reversed list comes from one.
type Arc struct {
	Station int32
	Time    Ticks
}

// Skeleton is the arcs between stations that no two others replace. It has the same fastest
// times as all of them, and where stations line the roads it is a small part.
type Skeleton struct{ out, in [][]Arc }

// NewSkeleton reduces a graph of n stations. arcsFrom appends the arcs that leave one to a list.
func NewSkeleton(ctx context.Context, jobs, n int, arcsFrom func(list []Arc, v int32) []Arc) (*Skeleton, error) {
	s := &Skeleton{make([][]Arc, n), make([][]Arc, n)}
	type scratch struct {
		own, onward []Arc
		known       []Ticks
	}
	workers := make([]scratch, parallel.Workers(jobs))
	err := parallel.For(ctx, jobs, n, func(worker, u int) error {
		w := &workers[worker]
		w.own = arcsFrom(w.own[:0], int32(u))
		if w.known == nil {
			w.known = make([]Ticks, n)
		}
		for _, arc := range w.own {
			w.known[arc.Station] = Never
		}
		// The shortest arc that remains stays, and strikes out those that it replaces.
		for rest := w.own; len(rest) > 0; {
			first := slices.MinFunc(rest, func(a, b Arc) int { return cmp.Compare(a.Time, b.Time) })
			s.out[u], w.known[first.Station] = append(s.out[u], first), 0
			// An arc of no time replaces nothing, or two could replace each other.
			if first.Time > 0 {
				w.onward = arcsFrom(w.onward[:0], first.Station)
				for _, arc := range w.onward {
					w.known[arc.Station] = min(w.known[arc.Station], first.Time+arc.Time)
				}
			}
			rest = slices.DeleteFunc(rest, func(arc Arc) bool { return w.known[arc.Station] <= arc.Time })
		}
		return nil
	})
	for u, arcs := range s.out {
		for _, arc := range arcs {
			s.in[arc.Station] = append(s.in[arc.Station], Arc{int32(u), arc.Time})
		}
	}
	return s, err
}

// From returns the fastest times to the stations, given the first arcs, and the stations in their order. Times above limit are Never.
func (s *Skeleton) From(first []Ticks, limit Ticks) (fastest []Ticks, order []int32) {
	fastest = s.Times(first, limit)
	for v, time := range fastest {
		if time < Never {
			order = append(order, int32(v))
		}
	}
	slices.SortFunc(order, func(u, v int32) int { return cmp.Or(cmp.Compare(fastest[u], fastest[v]), cmp.Compare(u, v)) })
	return fastest, order
}

// Times is From without the order.
func (s *Skeleton) Times(first []Ticks, limit Ticks) []Ticks { return dijkstra(s.out, first, limit) }

// To is From for the times from the stations, given the last arcs.
func (s *Skeleton) To(last []Ticks, limit Ticks) []Ticks { return dijkstra(s.in, last, limit) }

// dijkstra is needed since refuelling breaks the triangle inequality: a single arc need not be fastest.
func dijkstra(arcs [][]Arc, start []Ticks, limit Ticks) (times []Ticks) {
	var queue minheap.Heap[Ticks]
	times = slices.Repeat([]Ticks{Never}, len(start))
	for v, time := range start {
		if time <= limit {
			times[v] = time
			queue.Push(time, int32(v))
		}
	}
	for queue.Len() > 0 {
		now, u := queue.Pop()
		if now > times[u] {
			continue
		}
		for _, arc := range arcs[u] {
			if time := now + arc.Time; time < times[arc.Station] && time <= limit {
				times[arc.Station] = time
				queue.Push(time, arc.Station)
			}
		}
	}
	return times
}

// MinutesFrom returns the fastest times from one station to all, and +Inf where there is no way.
func (g *Graph) MinutesFrom(from int32) []float64 {
	minutes, done := slices.Repeat([]float64{math.Inf(1)}, g.n), make([]bool, g.n)
	for minutes[from] = 0; from >= 0; {
		done[from] = true
		next, now := int32(-1), minutes[from]
		for v, time := range g.Out(from) {
			if time < Never {
				minutes[v] = min(minutes[v], now+float64(time)/1e9)
			}
			if !done[v] && !math.IsInf(minutes[v], 1) && (next < 0 || minutes[v] < minutes[next]) {
				next = int32(v)
			}
		}
		from = next
	}
	return minutes
}
