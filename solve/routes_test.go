package solve

import (
	"math"
	mathbits "math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/internal/testenv"
	"crslp/solve/internal/kernel/routes"
)

func TestAvoiderFindsARouteExactlyWhenThereIsOne(t *testing.T) {
	var avoider routes.Avoider
	found := 0
	for seed := range *seeds {
		p, random := randomProblem(seed), rand.New(rand.NewPCG(seed, 31))
		if seed%5 == 0 {
			p = randomMap(t, seed)
		}
		s, err := p.subgraphs(t.Context(), 1)
		testenv.Must(t, err)
		for q := range p.Trips {
			if s.Direct[q] || s.Dropped(q) {
				continue
			}
			trip, inside, insideSet := &s.Trips[q], make([]bool, len(p.Stations)), random.IntN(1<<len(p.Stations))
			for v := range inside {
				inside[v] = insideSet>>v&1 == 1
			}
			fewest := math.MaxInt
			for _, set := range stationSets(p, p.Trips[q]) {
				fewest = min(fewest, mathbits.OnesCount(uint(set&insideSet)))
			}
			for most := range 3 {
				route := avoider.Route(trip, trip.Stations, inside, most)
				if (route != nil) != (fewest <= most) {
					t.Fatalf("seed %d: %v for at most %d stops inside; the fewest are %d", seed, route, most, fewest)
				}
				if route == nil {
					continue
				}
				found++
				if mathbits.OnesCount(uint(bits(route)&insideSet)) > most || mathbits.OnesCount(uint(bits(route))) < len(route) || trip.Time(route) > trip.Limit {
					t.Fatalf("seed %d: %v is late, stops twice somewhere, or has over %d stops in %b", seed, route, most, insideSet)
				}
			}
		}
	}
	if enoughSeeds() && found < 1000 {
		t.Errorf("only %d routes", found)
	}
}

func TestAGapTakesExactlyTheStationsThatKeepTheLimit(t *testing.T) {
	taken := 0
	for seed := range *seeds / 5 {
		in := translated(t, randomMap(t, seed)).Instance
		for q, route := range in.PlanThrough(slices.Repeat([]float64{1}, len(in.Stations))) {
			trip := &in.Trips[q]
			for at, v := range route {
				gap := trip.Without(route, v)
				heads, tails := gap.Ends()
				for _, u := range trip.Stations {
					changed := slices.Replace(slices.Clone(route), at, at+1, u)
					want := !slices.Contains(route, u) && trip.Time(changed) <= trip.Limit
					if got := heads.Has(u) && tails.Has(u) && gap.Takes(u); got != want {
						t.Fatalf("seed %d: %v in place of %v: %t, want %t", seed, changed, route, got, want)
					} else if got {
						taken++
					}
				}
			}
		}
	}
	if enoughSeeds() && taken < 1000 {
		t.Errorf("only %d stations fitted", taken)
	}
}

func TestCheapestIsExactAndLaracBracketsIt(t *testing.T) {
	var finder routes.Finder
	gaps := 0
	for seed := range 4 * *seeds {
		p, random := randomProblem(seed), rand.New(rand.NewPCG(seed, 19))
		s, err := p.subgraphs(t.Context(), 1)
		testenv.Must(t, err)
		for q := range p.Trips {
			if s.Direct[q] || s.Dropped(q) {
				continue
			}
			trip, weights := &s.Trips[q], make([]float64, len(p.Stations))
			finder.Begin(trip, nil)
			for _, v := range trip.Stations {
				weights[v] = float64(random.IntN(8))
				finder.Allow(v, weights[v])
			}
			weigh := func(set int) (sum float64) {
				for v, weight := range weights {
					sum += float64(set>>v&1) * weight
				}
				return sum
			}
			want := math.Inf(1)
			for _, set := range stationSets(p, p.Trips[q]) {
				want = min(want, weigh(set))
			}
			if route, got := finder.Cheapest(math.Inf(1)); got != want || weigh(bits(route)) != want || trip.Time(route) > trip.Limit {
				t.Fatalf("seed %d: %v weighs %g, want %g", seed, route, got, want)
			}
			route, bound := finder.Larac(math.Inf(1))
			if bound > want+1e-9 || trip.Time(route) > trip.Limit {
				t.Fatalf("seed %d: LARAC has %v and the bound %g; the least weight is %g", seed, route, bound, want)
			}
			if weigh(bits(route)) > want {
				gaps++
			}
		}
	}
	if enoughSeeds() && gaps == 0 {
		t.Error("LARAC was always exact, so the test does not show that its route is no bound")
	}
}
