package expand

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"crslp/internal/testenv"
	"crslp/osm"
	"crslp/routing"
)

func TestPlacesAreUniformByAreaNotByRoad(t *testing.T) {
	// A comb whose western half has ten times the teeth of the eastern one.
	var nodes, ways, spine strings.Builder
	for i := range 201 {
		fmt.Fprintf(&nodes, `<node id="%d" lat="0" lon="%g"/><node id="%d" lat="1" lon="%[2]g"/>`, i+1, float64(i)/100, i+1001)
		fmt.Fprintf(&spine, `<nd ref="%d"/>`, i+1)
		if i < 100 || i%10 == 0 {
			fmt.Fprintf(&ways, `<way id="%d"><nd ref="%[1]d"/><nd ref="%d"/><tag k="highway" v="primary"/></way>`, i+1, i+1001)
		}
	}
	text := "<osm>" + nodes.String() + ways.String() + `<way id="999">` + spine.String() + `<tag k="highway" v="primary"/></way></osm>`
	roads, err := osm.Read(t.Context(), []string{testenv.File(t, "comb.osm", text)}, osm.Options{})
	testenv.Must(t, err)
	router, err := routing.FromOSM(t.Context(), roads, routing.Car(), 0)
	testenv.Must(t, err)
	places, err := SamplePlaces(router, Bounds{North: 1, East: 2}, 2000, 1, func(routing.Place) bool { return true })
	testenv.Must(t, err)
	west := 0.0
	for _, place := range places {
		if place.Lon < 0.995 {
			west++
		}
	}
	if share := west / float64(len(places)); math.Abs(share-0.5) > 0.04 {
		t.Errorf("%.2f of the places lie in the west, want half", share)
	}
}
