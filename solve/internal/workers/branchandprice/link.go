package branchandprice

import (
	"context"
	"maps"
	"slices"

	"crslp/internal/parallel"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/patterns"
	"crslp/solve/internal/shared/worker"
)

// links ties a group's stops to the stations built. A trip stops at a station no more than that is built, and so within
// any set no more than the set is. The sets are those between which a trip can move a stop for free, so one row does for them all.
type links struct {
	in     *model.Instance
	groups []patterns.Group
	jobs   int
	// layers has, by trip, the stations that can be each stop of its routes with the fewest.
	layers [][][]int32
	work   worker.Work
}

func newLinks(ctx context.Context, in *model.Instance, groups []patterns.Group, jobs int) *links {
	l := &links{in: in, groups: groups, jobs: jobs, layers: make([][][]int32, len(in.Trips))}
	_ = parallel.Ranges(ctx, jobs, len(in.Trips), func(_, from, to int) { // a trip without layers only gets weaker rows
		for q := from; q < to; q++ {
			l.layers[q] = in.Trips[q].Layers()
		}
	})
	return l
}

func (l *links) clock() worker.Work { return l.work }

// overuse is some of a trip's stops, and by how much it uses them beyond what is built.
type overuse struct {
	stops  []int32
	excess float64
}

// generate returns for each group up to two rows: one on layers, and one on single stations.
func (l *links) generate(ctx context.Context, s *patterns.Solution, _ position) []*patterns.Cut {
	if s.IsBroken {
		return nil
	}
	margin := tuning.LinkMargin * tolerance.Of(s.Capacity...).Value() / float64(len(l.groups))
	l.work += int64(len(l.layers) / 4)
	cuts := make([]*patterns.Cut, 2*len(l.groups))
	scratch := newScratch(l.jobs, len(s.X))
	_ = parallel.For(ctx, l.jobs, len(l.groups), func(worker, g int) error { // the caller sees ctx end
		var onLayers, onStations []overuse
		for i, q := range l.groups[g].Trips {
			layer, stations := l.overused(q, s.Mixes[g], i, s.X, scratch[worker])
			onLayers = append(onLayers, layer)
			onStations = append(onStations, stations)
		}
		cuts[2*g] = l.cutOf(g, onLayers, margin, scratch[worker])
		cuts[2*g+1] = l.cutOf(g, onStations, margin, scratch[worker])
		return nil
	})
	return slices.DeleteFunc(cuts, func(c *patterns.Cut) bool { return c == nil })
}

// newScratch returns a vector by station for each goroutine.
func newScratch(jobs, stations int) (scratch [][]float64) {
	for range parallel.Workers(jobs) {
		scratch = append(scratch, make([]float64, stations))
	}
	return scratch
}

const leastExcess = 1e-6

// overused returns the layer that trip q, the i-th of its group, overuses most, and the single stations that it overuses.
func (l *links) overused(q int32, mix []patterns.Portion, i int, x, use []float64) (layer, stations overuse) {
	if l.in.Trips[q].IsTour() {
		return overuse{}, overusedVisits(mix, i, x)
	}
	var used []int32
	for _, portion := range mix {
		for _, v := range portion.Route(i) {
			if use[v] == 0 {
				used = append(used, v)
			}
			use[v] += portion.Share
		}
	}
	for _, candidate := range l.layers[q] {
		excess := 0.0
		for _, v := range candidate {
			excess += use[v] - x[v]
		}
		if excess > layer.excess+leastExcess {
			layer = overuse{candidate, excess}
		}
	}
	for _, v := range used {
		stations.addIfOverused(v, use[v]-x[v])
		use[v] = 0
	}
	return layer, stations
}

func (o *overuse) addIfOverused(stop int32, excess float64) {
	if excess > leastExcess {
		o.stops = append(o.stops, stop)
		o.excess += excess
	}
}

// overusedVisits is for a tour, which may use a station once on each leg.
func overusedVisits(mix []patterns.Portion, i int, x []float64) (visits overuse) {
	use := map[int32]float64{}
	for _, portion := range mix {
		for _, stop := range portion.Route(i) {
			use[stop] += portion.Share
		}
	}
	for _, stop := range slices.Sorted(maps.Keys(use)) {
		visits.addIfOverused(stop, use[stop]-x[routes.StationOf(stop)])
	}
	return visits
}

// cutOf sums the rows of a group's trips. It returns nil unless they are violated by a load of margin.
func (l *links) cutOf(g int, overuses []overuse, margin float64, sum []float64) *patterns.Cut {
	group, excess := &l.groups[g], 0.0
	for i, o := range overuses {
		excess += o.excess * l.in.Trips[group.Trips[i]].Load
	}
	if excess <= max(margin, leastExcess*group.Load) {
		return nil
	}
	cut := &patterns.Cut{Kind: patterns.OnStops, Group: int32(g)}
	for i, o := range overuses {
		cut.Sets = append(cut.Sets, o.stops)
		for _, stop := range o.stops {
			sum[routes.StationOf(stop)] += l.in.Trips[group.Trips[i]].Load / group.Load
		}
	}
	cut.Vector = sparse(sum)
	return cut
}
