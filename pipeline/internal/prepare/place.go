package prepare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/notice"
	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/osm"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// settleSites follows the recipes for sites, and leaves out the stations that are off the map if the config allows.
func (s Study) settleSites(ctx context.Context, tables inputs.Tables, roads *Roads) (inputs.Tables, error) {
	tables, err := s.makeOnMap(ctx, tables, roads)
	if err != nil {
		return tables, err
	}
	if !slices.ContainsFunc(tables.Sites.List, func(site inputs.Site) bool { return site.Dispensable }) {
		return tables, nil
	}
	const label = "off-map sites"
	key := s.placesKey(roads.key+roads.filtered.inputs, tables.Sites)
	stamp, err := workdir.Step[[]bool]{
		Label: label + s.Shared.claim(label, key), Key: key,
		Earlier: s.ifAsStored(s.placesKey(roads.formerKey+roads.filtered.inputs, tables.Sites)),
		// The first half of the facts says which sites are far, and the second which of those would be near if swapped.
		Build: func() ([]bool, error) {
			router, placements, _, err := s.join(ctx, roads, tables.Sites.List)
			far, swapped := make([]bool, len(placements)), make([]bool, len(placements))
			for i, p := range placements {
				site := &tables.Sites.List[i]
				far[i] = site.Located() && !(p.OffsetKm <= s.Config.Roads.MaxSnapKm)
				if far[i] && site.Dispensable {
					place, ok := router.Snap(site.Lon, site.Lat)
					swapped[i] = ok && place.OffsetKm <= s.Config.Roads.MaxSnapKm
				}
			}
			return append(far, swapped...), err
		},
	}.Run(s.Dir)
	if err != nil {
		return tables, err
	}
	var strays []inputs.Stray
	far, swapped := stamp.Facts[:len(tables.Sites.List)], stamp.Facts[len(tables.Sites.List):]
	for i, site := range tables.Sites.List {
		if far[i] && site.Dispensable {
			strays = append(strays, inputs.Stray{Site: i, Swapped: len(swapped) > 0 && swapped[i]})
		}
	}
	return tables.Without(strays)
}

// OnMap returns the router behind some legs, and the sites' places on it. The roads must come from a map.
func (in *Instance) OnMap(ctx context.Context, legs *Legs) (*routing.Router, []routing.Place, error) {
	defer legs.roads.release()
	router, placements, err := in.place(ctx, legs.roads, in.Sites.List)
	return router, placesOf(placements), err
}

func placesOf(placements []routing.Placement) (places []routing.Place) {
	for _, p := range placements {
		places = append(places, p.Place)
	}
	return places
}

// join puts the sites on the roads. problems says, by site, why one has no position.
func (s Study) join(ctx context.Context, roads *Roads, sites []inputs.Site) (router *routing.Router, placements []routing.Placement, problems []string, err error) {
	router, err = roads.Router(ctx)
	var nodes, nearby *osm.Roads
	if err == nil && slices.ContainsFunc(sites, func(site inputs.Site) bool { return !site.Located() && site.Node != "" }) {
		nodes, err = s.mainRoads(ctx, roads.filtered)
	}
	if err != nil {
		return nil, nil, nil, err
	}
	positions, problems := make([]routing.Site, len(sites)), make([]string, len(sites))
	for i := range sites {
		positions[i], problems[i] = positionOf(nodes, &sites[i])
	}
	if area := router.Surroundings(positions, s.Config.Roads.MaxSnapKm); len(area) > 0 {
		if nearby, err = s.localRoads(ctx, roads.filtered, roads.profile, area, "sites"); err != nil {
			return nil, nil, nil, err
		}
	}
	placements, err = router.Join(ctx, positions, nearby, s.Config.Roads.Highways, roads.profile, s.Jobs)
	return router, placements, problems, err
}

// place is join, and names all the sites that cannot be placed.
func (s Study) place(ctx context.Context, roads *Roads, sites []inputs.Site) (*routing.Router, []routing.Placement, error) {
	router, placements, problems, err := s.join(ctx, roads, sites)
	if err != nil {
		return nil, nil, err
	}
	var faults table.Faults
	for i, site := range sites {
		if problems[i] == "" && placements[i].OffsetKm > s.Config.Roads.MaxSnapKm {
			problems[i] = tooFar(router, &site, placements[i].OffsetKm, s.Config.Roads.MaxSnapKm)
		}
		if problems[i] != "" {
			faults.Add(site.Fault(problems[i]))
		}
	}
	return router, placements, faults.Err()
}

func positionOf(roads *osm.Roads, site *inputs.Site) (position routing.Site, problem string) {
	position = routing.Site{Lat: site.Lat, Lon: site.Lon, BothSides: site.BothSides}
	switch {
	case site.Located():
	case site.Node != "":
		id, err := strconv.ParseInt(site.Node, 10, 64)
		i, found := slices.BinarySearch(roads.NodeIDs, id)
		if err != nil || !found {
			return position, fmt.Sprintf("is at the node %q, which is on none of the roads kept; give its lat and lon", site.Node)
		}
		position.Lat, position.Lon = roads.Points[i].Degrees()
	case !math.IsNaN(site.X + site.Y):
		return position, fmt.Sprintf("has x %g and y %g, which do not look like degrees; name their projection, as in `crs: EPSG:25832`, or map them with `columns: {lon: x, lat: y}`", site.X, site.Y)
	default:
		return position, "has no position; give its lat and lon"
	}
	return position, ""
}

func tooFar(router *routing.Router, site *inputs.Site, km, limitKm float64) string {
	problem := fmt.Sprintf("at lat %g, lon %g is %.1f km from the nearest usable road, above roads.max_snap_km (%g); ", site.Lat, site.Lon, km, limitKm)
	if swapped, ok := router.Snap(site.Lon, site.Lat); ok && swapped.OffsetKm <= max(limitKm, km/100) {
		return problem + "latitude and longitude look swapped"
	}
	return problem + site.OffMapAdvice()
}

// Placed is where a site joined the roads.
type Placed struct {
	MovedKm, Lat, Lon float64
	Road, Side        string
	Apart             bool
}

// farKm is how far a site may move before that earns a warning.
const farKm = 0.5

func (p *Placed) warning() string {
	var parts []string
	if p.MovedKm > farKm {
		parts = append(parts, fmt.Sprintf("moved %.1f km to reach a road that the vehicle may use", p.MovedKm))
	}
	if p.Apart {
		parts = append(parts, "lies on roads that do not join the main network, as on an island without `ferries: true`")
	}
	return strings.Join(parts, ", and ")
}

// accountFor writes where the sites joined the roads, and warns of those that need a look.
func (s Study) accountFor(legs *Legs, sites *inputs.Sites, suffix string, notices *notice.List) error {
	name := "placement" + suffix + ".csv"
	rows := [][]string{{"id", "moved_km", "lat", "lon", "road", "warning", "side"}}
	var far, apart []int
	for i, p := range legs.Placed {
		rows = append(rows, []string{sites.List[i].ID, store.Number(p.MovedKm).Round(3).String(), degrees(p.Lat), degrees(p.Lon), p.Road, p.warning(), p.Side})
		if p.Apart {
			apart = append(apart, i)
		} else if p.MovedKm > farKm {
			far = append(far, i)
		}
	}
	slices.SortStableFunc(far, func(a, b int) int { return cmp.Compare(legs.Placed[b].MovedKm, legs.Placed[a].MovedKm) })
	warn := func(list []int, others string) {
		const named = 2
		if len(list) > named {
			notices.Warnf("%v; %d more sites %s, and %s lists them", sites.List[list[0]].Fault(legs.Placed[list[0]].warning()), len(list)-1, others, name)
			return
		}
		for _, i := range list {
			notices.Warnf("%v", sites.List[i].Fault(legs.Placed[i].warning()))
		}
	}
	warn(far, fmt.Sprintf("moved less, but over %g km", farKm))
	warn(apart, "lie apart too")
	if legs.Unread != "" {
		notices.Warnf("%s", legs.Unread)
	}
	if s.ReadOnly || legs.Placed == nil {
		return nil
	}
	return table.WriteCSV(s.Path(name), rows)
}
