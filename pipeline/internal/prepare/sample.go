package prepare

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/osm"
	"crslp/pipeline/internal/config"
	"crslp/routing"
)

// regions says which input, and so which country, each square of a coarse grid belongs to.
// An entry is a row, a column and an input.
type regions [][3]int

const squareDegrees = 0.1

func squareOf(lat, lon float64) [2]int {
	return [2]int{int(math.Floor(lat / squareDegrees)), int(math.Floor(lon / squareDegrees))}
}

// regionsOf gives each square to the input with the most roads in it.
func regionsOf(roads *osm.Roads) regions {
	votes := map[[3]int]int{}
	var nodes []int32
	for i := range roads.Ways {
		nodes = roads.AppendNodeIndices(nodes[:0], &roads.Ways[i])
		last := [2]int{math.MaxInt, 0}
		for _, node := range nodes {
			if node < 0 {
				continue
			}
			if square := squareOf(roads.Points[node].Degrees()); square != last {
				votes[[3]int{square[0], square[1], roads.Ways[i].Input()}]++
				last = square
			}
		}
	}
	ranked := slices.SortedFunc(maps.Keys(votes), func(a, b [3]int) int {
		return cmp.Or(slices.Compare(a[:2], b[:2]), votes[b]-votes[a], a[2]-b[2])
	})
	return slices.CompactFunc(ranked, func(a, b [3]int) bool { return a[0] == b[0] && a[1] == b[1] })
}

// inputAt returns the input of the nearest square that has one, or -1.
func (r regions) inputAt(lat, lon float64) int {
	centre, input, least := squareOf(lat, lon), -1, math.MaxInt
	for row := -3; row <= 3; row++ {
		for column := -3; column <= 3; column++ {
			i, ok := slices.BinarySearchFunc(r, []int{centre[0] + row, centre[1] + column}, func(a [3]int, b []int) int { return slices.Compare(a[:2], b) })
			if distance := row*row + column*column; ok && distance < least {
				input, least = r[i][2], distance
			}
		}
	}
	return input
}

func (r regions) bounds(chosen func(input int) bool) expand.Bounds {
	b := expand.Bounds{South: 90, West: 180, North: -90, East: -180}
	for _, square := range r {
		if lat, lon := float64(square[0])*squareDegrees, float64(square[1])*squareDegrees; chosen(square[2]) {
			b = expand.Bounds{South: min(b.South, lat), West: min(b.West, lon), North: max(b.North, lat+squareDegrees), East: max(b.East, lon+squareDegrees)}
		}
	}
	return b
}

// drawSites returns the rows of a random sample.
func (s Study) drawSites(router *routing.Router, recipe *config.SiteSample, where regions) ([][]string, error) {
	rows := [][]string{{"id", "kind", "lat", "lon"}}
	for i, part := range []struct {
		prefix string
		kind   expand.Kind
		count  int
	}{{"S", expand.Station, recipe.Stations}, {"T", expand.Terminal, recipe.Terminals}} {
		if part.count == 0 {
			continue
		}
		allowed := func(input int) bool { return input >= 0 && (part.kind == expand.Station || recipe.TerminalsIn[input]) }
		places, err := expand.SamplePlaces(router, where.bounds(allowed), part.count, 2*recipe.Seed+uint64(i), func(p routing.Place) bool {
			return allowed(where.inputAt(p.Lat, p.Lon))
		})
		if err != nil {
			return nil, fmt.Errorf("%s: sites.sample: %w", s.Config.Path, err)
		}
		for k, place := range places {
			rows = append(rows, []string{fmt.Sprint(part.prefix, k+1), part.kind.String(), degrees(place.Lat), degrees(place.Lon)})
		}
	}
	return rows, nil
}

func degrees(value float64) string { return store.Number(value).Round(7).String() }
