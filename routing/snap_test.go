package routing

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"crslp/internal/testenv"
	"crslp/osm"
)

// The test maps lie at the equator, and are drawn in km.
type spot struct{ x, y float64 }

type testWay struct {
	tags  string // key=value, comma-separated
	nodes []int
}

var square = []spot{{0, 0}, {10, 0}, {10, 10}, {0, 10}, {5, 0}, {5, 0.3}, {5.2, 0.3}}

const signalNode = 4

func routerOn(t *testing.T, profile Profile, ways ...testWay) (*Router, error) {
	t.Helper()
	var xml strings.Builder
	for i, s := range square {
		tag := map[bool]string{true: `<tag k="highway" v="traffic_signals"/>`}[i == signalNode]
		fmt.Fprintf(&xml, `<node id="%d" lat="%.7f" lon="%.7f">%s</node>`, i+1, s.y/kmPerDegree, s.x/kmPerDegree, tag)
	}
	for i, way := range ways {
		fmt.Fprintf(&xml, `<way id="%d">`, i+1)
		for _, node := range way.nodes {
			fmt.Fprintf(&xml, `<nd ref="%d"/>`, node+1)
		}
		for tag := range strings.SplitSeq(way.tags, ",") {
			key, value, _ := strings.Cut(tag, "=")
			fmt.Fprintf(&xml, `<tag k="%s" v='%s'/>`, key, strings.ReplaceAll(value, "'", "&apos;"))
		}
		xml.WriteString("</way>")
	}
	roads, err := osm.Read(t.Context(), []string{testenv.File(t, "map.osm", "<osm>"+xml.String()+"</osm>")}, osm.Options{Ferries: true})
	testenv.Must(t, err)
	return FromOSM(t.Context(), roads, profile, 0)
}

func tableOf(t *testing.T, r *Router, spots ...spot) *Matrix {
	t.Helper()
	var places []Place
	for _, s := range spots {
		place, _ := r.Snap(s.y/kmPerDegree, s.x/kmPerDegree)
		places = append(places, place)
	}
	matrix, err := r.Table(t.Context(), make([]string, len(spots)), places, 0)
	testenv.Must(t, err)
	return matrix
}

func near(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-3 }

func TestSitesOnSegments(t *testing.T) {
	const at60 = "highway=primary,maxspeed=75" // so that minutes equal km
	ring := []int{0, 1, 2, 3, 0}
	none := math.Inf(1)
	for name, c := range map[string]struct {
		ways        []testWay
		a, b        spot
		there, back float64
	}{
		"one segment":            {[]testWay{{at60, ring}}, spot{2, 0.1}, spot{3, -0.1}, 1, 1},
		"just behind on one-way": {[]testWay{{at60 + ",oneway=yes", ring}}, spot{2, 0}, spot{2.1, 0}, 0.1, 39.9},
		"against the nodes":      {[]testWay{{at60 + ",oneway=-1", ring}}, spot{2, 0}, spot{2.1, 0}, 39.9, 0.1},
		"one spot on one-way":    {[]testWay{{at60 + ",oneway=yes", ring}}, spot{2, 0}, spot{2, 0}, 0, 0},
		"across the ring's seam": {[]testWay{{at60, ring}}, spot{1, 0}, spot{0, 1}, 2, 2},
		"beside a stray piece":   {[]testWay{{at60, ring}, {at60, []int{5, 6}}}, spot{5.1, 0.3}, spot{7, 0}, 1.9, 1.9},
		"ways drawn head on":     {[]testWay{{at60, []int{0, 1}}, {at60 + ",maxspeed:forward=37.5", []int{2, 1}}}, spot{0, 0}, spot{10, 10}, 20, 30},
		"through a signal":       {[]testWay{{at60, []int{0, signalNode, 1}}}, spot{4, 0}, spot{7, 0}, 3 + 2.0/60, 3 + 2.0/60},
		"short of a signal":      {[]testWay{{at60, []int{0, signalNode, 1}}}, spot{1, 0}, spot{4, 0}, 3, 3},
		"a lone one-way road":    {[]testWay{{at60 + ",oneway=yes", []int{0, 1}}}, spot{1, 0}, spot{4, 0}, 3, none},
		"a missing node":         {[]testWay{{at60, []int{0, 1, 99, 2, 3}}}, spot{1, 0}, spot{1, 10}, none, none},
	} {
		t.Run(name, func(t *testing.T) {
			r, err := routerOn(t, Car(), c.ways...)
			testenv.Must(t, err)
			matrix := tableOf(t, r, c.a, c.b)
			there, _ := matrix.Leg(0, 1)
			back, _ := matrix.Leg(1, 0)
			if !near(there.Minutes, c.there) || !near(back.Minutes, c.back) {
				t.Errorf("%g there and %g back, want %g and %g", there.Minutes, back.Minutes, c.there, c.back)
			}
			if again, _ := tableOf(t, r, c.a, c.b, spot{2.05, 0}).Leg(0, 1); again != there {
				t.Errorf("a third site changed the leg from %+v to %+v", there, again)
			}
			if split := r.Stats().SplitWays; (split == 1) != (name == "a missing node") {
				t.Errorf("%d ways were split", split)
			}
			if filled := matrix.FillReverse(); (filled == 1) != (name == "a lone one-way road") {
				t.Errorf("%d legs were filled from their reverse", filled)
			}
		})
	}
}

func TestProfiles(t *testing.T) {
	ferrying := Car()
	ferrying.Ferries = true
	for _, c := range []struct {
		profile     Profile
		tags        string
		there, back float64 // km/h
	}{
		{Car(), "highway=motorway", 90, 0},
		{Car(), "highway=motorway,oneway=no", 90, 90},
		{Car(), "highway=motorway_link", 45, 45},
		{Car(), "highway=secondary,junction=circular", 55, 0},
		{Car(), "highway=trunk,oneway=reversible", 0, 0},
		{Car(), "highway=trunk,maxspeed=none", 112, 112},
		{Car(), "highway=trunk,maxspeed=50 mph", 40 * kmPerMile, 40 * kmPerMile},
		{Car(), "highway=trunk,maxspeed=FR:urban", 40, 40},
		{Car(), "highway=trunk,maxspeed=DE:zone:30", 24, 24},
		{Car(), "highway=trunk,maxspeed=signals", 85, 85},
		{Car(), "highway=trunk,maxspeed=100,maxspeed:backward=50", 80, 40},
		{Car(), "highway=primary,access=private", 0, 0},
		{Car(), "highway=primary,access=no,motorcar=yes", 65, 65},
		{Car(), "highway=primary,hgv=no,maxweight=3.5", 65, 65},
		{Car(), "route=ferry,motorcar=yes", 0, 0},
		{ferrying, "route=ferry,motorcar=yes,duration=00:30", 20, 20},
		{ferrying, "route=ferry,motor_vehicle=yes,duration=PT1H", 10, 10},
		{ferrying, "route=ferry,duration=00:30", 0, 0},
		{Truck(), "highway=motorway,maxspeed=130", 80, 0},
		{Truck(), "highway=primary,maxspeed=100,maxspeed:hgv=60", 60, 60},
		{Truck(), "highway=motorway,maxspeed:hgv=80", 80, 0},
		{Car(), "highway=primary,maxspeed:type=DE:urban", 40, 40},
		{Truck(), "highway=primary,hgv=no", 0, 0},
		{Truck(), "highway=primary,maxweight=7.5 t", 0, 0},
		{Truck(), "highway=primary,maxweight=44,maxheight=4", 65, 65},
		{Truck(), `highway=primary,maxheight=12'6"`, 0, 0},
		{Truck(), `highway=primary,maxheight=13'6"`, 65, 65},
	} {
		t.Run(c.tags, func(t *testing.T) {
			r, err := routerOn(t, c.profile, testWay{c.tags, []int{0, 1}})
			if c.there == 0 {
				testenv.WantError(t, err, "no road")
				return
			}
			testenv.Must(t, err)
			matrix := tableOf(t, r, square[0], square[1])
			there, _ := matrix.Leg(0, 1)
			back, _ := matrix.Leg(1, 0)
			if !near(600/there.Minutes, c.there) || !near(600/back.Minutes, c.back) {
				t.Errorf("%g and %g km/h, want %g and %g", 600/there.Minutes, 600/back.Minutes, c.there, c.back)
			}
		})
	}
}
