package inputs

import (
	"fmt"
	"math"

	"crslp/expand"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// closeZones adds the config's zones, and keeps routes from passing through one by way of a station.
func (r *Reader) closeZones(roads *RoadTable, c *config.Roads, sites []Site) error {
	for _, node := range c.Zones {
		if !roads.hasNode(node) {
			return fmt.Errorf("%s: roads.zones names the node %q, which is not there; correct it, or write `zones: terminals`", c.Table.Name, node)
		}
		roads.Zones[node] = true
	}
	for i := range sites {
		if c.TerminalsAreZones && sites[i].Kind == expand.Terminal {
			roads.Zones[sites[i].RoadNode()] = true
		}
	}
	var moved, open []string
	only := neighbours(roads.Links)
	for i := range sites {
		site := &sites[i]
		isThoroughfare := roads.Zones[site.RoadNode()] && only[site.RoadNode()] == ""
		if isThoroughfare && site.Kind == expand.Station {
			site.Node = roads.siding(site.RoadNode())
			moved = append(moved, site.ID)
		} else if isThoroughfare && site.Kind == expand.Both {
			open = append(open, site.ID)
		}
	}
	if moved != nil {
		r.Notices.Warnf("no route passes through a zone, so a station on one is reached and left by one two-way connector, if it has one: %s", someOf(moved))
	}
	if open != nil {
		r.Notices.Warnf("a route that stops at a site of the kind `both` can pass through its zone: %s; list the station as a site of its own to prevent that", someOf(open))
	}
	return nil
}

// siding returns a new node that stands for a zone. It is joined to the zone itself, and to its nearest neighbour in both directions.
func (t *RoadTable) siding(zone string) string {
	node := zone + " (station)"
	in, out := map[string]routing.Link{}, map[string]routing.Link{}
	for _, link := range t.Links {
		for range 1 + count(!link.OneWay) {
			if link.To == zone {
				in[link.From] = link
			} else if link.From == zone {
				out[link.To] = link
			}
			link.From, link.To = link.To, link.From
		}
	}
	nearest, least := "", math.Inf(1)
	for neighbour, link := range in {
		back, isTwoWay := out[neighbour]
		minutes := link.Minutes + back.Minutes
		if isTwoWay && (minutes < least || (minutes == least && neighbour < nearest)) {
			nearest, least = neighbour, minutes
		}
	}
	t.link(routing.Link{From: zone, To: node}, nil)
	if nearest != "" {
		t.link(routing.Link{From: nearest, To: node, Km: in[nearest].Km, Minutes: in[nearest].Minutes, OneWay: true}, nil)
		t.link(routing.Link{From: node, To: nearest, Km: out[nearest].Km, Minutes: out[nearest].Minutes, OneWay: true}, nil)
	}
	return node
}
