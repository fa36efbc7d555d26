package routing

import (
	"context"
	"slices"

	"crslp/internal/parallel"
)

// hierarchy holds, for each junction by rank, its arcs to higher ranks: in
// [forward] those that leave it, in [backward] those that enter it.
type hierarchy [2]upGraph

type upGraph struct {
	firstOut []int32
	head     []int32
	weight   []weight
	// via is the junction that a shortcut skips, or ^(2×chain + direction) for a road.
	via []int32
}

// arc is one end's view of an arc in the graph that is still to be contracted.
type arc struct {
	weight weight
	other  int32
	via    int32
	roads  int32 // how many roads it stands for
}

type shortcut struct {
	tail int32
	arc
}

type junctionState struct {
	arcs [2][]arc // out, in
	// priority is level + growth. growth may be stale; it is renewed before the junction is taken.
	level, growth float32
	chosen, done  bool
}

// contractor removes junctions in rounds. Each round takes junctions that come
// before all their neighbours, so none are adjacent and their witness searches
// can run in parallel. The result does not depend on the number of cores.
type contractor struct {
	junctions []junctionState
	searches  []witnessSearch
	jobs      int
}

func buildHierarchy(ctx context.Context, n int, chains []chain, jobs int) (hierarchy, []int32, error) {
	c := newContractor(n, chains, jobs)
	remaining := make([]int32, n)
	for v := range remaining {
		remaining[v] = int32(v)
	}
	err := parallel.Ranges(ctx, jobs, n, func(worker, from, to int) {
		for v := from; v < to; v++ {
			c.junctions[v].growth = c.searches[worker].simulate(c.junctions, int32(v), quickSettleLimit).growth
			c.searches[worker].found = c.searches[worker].found[:0]
		}
	})
	order := make([]int32, 0, n)
	for err == nil && len(remaining) > 0 {
		order, err = c.round(ctx, remaining, order)
		remaining = slices.DeleteFunc(remaining, func(v int32) bool { return c.junctions[v].done })
	}
	if err != nil {
		return hierarchy{}, nil, err
	}
	rank := make([]int32, n)
	for i, v := range order {
		rank[v] = int32(i)
	}
	return hierarchy{c.upGraph(forward, order, rank), c.upGraph(backward, order, rank)}, rank, nil
}

func newContractor(n int, chains []chain, jobs int) *contractor {
	c := &contractor{junctions: make([]junctionState, n), searches: make([]witnessSearch, parallel.Workers(jobs)), jobs: jobs}
	degree := make([][2]int32, n)
	total := 0
	for _, ch := range chains {
		for d, w := range ch.weight {
			if w.exists() {
				degree[ch.ends[d]][forward]++
				degree[ch.ends[1-d]][backward]++
				total += 2
			}
		}
	}
	pool := make([]arc, total)
	for v := range c.junctions {
		for side, count := range degree[v] {
			c.junctions[v].arcs[side], pool = pool[:0:count], pool[count:]
		}
	}
	for i, ch := range chains {
		for d, w := range ch.weight {
			if w.exists() && ch.ends[0] != ch.ends[1] {
				c.add(shortcut{ch.ends[d], arc{w, ch.ends[1-d], ^int32(2*i + d), 1}})
			}
		}
	}
	for i := range c.searches {
		c.searches[i].labels = make([]witnessLabel, n)
	}
	return c
}

// add inserts an arc, or improves the one that joins the same junctions.
func (c *contractor) add(s shortcut) {
	put := func(arcs *[]arc, a arc) {
		for i := range *arcs {
			if old := &(*arcs)[i]; old.other == a.other {
				if a.weight.less(old.weight) {
					*old = a
				}
				return
			}
		}
		*arcs = append(*arcs, a)
	}
	put(&c.junctions[s.tail].arcs[forward], s.arc)
	put(&c.junctions[s.other].arcs[backward], arc{s.weight, s.tail, s.via, s.roads})
}

func (c *contractor) comesFirst(v int32) bool {
	scramble := func(v int32) uint32 { return uint32(v) * 2654435761 }
	own := c.junctions[v].level + c.junctions[v].growth
	for _, arcs := range c.junctions[v].arcs {
		for i := range arcs {
			u := arcs[i].other
			if other := c.junctions[u].level + c.junctions[u].growth; other < own || (other == own && scramble(u) < scramble(v)) {
				return false
			}
		}
	}
	return true
}

func (c *contractor) round(ctx context.Context, remaining, order []int32) ([]int32, error) {
	err := parallel.Ranges(ctx, c.jobs, len(remaining), func(_, from, to int) {
		for _, v := range remaining[from:to] {
			c.junctions[v].chosen = c.comesFirst(v)
		}
	})
	if err != nil {
		return nil, err
	}
	var chosen []int32
	for _, v := range remaining {
		if c.junctions[v].chosen {
			chosen = append(chosen, v)
		}
	}
	for i := range c.searches {
		c.searches[i].found = c.searches[i].found[:0]
	}
	outcomes := make([]outcome, len(chosen))
	err = parallel.Ranges(ctx, c.jobs, len(chosen), func(worker, from, to int) {
		for i := from; i < to; i++ {
			outcomes[i] = c.searches[worker].simulate(c.junctions, chosen[i], settleLimit)
		}
	})
	if err != nil {
		return nil, err
	}
	// Judge all before changing any, while the chosen are still not adjacent.
	for i, v := range chosen {
		stale := outcomes[i].growth > c.junctions[v].growth
		c.junctions[v].growth = outcomes[i].growth
		c.junctions[v].done = !stale || c.comesFirst(v)
	}
	for i, v := range chosen {
		if c.junctions[v].done {
			order = append(order, v)
			c.remove(v, outcomes[i].shortcuts)
		}
	}
	return order, nil
}

func (c *contractor) remove(v int32, shortcuts []shortcut) {
	for side, arcs := range c.junctions[v].arcs {
		for _, a := range arcs {
			neighbour := &c.junctions[a.other]
			neighbour.level = max(neighbour.level, c.junctions[v].level+1)
			list := neighbour.arcs[1-side]
			i := slices.IndexFunc(list, func(b arc) bool { return b.other == v })
			list[i] = list[len(list)-1]
			neighbour.arcs[1-side] = list[:len(list)-1]
		}
	}
	for _, s := range shortcuts {
		c.add(s)
	}
}

// upGraph flattens the arcs that each junction still had when it was removed.
func (c *contractor) upGraph(side direction, order, rank []int32) upGraph {
	total := 0
	for v := range c.junctions {
		total += len(c.junctions[v].arcs[side])
	}
	g := upGraph{make([]int32, 1, len(order)+1), make([]int32, 0, total), make([]weight, 0, total), make([]int32, 0, total)}
	for _, v := range order {
		for _, a := range c.junctions[v].arcs[side] {
			if a.via >= 0 {
				a.via = rank[a.via]
			}
			g.head, g.weight, g.via = append(g.head, rank[a.other]), append(g.weight, a.weight), append(g.via, a.via)
		}
		g.firstOut = append(g.firstOut, int32(len(g.head)))
	}
	return g
}
