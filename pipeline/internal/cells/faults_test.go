package cells

import (
	"slices"
	"testing"

	"crslp/internal/store"
	"crslp/internal/testenv"
	"crslp/pipeline/internal/studytest"
)

const corridorByM = `line.geojson:
{"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [0.7, 0]]}}]}`

func TestNoBoundIsSharedWithACellWhoseCorridorAsksLess(t *testing.T) {
	// With a capacity of 30 the corridor needs M. With 8 no station counts for it, and the cheaper N will do.
	in := studytest.Instance(t, corridorByM, "corridors={file: line.geojson, every_km: 50, least_capacity: 15}", "solve.capacity=[30,8]")
	cells := solved(t, in).Results()
	if cells[0].Objective != 3 || cells[1].Objective != 2 {
		t.Errorf("the cells cost %v and %v, want 3 and 2", cells[0].Objective, cells[1].Objective)
	}
	cells[1].Revision, cells[1].Shared = 2, true
	testenv.Must(t, store.Write(cells[1].CellFile(in.Root), cells[1]))
	if pending := solved(t, in).Pending; !slices.Equal(pending, []int{1}) {
		t.Errorf("of a release that could share such a bound, %v are solved again", pending)
	}
}

func TestAStationForBothSidesMustBeTwiceAsLarge(t *testing.T) {
	sites := "sites.csv:\nid,kind,cost,lat,lon,sides\nA,terminal,,0,0,\nB,terminal,,0,0.7,\nM,station,3,0,0.35,both\nN,station,2,0.1,0.35,\n"
	rule := "corridors={file: line.geojson, every_km: 50, least_capacity: 15, side: right}"
	cells := solved(t, studytest.Instance(t, corridorByM, sites, rule, "solve.capacity=[30,29.9]")).Results()
	if cells[0].Objective != 3 || cells[1].Objective != 2 {
		t.Errorf("the cells cost %v and %v; M should count with a capacity of 30, and not with less", cells[0].Objective, cells[1].Objective)
	}
}

func TestToursThatSplitAndCannotFitAreInfeasible(t *testing.T) {
	in := studytest.Instance(t, "trips={file: trips.csv, return: true, dwell_minutes: 5}", "vehicle.stop_minutes=1", "solve.split=true", "solve.capacity=1")
	if cell := solved(t, in).Results()[0]; cell.Status != "infeasible" || cell.Note == "" {
		t.Errorf("%s: %s", cell.Status, cell.Note)
	}
}
