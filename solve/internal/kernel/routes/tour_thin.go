package routes

import (
	"cmp"
	"slices"
)

// thin leaves no more than width of the labels at one place, apart from those before number since. It sorts them by charge into
// so many runs. Dropping keeps one label of each, so what is then found is a route. Merging puts one in their place that beats
// them all, so what is then found is a bound.
func (s *tourSearch) thin(labels []int32, since int32, width int) []int32 {
	count := countFrom(labels, since)
	if count <= width {
		return labels
	}
	s.isExact = false
	first := len(labels) - count
	surplus := labels[first:]
	slices.SortFunc(surplus, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.labels[b].Charge, s.labels[a].Charge), cmp.Compare(s.labels[a].earliest, s.labels[b].earliest), cmp.Compare(a, b))
	})
	for k := range width {
		run := surplus[k*count/width : (k+1)*count/width]
		if s.merges {
			surplus[k] = s.merge(run)
		} else {
			surplus[k] = s.pick(run, k, width)
		}
	}
	return labels[:first+width]
}

// pick chooses from run k of so many. The fullest label of all gets furthest. The other runs take turns to give their most promising and their earliest.
func (s *tourSearch) pick(run []int32, k, runs int) int32 {
	if k == 0 && runs > 1 {
		return run[0]
	}
	wantsLightest := s.aim == lightest && (runs-k)%2 == 1
	return slices.MinFunc(run, func(a, b int32) int {
		one, other := &s.labels[a], &s.labels[b]
		if wantsLightest {
			return cmp.Or(cmp.Compare(one.bound, other.bound), cmp.Compare(one.earliest, other.earliest))
		}
		return cmp.Compare(one.earliest, other.earliest)
	})
}

// merge gives the first label of a run the best of each.
func (s *tourSearch) merge(run []int32) int32 {
	merged := &s.labels[run[0]]
	for _, id := range run[1:] {
		l := &s.labels[id]
		merged.State = merged.bestOf(&l.State)
		merged.weight = min(merged.weight, l.weight)
		merged.bound = min(merged.bound, l.bound)
		merged.earliest = min(merged.earliest, l.earliest)
		merged.bannedFrom = noBans
		merged.visited = nil
	}
	return run[0]
}
