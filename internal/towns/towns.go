// Package towns says where a point lies, from a public-domain list of up to 100 cities in each country.
package towns

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geo"
	"github.com/tidwall/cities"

	"crslp/internal/lines"
)

// Town is a named point.
type Town struct {
	Name string
	At   orb.Point
}

// List is some towns, the most important first.
type List []Town

// A town names the points within inKm alone, and those within nearKm with their distance.
const inKm, nearKm = 3, 100

// Within returns the cities in and around a box. Each country's largest come first.
func Within(box orb.Bound) (towns List) {
	box = box.Pad(1.5)
	ranks, counts := map[Town]int{}, map[string]int{}
	for _, city := range cities.Cities {
		counts[city.Country]++
		if town := (Town{city.City, orb.Point{city.Longitude, city.Latitude}}); box.Contains(town.At) {
			ranks[town] = counts[city.Country]
			towns = append(towns, town)
		}
	}
	slices.SortStableFunc(towns, func(a, b Town) int { return cmp.Compare(ranks[a], ranks[b]) })
	return towns
}

// Describe returns a text such as "12 km north of Kassel", or "" if no town is near.
func (l List) Describe(p orb.Point) string {
	var nearest Town
	least := float64(nearKm)
	for _, town := range l {
		if apart := town.At[1] - p[1]; apart*apart < 1 && lines.Km(p, town.At) < least {
			nearest, least = town, lines.Km(p, town.At)
		}
	}
	if nearest.Name == "" || least < inKm {
		return nearest.Name
	}
	return fmt.Sprintf("%.0f km %s of %s", least, Heading(nearest.At, p), nearest.Name)
}

// Heading is the nearest of eight points of the compass.
func Heading(from, to orb.Point) string {
	names := []string{"north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"}
	return names[int(geo.Bearing(from, to)+360+22.5)/45%len(names)]
}
