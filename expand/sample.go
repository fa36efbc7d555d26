package expand

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"crslp/routing"
)

// Bounds is a rectangle in degrees.
type Bounds struct{ South, West, North, East float64 }

// sampleReachKm is how far from a road a drawn point may lie and still count as within the mapped area.
const sampleReachKm = 20

// SamplePlaces draws n places on the main connected network that accept takes.
// Points are drawn uniformly by area and moved to the nearest road, so a region
// dense with roads gets no more than an empty one.
func SamplePlaces(router *routing.Router, bounds Bounds, n int, seed uint64, accept func(routing.Place) bool) ([]routing.Place, error) {
	random := rand.New(rand.NewPCG(seed, 0x517e5))
	low, high := math.Sin(bounds.South*math.Pi/180), math.Sin(bounds.North*math.Pi/180)
	var places []routing.Place
	for misses := 0; len(places) < n; misses++ {
		if misses > 500_000 {
			return nil, errors.New("cannot draw the sites: the main connected road network covers too little of the area asked for")
		}
		lat, lon := math.Asin(low+(high-low)*random.Float64())*180/math.Pi, bounds.West+(bounds.East-bounds.West)*random.Float64()
		if place, ok := router.SnapToMain(lat, lon); ok && place.OffsetKm <= sampleReachKm && accept(place) {
			places, misses = append(places, place), 0
		}
	}
	return places, nil
}

// TripRecipe describes a random set of distinct trips.
type TripRecipe struct {
	Seed  uint64
	Count int
	// OriginShare of the terminals only send and BothShare also receive. The rest only receive.
	OriginShare, BothShare float64
	// LongShare of the trips are drawn without regard to distance. The others are
	// regional: their chance falls with distance, at the rate that brings the mean nearest MeanKm.
	LongShare, MeanKm float64
}

type candidate struct {
	ends     [2]int
	km, luck float64
}

// SampleTrips draws trips among terminals, which are sites of the matrix, as pairs of origin and destination.
func SampleTrips(matrix *routing.Matrix, terminals []int, recipe TripRecipe) ([][2]int, error) {
	random := rand.New(rand.NewPCG(recipe.Seed, 0x7219))
	terminals = slices.Clone(terminals)
	random.Shuffle(len(terminals), func(i, j int) { terminals[i], terminals[j] = terminals[j], terminals[i] })
	share := func(part float64) int {
		return min(len(terminals), max(0, int(math.Ceil(part*float64(len(terminals))))))
	}
	var pairs []candidate
	for _, from := range terminals[:share(recipe.OriginShare+recipe.BothShare)] {
		for _, to := range terminals[share(recipe.OriginShare):] {
			if leg, ok := matrix.Leg(from, to); ok && from != to {
				pairs = append(pairs, candidate{[2]int{from, to}, leg.Km, math.Log(random.ExpFloat64())})
			}
		}
	}
	if recipe.Count < 1 || len(pairs) < recipe.Count {
		return nil, fmt.Errorf("cannot draw %d trips from %d connected pairs of origin and destination; ask for fewer, or for more terminals or origins", recipe.Count, len(pairs))
	}
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	regional := pairs[int(min(1, max(0, recipe.LongShare))*float64(recipe.Count)):]
	// Sorting by luck + km/scale draws without replacement, with weights exp(−km/scale).
	for low, high := recipe.MeanKm/1000, recipe.MeanKm*1000; high > 1.001*low; {
		scale := math.Sqrt(low * high)
		slices.SortFunc(regional, func(a, b candidate) int { return cmp.Compare(a.luck+a.km/scale, b.luck+b.km/scale) })
		total := 0.0
		for _, pair := range pairs[:recipe.Count] {
			total += pair.km
		}
		if total < recipe.MeanKm*float64(recipe.Count) {
			low = scale
		} else {
			high = scale
		}
	}
	trips := make([][2]int, recipe.Count)
	for i := range trips {
		trips[i] = pairs[i].ends
	}
	slices.SortFunc(trips, func(a, b [2]int) int { return slices.Compare(a[:], b[:]) })
	return trips, nil
}
