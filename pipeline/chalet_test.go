package pipeline

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"crslp/internal/testenv"
)

func TestCHALETsSampleAndItsPublishedPlan(t *testing.T) {
	dir := t.TempDir()
	testenv.Must(t, os.CopyFS(dir, os.DirFS(testenv.Data(t, "chalet"))))
	config, err := Init(dir)
	testenv.Must(t, err)
	options := Options{Config: config, Out: t.TempDir()}
	wantOutcomes(t, run(t, Solve, options), "6")
	if status := testenv.Rows(t, filepath.Join(options.Out, "results.csv"))[0]["status"]; status != "optimal" {
		t.Error(status)
	}

	stations := testenv.File(t, "stations.csv", "id\n22\n36\n96\n165\n205\n293\n")
	testenv.Must(t, os.WriteFile(filepath.Join(filepath.Dir(stations), "routes.csv"), []byte("origin,destination,stops\n3,1,96|22|293\n2,5,96|165|36\n0,4,205|293\n"), 0o600))
	_, err = Verify(t.Context(), options, filepath.Dir(stations))
	testenv.Must(t, err)

	testenv.Must(t, Evaluate(t.Context(), options, stations))
	got := ""
	for _, row := range planTable(t, options.Out, "routes.csv") {
		got += fmt.Sprintf("%s %.2f %.2f %.4f %.4f, ", row["stops"], testenv.Number(t, row["km"]), testenv.Number(t, row["minutes"]),
			testenv.Number(t, row["driving_minutes"]), testenv.Number(t, row["charging_minutes"]))
	}
	for _, row := range planTable(t, options.Out, "stations.csv") {
		got += fmt.Sprintf("%.1f ", testenv.Number(t, row["energy"]))
	}
	want := "96|22|293 396.31 520.12 399.6133 120.5034, 96|165|36 350.74 471.76 348.8511 122.9124, 205|293 212.23 260.48 192.4200 68.0630, 208.3 225.0 510.0 252.0 183.3 490.3 "
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
