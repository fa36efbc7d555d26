package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"crslp/internal/table"
	"crslp/osm"
	"crslp/pipeline/internal/inputs"
	"crslp/routing"
)

// place puts every site on the roads, and names all that cannot be.
func (s *study) place(ctx context.Context, router *routing.Router) ([]routing.Place, error) {
	var faults table.Faults
	var roads *osm.Roads
	places := make([]routing.Place, len(s.sites.List))
	for i, site := range s.sites.List {
		var problem string
		if s.config.Roads.OSM == nil {
			places[i], problem = placeOnNode(router, &site)
		} else {
			if !site.Located() && site.Node != "" && roads == nil {
				var err error
				if roads, err = s.mainRoads(ctx); err != nil {
					return nil, err
				}
			}
			places[i], problem = placeOnMap(router, roads, &site, s.config.Roads.MaxSnapKm)
		}
		if problem != "" {
			faults.Add(fmt.Errorf("%s: the site %q %s", site.Where, site.ID, problem))
		}
	}
	return places, faults.Err()
}

// nodeOf is the site's node in a road table: by default the one with its id.
func nodeOf(site *inputs.Site) string { return cmp.Or(site.Node, site.ID) }

func placeOnNode(router *routing.Router, site *inputs.Site) (place routing.Place, problem string) {
	place, ok := router.Node(nodeOf(site))
	switch {
	case ok:
		return place, ""
	case site.Node == "":
		return place, "has no node, and its id is none of the road table's; add a `node` column"
	}
	return place, fmt.Sprintf("is at the node %q, which the road table does not have; correct it, or add a road", site.Node)
}

func placeOnMap(router *routing.Router, roads *osm.Roads, site *inputs.Site, limitKm float64) (place routing.Place, problem string) {
	lat, lon := site.Lat, site.Lon
	if !site.Located() {
		if site.Node == "" {
			return place, "has no position; give its lat and lon"
		}
		id, err := strconv.ParseInt(site.Node, 10, 64)
		i, found := slices.BinarySearch(roads.NodeIDs, id)
		if err != nil || !found {
			return place, fmt.Sprintf("is at the node %q, which is on none of the roads kept; give its lat and lon", site.Node)
		}
		lat, lon = roads.Points[i].Degrees()
	}
	if place, _ = router.Snap(lat, lon); place.OffsetKm <= limitKm {
		return place, ""
	}
	problem = fmt.Sprintf("at lat %g, lon %g is %.1f km from the nearest usable road, above roads.max_snap_km (%g); ", lat, lon, place.OffsetKm, limitKm)
	if swapped, ok := router.Snap(lon, lat); ok && swapped.OffsetKm <= max(limitKm, place.OffsetKm/100) {
		return place, problem + "latitude and longitude look swapped"
	}
	return place, problem + "correct its position, use a map that covers it, or raise the limit"
}
