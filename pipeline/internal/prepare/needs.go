package prepare

import (
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// needs says which legs a study needs, and how much memory.
type needs struct {
	Study
	sites *inputs.Sites
	trips *inputs.Trips // nil until a recipe has made them
	// all says to keep every leg. rangeKm is the longest of any vehicle.
	all     bool
	rangeKm float64
	// partners lists, by site, the other ends of its trips, rising.
	partners [][]int32
}

func (s Study) needsOf(tables inputs.Tables) (*needs, error) {
	n := &needs{Study: s, sites: tables.Sites, trips: tables.Trips, all: s.Config.Roads.AllLegs(len(tables.Sites.List))}
	for _, cell := range s.Config.Questions() {
		for _, vehicle := range s.Config.Vehicles() {
			n.rangeKm = max(n.rangeKm, vehicle.In(cell).RangeKm)
		}
	}
	if n.all {
		return n, nil
	} else if !(n.rangeKm > 0) {
		return nil, fmt.Errorf("%s: only the legs in range are kept, as roads.legs says or as there are many sites; set vehicle.range_km, or roads.legs: all", s.Config.Path)
	} else if n.trips == nil {
		return n, nil
	}
	n.partners = make([][]int32, len(n.sites.List))
	for _, trip := range n.trips.List {
		sites := trip.Sites()
		for i, to := range sites[1:] {
			// Both ways, since a leg with no route takes its reverse.
			n.partners[sites[i]] = append(n.partners[sites[i]], int32(to))
			n.partners[to] = append(n.partners[to], int32(sites[i]))
		}
	}
	for site, partners := range n.partners {
		slices.Sort(partners)
		n.partners[site] = slices.Compact(partners)
	}
	return n, nil
}

// key is a digest of which legs are kept, and "" for all.
func (n *needs) key() string {
	if n.all {
		return ""
	}
	var d store.Digester
	d.Numbers(n.rangeKm)
	for site, partners := range n.partners {
		for _, other := range partners {
			d.Numbers(float64(site), float64(other))
		}
	}
	for site := 0; site < len(n.sites.List) && n.partners == nil; site++ {
		d.Numbers(float64(n.sites.List[site].Kind))
	}
	return d.Sum()
}

// keep returns the test for a leg that is needed, or nil if all are.
func (n *needs) keep() routing.Keep {
	if n.all {
		return nil
	}
	kinds := n.sites.Kinds()
	return func(from, to int, leg routing.Leg) bool {
		if leg.Km <= n.rangeKm+1e-6 {
			return true
		} else if n.partners == nil {
			return kinds[from]&kinds[to]&expand.Terminal != 0
		}
		_, found := slices.BinarySearch(n.partners[from], int32(to))
		return found
	}
}
