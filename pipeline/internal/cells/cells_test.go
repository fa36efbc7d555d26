package cells

import (
	"fmt"
	"strings"
	"testing"

	"crslp/internal/store"
	"crslp/internal/testenv"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/studytest"
)

func solved(t *testing.T, in *prepare.Instance) *Grid {
	t.Helper()
	g, err := Open(in, Settings{Saved: func(*store.Cell, bool) error { return nil }})
	testenv.Must(t, err)
	crashes, err := g.Solve(t.Context())
	testenv.Must(t, err)
	testenv.Must(t, crashes)
	return g
}

func TestACellIsSolvedAgainOnlyWhenItsProblemChanges(t *testing.T) {
	dir := t.TempDir()
	for _, c := range []struct{ change, want string }{
		{"name=first", "[0] 2"},
		{"name=second", "[] 2"},
		{"trips.csv:\nfrom,to,demand\nA,B,2\nB,A,4\n", "[0] 2"},
		{"sites.csv:\nid,kind,cost\nA,terminal,\nB,terminal,\nM,station,3\nN,station,4\n", "[0] 3"},
	} {
		in, err := studytest.Prepare(t, dir, c.change)
		testenv.Must(t, err)
		if g := solved(t, in); fmt.Sprint(g.Pending, g.Results()[0].Objective) != c.want {
			t.Errorf("%q: solved %v for %v, want %s", c.change, g.Pending, g.Results()[0].Objective, c.want)
		}
	}
}

func TestManyDroppedTripsAreExplained(t *testing.T) {
	for change, want := range map[string]string{
		"vehicle.range_km=50":       "gaps are longer than the range allows",
		"vehicle.refuel_minutes=60": "refuelling counts",
		"roads.table.directed=true": "1 of 2 trips, with 60 % of the demand, are dropped, since no choice of stations can serve them. The likeliest cause: no road joins",
	} {
		in := studytest.Instance(t, change)
		foreseen, err := Foresee(t.Context(), in)
		testenv.Must(t, err)
		for _, warnings := range []string{fmt.Sprint(foreseen), fmt.Sprint(solved(t, in).Notices())} {
			if !strings.Contains(warnings, "WARNING") || !strings.Contains(warnings, want) {
				t.Errorf("%s: %s", change, warnings)
			}
		}
	}
}

func TestATripLargerThanEveryStationIsNamed(t *testing.T) {
	in := studytest.Instance(t, "solve.capacity=2.5")
	foreseen, err := Foresee(t.Context(), in)
	testenv.Must(t, err)
	for _, text := range []string{fmt.Sprint(foreseen), solved(t, in).Results()[0].Note} {
		if !strings.Contains(text, "trips.csv:3) has a demand of 3") || strings.Contains(text, "trips.csv:2") {
			t.Errorf("got %s", text)
		}
	}
}
