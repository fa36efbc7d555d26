package routing

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"crslp/osm"
)

// Router answers fastest-route queries on one road network for one profile.
type Router struct {
	chains    []chain
	shapes    shapes  // empty for a road table
	index     boxTree // of the shapes that sites may snap to
	junctions map[string]int32
	hierarchy hierarchy
	stats     Stats
	unread    string
}

// chain is a road from one junction to the next. The graph has no other nodes.
type chain struct {
	ends   [2]int32  // where a drive in each direction starts
	weight [2]weight // by direction; unreachable where closed
}

// Stats describes a road network.
type Stats struct {
	Junctions int
	Roads     int // stretches between junctions
	// SplitWays counts the ways that were split where a node was missing from the input.
	SplitWays int
}

// Stats returns the size of the network.
func (r *Router) Stats() Stats { return r.stats }

// Unread describes the limits on the map that could not be read, or is empty.
func (r *Router) Unread() string { return r.unread }

// FromOSM builds a router for the roads that profile may use. It contracts the
// network on jobs cores (0 means all), which takes most of the time.
func FromOSM(ctx context.Context, roads *osm.Roads, profile Profile, jobs int) (*Router, error) {
	r, err := traceChains(ctx, roads, &profile, nil, jobs)
	if err != nil {
		return nil, err
	}
	if len(r.chains) == 0 {
		return nil, errors.New("the map holds no road that the vehicle may use; check the extract, the road classes and the profile")
	}
	r.index = r.shapes.buildIndex(snappable(r.stats.Junctions, r.chains, profile.ByDistance))
	return r, r.contract(ctx, jobs)
}

// Link is one row of a road table.
type Link struct {
	From, To    string
	Km, Minutes float64
	OneWay      bool
}

// maxTotal keeps every sum of weights far from overflow: 30 million km or minutes.
const maxTotal = 3e7

// FromLinks builds a router from a road table, on jobs cores (0 means all).
func FromLinks(ctx context.Context, links []Link, jobs int) (*Router, error) {
	return fromLinks(ctx, links, false, jobs)
}

// FromLinksByDistance is FromLinks for legs that are the shortest routes, not the fastest.
func FromLinksByDistance(ctx context.Context, links []Link, jobs int) (*Router, error) {
	return fromLinks(ctx, links, true, jobs)
}

func fromLinks(ctx context.Context, links []Link, byDistance bool, jobs int) (*Router, error) {
	r := &Router{junctions: map[string]int32{}, shapes: shapes{byDistance: byDistance}}
	junction := func(name string) int32 {
		if _, ok := r.junctions[name]; !ok {
			r.junctions[name] = int32(len(r.junctions))
		}
		return r.junctions[name]
	}
	total := 0.0
	for _, link := range links {
		total += max(link.Km, link.Minutes)
		if valid := link.Km >= 0 && link.Minutes >= 0 && total <= maxTotal; !valid {
			return nil, fmt.Errorf("the road from %q to %q has %g km and %g minutes; neither may be negative, nor all roads add up to over %g",
				link.From, link.To, link.Km, link.Minutes, maxTotal)
		}
		w := weightOf(link.Minutes, link.Km).swappedIf(byDistance)
		c := chain{ends: [2]int32{junction(link.From), junction(link.To)}, weight: [2]weight{w, w}}
		if link.OneWay {
			c.weight[backward] = unreachable
		}
		r.chains = append(r.chains, c)
	}
	r.stats.Junctions = len(r.junctions)
	return r, r.contract(ctx, jobs)
}

// contract builds the hierarchy, and renames the junctions by their rank in it.
func (r *Router) contract(ctx context.Context, jobs int) error {
	r.stats.Roads = len(r.chains)
	var rank []int32
	var err error
	if r.hierarchy, rank, err = buildHierarchy(ctx, r.stats.Junctions, r.chains, jobs); err != nil {
		return err
	}
	for i := range r.chains {
		ends := &r.chains[i].ends
		ends[0], ends[1] = rank[ends[0]], rank[ends[1]]
	}
	for name, junction := range r.junctions {
		r.junctions[name] = rank[junction]
	}
	return nil
}

// Place is a spot on the road network. It belongs to the Router that made it.
type Place struct {
	// Lat and Lon are the spot on the road, and OffsetKm its distance from the point given to Snap.
	Lat, Lon, OffsetKm float64

	junction int32 // or midRoad, and then the fields below hold
	chain    int32
	point    int32     // the shape point at or before the spot
	along    [2]weight // the drive from the chain's start to the spot, and from the spot back there
	// approach, if set, leads to the main roads, and the fields above mean nothing.
	approach *approach
}

// approach is how a site that is not at one spot of the main roads gets to them.
type approach struct {
	// links is by side: the ways from the site, and those to it.
	links [2][]link
	// near has the drives to other such sites that stay on local roads.
	near map[*approach]link
}

// link is a drive on local roads between a site and a spot on the main roads.
type link struct {
	spot   Place
	weight weight
	points []osm.Point
}

// links returns those of one side.
func (p Place) links(side direction) []link {
	if p.approach != nil {
		return p.approach.links[side]
	}
	return []link{{spot: p}}
}

const midRoad = -1

// Node returns the place of a road table's node.
func (r *Router) Node(name string) (Place, bool) {
	junction, ok := r.junctions[name]
	return Place{junction: junction}, ok
}

// access is a junction next to a place, and the drive between the two.
type access struct {
	junction  int32
	weight    weight
	direction direction // of the drive, along the place's chain
}

// accesses lists where a drive from p (side forward) first meets the graph, or a drive to p (backward) leaves it.
func (r *Router) accesses(p Place, side direction) []access {
	if p.junction != midRoad {
		return []access{{junction: p.junction}}
	}
	c := &r.chains[p.chain]
	list := []access{
		{c.ends[0], p.along[1-side], 1 - side},
		{c.ends[1], c.weight[side].minus(p.along[side]), side},
	}
	return slices.DeleteFunc(list, func(a access) bool { return !c.weight[a.direction].exists() })
}

// withinChain is the drive between two places that meets no junction.
func (r *Router) withinChain(from, to Place) weight {
	best := unreachable
	if from.junction != midRoad || to.junction != midRoad || from.chain != to.chain {
		return best
	}
	for d, w := range [2]weight{to.along[forward].minus(from.along[forward]), from.along[backward].minus(to.along[backward])} {
		if r.chains[from.chain].weight[d].exists() && !w.less(weight{}) && w.less(best) {
			best = w
		}
	}
	return best
}
