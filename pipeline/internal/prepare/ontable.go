package prepare

import (
	"fmt"
	"math"

	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/workdir"
	"crslp/routing"
)

// makeOnTable follows the recipes for sites on a road table.
func (s Study) makeOnTable(tables inputs.Tables) (_ inputs.Tables, err error) {
	given := tables.Roads
	for _, recipe := range s.Config.Sites.Recipes {
		var rows [][]string
		if recipe.Name == config.EveryNode {
			rows = everyNode(given)
		} else {
			tables.Roads, rows = alongRoads(tables, recipe.EveryKm)
		}
		tables, err = s.withMade(tables, recipe, workdir.Key(rows), "", func() ([][]string, error) { return rows, nil })
		if err != nil {
			break
		}
	}
	return tables, err
}

// everyNode lists a candidate at each node that is no zone.
func everyNode(roads *inputs.RoadTable) [][]string {
	rows := [][]string{{"id", "kind", "node"}}
	for _, node := range roads.Nodes() {
		if !roads.Zones[node] {
			rows = append(rows, []string{"node-" + node, "station", node})
		}
	}
	return rows
}

// alongRoads lists candidates so far apart, and returns the roads as cut at them.
func alongRoads(tables inputs.Tables, everyKm float64) (*inputs.RoadTable, [][]string) {
	roads := tables.Roads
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
	for node, p := range roads.At {
		at[node] = inputs.Site{Lon: p[0], Lat: p[1]}
	}
	hasShapes := roads.HasShapes() // these then place the candidates
	rows, cuts := [][]string{{"id", "kind", "node", "name", "lat", "lon"}}, make([][]inputs.Cut, len(stretches))
	for k, mark := range routing.SpaceOut(stretches, everyKm, config.MaxSites) {
		pair, share, id := ends[mark.Stretch], mark.Km/max(stretches[mark.Stretch].Km, 1e-12), fmt.Sprint("road-", k+1)
		node := id
		for _, taken := numbers[node]; taken; _, taken = numbers[node] {
			node += "'"
		}
		row := []string{id, "station", node, fmt.Sprintf("%.1f km from %s towards %s", mark.Km, pair[0], pair[1]), "", ""}
		a, okA := at[pair[0]]
		if b, okB := at[pair[1]]; okA && okB && a.Located() && b.Located() && !hasShapes {
			row[4], row[5] = degrees(a.Lat+share*(b.Lat-a.Lat)), degrees(a.Lon+share*(b.Lon-a.Lon))
		}
		rows, cuts[mark.Stretch] = append(rows, row), append(cuts[mark.Stretch], inputs.Cut{Node: node, Share: share})
	}
	byLink := map[int][]inputs.Cut{}
	for i, link := range roads.Links {
		stretch, ok := stretchOf[[2]string{min(link.From, link.To), max(link.From, link.To)}]
		// One of another length is another road between the same nodes.
		if !ok || math.Abs(link.Km-stretches[stretch].Km) > 0.1*link.Km {
			continue
		}
		for _, cut := range cuts[stretch] {
			if link.From > link.To {
				cut.Share = 1 - cut.Share
			}
			byLink[i] = append(byLink[i], cut)
		}
	}
	return roads.CutAt(byLink), rows
}
