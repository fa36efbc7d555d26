package prepare_test

import (
	"fmt"
	"testing"

	"crslp/internal/testenv"
	"crslp/pipeline/internal/studytest"
)

func TestNoRoutePassesThroughAZone(t *testing.T) {
	// Node 3 is a zone, so the way from 1 to 2 is by 4, though that by 3 is shorter.
	in := studytest.Instance(t, "roads.csv:\n<FIRST THRU NODE> 4\n<END OF METADATA>\n1 3 0 10 10\n3 2 0 10 10\n1 4 0 30 30\n4 2 0 30 30\n",
		"sites.csv:\nid,kind\n1,both\n2,both\n3,both\n", "trips.csv:\nfrom,to\n1,2\n1,3\n3,2\n2,1\n")
	var lengths []float64
	for _, trip := range in.Trips.List {
		leg, _ := in.Direct(trip)
		lengths = append(lengths, leg.Km)
	}
	if got := fmt.Sprint(lengths); got != "[60 10 10 +Inf]" {
		t.Errorf("lengths %s", got)
	}
}

func TestTheLimitIsTheMoreGenerousOfDeviationAndDetour(t *testing.T) {
	for detour, want := range map[string]float64{"0": 88, "5": 88, "20": 100} {
		in := studytest.Instance(t, "solve.detour_minutes="+detour)
		if got := in.Limit(in.Trips.List[0], in.Config.Questions()[0]); got != want {
			t.Errorf("detour %s: limit %g, want %g", detour, got, want)
		}
	}
}

func TestTripsThatMustStopNeedCandidates(t *testing.T) {
	ends := "sites.csv:\nid,kind\nA,terminal\nB,terminal\n"
	_, err := studytest.Prepare(t, t.TempDir(), ends)
	testenv.WantError(t, err, "no candidate stations", "trips.csv:2")
	studytest.Instance(t, ends, "vehicle={range_km: 100, start_percent: 100, reserve_percent: 10}")
}

func TestStationsOffTheMapAreLeftOut(t *testing.T) {
	changes := []string{
		"roads={osm: map.osm}", "more.csv:\nlat;lon\n3,5;3,5\n0,001;0,2\n", "sites=[{file: more.csv, kind: station, off_map: leave_out}, sites.csv]", "roads.max_snap_km=20",
		`map.osm:
<osm><node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.7"/><way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="trunk"/></way></osm>`,
	}
	dir := t.TempDir()
	for range 2 { // the second time from the stamps
		in, err := studytest.Prepare(t, dir, changes...)
		testenv.Must(t, err)
		if got := fmt.Sprint(in.Sites.IDs(), in.Trips.List[0].Origin, in.Geographic()); got != "[more-3 A B M N] 1 true" {
			t.Errorf("got %s", got)
		}
	}
}
