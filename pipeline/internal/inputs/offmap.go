package inputs

import (
	"errors"
	"fmt"
	"slices"

	"crslp/expand"
	"crslp/internal/notice"
)

// Stray is a site that is far from every road.
type Stray struct {
	Site int
	// Swapped says that it would be near one with its latitude and longitude swapped.
	Swapped bool
}

// Without leaves out some sites, which must rise, and the trips that end at them.
func (t Tables) Without(strays []Stray) (Tables, error) {
	if strays == nil {
		return t, nil
	}
	t.Notices = slices.Clone(t.Notices)
	t.Sites.noteStrays(strays, &t.Notices)
	var kept []Site
	positions := make([]int, len(t.Sites.List))
	for i, site := range t.Sites.List {
		if len(strays) > 0 && strays[0].Site == i {
			positions[i] = -1
			strays = strays[1:]
			continue
		}
		positions[i] = len(kept)
		kept = append(kept, site)
	}
	t.Sites = t.Sites.with(kept)
	if t.Trips == nil {
		return t, nil
	}
	had := len(t.Trips.List)
	t.Trips = t.Trips.moved(positions, &t.Notices)
	if had > 0 && len(t.Trips.List) == 0 {
		return t, errors.New("every trip has an end off the map; check the positions, or raise roads.max_snap_km")
	}
	return t, nil
}

func (s *Sites) noteStrays(strays []Stray, notices *notice.List) {
	var stations, swapped []string
	for _, stray := range strays {
		site := &s.List[stray.Site]
		name := fmt.Sprintf("%q at %s", site.ID, site.Where)
		if site.Kind == expand.Station {
			stations = append(stations, name)
		}
		if stray.Swapped {
			swapped = append(swapped, name)
		}
	}
	if stations != nil {
		notices.Notef("leaving out %d stations that are off the map, such as %s", len(stations), stations[0])
	}
	if swapped != nil {
		notices.Warnf("%d sites are left out as off the map, but would lie on it with latitude and longitude swapped: %s; correct them", len(swapped), someOf(swapped))
	}
}

// moved returns the trips with each site at its new position, and without those whose sites have none.
func (t *Trips) moved(positions []int, notices *notice.List) *Trips {
	moved := *t
	moved.List = nil
	var lost []string
	var demand, lostDemand float64
	for q, trip := range t.List {
		demand += trip.Demand
		if trip.move(positions) {
			moved.List = append(moved.List, trip)
			continue
		}
		lostDemand += trip.Demand
		lost = append(lost, t.Where(q))
	}
	if lost != nil {
		notices.Warnf("leaving out %d of %d trips, with %.3g %% of the demand, since an end is off the map: %s", len(lost), len(t.List), 100*lostDemand/demand, someOf(lost))
	}
	return &moved
}

// move reports that the trip's sites all have a position. One that was never found stays as it is.
func (t *Trip) move(positions []int) bool {
	if slices.Min(t.Sites()) < 0 {
		return true
	}
	t.Origin = positions[t.Origin]
	t.Destination = positions[t.Destination]
	if t.Tour != nil {
		t.Tour = new(*t.Tour)
		t.Tour.Halts = slices.Clone(t.Tour.Halts)
		for i, halt := range t.Tour.Halts {
			t.Tour.Halts[i].Site = positions[halt.Site]
		}
	}
	return slices.Min(t.Sites()) >= 0
}
