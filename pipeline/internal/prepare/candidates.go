package prepare

import (
	"context"
	"fmt"
	"slices"

	"crslp/internal/table"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
)

// withMade writes a recipe's sites as an ordinary input file, unless it is there, and adds them to the tables.
func (s Study) withMade(tables inputs.Tables, recipe config.SiteRecipe, key, formerKey string, rows func() ([][]string, error)) (inputs.Tables, error) {
	withRecipe := func(key string) string {
		return workdir.Key([]string{key, workdir.Key(recipe.Sample), fmt.Sprint(recipe.EveryKm, recipe.Kinds)})
	}
	name := recipe.Name
	if recipe.Sample != nil {
		name = "sites"
	}
	name += s.Shared.claim("inputs/"+name, withRecipe(key)) + ".csv"
	output := "inputs/" + name
	for _, own := range s.Config.Files() {
		if sameFile(s.Data.Path(own), s.Path(output)) {
			return tables, fmt.Errorf("%s is both an input and what sites.%s writes; move it, or choose another --out", s.Path(output), recipe.Name)
		}
	}
	_, err := workdir.Step[nothing]{
		Label: "sites", Outputs: []string{output}, Key: withRecipe(key), Earlier: s.ifAsStored(withRecipe(formerKey)),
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
	for i := 0; i < len(made.List) && tables.Roads != nil; i++ {
		tables.Roads.Locate(&made.List[i])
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
		tables, err = s.withMade(tables, recipe, roads.key+roads.filtered.inputs, roads.formerKey+roads.filtered.inputs, func() ([][]string, error) {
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
