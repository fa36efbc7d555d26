package prepare

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"crslp/internal/table"
	"crslp/osm"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// withMade writes a recipe's sites as an ordinary input file, unless it is there, and adds them to the tables.
func (s Study) withMade(tables inputs.Tables, recipe config.SiteRecipe, key string, rows func() ([][]string, error)) (inputs.Tables, error) {
	name := recipe.Name + ".csv"
	if recipe.Sample != nil {
		name = "sites.csv"
	}
	output := "inputs/" + name
	for _, own := range s.Config.Files() {
		if sameFile(s.Data.Path(own), s.Path(output)) {
			return tables, fmt.Errorf("%s is both an input and what sites.%s writes; move it, or choose another --out", s.Path(output), recipe.Name)
		}
	}
	_, err := workdir.Step[nothing]{
		Label: "sites", Outputs: []string{output}, Key: workdir.Key([]string{key, workdir.Key(recipe.Sample), fmt.Sprint(recipe.EveryKm, recipe.Kinds)}),
		Build: func() (nothing, error) {
			made, err := rows()
			switch {
			case err != nil:
				return nothing{}, err
			case len(made) == 1 && recipe.Kinds != nil:
				return nothing{}, fmt.Errorf("%s: sites.from_map: the map has none of %v that the vehicle may use; take an extract that was not cut down to roads, or use along_roads", s.Config.Path, recipe.Kinds)
			case len(made) == 1:
				return nothing{}, fmt.Errorf("%s: sites.along_roads: the roads are too short for a candidate every %g km; lower every_km", s.Config.Path, recipe.EveryKm)
			case len(made) > config.MaxSites:
				return nothing{}, fmt.Errorf("%s: sites.%s makes more than the limit of %d sites; ask for fewer", s.Config.Path, recipe.Name, config.MaxSites)
			}
			s.Log.Line(fmt.Sprintf("sites: %s made %d, listed in %s", recipe.Name, len(made)-1, s.Path(output)))
			return nothing{}, table.WriteCSV(s.Path(output), made)
		},
	}.Run(s.Dir)
	if err != nil {
		return tables, err
	}
	recipe.Table.File = config.File{Path: s.Path(output), Name: name}
	made, err := new(inputs.Reader).Sites(s.Config, []config.SiteTable{recipe.Table})
	if err != nil {
		return tables, err
	}
	if tables.Notices = slices.Clone(tables.Notices); tables.Sites != nil && recipe.Table.Cost == 1 && slices.ContainsFunc(tables.Sites.List, func(site inputs.Site) bool { return site.Cost > 1 }) {
		tables.Notices.Warnf("the candidates of sites.%s cost 1 each, unlike other sites; give the recipe a `cost`", recipe.Name)
	}
	tables.Sites, err = tables.Sites.Plus(made)
	return tables, err
}

// makeOnMap follows the recipes for sites.
func (s Study) makeOnMap(ctx context.Context, tables inputs.Tables, roads *Roads) (_ inputs.Tables, err error) {
	for i := 0; i < len(s.Config.Sites.Recipes) && err == nil; i++ {
		recipe := s.Config.Sites.Recipes[i]
		tables, err = s.withMade(tables, recipe, roads.key+roads.filtered.inputs, func() ([][]string, error) {
			if recipe.Kinds != nil {
				return s.findSites(ctx, roads, recipe.Kinds)
			}
			router, err := roads.Router(ctx)
			if err != nil {
				return nil, err
			} else if recipe.Sample != nil {
				return s.drawSites(router, recipe.Sample, roads.filtered.regions)
			}
			rows := [][]string{{"id", "kind", "lat", "lon"}}
			for k, place := range router.AlongRoads(recipe.EveryKm, config.MaxSites) {
				rows = append(rows, []string{fmt.Sprint("road-", k+1), "station", degrees(place.Lat), degrees(place.Lon)})
			}
			return rows, nil
		})
	}
	return tables, err
}

// togetherMetres is how near two things on the map lie to count as one site. Areas on the two sides of a motorway lie farther apart.
const togetherMetres = 60

var kindNames = map[string]string{"fuel": "Fuel station", "services": "Service area", "rest_area": "Rest area"}

type found struct {
	id, name, kind string
	outline        orb.Ring
	centre         orb.Point
}

// findSites lists the map's fuel stations, service areas and rest areas. An outline takes in what lies within it.
func (s Study) findSites(ctx context.Context, roads *Roads, kinds []string) ([][]string, error) {
	wanted := map[string][]string{}
	for _, kind := range kinds {
		key := map[bool]string{true: "amenity", false: "highway"}[kind == "fuel"]
		wanted[key] = append(wanted[key], kind)
	}
	features, err := osm.ReadFeatures(ctx, roads.filtered.paths, wanted, osm.Options{Jobs: s.Jobs})
	if err != nil {
		return nil, err
	}
	var all []found
	for _, feature := range features {
		tags := feature.Tags
		// Marinas and airfields sell fuel too.
		if !roads.profile.Admits(tags) || tags.Get("waterway") != "" || tags.Get("aeroway") != "" || tags.Get("seamark:type") != "" {
			continue
		}
		f := found{id: fmt.Sprint("node-", feature.ID), name: cmp.Or(tags.Get("name"), tags.Get("brand"), tags.Get("operator")), kind: cmp.Or(tags.Get("highway"), "fuel")}
		for _, point := range feature.Points {
			lat, lon := point.Degrees()
			f.outline = append(f.outline, orb.Point{lon, lat})
		}
		if f.centre = f.outline.Bound().Center(); len(f.outline) > 1 {
			f.id = fmt.Sprint("way-", feature.ID)
		}
		all = append(all, f)
	}
	slices.SortStableFunc(all, func(a, b found) int {
		return cmp.Compare(planar.Area(b.outline.Bound()), planar.Area(a.outline.Bound()))
	})
	rows, kept := [][]string{{"id", "kind", "name", "lat", "lon", "found_as"}}, map[[2]int][]int{}
	for i, f := range all {
		row, column, holder := int(math.Floor(f.centre[1]*50)), int(math.Floor(f.centre[0]*50)), -1
		for k := range 9 {
			for _, at := range kept[[2]int{row + k/3 - 1, column + k%3 - 1}] {
				if geo.Distance(all[at].centre, f.centre) <= togetherMetres || (len(all[at].outline) > 3 && planar.RingContains(all[at].outline, f.centre)) {
					holder = at
				}
			}
		}
		if holder < 0 {
			kept[[2]int{row, column}] = append(kept[[2]int{row, column}], i)
		} else {
			all[holder].name = cmp.Or(all[holder].name, f.name)
		}
	}
	for _, i := range slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(kept))...))) {
		rows = append(rows, []string{all[i].id, "station", cmp.Or(all[i].name, kindNames[all[i].kind]), degrees(all[i].centre[1]), degrees(all[i].centre[0]), all[i].kind})
	}
	return rows, nil
}

// makeOnTable follows along_roads on a road table, whose roads it cuts at the new sites.
func (s Study) makeOnTable(tables inputs.Tables) (inputs.Tables, error) {
	if s.Config.Sites.Recipes == nil {
		return tables, nil
	}
	recipe, roads := s.Config.Sites.Recipes[0], *tables.Roads
	numbers, stretchOf := map[string]int32{}, map[[2]string]int{}
	var stretches []routing.Stretch
	var ends [][2]string
	for _, link := range roads.Links {
		pair := [2]string{min(link.From, link.To), max(link.From, link.To)}
		if _, seen := stretchOf[pair]; seen || pair[0] == pair[1] || roads.Zones[pair[0]] || roads.Zones[pair[1]] {
			continue
		}
		for _, node := range pair {
			if _, known := numbers[node]; !known {
				numbers[node] = int32(len(numbers))
			}
		}
		stretchOf[pair], ends, stretches = len(ends), append(ends, pair), append(stretches, routing.Stretch{From: numbers[pair[0]], To: numbers[pair[1]], Km: link.Km})
	}
	at := map[string]inputs.Site{}
	for i := 0; tables.Sites != nil && i < len(tables.Sites.List); i++ {
		at[tables.Sites.List[i].RoadNode()] = tables.Sites.List[i]
	}
	rows, cuts := [][]string{{"id", "kind", "node", "name", "lat", "lon"}}, make([][]cutAt, len(stretches))
	for k, mark := range routing.SpaceOut(stretches, recipe.EveryKm, config.MaxSites) {
		pair, share, id := ends[mark.Stretch], mark.Km/max(stretches[mark.Stretch].Km, 1e-12), fmt.Sprint("road-", k+1)
		node := id
		for _, taken := numbers[node]; taken; _, taken = numbers[node] {
			node += "'"
		}
		row := []string{id, "station", node, fmt.Sprintf("%.1f km from %s towards %s", mark.Km, pair[0], pair[1]), "", ""}
		a, okA := at[pair[0]]
		if b, okB := at[pair[1]]; okA && okB && a.Located() && b.Located() {
			row[4], row[5] = degrees(a.Lat+share*(b.Lat-a.Lat)), degrees(a.Lon+share*(b.Lon-a.Lon))
		}
		rows, cuts[mark.Stretch] = append(rows, row), append(cuts[mark.Stretch], cutAt{node, share})
	}
	roads.Links = nil
	for _, link := range tables.Roads.Links {
		if i, ok := stretchOf[[2]string{min(link.From, link.To), max(link.From, link.To)}]; ok && math.Abs(link.Km-stretches[i].Km) <= 0.1*link.Km {
			roads.Links = append(roads.Links, cutUp(link, cuts[i])...)
		} else { // another road between the same nodes, if it is of another length
			roads.Links = append(roads.Links, link)
		}
	}
	tables.Roads = &roads
	return s.withMade(tables, recipe, workdir.Key(rows), func() ([][]string, error) { return rows, nil })
}

// cutAt is a new node, at a share of the way from the road's end whose name sorts first.
type cutAt struct {
	node  string
	share float64
}

func cutUp(link routing.Link, cuts []cutAt) (pieces []routing.Link) {
	cuts = slices.Clone(cuts)
	for i := 0; i < len(cuts) && link.From > link.To; i++ {
		cuts[i].share = 1 - cuts[i].share
	}
	slices.SortFunc(cuts, func(a, b cutAt) int { return cmp.Compare(a.share, b.share) })
	last := cutAt{link.From, 0}
	for _, cut := range append(cuts, cutAt{link.To, 1}) {
		share := max(0, cut.share-last.share)
		pieces, last = append(pieces, routing.Link{From: last.node, To: cut.node, Km: share * link.Km, Minutes: share * link.Minutes, OneWay: link.OneWay}), cut
	}
	return pieces
}
