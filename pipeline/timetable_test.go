package pipeline

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"crslp/internal/testenv"
)

// The optima are those that HiGHS proves on a model of its own.
func TestAnnArborFromItsTable(t *testing.T) {
	options := Options{Config: testenv.File(t, "study.yaml", fmt.Sprintf(
		"sites: {file: %q, cost: 200}\ntrips: {file: %q, layout: tours, timetable: true}\n"+
			"vehicle: {battery: {kwh: [300, 200], kwh_per_km: 1.5, charger_kw: 300}}\nsizes: {chargers: {cost: 150}}",
		testenv.Data(t, "ann-arbor", "sites.csv"), testenv.Data(t, "ann-arbor", "tours.csv")))}
	out := run(t, Solve, options)
	wantOutcomes(t, out, "350 2800")
	if dropped := planTable(t, out, "dropped.csv"); len(dropped) != 5 {
		t.Errorf("dropped %v", dropped)
	}
	wantOutcomes(t, run(t, Solve, options, "vehicle.battery.kwh=200", "vehicle.battery.charger_kw=150"), "2800")
}

func TestAnnArborFromItsFeed(t *testing.T) {
	config, err := InitFromFeed(testenv.Data(t, "ann-arbor", "gtfs.zip"), t.TempDir())
	testenv.Must(t, err)
	legs := planTable(t, run(t, Solve, Options{Config: config}, "trips.date=2022-02-01"), "routes.csv")
	km, blocks := 0.0, map[string]bool{}
	for _, leg := range legs {
		km += testenv.Number(t, leg["direct_km"])
		blocks[leg["tour"]] = true
	}
	// The table was made from the feed by other code.
	if len(blocks) != 83 || math.Abs(km/8632-1) > 0.005 {
		t.Errorf("%d blocks drive %g km, want 83 and 8,632", len(blocks), km)
	}
	out := run(t, Solve, Options{Config: config}, "trips.depot={lat: 42.26, lon: -83.75}")
	if row := testenv.Rows(t, filepath.Join(out, "results.csv"))[0]; row["status"] != "optimal" || testenv.Number(t, row["energy"]) < 10_000 {
		t.Errorf("with a depot %v", row)
	}
}

func TestAWorkbooksTimesAreRead(t *testing.T) {
	midnight := time.Date(2031, 3, 4, 0, 0, 0, 0, time.UTC)
	for name, cellOf := range map[string]func(minutes time.Duration) any{
		"dates": func(minutes time.Duration) any { return midnight.Add(minutes * time.Minute) },
		"times": func(minutes time.Duration) any { return minutes * time.Minute },
	} {
		book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "tours.xlsx")
		for i, row := range [][]any{
			{"tour", "site", "arrival", "departure", "km"},
			{"a", "A", nil, cellOf(400)}, {"a", "B", cellOf(500), cellOf(531), 100}, {"a", "A", cellOf(630), nil, 30},
		} {
			testenv.Must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row))
		}
		testenv.Must(t, book.SaveAs(path))
		out := run(t, Solve, Options{Config: testenv.File(t, "study.yaml", fmt.Sprintf(
			"sites: %s\ntrips: {file: %s, layout: tours, timetable: true}\nvehicle: {battery: {kwh: 100, kwh_per_km: 1, charger_kw: 90}, start_percent: 100, reserve_percent: 0}",
			testenv.File(t, "sites.csv", "id,kind\nA,both\nB,both\n"), path))})
		if charge := planTable(t, out, "charging.csv")[0]; charge["start"] != "08:21:00" || charge["end"] != "08:51:00" {
			t.Errorf("%s: %v", name, charge)
		}
	}
}
