package patterns

import (
	"context"
	"slices"

	"maps"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// links ties a group's stops to the stations built. A trip stops at a station no more than that is built, and so within
// any set no more than the set is. The sets are those between which a trip can move a stop for free, so one row does for them all.
type links struct {
	in     *model.Instance
	groups []group
	jobs   int
	// layers has, by trip, the stations that can be each stop of its routes with the fewest.
	layers [][][]int32
	work   int64
}

func newLinks(ctx context.Context, in *model.Instance, groups []group, jobs int) *links {
	l := &links{in: in, groups: groups, jobs: jobs, layers: make([][][]int32, len(in.Trips))}
	_ = parallel.Ranges(ctx, jobs, len(in.Trips), func(_, from, to int) { // a trip without layers only gets weaker rows
		for q := from; q < to; q++ {
			l.layers[q] = in.Trips[q].Layers()
		}
	})
	return l
}

// sparse collects the entries of a dense vector, and clears it.
func sparse(dense []float64) (vector lp.Vector) {
	for v, value := range dense {
		if value != 0 {
			vector.Add(int32(v), value)
		}
	}
	clear(dense)
	return vector
}

func (l *links) clock() worker.Work { return l.work }

// generate returns for each group up to two rows: one on layers, and one on single stations.
func (l *links) generate(ctx context.Context, s *solution, _ position) []*cut {
	if s.broken {
		return nil
	}
	margin := tuning.LinkMargin * tolerance.Of(s.capacity...).Value() / float64(len(l.groups))
	l.work += int64(len(l.layers) / 4)
	cuts, scratch := make([]*cut, 2*len(l.groups)), make([][]float64, parallel.Workers(l.jobs))
	_ = parallel.For(ctx, l.jobs, len(l.groups), func(worker, g int) error { // the caller sees ctx end
		if scratch[worker] == nil {
			scratch[worker] = make([]float64, len(s.x))
		}
		group := &l.groups[g]
		sets, excess := [2][][]int32{make([][]int32, len(group.trips)), make([][]int32, len(group.trips))}, [2]float64{}
		for i, q := range group.trips {
			own, over := l.overused(q, s.mixes[g], i, s.x, scratch[worker])
			for kind := range sets {
				sets[kind][i], excess[kind] = own[kind], excess[kind]+over[kind]*l.in.Trips[q].Load
			}
		}
		for kind := range sets {
			if excess[kind] > max(margin, 1e-6*group.load) {
				cuts[2*g+kind] = l.cutOf(int32(g), sets[kind], scratch[worker])
			}
		}
		return nil
	})
	return slices.DeleteFunc(cuts, func(c *cut) bool { return c == nil })
}

// overused returns the layer that trip q, the i-th of its group, uses most beyond what is built, and the stations that it does so each; and by how much.
func (l *links) overused(q int32, mix []portion, i int, x, use []float64) (sets [2][]int32, excess [2]float64) {
	if l.in.Trips[q].IsTour() {
		sets[1], excess[1] = overusedVisits(mix, i, x)
		return sets, excess
	}
	var used []int32
	for _, p := range mix {
		if p.pattern == nil {
			continue
		}
		for _, v := range p.route(i) {
			if use[v] == 0 {
				used = append(used, v)
			}
			use[v] += p.share
		}
	}
	for _, layer := range l.layers[q] {
		over := 0.0
		for _, v := range layer {
			over += use[v] - x[v]
		}
		if over > excess[0]+1e-6 {
			sets[0], excess[0] = layer, over
		}
	}
	for _, v := range used {
		if over := use[v] - x[v]; over > 1e-6 {
			sets[1], excess[1] = append(sets[1], v), excess[1]+over
		}
		use[v] = 0
	}
	return sets, excess
}

// overusedVisits is overused for a tour, which may use a station once on each leg.
func overusedVisits(mix []portion, i int, x []float64) (set []int32, excess float64) {
	use := map[int32]float64{}
	for _, p := range mix {
		if p.pattern == nil {
			continue
		}
		for _, stop := range p.route(i) {
			use[stop] += p.share
		}
	}
	for _, stop := range slices.Sorted(maps.Keys(use)) {
		if over := use[stop] - x[routes.StationOf(stop)]; over > 1e-6 {
			set = append(set, stop)
			excess += over
		}
	}
	return set, excess
}

func (l *links) cutOf(g int32, sets [][]int32, sum []float64) *cut {
	for i, set := range sets {
		for _, v := range set {
			sum[routes.StationOf(v)] += l.in.Trips[l.groups[g].trips[i]].Load / l.groups[g].load
		}
	}
	return &cut{Cut: model.Cut{Vector: sparse(sum)}, group: g, sets: sets}
}
