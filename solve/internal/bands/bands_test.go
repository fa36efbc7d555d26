package bands

import (
	"math"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/routing"
	"crslp/solve/internal/atlas"
	"crslp/solve/internal/routes"
)

func TestARoadOfFourRangesNeedsFourStations(t *testing.T) {
	// With a range of 200 km and half a tank at both ends, 650 km take four stops. There is a candidate every 10 km.
	km, kinds, nodes := []float64{0, 650}, []expand.Kind{expand.Terminal, expand.Terminal}, []int32{}
	for i := range 64 {
		km, kinds, nodes = append(km, float64(10+10*i)), append(kinds, expand.Station), append(nodes, int32(2+i))
	}
	matrix := routing.NewMatrix(make([]string, len(km)))
	for i := range len(km) * len(km) {
		length := math.Abs(km[i/len(km)] - km[i%len(km)])
		matrix.Set(i/len(km), i%len(km), routing.Leg{Km: length, Minutes: length})
	}
	network, err := expand.Build(matrix, kinds, expand.HalfTank(200, 0))
	testenv.Must(t, err)
	trip := &atlas.Trip{Limit: routes.TicksOf(700)}
	testenv.Must(t, atlas.New(network, expand.Time, nodes).Survey(t.Context(), 1, []atlas.Query{{Origin: 0, Destination: 1, Trip: trip}}))
	for name, c := range map[string]struct {
		capacity float64
		problem  Problem
		want     float64
	}{
		"serving all":                  {math.Inf(1), Problem{}, 4},
		"half the budget loses half":   {math.Inf(1), Problem{Budgeted: true, Budget: 2}, 5},
		"a quarter may be lost":        {math.Inf(1), Problem{Allowance: 2.5}, 3},
		"forty stops on stations of 5": {5, Problem{}, 8},
	} {
		c.problem.Trips, c.problem.Stations = []Trip{{trip, 10, 10}}, slices.Repeat([]Station{{Cost: 1, Capacity: c.capacity, Most: c.capacity}}, len(nodes))
		b, err := New(t.Context(), 1, c.problem)
		testenv.Must(t, err)
		best := 0.0
		for more := true; more; {
			var bound float64
			bound, more = b.Round(t.Context(), 1)
			best = max(best, bound)
		}
		if b.Close(); math.Abs(best-c.want) > 0.02 {
			t.Errorf("%s: bound %g, want %g", name, best, c.want)
		}
	}
}
