package solve

import (
	"fmt"
	"io"
	"math"
	"slices"
	"testing"

	"crslp/internal/testenv"
)

func TestAnEarlyPhaseGivesWayToTheLaterOnes(t *testing.T) {
	// Station 0 serves 10. Station 1 serves 9, and with station 2 a trip of 50 as well.
	p := unitProblem(9, 3, [][2]int32{{3, 0}, {0, 4}, {5, 1}, {1, 6}, {7, 1}, {1, 2}, {2, 8}})
	p.Budget = new(0.0)
	for q, demand := range []float64{10, 9, 50} {
		p.Trips = append(p.Trips, Trip{Origin: 3 + 2*q, Destination: 4 + 2*q, Demand: demand, Limit: 9})
	}
	phases, err := SolvePhases(t.Context(), p, []float64{1, 2, 3}, Options{Jobs: 1})
	testenv.Must(t, err)
	got := ""
	for _, phase := range phases {
		got += fmt.Sprintln(phase.Plan.Built, phase.Objective, phase.Bound, phase.Free, phase.Status)
	}
	// In turn they would serve 10, 19 and 69.
	if want := "[1] 9 10 10 feasible\n[1 2] 59 59 59 optimal\n[0 1 2] 69 69 69 optimal\n"; got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestPhasesNestAndKeepTheFreeBounds(t *testing.T) {
	cases, best := 0, 0
	for seed := range *seeds / 6 {
		p := extendedProblem(t, seed)
		if !p.partial() {
			continue
		}
		last := *slices.DeleteFunc([]*float64{p.Budget, p.Target}, func(goal *float64) bool { return goal == nil })[0]
		goals := []float64{last / 3, last * 2 / 3, last}
		phases, err := SolvePhases(t.Context(), p, goals, Options{Jobs: 1})
		testenv.Must(t, err)
		problems, _ := p.phases(goals)
		var earlier *Plan
		total := 0.0
		for i, phase := range phases {
			free := referenceOptimum(t, problems[i])
			if total += phase.Objective; phase.Plan == nil {
				if total = math.NaN(); !math.IsNaN(free) {
					t.Fatalf("seed %d: phase %d has no plan", seed, i)
				}
				continue
			}
			_, err := Verify(problems[i], phase.Plan)
			if near := func(value float64) bool { return math.Abs(value-free) <= 1e-6*free+1e-7 }; err != nil || !near(phase.Bound) || !near(phase.Free) || !keeps(p, phase.Plan, earlier) ||
				(phase.Status == Optimal && !near(phase.Objective)) {
				t.Fatalf("seed %d, phase %d: %+v, %v; the free optimum is %g", seed, i, phase.Result, err, free)
			}
			earlier = phase.Plan
		}
		if !math.IsNaN(total) {
			joint := byCBC(t, func(w io.Writer) error { return WritePhasesMPS(t.Context(), w, p, goals) })
			if cases++; math.Abs(total-joint) <= 1e-6*joint+1e-6 {
				best++
			} else if (total > joint) == (p.Budget != nil) {
				t.Fatalf("seed %d: the phases add up to %g, which beats their joint optimum of %g", seed, total, joint)
			}
		}
	}
	if enoughSeeds() && 10*best < 9*cases {
		t.Errorf("only %d of %d chains reach the joint optimum", best, cases)
	}
}

func TestOutagesRerouteWhatTheyCan(t *testing.T) {
	// Stations of 5, 4 and 3 carry 5, 3 and 2. Whole trips lose more than split ones, which lose what exceeds the capacity left.
	for split, want := range map[bool]string{false: "[{0 5 5} {1 2 2} {2 2 2}]", true: "[{0 3 3} {1 2 2} {2 1 1}]"} {
		p := parallelStations([]float64{5, 4, 3}, []float64{5, 3, 2})
		p.Split = split
		outages, err := Outages(t.Context(), p, wantOptimum(t, "three stations", p, Options{}, 3).Plan, Options{})
		for i := range outages {
			outages[i].Lost, outages[i].AtLeast = math.Round(1e6*outages[i].Lost)/1e6, math.Round(1e6*outages[i].AtLeast)/1e6
		}
		if got := fmt.Sprint(outages); err != nil || got != want {
			t.Errorf("split %v: %s, %v; want %s", split, got, err, want)
		}
	}
}

// keeps reports that a plan has the stations of an earlier one, which may be nil, at least as large.
func keeps(p *Problem, later, earlier *Plan) bool {
	return earlier == nil || !slices.ContainsFunc(earlier.Built, func(v int) bool { return p.ranksIn(later)[v] < p.ranksIn(earlier)[v] })
}
