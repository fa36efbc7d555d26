package subgraph

import (
	"fmt"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
)

func TestATripListsExactlyTheStationsThatItCanPassInTime(t *testing.T) {
	// From 2 to 3 it takes 10 minutes by station 0, 12 by station 1, and 20 with no stop.
	network := &expand.Network{
		Nodes: []expand.Node{{Kind: expand.Station}, {Kind: expand.Station}, {Kind: expand.Terminal}, {Kind: expand.Terminal}},
		Arcs:  []expand.Arc{{From: 0, To: 3, Minutes: 5}, {From: 1, To: 3, Minutes: 6}, {From: 2, To: 0, Minutes: 5}, {From: 2, To: 1, Minutes: 6}, {From: 2, To: 3, Minutes: 20}},
	}
	var journeys []Journey
	for _, limit := range []float64{9.999, 10, 11.999, 12, 20} {
		journeys = append(journeys, Journey{Origin: 2, Destination: 3, Limit: LimitOf(limit)})
	}
	list, err := Roads{Networks: []*expand.Network{network}, Measure: expand.Time}.List(t.Context(), 1, []int32{0, 1}, journeys)
	testenv.Must(t, err)
	for q, want := range []string{"[] true", "[0] false", "[0] false", "[0 1] false"} {
		if got := fmt.Sprint(slices.Sorted(slices.Values(list.Trips[q].Stations)), list.Dropped(q)); got != want {
			t.Errorf("trip %d: stations and dropped are %s, want %s", q, got, want)
		}
	}
	if !slices.Equal(list.Direct, []bool{false, false, false, false, true}) {
		t.Errorf("direct: %v", list.Direct)
	}
}
