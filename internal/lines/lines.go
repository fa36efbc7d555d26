// Package lines measures lines on the globe, finds the nearest points on them, and joins them into a network.
package lines

import (
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/simplify"
)

const kmPerDegree = 6371.0088 * math.Pi / 180

// Km is the distance between two points of longitude and latitude.
func Km(a, b orb.Point) float64 {
	const radians = math.Pi / 180
	north, east := math.Sin((b[1]-a[1])*radians/2), math.Sin((b[0]-a[0])*radians/2)
	haversine := north*north + math.Cos(a[1]*radians)*math.Cos(b[1]*radians)*east*east
	return 2 * math.Asin(math.Sqrt(min(1, haversine))) / radians * kmPerDegree
}

// Length is in km.
func Length(line orb.LineString) (km float64) {
	for i := 1; i < len(line); i++ {
		km += Km(line[i-1], line[i])
	}
	return km
}

// OnGlobe reports that a point can be a longitude and a latitude.
func OnGlobe(p orb.Point) bool { return math.Abs(p[0]) <= 180 && math.Abs(p[1]) <= 90 }

func between(a, b orb.Point, share float64) orb.Point {
	return orb.Point{a[0] + share*(b[0]-a[0]), a[1] + share*(b[1]-a[1])}
}

// Part returns the stretch of a line from one km to another, backwards if that is the smaller.
func Part(line orb.LineString, fromKm, toKm float64) (part orb.LineString) {
	if fromKm > toKm {
		return Reversed(Part(line, toKm, fromKm))
	}
	km := 0.0
	for i := 1; i < len(line); i++ {
		step := Km(line[i-1], line[i])
		at := func(target float64) orb.Point {
			return between(line[i-1], line[i], min(1, max(0, target-km)/max(step, 1e-12)))
		}
		isLast := km+step >= toKm || i == len(line)-1
		if part == nil && (km+step >= fromKm || isLast) {
			part = append(part, at(fromKm))
		}
		if isLast {
			return append(part, at(toKm))
		}
		if part != nil {
			part = append(part, line[i])
		}
		km += step
	}
	return part
}

// Reversed returns a copy that runs the other way.
func Reversed(line orb.LineString) orb.LineString {
	line = slices.Clone(line)
	slices.Reverse(line)
	return line
}

// Flattened simplifies a line to about 30 m, and lists it as x, y, x, y, …
func Flattened(line orb.LineString) (numbers []float64) {
	for _, p := range simplify.DouglasPeucker(3e-4).LineString(slices.Clone(line)) {
		numbers = append(numbers, p[0], p[1])
	}
	return numbers
}
