package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"crslp/internal/store"
	"crslp/internal/testenv"
	"crslp/routing"
)

// run runs a stage into a fresh folder, and returns the folder.
func run(t *testing.T, stage Stage, options Options, set ...string) string {
	t.Helper()
	if options.Set = set; options.Out == "" {
		options.Out = t.TempDir()
	}
	testenv.Must(t, Run(t.Context(), stage, options))
	return options.Out
}

func california(t *testing.T) Options {
	return Options{Config: "../configs/ca.yaml", DataDir: testenv.Data(t, "california")}
}

// outcomes lists each cell's objective where it is a proven optimum, and else its status.
func outcomes(t *testing.T, out string) string {
	var list []string
	for _, row := range testenv.Rows(t, filepath.Join(out, "results.csv")) {
		if list = append(list, row["status"]); row["status"] == "optimal" {
			list[len(list)-1] = row["objective"]
		}
	}
	return strings.Join(list, " ")
}

func wantOutcomes(t *testing.T, out, want string) {
	t.Helper()
	if got := outcomes(t, out); got != want {
		t.Errorf("outcomes %s, want %s", got, want)
	}
}

func TestCaliforniaWithoutCapacities(t *testing.T) {
	out := run(t, Solve, california(t), "vehicle.range_km=[100,150,200]", "solve.deviation_percent=[0,0.1,5,10,15,20,50]", "solve.capacity=unlimited", "solve.share=false")
	wantOutcomes(t, out, "30 29 27 26 24 23 15 24 24 23 22 19 19 14 23 23 22 21 19 18 14")
}

func TestCaliforniaMatchesThePaper(t *testing.T) {
	out := run(t, Report, california(t), "solve.capacity=250", "solve.share=false")
	wantOutcomes(t, out, "29 27 26 24 23 22 21 19")
	study, err := store.Read[store.Study](store.StudyFile(out))
	testenv.Must(t, err)
	n := study.Networks[0]
	if got := fmt.Sprint(n.Nodes, n.Trips, n.Arcs, study.Networks[1].Arcs, n.TripKm.Min.Round(1), n.TripKm.Mean.Round(1), n.TripKm.Max.Round(1)); got != "390 1167 24686 66956 30.1 153.4 463.5" {
		t.Errorf("network %s", got)
	}
	// The paper's subgraph table: mean stations, and mean arcs as its rows were counted.
	for i, want := range [][2]store.Number{{17.1, 263.1}, {31.9, 1050.6}, {44.5, 1986.9}, {56.2, 3007.7}, {17.1, 363.1}, {31.9, 1533.8}, {44.5, 3015.5}, {56.2, 4780.2}} {
		if got := study.Subgraphs[i]; got.Stations.Mean.Round(1) != want[0] || math.Abs(float64(got.InducedArcs.Mean/want[1]-1)) > 0.001 {
			t.Errorf("subgraphs %+v, want the means %v", got, want)
		}
	}
	for _, row := range testenv.Rows(t, filepath.Join(out, "report", "tables", "comparison.csv")) {
		if row["Ours is"] != "equal" || row["Contradiction"] != "" {
			t.Errorf("beside the paper: %v", row)
		}
	}
}

func TestCaliforniaWithTightCapacities(t *testing.T) {
	wantOutcomes(t, run(t, Solve, california(t), "solve.deviation_percent=0.1", "solve.capacity=[25,125]", "solve.time_limit=3m"), "infeasible 31 62 23")
}

// The small random problems seldom get as far as the tree, the guesses and the restarts.
func TestOneJobRepeatsALongSearch(t *testing.T) {
	options := california(t)
	options.Jobs = 1
	search := func() *store.Cell {
		out := run(t, Solve, options, "vehicle.range_km=100", "solve.deviation_percent=0.1", "solve.capacity=100", "solve.time_limit=5m")
		wantOutcomes(t, out, "34")
		cell, err := store.Read[store.Cell](filepath.Join(out, testenv.Rows(t, filepath.Join(out, "results.csv"))[0]["plan"], "cell.json"))
		testenv.Must(t, err)
		return cell
	}
	first, second := search(), search()
	if first.Nodes < 100 || fmt.Sprint(first.Nodes, first.Events, first.Plan) != fmt.Sprint(second.Nodes, second.Events, second.Plan) {
		t.Errorf("%d nodes and %v, then %d and %v, or another plan", first.Nodes, first.Events, second.Nodes, second.Events)
	}
}

func TestThePapersSeparationNeedsFewerDijkstraCalls(t *testing.T) {
	out := run(t, Solve, california(t), "vehicle.range_km=100", "solve.deviation_percent=10", "solve.capacity=unlimited", "solve.method=[cut-inf,cut-inf-bc1]")
	wantOutcomes(t, out, "26 26")
	rows := testenv.Rows(t, filepath.Join(out, "results.csv"))
	if testenv.Number(t, rows[0]["dijkstra_calls"]) >= testenv.Number(t, rows[1]["dijkstra_calls"]) {
		t.Errorf("%s calls, and B&C-1 %s", rows[0]["dijkstra_calls"], rows[1]["dijkstra_calls"])
	}
}

func TestShippedResultsAreThePapers(t *testing.T) {
	shipped := testenv.Rows(t, "../configs/nordlund-tassiulas-lange.csv")
	for i, want := range testenv.Rows(t, testenv.Data(t, "paper", "results.csv")) {
		for name, value := range want {
			a, errA := strconv.ParseFloat(value, 64)
			if b, errB := strconv.ParseFloat(shipped[i][name], 64); value != shipped[i][name] && (errA != nil || errB != nil || a != b) {
				t.Errorf("row %d: %s is %q, want %q", i+2, name, shipped[i][name], value)
			}
		}
	}
}

func europe(t *testing.T) Options {
	return Options{Config: "../configs/eu.yaml", DataDir: testenv.Data(t, "europe", "extracts")}
}

func TestEuropeFromExtractsAndFromTheTable(t *testing.T) {
	given := []string{"sites=" + testenv.Data(t, "europe", "sites.csv"), "trips=" + testenv.Data(t, "europe", "trips.csv")}
	fromTable := run(t, Solve, europe(t), append(given, "roads={table: "+testenv.Data(t, "europe", "roads.csv")+"}", "solve.deviation_percent=15", "solve.capacity=100")...)
	wantOutcomes(t, fromTable, "269")
	if served := testenv.Rows(t, filepath.Join(fromTable, "results.csv"))[0]["trips_served"]; served != "7486" {
		t.Errorf("%s trips served, want 7486", served)
	}
	a, err := routing.ReadMatrix(filepath.Join(fromTable, "matrix.parquet"))
	testenv.Must(t, err)
	b, err := routing.ReadMatrix(filepath.Join(run(t, Route, europe(t), given...), "matrix.parquet"))
	testenv.Must(t, err)
	slow, long := 0, 0
	for from := range a.IDs() {
		for to := range a.IDs() {
			legA, _ := a.Leg(from, to)
			legB, _ := b.Leg(from, to)
			if math.Abs(legA.Minutes-legB.Minutes) > 0.005*legA.Minutes {
				slow++
			}
			if math.Abs(legA.Km-legB.Km) > 0.005*legA.Km {
				long++
			}
		}
	}
	// The table's times are rounded, so of two equally fast routes it may pick the other one.
	if t.Logf("over 0.5 %%: %d times and %d lengths", slow, long); slow > 0 || long > 10 {
		t.Fail()
	}
}

func TestEuropeSampleResemblesThePapers(t *testing.T) {
	options := europe(t)
	options.Out = t.TempDir()
	run(t, Report, options, "solve.deviation_percent=10", "solve.capacity=unlimited")
	study, err := store.Read[store.Study](store.StudyFile(options.Out))
	testenv.Must(t, err)
	n := study.Networks[0]
	if n.Nodes != 2197 || n.Trips != 7605 || math.Abs(float64(n.Arcs)/789448-1) > 0.1 || math.Abs(float64(n.TripKm.Mean)/552-1) > 0.1 {
		t.Errorf("network %+v", n)
	}
	// Rectangles well inside Portugal, Switzerland, Austria and the Netherlands: west, south, east, north.
	for _, box := range [][4]store.Number{{-9, 38, -7.7, 41}, {7.3, 46.6, 9.3, 47.3}, {13.5, 46.8, 16, 48}, {4.5, 51.6, 5.8, 53}} {
		inside := slices.DeleteFunc(slices.Clone(study.Sites), func(s store.Site) bool { return s.X < box[0] || s.Y < box[1] || s.X > box[2] || s.Y > box[3] })
		if len(inside) == 0 || slices.ContainsFunc(inside, func(s store.Site) bool { return s.Terminal }) {
			t.Errorf("%v should hold stations and no terminal: %v", box, inside)
		}
	}
	again := run(t, Expand, europe(t))
	for _, name := range []string{"sites.csv", "trips.csv"} {
		a, _, errA := store.DigestFile(filepath.Join(options.Out, "inputs", name))
		if b, _, errB := store.DigestFile(filepath.Join(again, "inputs", name)); a != b || errA != nil || errB != nil {
			t.Errorf("the same seed gave another %s: %v %v", name, errA, errB)
		}
	}
}

func TestOtherPeoplesFilesRunByConfigAlone(t *testing.T) {
	for name, trips := range map[string]float64{"ireland": 3540, "chalet": 3} {
		config := testenv.File(t, "study.yaml", strings.ReplaceAll(map[string]string{"ireland": `
roads: {table: DIR/Irish_Highway_Links.csv}
sites: {file: DIR/Irish_Highway_Nodes.csv, kind: both}
trips: {file: DIR/Irish_Highway_Traffic_Flow.xlsx, layout: matrix}
vehicle: {range_km: 200}
solve: {deviation_percent: 10}`, "chalet": `
roads: {matrix: DIR/arcs.csv}
sites: DIR/nodes.csv
trips: DIR/od_pairs.csv
vehicle: {range_km: 300, refuel_minutes: 30}
solve: {deviation_percent: 40, detour_minutes: 45}`}[name], "DIR", testenv.Data(t, name)))
		row := testenv.Rows(t, filepath.Join(run(t, Report, Options{Config: config}), "results.csv"))[0]
		if row["status"] != "optimal" || row["trips_served"] == "0" || testenv.Number(t, row["trips_served"])+testenv.Number(t, row["trips_dropped"]) != trips {
			t.Errorf("%s: %v", name, row)
		}
	}
}
