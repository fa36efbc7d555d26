package inputs

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"crslp/internal/testenv"
	"crslp/pipeline/internal/config"
)

// read reads a study of three sites on a line, with some files replaced and some keys set, and describes what it holds.
func read(t *testing.T, changes ...string) (string, error) {
	dir, set := t.TempDir(), []string{}
	files := map[string]string{
		"study.yaml": "roads: {table: roads}\nsites: sites\ntrips: trips\nvehicle: {range_km: 100}\nsolve: {deviation_percent: 10}\n",
		"roads":      "from,to,km,minutes\nA,S,40,30\nS,B,40,30\n", "sites": "id,kind\nA,terminal\nS,station\nB,terminal\n", "trips": "origin,destination\nA,B\n",
	}
	for _, change := range changes {
		if name, content, isFile := strings.Cut(change, ":\n"); isFile {
			files[name] = content + "\n"
		} else {
			set = append(set, change)
		}
	}
	for name, content := range files {
		testenv.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	c, err := config.Load(filepath.Join(dir, "study.yaml"), set)
	testenv.Must(t, err)
	tables, err := Read(c, "", Wanted{Trips: true})
	if err != nil {
		return "", err
	}
	var text strings.Builder
	ids, round := tables.Sites.IDs(), func(value float64) float64 { return math.Round(value*1e3) / 1e3 }
	for _, s := range tables.Sites.List {
		fmt.Fprintf(&text, "site %s@%s(%g,%g) ", s.ID, s.RoadNode(), round(s.Lat), round(s.Lon))
	}
	for i := 0; tables.Roads != nil && i < len(tables.Roads.Links); i++ {
		l := tables.Roads.Links[i]
		fmt.Fprintf(&text, "road %s%s%s:%g/%g ", l.From, map[bool]string{false: "-", true: ">"}[l.OneWay], l.To, round(l.Km), round(l.Minutes))
	}
	for i := 0; tables.Matrix != nil && i < len(tables.Matrix.Legs); i++ {
		fmt.Fprintf(&text, "%s>%s ", ids[tables.Matrix.Legs[i].From], ids[tables.Matrix.Legs[i].To])
	}
	text.WriteString("trips")
	for _, trip := range tables.Trips.List {
		fmt.Fprintf(&text, " %s>%s:%g", ids[trip.Origin], ids[trip.Destination], trip.Demand)
	}
	return fmt.Sprint(text.String(), ". ", tables.Notices), nil
}

const (
	located  = "sites:\nid,kind,lat,lon\nA,terminal,50,8\nS,station,50,8.5\nB,terminal,50,9"
	asMatrix = "roads={matrix: roads}"
)

func TestTablesAreReadAsMeant(t *testing.T) {
	for want, changes := range map[string][]string{
		"road A>S:40/60 road S>A:30/20 road S-B:40/30":                  {"roads:\nfrom,to,km,minutes\nA,S,40,60\nS,A,30,20\nS,B,40,30"},
		"road A>S:40/30 road S>B:40/30":                                 {"roads.table.directed=true"},
		"but 1 only in one":                                             {"roads:\nfrom,to,km\nA,S,40\nS,A,40\nS,B,40"},
		"road A-S:16.093/10 ":                                           {"roads:\nfrom,to,Length (mi),Speed (mph)\nA,S,10,60\nS,B,10,60"},
		"road A-S:4/4 ":                                                 {"roads:\nu,v,key,osmid,length,travel_time\nA,S,0,1,4000,240\nS,B,0,2,3000,200"},
		"road S-B:40/30 trips":                                          {"roads:\nfrom,to,km,minutes\nA,S,40,30\nS,B,40,30\nTotal,,80,60"},
		"A>B A>S B>S B>A S>A trips":                                     {asMatrix, "roads:\nfrom,to,km,minutes\nA,B,80,60\nA,S,40,30\nB,S,40,30\nS,B,inf,NA"},
		"A>B B>A A>S S>A S>B trips":                                     {asMatrix, "roads:\nfrom,to,km,minutes\nA,B,80,60\nB,A,80,60\nA,S,40,30\nS,A,40,30\nS,B,40,30"},
		`WARNING: roads: the node "Sout" is a dead end with no site`:    {"roads:\nfrom,to,km\nA,Sout,9\nSouth,S,9\nS,B,9"},
		`the node "1.0" is a dead end with no site, and resembles "1"`:  {"roads:\nfrom,to,km\nA,1.0,9\n1,S,9\n1,B,9"},
		"WARNING: roads: a typical row has 40 km in 1800 minutes":       {"roads:\nfrom,to,km,minutes\nA,S,40,1800\nS,B,40,1800"},
		"site S@S(50,8.5) site B@B(50,9)":                               {"sites:\nX,Y,id,kind\n8,50,A,terminal\n8.5,50,S,station\n9,50,B,terminal"},
		"site S@S(NaN,NaN)":                                             {"sites:\nx,y,id,kind\n0,0,A,terminal\n40.5,0,S,station\n80,0,B,terminal"},
		"site A@A(50,8) site S@S(50,8.5)":                               {"sites:\nid;kind;WKT\nA;terminal;POINT (8 50)\nS;station;MultiPoint Z ((8.5 50 0))\nB;terminal;"},
		"site A@A(50,8) site S@S(50.1,8.5) site B@B(50,9)":              {"sites:\nid;kind;Coordinates\nA;terminal;(50.0, 8.0)\nS;station;50,1 8,5\nB;terminal;9°E 50°N"},
		"site more-2@S(50.01,8.5) site more-3@B(50,9.01) road":          {located, "more:\nlat,lon\n50.01,8.5\n50,9.01\n10,10", "sites=[sites, {file: more, kind: station, off_map: leave_out}]"},
		"site Acme@S(50,8.5) site Acme-3@S(50,8.5)":                     {located, "more:\nname,lat,lon\nAcme,50,8.5\nAcme,50,8.5", "sites=[sites, {file: more, kind: station}]"},
		"site B@B(NaN,NaN) road":                                        {"sites:\nid,kind,cost\nA,terminal,\nS,station,4\nB,terminal,\nTotal,,4"},
		"trips A>B:3 B>A:2.":                                            {"trips.layout=matrix", "trips:\n,A,B,Grand Total\nA,5,3,8\nB,2,-,2\nGrand Total,7,3,10"},
		"trips B>A:7.":                                                  {"trips.where=demand > 5 and year = 2030", "trips:\nfrom,to,flow,year\nA,B,9,2025\nA,B,1,2030\nB,A,7,2030"},
		"from a site to itself":                                         {"trips:\norigin,destination\nA,A\nA,B"},
		"WARNING: trips: every trip has a demand of 1":                  {"trips:\norigin,destination,camiones\nA,B,12"},
		"road 1>2:16.093/12 road 2>3:16.093/12 trips 1>3:4.5 3>1:1.125": tntp,
		"site 7@A(50,8) site 8@S(50,8.5) site 9@B(50,9)": {"trips:\norigin,destination\n7.0,9", "sites:\n" + `{"features":[
			{"id":9,"properties":{"site_id":7,"kind":"terminal","node":"A"},"geometry":{"type":"Point","coordinates":[8,50]}},
			{"id":7,"properties":{"site_id":8,"kind":"station","node":"S"},"geometry":{"type":"Point","coordinates":[8.5,50]}},
			{"id":8,"properties":{"site_id":9,"kind":"terminal","node":"B"},"geometry":{"type":"Point","coordinates":[9,50]}}]}`},
	} {
		if got, err := read(t, changes...); err != nil || !strings.Contains(got, want) {
			t.Errorf("%q\n got %s, %v\nwant %s", changes, got, err, want)
		}
	}
}

var tntp = []string{
	"roads:\n<NUMBER OF LINKS> 2\n<ORIGINAL HEADER>~\ttail\thead\tcap\tlength (miles)\tfftt(min)\n<END OF METADATA>\n\n~ a b c d e ;\n 1 2 900 10 12 ;\n\t2\t3\t900\t10\t12\t;",
	"sites:\nNode X Y ;\n1 0 0 ;\n2 5000 0 ;\n3 9000 0 ;", "sites.kind=both",
	"trips:\n<NUMBER OF ZONES> 3\n<END OF METADATA>\n\nOrigin 1\n 1 : 2.0;  3 :  4.5; \nOrigin \t3\n1 : 1.125;",
}

func TestWhatCannotBeRightIsRefused(t *testing.T) {
	for want, changes := range map[string][]string{
		"48000 km in 36 minutes, which is 80000 km/h, so the units cannot be right; if you mean `units: {km: m}`": {"roads:\nfrom,to,km,minutes\nA,S,48000,36\nS,B,48000,36"},
		"1.33 km/h, so the units cannot be right; if you mean `units: {minutes: seconds}`":                        {"roads:\nfrom,to,km,time\nA,S,40,1800\nS,B,40,1800"},
		"`units: {minutes: hours}`":          {"roads:\nfrom,to,distance,duration\nA,S,40,0.5\nS,B,40,0.5"},
		"`units: {km: m, minutes: seconds}`": {asMatrix, "roads:\nfrom,to,distance,time\nA,S,40000,1800\nS,B,40000,1800"},
		"`units: {km: miles}`":               {located, "roads:\nfrom,to,distance\nA,S,25\nS,B,25"},
		"`units: {km: feet}`":                {located, "roads:\nfrom,to,length\nA,S,131000\nS,B,131000"},
		"40000 km long":                      {"roads:\nfrom,to,length\nA,S,40000\nS,B,40000"},
		"`units: {speed_kmh: mph}`":          {"roads:\nfrom,to,miles,speed\nA,S,10,60\nS,B,10,60"},
		"only one of a length and a time":    {asMatrix, "roads:\nfrom,to,km,minutes\nA,B,80,null"},
		"counts by the year":                 {"sites:\nid,kind,Capacity (trucks/day)\nA,terminal,\nS,station,9\nB,terminal,", "trips:\nfrom,to,Annual flow\nA,B,5"},
		"are in different units":             {"sites:\nid,kind,Cost (EUR)\nA,both,1\nB,both,1", "more:\nid,kind,Cost (k€)\nS,both,1", "sites=[sites, more]"},
		"`off_map: leave_out`":               {located, "more:\nlat,lon\n10,10", "sites=[sites, {file: more, kind: station}]"},
		"keeps no row":                       {"trips.where=origin = B"},
		"EPSG:25832":                         {"sites:\nid,kind,geom\nA,terminal,SRID=25832;POINT(400000 5500000)"},
	} {
		if _, err := read(t, changes...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q\n got %v\nwant %s", changes, err, want)
		}
	}
}
