package atlas

import (
	"fmt"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/routing"
	"crslp/solve/internal/kernel/routes"
)

// road has a terminal at each end, and 64 stations in a mixed order, one every 10 km.
func road(t *testing.T) (*Atlas, []float64) {
	km, kinds, nodes := []float64{0, 650}, []expand.Kind{expand.Terminal, expand.Terminal}, []int32{}
	for i := range 64 {
		km, kinds, nodes = append(km, float64(10+10*(i*27%64))), append(kinds, expand.Station), append(nodes, int32(2+i))
	}
	matrix := routing.NewMatrix(make([]string, len(km)))
	for i := range km {
		for j := range km {
			matrix.Set(i, j, routing.Leg{Km: max(km[i]-km[j], km[j]-km[i]), Minutes: max(km[i]-km[j], km[j]-km[i])})
		}
	}
	network, err := expand.Build(matrix, kinds, expand.HalfTank(200, 0))
	testenv.Must(t, err)
	return New(network, expand.Time, nodes), km[2:]
}

func TestABlockIsAStretchOfRoad(t *testing.T) {
	a, km := road(t)
	for block := range slices.Chunk(a.Order(), Block) {
		if length := km[block[0]] - km[block[Block-1]]; max(length, -length) != 150 {
			t.Errorf("a block spans %g km", length)
		}
	}
}

func TestASurveyFindsTheLastStopAndARoute(t *testing.T) {
	a, km := road(t)
	exact, hurried := Trip{Limit: routes.TicksOf(650)}, Trip{Limit: routes.TicksOf(649)}
	testenv.Must(t, a.Survey(t.Context(), 1, []Query{{Destination: 1, Trip: &exact}, {Destination: 1, Trip: &hurried}}))
	var stops []float64
	for _, v := range exact.Route(func(int32) bool { return false }) {
		stops = append(stops, km[v])
	}
	if exact.LastStop != 550 || !hurried.Dropped() || fmt.Sprint(stops) != "[100 300 500 640]" {
		t.Errorf("last stop at %g, route by %v, dropped %v", exact.LastStop, stops, hurried.Dropped())
	}
}
