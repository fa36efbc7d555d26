package benders

import (
	"cmp"
	"slices"
)

// group is trips that share the LP's rows. They have the same fewest stops.
type group struct {
	trips []trip
	// worth is that of all its trips, and load what they put on stations with their fewest stops.
	worth, load float64
	// lost is the LP's column for the share of the worth that is lost, and carried that for its load in multiples of load. Either may be absent.
	lost, carried int32
}

// absent stands for a column that a group does not have.
const absent int32 = -1

// bundle cuts the trips into about so many runs of equal weight.
func bundle(trips []trip, count int, weight func(*trip) float64) (groups []group) {
	total := 0.0
	for i := range trips {
		total += weight(&trips[i])
	}
	for len(trips) > 0 {
		g, n := group{lost: absent, carried: absent}, 0
		for sum := 0.0; n < len(trips) && sum < total/float64(count) && trips[n].stops() == trips[0].stops(); n++ {
			sum += weight(&trips[n])
			g.worth += trips[n].worth
			g.load += trips[n].fewestLoad()
		}
		g.trips, trips = trips[:n], trips[n:]
		slices.SortFunc(g.trips, func(a, b trip) int { return cmp.Compare(a.origin.place, b.origin.place) })
		groups = append(groups, g)
	}
	return groups
}

// heaviest returns the trips that have a share of the load, and what the others put on stations with their fewest stops.
func heaviest(trips []trip, share float64) (heavy []trip, lightLoad float64) {
	loads, light := make([]float64, len(trips)), 0.0
	for i := range trips {
		loads[i] = trips[i].load
		light += (1 - share) * trips[i].load
	}
	slices.Sort(loads)
	for ; len(loads) > 1 && loads[0] < light; loads = loads[1:] {
		light -= loads[0]
	}
	for _, t := range trips {
		if t.load >= loads[0] {
			heavy = append(heavy, t)
		} else {
			lightLoad += t.fewestLoad()
		}
	}
	return heavy, lightLoad
}
