package prepare

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/paulmach/orb/planar"

	"crslp/osm"
	"crslp/routing"
)

// togetherMetres is how near two things on the map lie to count as one site. Areas on the two sides of a motorway lie farther apart.
const togetherMetres = 60

var kindNames = map[string]string{"fuel": "Fuel station", "services": "Service area", "rest_area": "Rest area", "charging": "Charging station"}

type found struct {
	id, name, kind string
	// bays is what a charging station tags as its capacity.
	bays    string
	outline orb.Ring
	centre  orb.Point
}

// findSites lists the map's fuel stations, service areas and rest areas. An outline takes in what lies within it.
func (s Study) findSites(ctx context.Context, roads *Roads, kinds []string) ([][]string, error) {
	wanted := map[string][]string{}
	for _, kind := range kinds {
		switch kind {
		case "fuel":
			wanted["amenity"] = append(wanted["amenity"], kind)
		case "charging":
			wanted["amenity"] = append(wanted["amenity"], "charging_station")
		default:
			wanted["highway"] = append(wanted["highway"], kind)
		}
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
		if tags.Get("amenity") == "charging_station" && slices.Contains(kinds, "charging") {
			if !chargesVehicle(tags, &roads.profile) {
				continue
			}
			f.kind = "charging"
			f.bays = tags.Get("capacity")
		}
		for _, point := range feature.Points {
			lat, lon := point.Degrees()
			f.outline = append(f.outline, orb.Point{lon, lat})
		}
		if f.centre = f.outline.Bound().Center(); len(f.outline) > 1 {
			f.id = fmt.Sprint("way-", feature.ID)
		}
		if feature.Relation {
			f.id = fmt.Sprint("relation-", feature.ID)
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
				if (all[at].kind == "charging") != (f.kind == "charging") {
					continue
				}
				if geo.Distance(all[at].centre, f.centre) <= togetherMetres || (len(all[at].outline) > 3 && planar.RingContains(all[at].outline, f.centre)) {
					holder = at
				}
			}
		}
		if holder < 0 {
			kept[[2]int{row, column}] = append(kept[[2]int{row, column}], i)
		} else {
			all[holder].name = cmp.Or(all[holder].name, f.name)
			all[holder].bays = addBays(all[holder].bays, f.bays)
		}
	}
	withChargers := slices.Contains(kinds, "charging")
	for _, i := range slices.Sorted(slices.Values(slices.Concat(slices.Collect(maps.Values(kept))...))) {
		rows = append(rows, []string{all[i].id, "station", cmp.Or(all[i].name, kindNames[all[i].kind]), degrees(all[i].centre[1]), degrees(all[i].centre[0]), all[i].kind})
		if last := &rows[len(rows)-1]; all[i].kind == "charging" {
			*last = append(*last, "existing", addBays(all[i].bays, ""))
		} else if withChargers {
			*last = append(*last, "", "")
		}
	}
	if withChargers {
		rows[0] = append(rows[0], "build", "chargers")
	}
	return rows, nil
}

// chargesVehicle leaves out the chargers for bicycles and, for a truck, all that do not say that they take one.
func chargesVehicle(tags osm.Tags, profile *routing.Profile) bool {
	allows := func(key string) bool { return tags.Get(key) == "yes" || tags.Get(key) == "designated" }
	if profile.HeavyGoods {
		return allows("hgv") || allows("truck")
	}
	return allows("motorcar") || !allows("bicycle")
}

// addBays returns "" unless one of the two is a count.
func addBays(one, other string) string {
	a, _ := strconv.ParseUint(one, 10, 10) // 0 for any other text
	b, _ := strconv.ParseUint(other, 10, 10)
	if a+b == 0 {
		return ""
	}
	return strconv.FormatUint(a+b, 10)
}
