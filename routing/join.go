package routing

import (
	"context"
	"math"
	"slices"

	"crslp/internal/parallel"
	"crslp/osm"
)

const (
	// A site within onRoadKm of a main road lies on it, and one within besideKm of a motorway can be reached from it.
	onRoadKm, besideKm = 0.002, 0.05
	// A road that leads to the main ones is preferred to a nearer one that does not, if it is at most fartherKm farther.
	fartherKm = 1
	// mostTries bounds the cut-off roads that are tried for one site.
	mostTries = 30
	// acrossKm is the most that lies between two carriageways.
	acrossKm = 0.15
)

// Site is a position that is to join the roads.
type Site struct {
	Lat, Lon float64
	// BothSides lets both directions of a dual carriageway stop there.
	BothSides bool
}

// Placement is where a site joins the roads. Its OffsetKm is +Inf if none would do.
type Placement struct {
	Place
	Road string
	// Side says, as "eastbound", which way traffic runs where the site serves only one side of a dual carriageway.
	Side string
	// Apart says that no road leads from it to a large part of the network, as on a small island.
	Apart bool
}

// Surroundings returns the area whose local roads Join needs for sites that may move up to maxKm. It is empty if all lie on main roads.
func (r *Router) Surroundings(sites []Site, maxKm float64) osm.Area {
	area := osm.Area{}
	for _, site := range sites {
		if _, on := r.lyingOn(site); !on && !math.IsNaN(site.Lat+site.Lon) {
			s, _ := r.joinable(site)
			// The way to the main roads is seldom straight.
			area.Add(site.Lat, site.Lon, min(2*s.OffsetKm, 1.5*maxKm, 30)+1.5)
		}
	}
	return area
}

func (r *Router) lyingOn(site Site) (found, bool) {
	return r.nearest(site.Lat, site.Lon, onRoadKm, func(l leaf, point int32) bool { return l.reach.large() && r.shapes.kindAt(point)&aboard == 0 })
}

// pullIn returns the nearest spot at which a vehicle can pull in, on a chain that suits.
func (r *Router) pullIn(site Site, suits func(leaf) bool) (found, bool) {
	but := func(barred kind) func(leaf, int32) bool {
		return func(l leaf, point int32) bool { return r.shapes.kindAt(point)&barred == 0 && suits(l) }
	}
	if s, ok := r.nearest(site.Lat, site.Lon, besideKm, but(aboard|tunnel)); ok {
		return s, true
	}
	s, ok := r.nearest(site.Lat, site.Lon, math.Inf(1), but(aboard|tunnel|motorway))
	if !ok {
		s.OffsetKm = math.Inf(1)
	}
	return s, ok
}

// joinable is pullIn on the large parts of the main roads. A map of motorways alone offers nothing else than those.
func (r *Router) joinable(site Site) (found, bool) {
	if s, ok := r.pullIn(site, func(l leaf) bool { return l.reach.large() }); ok {
		return s, true
	}
	s, ok := r.nearest(site.Lat, site.Lon, math.Inf(1), func(l leaf, point int32) bool { return l.reach.large() && r.shapes.kindAt(point)&aboard == 0 })
	if !ok {
		s.OffsetKm = math.Inf(1)
	}
	return s, ok
}

// Join places sites where a vehicle could get to them. nearby holds all roads in their Surroundings, and may be nil if those are
// empty. main lists the router's own classes, and profile is its own. The other roads carry a vehicle only from a site or to one.
func (r *Router) Join(ctx context.Context, sites []Site, nearby *osm.Roads, main []string, profile Profile, jobs int) ([]Placement, error) {
	if nearby == nil {
		nearby = &osm.Roads{}
	}
	streets, err := newStreets(ctx, r, nearby, main, &profile, jobs)
	if err != nil {
		return nil, err
	}
	placements, starts := make([]Placement, len(sites)), make([]Place, len(sites))
	err = parallel.For(ctx, jobs, len(sites), func(_, i int) error {
		placements[i], starts[i] = streets.join(sites[i])
		return nil
	})
	if err != nil {
		return nil, err
	}
	return placements, streets.connect(ctx, placements, starts, jobs)
}

// join also returns the site's place on the streets, if it has an approach by them.
func (s *streets) join(site Site) (Placement, Place) {
	if on, ok := s.main.lyingOn(site); ok {
		return s.main.onMain(on, site), Place{}
	}
	direct, near := s.main.pullIn(site, func(l leaf) bool { return l.reach.large() })
	var first *found
	cutOff, touches := map[int32]bool{}, false
	for range mostTries {
		at, ok := s.pullIn(site, func(l leaf) bool { return !cutOff[l.chain] })
		if !ok || (first != nil && at.OffsetKm > first.OffsetKm+fartherKm) {
			break
		}
		if near && direct.OffsetKm <= at.OffsetKm+1e-6 {
			return s.main.onMain(direct, site), Place{}
		}
		walks := [2]*walk{s.walk(at.Place, forward, reach.large), s.walk(at.Place, backward, reach.large)}
		if len(walks[forward].links) > 0 && len(walks[backward].links) > 0 {
			return s.placement(at, walks), at.Place
		}
		if first == nil {
			first, touches = &at, len(walks[forward].links)+len(walks[backward].links) > 0
		}
		cutOff[at.chain] = true
		for _, w := range walks {
			for _, step := range w.settled {
				cutOff[step.chain] = cutOff[step.chain] || len(w.links) == 0
			}
		}
	}
	// A one-way road off the edge of the map is no island.
	if on, ok := s.main.joinable(site); first == nil || touches || (ok && on.OffsetKm <= first.OffsetKm+fartherKm) {
		if !ok {
			return Placement{Place: on.Place}, Place{}
		}
		return s.main.onMain(on, site), Place{}
	}
	small := func(r reach) bool { return r == reachSmall }
	p := s.placement(*first, [2]*walk{s.walk(first.Place, forward, small), s.walk(first.Place, backward, small)})
	if on, ok := s.main.nearest(first.Lat, first.Lon, onRoadKm, func(l leaf, _ int32) bool { return small(l.reach) }); ok {
		p.approach.links[forward], p.approach.links[backward] = append(p.approach.links[forward], link{spot: on.Place}), append(p.approach.links[backward], link{spot: on.Place})
	}
	p.Apart = true
	return p, first.Place
}

func (s *streets) placement(at found, walks [2]*walk) Placement {
	a := &approach{links: [2][]link{walks[forward].links, walks[backward].links}}
	return Placement{Place: Place{Lat: at.Lat, Lon: at.Lon, OffsetKm: at.OffsetKm, approach: a}, Road: s.shapes.names[s.shapes.segments[at.segment]&^signalled]}
}

// heading returns the direction of travel on a one-way segment, as a unit vector to the east and north; or false on a two-way one.
func (s *shapes) heading(point int32) (east, north float64, oneWay bool) {
	speeds := s.speeds[s.segments[point]&^signalled]
	lat, _ := s.points[point].Degrees()
	east, north = plane{s.points[point], math.Cos(lat * math.Pi / 180)}.project(s.points[point+1])
	length := math.Copysign(math.Hypot(east, north), speeds[forward]-speeds[backward])
	return east / length, north / length, speeds[forward] == 0 || speeds[backward] == 0
}

// onMain places a site at a spot of the main roads, and on the other carriageway too if it has one and the site is for both.
func (r *Router) onMain(at found, site Site) Placement {
	p := Placement{Place: at.Place, Road: r.shapes.names[r.shapes.segments[at.segment]&^signalled]}
	east, north, oneWay := r.shapes.heading(at.segment)
	if !oneWay {
		return p
	}
	other, dual := r.nearest(at.Lat, at.Lon, acrossKm, func(l leaf, point int32) bool {
		x, y, oneWay := r.shapes.heading(point)
		return l.reach.large() && oneWay && x*east+y*north < -0.8 && r.shapes.names[r.shapes.segments[point]&^signalled] == p.Road
	})
	switch {
	case dual && site.BothSides:
		links := []link{{spot: at.Place}, {spot: other.Place}}
		p.approach = &approach{links: [2][]link{links, slices.Clone(links)}}
	case dual:
		quarter := int(math.Round(math.Atan2(north, east)/(math.Pi/2))+4) % 4
		p.Side = []string{"east", "north", "west", "south"}[quarter] + "bound"
	}
	return p
}
