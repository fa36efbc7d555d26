package prepare

import (
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/memory"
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
		// Both ways, since a leg with no route takes its reverse.
		n.partners[trip.Origin] = append(n.partners[trip.Origin], int32(trip.Destination))
		n.partners[trip.Destination] = append(n.partners[trip.Destination], int32(trip.Origin))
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

// Bytes of memory, as measured: for a leg in a full table and in a partial one; for an arc and for a trip in this process
// and the solver's together; and in the solver for a pair of stations, and for a station and a terminal, where it holds the problem whole and where not.
const (
	bytesPerLeg, bytesPerKeptLeg    = 16, 22
	bytesPerArc, bytesPerTrip       = 70, 1100
	bytesPerPair                    = 16
	bytesPerEnd, bytesPerEndIfLarge = 56, 14
	mostStationsHeldWhole           = 10_000
	gigabyte                        = 1e9
)

// afford refuses a study that cannot fit in memory, given the share of the legs that are in range.
func (n *needs) afford(inRange float64) error {
	var stations, terminals, trips float64
	for _, site := range n.sites.List {
		stations, terminals = stations+float64(site.Kind&expand.Station), terminals+float64(site.Kind&expand.Terminal/expand.Terminal)
	}
	sites := float64(len(n.sites.List))
	legs, remedy := sites*sites*bytesPerLeg, "`roads.legs: in_range`, fewer candidates"
	if !n.all {
		if legs, remedy = sites*sites*inRange*bytesPerKeptLeg, "fewer candidates (it falls with their square), a shorter range"; n.trips == nil {
			legs += terminals * terminals * bytesPerKeptLeg
		}
	}
	solver := 0.0
	if n.trips != nil {
		trips = float64(len(n.trips.List))
		terminals = min(terminals, trips)
		if solver = stations * terminals * bytesPerEndIfLarge; stations <= mostStationsHeldWhole {
			solver = stations * (stations*bytesPerPair + terminals*bytesPerEnd)
		}
	}
	need := legs + trips*bytesPerTrip + float64(len(n.Config.Vehicles()))*(solver+(stations+terminals)*(stations+terminals)*inRange*bytesPerArc)
	if need > gigabyte {
		memory.Spare()
	}
	// The estimate is rough, so only a clear excess is refused.
	limit, each := memory.Limits()
	if inOne := legs + (need-legs)*2/3; inOne > 1.1*each {
		limit = min(limit, each)
	}
	if need > max(1.1*limit, gigabyte/2) {
		return fmt.Errorf("%s: this study needs about %.1f GB of memory, and %.1f GB are allowed here; %s or fewer trips would lower that", n.Config.Path, need/gigabyte, limit/gigabyte, remedy)
	}
	return nil
}
