package benders

import (
	"math"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/routing"
	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// road surveys trips between terminals on a straight road, with a range of 200 km and half a tank at both ends.
// Terminals come in pairs, and all places are in km.
func road(t *testing.T, terminals, stations []float64) (trips []Trip) {
	km, kinds := slices.Concat(terminals, stations), slices.Repeat([]expand.Kind{expand.Terminal}, len(terminals))
	var nodes []int32
	for range stations {
		nodes, kinds = append(nodes, int32(len(kinds))), append(kinds, expand.Station)
	}
	matrix := routing.NewMatrix(make([]string, len(km)))
	for i := range len(km) * len(km) {
		length := math.Abs(km[i/len(km)] - km[i%len(km)])
		matrix.Set(i/len(km), i%len(km), routing.Leg{Km: length, Minutes: length})
	}
	network, err := expand.Build(matrix, kinds, expand.HalfTank(200, 0))
	testenv.Must(t, err)
	var queries []atlas.Query
	for i := int32(0); int(i) < len(terminals); i += 2 {
		trip := &atlas.Trip{Limit: routes.TicksOf(km[i+1] - km[i] + 1)}
		trips, queries = append(trips, Trip{trip, 10, 10}), append(queries, atlas.Query{Origin: i, Destination: i + 1, Trip: trip})
	}
	testenv.Must(t, atlas.New(network, expand.Time, nodes).Survey(t.Context(), 1, queries))
	return trips
}

func every(km float64, count int) (places []float64) {
	for i := range count {
		places = append(places, km*float64(1+i))
	}
	return places
}

var quarterLost = model.Objective{CostWeight: 1, Budget: math.Inf(1), Allowance: 2.5}

func boundOf(t *testing.T, problem Problem) (best float64) {
	for v := range problem.Stations {
		problem.Stations[v].IsOfUse = true
	}
	if problem.Objective == (model.Objective{}) {
		problem.Objective = model.LeastCost()
	}
	b, err := New(t.Context(), 1, problem)
	testenv.Must(t, err)
	defer b.Close()
	for more := true; more; {
		var bound float64
		bound, more = b.Round(t.Context(), 1)
		best = max(best, bound)
	}
	return best
}

func TestManyTripsApartNeedAStationEach(t *testing.T) {
	const count = 300 // more than enter the LP in one solve
	saved := tuning
	t.Cleanup(func() { tuning = saved })
	tuning.Entering, tuning.IdleColumns = 5, 5
	trips := road(t, every(150, 2*count), every(75, 4*count))
	stations := slices.Repeat([]Station{{Cost: 1, Capacity: math.Inf(1), Most: math.Inf(1)}}, 4*count)
	for _, tuning.FirstLooks = range []int{count + 1, count / 4} {
		if got := boundOf(t, Problem{Trips: trips, Stations: stations}); math.Abs(got-count) > 0.5 {
			t.Errorf("looking at %d trips first: bound %g, want %d", tuning.FirstLooks, got, count)
		}
	}
}

func TestAFurtherStopIsWeighedAgainstADearStation(t *testing.T) {
	// One stop will do only in the middle. Each of the trip's stops takes capacity for 10.
	trips := road(t, []float64{0, 200}, []float64{50, 100, 150})
	for middle, want := range map[float64]float64{5: 5 + 10, 100: 1 + 1 + 20} {
		stations := []Station{{Cost: 1, Most: 100, Rate: 1}, {Cost: middle, Most: 100, Rate: 1}, {Cost: 1, Most: 100, Rate: 1}}
		for v := range stations {
			stations[v].Capacity = 1e-6
		}
		if got := boundOf(t, Problem{Trips: trips, Stations: stations, LoadsMatter: true}); math.Abs(got-want) > 0.02 {
			t.Errorf("with the middle at %g: bound %g, want %g", middle, got, want)
		}
		// The rate between load and worth is only steered towards the best, so the bound may stop a little short.
		got := boundOf(t, Problem{Trips: trips, Stations: stations, LoadsMatter: true, Objective: quarterLost})
		if got > 0.75*want || got < 0.99*0.75*want {
			t.Errorf("with the middle at %g, and a quarter lost: bound %g, want %g", middle, got, 0.75*want)
		}
	}
}

func TestARoadOfFourRangesNeedsFourStations(t *testing.T) {
	trips := road(t, []float64{0, 650}, every(10, 64))
	sixOfTheFirst := model.AtLeastOne([]int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9})
	sixOfTheFirst.Least = 6
	for name, c := range map[string]struct {
		capacity float64
		problem  Problem
		want     float64
	}{
		"serving all":                  {math.Inf(1), Problem{}, 4},
		"half the budget loses half":   {math.Inf(1), Problem{Objective: model.LeastLoss(2)}, 5},
		"a quarter may be lost":        {math.Inf(1), Problem{Objective: quarterLost}, 3},
		"a side row asks for six":      {math.Inf(1), Problem{SideRows: []model.Cut{sixOfTheFirst}}, 9},
		"serving does not pay":         {math.Inf(1), Problem{Objective: model.Objective{CostWeight: 1, LossWeight: 0.3, Budget: math.Inf(1), Allowance: math.Inf(1)}}, 3},
		"forty stops on stations of 5": {5, Problem{LoadsMatter: true}, 8},
	} {
		c.problem.Trips, c.problem.Stations = trips, slices.Repeat([]Station{{Cost: 1, Capacity: c.capacity, Most: c.capacity}}, 64)
		if best := boundOf(t, c.problem); math.Abs(best-c.want) > 0.02 {
			t.Errorf("%s: bound %g, want %g", name, best, c.want)
		}
	}
}
