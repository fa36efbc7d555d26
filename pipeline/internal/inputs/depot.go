package inputs

import (
	"fmt"
	"math"
	"slices"

	"crslp/expand"
	"crslp/pipeline/internal/gtfs"
)

const noDepot = -1

// placeDepot returns its site, which it adds if need be, or noDepot. In a feed it may name one of the stops.
func (r *tripReader) placeDepot(stops map[string]*gtfs.Stop) int {
	depot := r.source.Depot
	if depot == nil {
		return noDepot
	}
	site := r.candidate("depot", depot.Where)
	site.Lat, site.Lon = depot.Lat, depot.Lon
	i, isKnown := r.sites.index[depot.ID]
	switch stop := stops[depot.ID]; {
	case isKnown:
	case stop != nil:
		site = r.siteOfStop(stop, expand.Both)
	case depot.ID != "":
		r.faults.Add(fmt.Errorf("%s: trips.depot: there is no site %q; correct it, or give its position, as in `{lat: 42.27, lon: -83.74}`", depot.Where, depot.ID))
		return noDepot
	}
	if !isKnown && site.Located() {
		i, isKnown = r.sites.byPosition().find(r.sites, &site)
	}
	if !isKnown {
		for number := 2; r.sites.add(site) != nil; number++ {
			site.ID = fmt.Sprint("depot-", number)
		}
		return len(r.sites.List) - 1
	}
	if own := &r.sites.List[i]; own.Kind&expand.Station == 0 || own.Excluded {
		r.faults.Add(own.Fault("is the depot, but no charger can be built there; give it the kind `both`, and do not exclude it"))
	}
	r.sites.List[i].Kind |= expand.Terminal
	return i
}

// candidate returns a site that the trips bring, at their site_cost or else at that of the first table of sites.
func (r *tripReader) candidate(id, where string) Site {
	site := NewSite(id, expand.Both)
	site.Where = where
	if !math.IsNaN(r.source.SiteCost) {
		site.Cost = r.source.SiteCost
	} else if tables := r.config.Sites.Tables; tables != nil {
		site.Cost = tables[0].Cost
	}
	return site
}

// viaDepot adds the empty runs from a depot and back, where a tour does not begin or end there. They get their times with the roads.
func viaDepot(calls []call, depot int) []call {
	if depot == noDepot || len(calls) < 2 {
		return calls
	}
	atDepot := call{Halt: Halt{Site: depot}, Stay: Stay{math.NaN(), math.NaN()}, leg: emptyRun()}
	if first := &calls[0]; first.Site != depot {
		first.leg = emptyRun()
		first.Arrival = first.Departure
		calls = slices.Insert(calls, 0, atDepot)
	}
	if last := &calls[len(calls)-1]; last.Site != depot {
		last.Departure = known(last.Departure, last.Arrival)
		calls = append(calls, atDepot)
	}
	return calls
}
