package bands

import (
	"math/bits"
	"slices"

	"crslp/solve/internal/kernel/routes"
)

// A route with the fewest stops makes each in a layer: the stations that lie so many stops from the origin, and the
// rest from the destination. A trip one of whose layers is not built stops once more, which takes capacity.

// stopGroups bundles the heaviest of the trips, whose demand adds up to total.
func stopGroups(trips []trip, total float64) []group {
	demand := func(t *trip) float64 { return t.load / float64(t.stops()) }
	demands := make([]float64, len(trips))
	for i := range trips {
		demands[i] = demand(&trips[i])
	}
	slices.Sort(demands)
	for light := (1 - tuning.StopShare) * total; len(demands) > 1 && demands[0] < light; demands = demands[1:] {
		light -= demands[0]
	}
	var heavy []trip
	for _, t := range trips {
		if t.worth = demand(&t); t.worth >= demands[0] {
			heavy = append(heavy, t)
		}
	}
	groups := bundle(heavy, tuning.StopGroups, func(t *trip) float64 { return t.worth })
	for g := range groups {
		groups[g].stops, groups[g].load = true, -groups[g].worth
	}
	return groups
}

// eachIn visits the stations of the trip's layer k that it can use in time, and that lie within a set unless that is nil.
func (t *trip) eachIn(k int, within routes.Set, visit func(v int)) {
	back := t.destination.levels[t.stops()-1-k]
	for at, word := range t.origin.levels[k] {
		if word &= back[at]; within != nil {
			word &= within[at]
		}
		for ; word != 0; word &= word - 1 {
			if v := at*64 + bits.TrailingZeros64(word); t.origin.fastest[v]+t.destination.fastest[v] <= t.limit {
				visit(v)
			}
		}
	}
}

// addWeakestLayer adds weight to the sums of the layer that the point builds least, unless it builds all in full. It returns the weight added.
func (s *sweeper) addWeakestLayer(t *trip, p *point, weight float64) float64 {
	weakest, least := -1, 1.0
	for k := range t.stops() {
		built := 0.0
		if t.eachIn(k, p.support, func(v int) { built += p.dense[v] }); built < least {
			weakest, least = k, built
		}
	}
	if weakest < 0 {
		return 0
	}
	t.eachIn(weakest, nil, func(v int) { s.sums[v] += weight })
	return weight
}
