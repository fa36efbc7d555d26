package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"crslp/internal/testenv"
	"crslp/osm"
)

// drawn makes a map of ways, each written as "id x,y x,y key=value". A unit is a hundredth of a degree, which is 1.112 km.
func drawn(ways ...string) string {
	var nodes, text strings.Builder
	for _, way := range ways {
		fields := strings.Fields(way)
		fmt.Fprintf(&text, "<way id=%q", fields[0])
		if action, ok := strings.CutPrefix(fields[1], "!"); ok {
			fields = fields[1:]
			fmt.Fprintf(&text, " action=%q", action)
		}
		text.WriteString(">")
		for _, field := range fields[1:] {
			var x, y float64
			if key, value, isTag := strings.Cut(field, "="); isTag {
				fmt.Fprintf(&text, "<tag k=%q v=%q/>", key, value)
			} else if _, err := fmt.Sscanf(field, "%g,%g", &x, &y); err == nil {
				id := int64(math.Round(100*x+5000))*100_000 + int64(math.Round(100*y+5000))
				fmt.Fprintf(&nodes, `<node id="%d" lon="%g" lat="%g"/>`, id, x/100, y/100)
				fmt.Fprintf(&text, `<nd ref="%d"/>`, id)
			}
		}
		text.WriteString("</way>")
	}
	return "<osm>" + nodes.String() + text.String() + "</osm>"
}

// onMap poses trips between A and B, which lie at "x,y".
func onMap(t *testing.T, a, b string, maps ...string) Options {
	var paths []string
	for _, text := range maps {
		paths = append(paths, testenv.File(t, "map.osm", text))
	}
	sites := "id,kind,lon,lat\n"
	for i, at := range []string{a, b} {
		var x, y float64
		_, err := fmt.Sscanf(at, "%g,%g", &x, &y)
		testenv.Must(t, err)
		sites += fmt.Sprintf("%c,both,%g,%g\n", 'A'+i, x/100, y/100)
	}
	return Options{Jobs: 1, Config: testenv.File(t, "study.yaml", fmt.Sprintf(
		"roads: {osm: [%s]}\nsites: [%s]\ntrips: %s\nvehicle: {range_km: 500, start_percent: 100, reserve_percent: 0}\nsolve: {deviation_percent: 10}",
		strings.Join(paths, ","), testenv.File(t, "sites.csv", sites), testenv.File(t, "trips.csv", "origin,destination\nA,B\nB,A\n")))}
}

// planTable reads a table of the last plan in results.csv.
func planTable(t *testing.T, out, name string) []map[string]string {
	results := testenv.Rows(t, filepath.Join(out, "results.csv"))
	return testenv.Rows(t, filepath.Join(out, results[len(results)-1]["plan"], name))
}

func TestSitesAndVehiclesKeepToTheRoads(t *testing.T) {
	const truck, ferries, bypass = "roads.profile=truck", "roads.profile={ferries: true}", "9 0,0 0,4 4,4 4,0 highway=primary"
	short := func(tags string) []string { return []string{drawn("1 0,0 4,0 highway=primary "+tags, bypass)} }
	island := []string{drawn("1 0,0 40,0 highway=primary", "2 40,0 40,1 highway=service", "3 40,1 40,5 route=ferry motorcar=yes duration=PT20M", "4 40,5 40,7 highway=primary")}
	for name, c := range map[string]struct {
		maps      []string
		a, b, set string
		units     [2]float64 // there and back; 0 for no route
	}{
		"a depot beside a motorway leaves by its street": {
			[]string{drawn("1 0,0 4,0 highway=motorway oneway=no", "2 0,0 0,1 2,1 4,1 4,0 highway=primary", "3 2,1 2,0.1 highway=residential")}, "2,0.1", "2.5,1", "", [2]float64{1.4, 1.4},
		},
		"neighbours stay on their streets": {[]string{drawn("1 0,0 1,0 9,0 highway=primary", "2 1,0 1,1 highway=residential", "3 0.5,1 1,1 1.5,1 highway=residential")}, "0.5,1", "1.4,1", "", [2]float64{0.9, 0.9}},
		"a street is no short cut":         {[]string{drawn("1 0,0 0,1 1,1 1,0 highway=primary", "2 0,0 1,0 highway=residential", "3 0,0 -1,0 highway=service")}, "-1,0", "1,0", "", [2]float64{4, 4}},
		"no site lies in a tunnel":         {[]string{drawn("1 0,0 4,0 highway=primary tunnel=yes", "2 4,0 4,1 0,1 highway=primary")}, "1,0.3", "4,0", "", [2]float64{4, 4}},
		"an island is on its own":          {island, "0,0", "40,7", "", [2]float64{}},
		"and has roads":                    {island, "40,5", "40,7", "", [2]float64{2, 2}},
		"a ferry has ramps":                {island, "0,0", "40,7", ferries, [2]float64{47, 47}},
		"tons":                             {short("maxweight=10Tons"), "0,0", "4,0", truck, [2]float64{12, 12}},
		"a limit in one direction":         {short("maxweightrating:hgv:forward=7.5"), "0,0", "4,0", truck, [2]float64{12, 4}},
		"width":                            {short("maxwidth=2"), "0,0", "4,0", truck, [2]float64{12, 12}},
		"a bridge high enough":             {short("maxheight=13'6''"), "0,0", "4,0", truck, [2]float64{4, 4}},
		"no through traffic":               {short("hgv=destination"), "0,0", "4,0", truck, [2]float64{12, 12}},
		"but deliveries":                   {short("hgv=delivery"), "0,0", "1,0", truck, [2]float64{1, 1}},
		"access in one direction":          {short("motor_vehicle:backward=no"), "0,0", "4,0", "", [2]float64{4, 12}},
		"the fastest route":                {short("maxspeed=10"), "0,0", "4,0", "", [2]float64{12, 12}},
		"the shortest route":               {short("maxspeed=10"), "0,0", "4,0", "roads.route_by=distance", [2]float64{4, 4}},
		"an editor's deletion":             {append(short(""), drawn("1 !delete 0,0 4,0 highway=primary")), "0,0", "4,0", "", [2]float64{12, 12}},
		"new ways of two files": {
			[]string{drawn(bypass), drawn("-1 0,4 0,5 highway=primary"), drawn("-1 0,0 4,0 highway=primary")}, "0,0", "4,0", "", [2]float64{4, 4},
		},
	} {
		t.Run(name, func(t *testing.T) {
			out := run(t, Solve, onMap(t, c.a, c.b, c.maps...), append([]string{"solve.seed=1"}, c.set)[:1+min(1, len(c.set))]...)
			for i, row := range planTable(t, out, "routes.csv") {
				if km := row["direct_km"]; (km == "") != (c.units[i] == 0) || (km != "" && math.Abs(testenv.Number(t, km)/1.112-c.units[i]) > 0.01) {
					t.Errorf("from %s it is %s km, want %g units", row["origin"], km, c.units[i])
				}
			}
		})
	}
}

func TestKmOnBoardUseNoFuel(t *testing.T) {
	options := onMap(t, "0,0", "30,0", drawn("1 0,0 5,0 highway=primary", "2 5,0 25,0 route=ferry motorcar=yes", "3 25,0 30,0 highway=primary"))
	options.Out = t.TempDir()
	for range 2 { // the second time from the stored matrix
		testenv.Must(t, os.RemoveAll(filepath.Join(options.Out, "network")))
		out := run(t, Solve, options, "roads.profile={ferries: true}", "vehicle.range_km=12")
		if row := planTable(t, out, "routes.csv")[0]; row["served"] != "true" || row["stops"] != "" || !strings.HasPrefix(row["km"], "33.3") {
			t.Errorf("11 km on land at a range of 12: %v", row)
		}
	}
}

func TestTimeOnBoardIsNoDriving(t *testing.T) {
	options := onMap(t, "0,0", "30,0", drawn("1 0,0 5,0 highway=primary", "2 5,0 25,0 route=ferry motorcar=yes duration=10:00", "3 25,0 30,0 highway=primary"))
	options.Out = t.TempDir()
	for range 2 { // the second time from the stored matrix
		testenv.Must(t, os.RemoveAll(filepath.Join(options.Out, "plans")))
		out := run(t, Solve, options, "roads.profile={ferries: true}", "vehicle.stop_minutes=30", "solve.driver=eu")
		if row := planTable(t, out, "routes.csv")[0]; row["served"] != "true" || row["break_minutes"] != "0" || !strings.HasPrefix(row["minutes"], "610.") {
			t.Errorf("10 minutes on land and 600 on board: %v", row)
		}
	}
}

func TestWhatCannotBeReadOrReachedIsSaid(t *testing.T) {
	options := onMap(t, "0,0", "4,1", drawn("1 0,0 4,0 highway=primary maxweight=heavy"))
	options.Out, options.Set = t.TempDir(), []string{"roads.profile=truck"}
	summary, err := Check(t.Context(), options)
	if err != nil || !strings.Contains(summary, `"B" moved 1.1 km`) || !strings.Contains(summary, "maxweight=heavy (1)") {
		t.Errorf("%s, %v", summary, err)
	}
	partial := onMap(t, "0,0", "4,0", strings.Replace(drawn("1 0,0 4,0 highway=primary"), "</osm>", "<remark>runtime error: out of memory</remark></osm>", 1))
	partial.Out = t.TempDir()
	testenv.WantError(t, Run(t.Context(), Solve, partial), "map.osm", "incomplete")
}

func TestACandidateServesOneSideOrBoth(t *testing.T) {
	options := onMap(t, "0,0.5", "9,0.5", drawn("1 0,0 9,0 highway=motorway", "2 9,0.05 0,0.05 highway=motorway", "3 0,0 0,0.05 0,1 highway=primary", "4 9,0 9,0.05 9,1 highway=primary"))
	sites := testenv.File(t, "sites.csv", "id,kind,lon,lat\nA,terminal,0,0.005\nB,terminal,0.09,0.005\nS,station,0.045,0\n")
	dropped := planTable(t, run(t, Solve, options, "sites="+sites, "vehicle.reserve_percent=98.5"), "dropped.csv")
	if len(dropped) != 1 || dropped[0]["origin"] != "B" || !strings.Contains(dropped[0]["reason"], "S is on the other side of a dual carriageway, the eastbound one") {
		t.Errorf("dropped %v", dropped)
	}
	for _, row := range planTable(t, run(t, Solve, options, "sites={sides: both, file: "+sites+"}", "vehicle.reserve_percent=98.5"), "routes.csv") {
		if row["stops"] != "S" {
			t.Errorf("with both sides: %v", row)
		}
	}
}

func TestCandidatesComeFromTheMapOrLieAlongRoads(t *testing.T) {
	text := strings.Replace(drawn("1 0,0 40,0 highway=primary", "2 10,0.1 10.3,0.1 10.3,0.3 10,0.3 10,0.1 highway=services"), "<way", `
		<node id="1" lon="0.1025" lat="0.0025"><tag k="amenity" v="fuel"/><tag k="name" v="Within"/></node>
		<node id="2" lon="0.2" lat="0.001"><tag k="amenity" v="fuel"/><tag k="hgv" v="no"/></node>
		<node id="3" lon="0.3" lat="0.001"><tag k="highway" v="rest_area"/></node><way`, 1)
	ends := testenv.File(t, "ends.csv", "id,kind,lon,lat\nA,terminal,0,0\nB,terminal,0.4,0\n")
	out := run(t, Solve, onMap(t, "0,0", "40,0", text), "roads.profile=truck", "sites=["+ends+", from_map, {along_roads: {every_km: 10}}, {sample: {stations: 3}}]")
	if found := testenv.Rows(t, filepath.Join(out, "inputs", "from_map.csv")); len(found) != 2 || found[0]["name"] != "Within" || found[1]["id"] != "node-3" {
		t.Errorf("found %v", found)
	}
	if placed := testenv.Rows(t, filepath.Join(out, "placement.csv")); len(placed) != 2+2+4+3 {
		t.Errorf("placed %v", placed)
	}
	// On a table, 100 km at a range of 25 take stops at 5, 25, 45, 65 and 85 or the like.
	out = run(t, Solve, onMap(t, "0,0", "40,0", text), "roads={table: "+testenv.File(t, "roads.csv", "from,to,km\nA,B,100\n")+"}",
		"sites=["+testenv.File(t, "ends.csv", "id,kind\nA,terminal\nB,terminal\n")+", along_roads]", "vehicle={range_km: 25}")
	if routes := planTable(t, out, "routes.csv"); routes[0]["km"] != "100" || strings.Count(routes[1]["stops"], "|") != 5 {
		t.Errorf("routes %v", routes)
	}
}

func TestShortTripsInATownStayShort(t *testing.T) {
	path := testenv.Data(t, "osm/rnv.osm.pbf")
	streets, err := osm.Read(t.Context(), []string{path}, osm.Options{Highways: []string{"residential"}})
	testenv.Must(t, err)
	random, sites, trips := rand.New(rand.NewPCG(1, 2)), "id,kind,lat,lon\n", "origin,destination\n"
	const count = 80
	for n := 0; n < count; {
		latA, lonA := streets.Points[random.IntN(len(streets.Points))].Degrees()
		latB, lonB := streets.Points[random.IntN(len(streets.Points))].Degrees()
		if km := 111.2 * math.Hypot(latA-latB, 0.65*(lonA-lonB)); km > 0.25 && km < 0.4 {
			sites, trips, n = sites+fmt.Sprintf("a%d,both,%g,%g\nb%[1]d,terminal,%[4]g,%g\n", n, latA, lonA, latB, lonB), trips+fmt.Sprintf("a%d,b%[1]d\n", n), n+1
		}
	}
	long := 0
	for _, row := range planTable(t, run(t, Solve, onMap(t, "0,0", "0,0"), "roads.osm="+path, "sites="+testenv.File(t, "s.csv", sites), "trips="+testenv.File(t, "t.csv", trips)), "routes.csv") {
		if row["direct_km"] == "" || testenv.Number(t, row["direct_km"]) > 3 {
			long++
		}
	}
	if t.Logf("%d of %d exceed 3 km", long, count); 8*long > count {
		t.Fail()
	}
}

func TestKeepingOnlyTheLegsInRangeChangesNoAnswer(t *testing.T) {
	all, few := run(t, Solve, starter(t), "vehicle.range_km=120"), run(t, Solve, starter(t), "vehicle.range_km=120", "roads.legs=in_range")
	wantOutcomes(t, few, outcomes(t, all))
	whole, errWhole := os.Stat(filepath.Join(all, "matrix.parquet"))
	if part, err := os.Stat(filepath.Join(few, "matrix.parquet")); err != nil || errWhole != nil || part.Size() >= whole.Size() {
		t.Errorf("the partial matrix is no smaller: %v, %v", err, errWhole)
	}
}
