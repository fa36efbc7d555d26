package prepare

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"crslp/internal/table"
	"crslp/osm"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// settleSites draws the sites if a recipe asks for that, and leaves out the stations that are off the map if the config allows.
func (s Study) settleSites(ctx context.Context, tables inputs.Tables, roads *Roads) (inputs.Tables, error) {
	if tables.Sites == nil {
		var err error
		tables.Sites, err = s.sampleSites(ctx, roads, roads.filtered.regions)
		return tables, err
	}
	if !slices.ContainsFunc(tables.Sites.List, func(site inputs.Site) bool { return site.Dispensable }) {
		return tables, nil
	}
	stamp, err := workdir.Step[[]bool]{
		Label: "off-map sites", Key: s.placesKey(roads.key, tables.Sites),
		Build: func() (far []bool, err error) {
			router, err := roads.Router(ctx)
			for i := 0; i < len(tables.Sites.List) && err == nil; i++ {
				site := &tables.Sites.List[i]
				if far = append(far, false); site.Located() {
					place, _ := router.Snap(site.Lat, site.Lon)
					far[i] = place.OffsetKm > s.Config.Roads.MaxSnapKm
				}
			}
			return far, err
		},
	}.Run(s.Dir)
	if err != nil {
		return tables, err
	}
	var offMap []int
	for i, far := range stamp.Facts {
		if far && tables.Sites.List[i].Dispensable {
			offMap = append(offMap, i)
		}
	}
	var positions []int
	tables.Notices = slices.Clone(tables.Notices)
	tables.Sites, positions = tables.Sites.Without(offMap, &tables.Notices)
	tables.Trips = tables.Trips.Moved(positions)
	return tables, nil
}

// OnMap returns the router behind some legs, and the sites' places on it. The roads must come from a map.
func (in *Instance) OnMap(ctx context.Context, legs *Legs) (*routing.Router, []routing.Place, error) {
	defer legs.roads.release()
	return in.place(ctx, legs.roads, in.Sites.List)
}

// place puts every site on the roads, and names all that cannot be.
func (s Study) place(ctx context.Context, roads *Roads, sites []inputs.Site) (*routing.Router, []routing.Place, error) {
	router, err := roads.Router(ctx)
	var nodes *osm.Roads
	if err == nil && slices.ContainsFunc(sites, func(site inputs.Site) bool { return !site.Located() && site.Node != "" }) {
		nodes, err = s.mainRoads(ctx, roads.filtered)
	}
	if err != nil {
		return nil, nil, err
	}
	var faults table.Faults
	places := make([]routing.Place, len(sites))
	for i, site := range sites {
		var problem string
		if places[i], problem = placeOnMap(router, nodes, &site, s.Config.Roads.MaxSnapKm); problem != "" {
			faults.Add(site.Fault(problem))
		}
	}
	return router, places, faults.Err()
}

func placeOnMap(router *routing.Router, roads *osm.Roads, site *inputs.Site, limitKm float64) (place routing.Place, problem string) {
	lat, lon := site.Lat, site.Lon
	switch {
	case site.Located():
	case site.Node != "":
		id, err := strconv.ParseInt(site.Node, 10, 64)
		i, found := slices.BinarySearch(roads.NodeIDs, id)
		if err != nil || !found {
			return place, fmt.Sprintf("is at the node %q, which is on none of the roads kept; give its lat and lon", site.Node)
		}
		lat, lon = roads.Points[i].Degrees()
	case !math.IsNaN(site.X + site.Y):
		return place, fmt.Sprintf("has x %g and y %g, which do not look like degrees; export the layer in EPSG:4326, or as a GeoPackage, or map them with `columns: {lon: x, lat: y}`", site.X, site.Y)
	default:
		return place, "has no position; give its lat and lon"
	}
	if place, _ = router.Snap(lat, lon); place.OffsetKm <= limitKm {
		return place, ""
	}
	problem = fmt.Sprintf("at lat %g, lon %g is %.1f km from the nearest usable road, above roads.max_snap_km (%g); ", lat, lon, place.OffsetKm, limitKm)
	if swapped, ok := router.Snap(lon, lat); ok && swapped.OffsetKm <= max(limitKm, place.OffsetKm/100) {
		return place, problem + "latitude and longitude look swapped"
	}
	return place, problem + site.OffMapAdvice()
}
