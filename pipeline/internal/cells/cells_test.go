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
	g, err := Open(prepare.Family{in}, Settings{Saved: func(*prepare.Instance, *store.Cell, bool) error { return nil }})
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

func TestOnlyCellsThatAnEarlierFaultCouldTouchAreSolvedAgain(t *testing.T) {
	costs := func(m, n string) string {
		return fmt.Sprintf("sites.csv:\nid,kind,cost\nA,terminal,\nB,terminal,\nM,station,%s\nN,station,%s\n", m, n)
	}
	asItIs := func(*store.Cell) {}
	for _, c := range []struct {
		change string
		edit   func(*store.Cell)
		again  bool
	}{
		{"name=plain", asItIs, false},
		{"solve.serve_percent=50", asItIs, false},
		{"solve.serve_percent=50", func(c *store.Cell) { c.Events["exact_routings"] = 1 }, true},
		{"solve.serve_percent=50", func(c *store.Cell) { c.Shared = true }, true},
		{"solve.split=true", func(c *store.Cell) { c.Status = "feasible" }, true},
		{"sizes=[{capacity: 1, cost: 1}]", asItIs, true},
		{costs("1", "1e12"), asItIs, true},
		{costs("1", "3.14159265"), asItIs, true},
	} {
		in := studytest.Instance(t, c.change)
		cell := solved(t, in).Results()[0]
		cell.Revision = 1
		c.edit(cell)
		testenv.Must(t, store.Write(cell.CellFile(in.Root), cell))
		if again := len(solved(t, in).Pending) > 0; again != c.again {
			t.Errorf("%q: solved again: %t", c.change, again)
		}
	}
}

func TestTheRemedyOfAnInfeasibleCellDoes(t *testing.T) {
	changes := []string{"trips.csv:\nfrom,to,demand\nA,B,5.2\nB,A,5.2741\n", "solve.deviation_percent=1"}
	note := solved(t, studytest.Instance(t, append(changes, "sizes=[{capacity: 10, cost: 1}]")...)).Results()[0].Note
	if !strings.Contains(note, "by 0.475 would do") {
		t.Errorf("note %q", note)
	}
	cell := solved(t, studytest.Instance(t, append(changes, "sizes=[{capacity: 10.475, cost: 1}]")...)).Results()[0]
	if cell.Status != "optimal" {
		t.Errorf("with the remedy: %s", cell.Status)
	}
}

func TestEachPhaseIsStoredAsItsSearchEnds(t *testing.T) {
	in := studytest.Instance(t, "solve.capacity=3", "solve.serve_percent=[40,100]", "solve.nested=true")
	var saved []string
	g, err := Open(prepare.Family{in}, Settings{Saved: func(_ *prepare.Instance, cell *store.Cell, _ bool) error {
		saved = append(saved, fmt.Sprint(cell.Objective, cell.Finished, cell.PlanBy != "" && len(cell.Workers) > 0))
		return nil
	}})
	testenv.Must(t, err)
	_, err = g.Solve(t.Context())
	testenv.Must(t, err)
	// First each phase's free plan, then the first plans that nest, then the result.
	if got := strings.Join(saved, ", "); got != "2 false true, 5 false true, 2 false true, 5 false true, 2 true true, 5 true true" {
		t.Errorf("saved %s", got)
	}
}
