package routes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/toy"
)

// Within 6 minutes the trip can go by a alone (4), by b and c (3), or by b and d (6). The way by e takes 8.
func ladder() *routes.Trip {
	return &toy.New(5, 1, "bc1 bd4", toy.Trip{Load: 1, Limit: 6, Arcs: ">a2 a>2 >b1 c>1 d>1 >e4 e>4"}).Trips[0].Trip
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
	ladder().Enumerate(func(route routes.Route) {
		all = append(all, toy.Name(route))
	}, func() bool { return true })
	// With a out of reach, the fewest stops are two: first b, then c or d.
	long := &toy.New(4, 1, "bc1 bd4", toy.Trip{Load: 1, Limit: 6, Arcs: ">b1 c>1 d>1"}).Trips[0].Trip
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

// On a road, stations are a few minutes off it and every arc leads on, so no route turns back.
func TestOnwardAndCheapestAgreeWithEveryRouteTried(t *testing.T) {
	random, finder, found := rand.New(rand.NewPCG(1, 2)), new(routes.Finder), 0
	for range 2000 {
		const stations = 9
		var aside [stations]int
		arcs, ends := "", ""
		for v := range stations {
			aside[v] = random.IntN(2)
			for u := max(0, v-3); u < v; u++ {
				arcs += fmt.Sprintf(" %c%c%d", 'a'+u, 'a'+v, 2*(v-u)+aside[u]+aside[v])
			}
			if v < 3 {
				ends += fmt.Sprintf(" >%c%d", 'a'+v, 2*(v+1)+aside[v])
			} else if v >= stations-3 {
				ends += fmt.Sprintf(" %c>%d", 'a'+v, 2*(stations-v)+aside[v])
			}
		}
		trip := &toy.New(stations, 1, arcs, toy.Trip{Load: 1, Limit: float64(20 + random.IntN(7)), Arcs: ends}).Trips[0].Trip
		var weights [stations]float64
		finder.Begin(trip, nil)
		for _, v := range trip.Stations {
			weights[v] = float64(1 + random.IntN(9))
			finder.Allow(v, weights[v])
		}
		weigh := func(route routes.Route) (sum float64) {
			for _, v := range route {
				sum += weights[v]
			}
			return sum
		}
		below := 5.5 + float64(random.IntN(20))
		least := below
		trip.Enumerate(func(route routes.Route) { least = min(least, weigh(route)) }, func() bool { return true })
		for name, search := range map[string]func(float64) (routes.Route, float64){"Onward": finder.Onward, "Cheapest": finder.Cheapest} {
			route, weight := search(below)
			if weight != least || (route == nil) != (least == below) || (route != nil && (weigh(route) != least || trip.Time(route) > trip.Limit)) {
				t.Fatalf("%s: %s at %g, want %g, with%s%s", name, toy.Name(route), weight, least, arcs, ends)
			}
		}
		if least < below {
			found++
		}
	}
	if found < 500 {
		t.Errorf("only %d trips had a route", found)
	}
}
