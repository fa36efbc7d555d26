package export

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"crslp/internal/progress"
	"crslp/internal/store"
	"crslp/internal/testenv"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/studytest"
)

func TestAStoredCellIsWrittenOut(t *testing.T) {
	in, log := studytest.Instance(t), new(strings.Builder)
	in.Log = progress.New(log)
	grid, err := cells.Open(prepare.Family{in}, cells.Settings{Saved: PlanTables})
	testenv.Must(t, err)
	_, err = grid.Solve(t.Context())
	testenv.Must(t, err)
	dir := grid.Results()[0].Dir()
	station, route := testenv.Rows(t, in.Path(dir, "stations.csv"))[0], testenv.Rows(t, in.Path(dir, "routes.csv"))[1]
	// Both trips stop at N, the cheaper station, after 42 km.
	if got := fmt.Sprintln(station["id"], station["load"], station["refuelled_km"], route["stops"], route["km"], route["direct_km"], route["limit"]); got != "N 5 210 N 84 80 88\n" {
		t.Errorf("got %s", got)
	}
	testenv.Must(t, GeoJSON(t.Context(), in, grid.Results()))
	if text, _ := os.ReadFile(in.Path(dir, "routes.geojson")); !strings.Contains(string(text), "[[0,0],[0.35,0.1],[0.7,0]]") {
		t.Errorf("routes %s", text)
	}
	for range 2 {
		testenv.Must(t, Study(t.Context(), grid, "test"))
	}
	study, err := store.Read[store.Study](store.StudyFile(in.Root))
	testenv.Must(t, err)
	if study.Subgraphs[0].Stations.Mean != 2 || len(study.Roads) != 4 || !strings.Contains(fmt.Sprint(study.Notices), "60 km/h") || !strings.Contains(log.String(), "subgraphs range100_dev10: reused") {
		t.Errorf("%+v\n%s", study, log)
	}
}

func TestALineIsCutAtTheAntimeridian(t *testing.T) {
	if got := fmt.Sprint(cutAtAntimeridian(orb.LineString{{179, 0}, {-177, 4}})); got != "[[[179 0] [180 1]] [[-180 1] [-177 4]]]" {
		t.Error(got)
	}
}
