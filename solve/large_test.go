package solve

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"crslp/internal/testenv"
)

// asLarge makes every problem a large one until the test ends, with excerpts of a few stations and trips.
func asLarge(t *testing.T) {
	saved := largeTuning
	t.Cleanup(func() { largeTuning = saved })
	largeTuning.Stations, largeTuning.FirstTrips, largeTuning.Spread, largeTuning.Near = -1, 3, 3, 2
	largeTuning.FirstTurn, largeTuning.RepairTurn, largeTuning.Repairs = 3*time.Millisecond, 3*time.Millisecond, 5
}

func TestExcerptsAndBandsEncloseTheOptimum(t *testing.T) {
	asLarge(t)
	var feasible, planned, met int
	for seed := range *seeds / 3 {
		p := extendedProblem(t, seed*2) // those that do not split, and so can be enumerated
		want := enumerate(p)
		c, err := p.survey(t.Context(), 1)
		testenv.Must(t, err)
		if dropped := translated(t, p).droppedTrips(); !slices.Equal(c.dropped, dropped) {
			t.Fatalf("seed %d: drops %v, want %v", seed, c.dropped, dropped)
		}
		ctx, stop := context.WithCancel(t.Context())
		l := c.newLedger(stop)
		l.begin(Options{})
		b, planner := &bounder{ledger: l}, l.newPlanner(Options{Seed: seed}, 0)
		for b.round(ctx, 1) {
		}
		for b.close(); planner.rounds < 3 && ctx.Err() == nil; {
			planner.round(ctx, 1)
		}
		stop()
		result, err := l.result()
		testenv.Must(t, err)
		if math.IsNaN(want) {
			continue // any plan would have failed Verify
		}
		low, high := result.Bound, result.Objective
		if result.Plan == nil {
			high = math.Inf(1)
		} else if planned++; p.Budget != nil {
			low, high = high, low
		}
		if feasible++; result.Status == Infeasible || low > want*(1+1e-6)+1e-9 || high < want*(1-1e-6)-1e-9 {
			t.Fatalf("seed %d: %s with %g, bound %g; the optimum is %g", seed, result.Status, result.Objective, result.Bound, want)
		}
		if result.Bound > 0 && math.Abs(result.Bound-want) < 1e-6*want {
			met++
		}
	}
	if 10*planned < 8*feasible || 5*met < feasible {
		t.Errorf("of %d feasible problems, %d got a plan and %d a bound at the optimum", feasible, planned, met)
	}
}

func TestALargeProblemSplitsAndKeepsItsStart(t *testing.T) {
	asLarge(t)
	largeTuning.FirstTurn, largeTuning.RepairTurn = 50*time.Millisecond, 50*time.Millisecond
	p := parallelStations([]float64{10, 10, 10, 10, 10}, []float64{25, 1, 1, 1, 1})
	p.Split = true
	first := wantOptimum(t, "29 on stations of 10", p, Options{Jobs: 2}, 3)
	over, stop := context.WithCancel(t.Context())
	stop()
	if again, err := Solve(over, p, Options{Starts: []*Plan{first.Plan}}); err != nil || again.Objective != 3 || len(again.Plan.Parts) < 3 {
		t.Errorf("with no time left: %+v, %v", again, err)
	}
	if p.Split = false; wantOptimum(t, "whole", p, Options{Jobs: 1}, math.NaN()).Status != Infeasible {
		t.Error("a trip larger than every station was served")
	}
}
