package routes_test

import (
	"fmt"
	"math"
	"testing"

	"crslp/solve/internal/routes"
	"crslp/solve/internal/toy"
)

// Within 6 minutes the trip can go by a alone (4), by b and c (3), or by b and d (6). The way by e takes 8.
func ladder() *routes.Trip {
	return &toy.New(5, 1, "bc1 bd4", toy.Trip{Demand: 1, Limit: 6, Arcs: ">a2 a>2 >b1 c>1 d>1 >e4 e>4"}).Trips[0].Trip
}

func TestATripHasTheStationsThatAreInTimeNearestFirst(t *testing.T) {
	if got := toy.Name(ladder().Stations); got != "bacd" {
		t.Errorf("stations %s", got)
	}
}

func TestCheapestWeighsStopsAndFastestDoesNot(t *testing.T) {
	trip, finder := ladder(), new(routes.Finder)
	finder.Begin(trip, nil)
	for v, weight := range []float64{5, 1, 9, 2} {
		finder.Allow(int32(v), weight)
	}
	if route, weight := finder.Cheapest(math.Inf(1)); toy.Name(route) != "bd" || weight != 3 {
		t.Errorf("the cheapest is %s at %g", toy.Name(route), weight)
	}
	if route := finder.Fastest(); toy.Name(route) != "bc" {
		t.Errorf("the fastest is %s", toy.Name(route))
	}
}

func TestAProberFindsARouteOrWhatWouldCompleteOne(t *testing.T) {
	trip, prober := ladder(), new(routes.Prober)
	if route := prober.Route(trip, []bool{false, true, false, true, true}, nil); toy.Name(route) != "bd" {
		t.Errorf("route %s", toy.Name(route))
	}
	if route := prober.Route(trip, []bool{false, false, true, false, true}, nil); route != nil || toy.Name(prober.Completers(trip, nil, nil)) != "ba" {
		t.Errorf("with c open: route %v, completers %s", route, toy.Name(prober.Completers(trip, nil, nil)))
	}
}

func TestLayersAndRoutes(t *testing.T) {
	var all []string
	for route := range ladder().Routes {
		all = append(all, toy.Name(route))
	}
	// With a out of reach, the fewest stops are two: first b, then c or d.
	long := &toy.New(4, 1, "bc1 bd4", toy.Trip{Demand: 1, Limit: 6, Arcs: ">b1 c>1 d>1"}).Trips[0].Trip
	if got := fmt.Sprint(all, ladder().Layers(), long.Layers()); got != "[bc bd a] [[0]] [[1] [2 3]]" {
		t.Errorf("got %s", got)
	}
}

func TestTheSkeletonKeepsEveryFastestTime(t *testing.T) {
	// ac is replaced by ab and bc, ad is faster than any way round, and d and e are no time apart.
	graph := toy.New(5, 1, "ab1 bc1 ac2 cd2 ad3 de0 ed0 ae3", toy.Through(1, "a")).Trips[0].Graph
	skeleton, err := graph.Skeleton(t.Context(), 1)
	times, _ := skeleton.From([]routes.Ticks{0, routes.Never, routes.Never, routes.Never, routes.Never}, routes.Never-1)
	if got := fmt.Sprint(times); err != nil || got != "[0 1000000000 2000000000 3000000000 3000000000]" {
		t.Errorf("times %s, %v", got, err)
	}
}
