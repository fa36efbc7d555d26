package report

import (
	"math"
	"strings"
	"testing"

	"crslp/internal/store"
)

func TestAnUnprovenPlanIsSetAgainstItsBound(t *testing.T) {
	cell := &store.Cell{Status: "feasible", Objective: 120, Cost: 120, Bound: 100, Plan: &store.Plan{}}
	cell.Budget, cell.FreeObjective = store.Number(math.NaN()), store.Number(math.NaN())
	want := "none can cost less than 100, so this one is at most 20"
	if got := (&results{Study: &store.Study{}}).quality(cell); !strings.Contains(got, want) {
		t.Errorf("got %q, want %q in it", got, want)
	}
}
