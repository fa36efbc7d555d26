package solve

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"crslp/internal/testenv"
	"crslp/solve/internal/model"
	"crslp/solve/internal/portfolio"
	"crslp/solve/internal/shared/worker"
	"crslp/solve/internal/workers/lns"
)

// withSmallSamples makes every problem one with many pairs until the test ends, with samples of a few stations and trips.
func withSmallSamples(t *testing.T) {
	sizes, tuning := portfolio.Large, lns.Tuning
	t.Cleanup(func() { portfolio.Large, lns.Tuning = sizes, tuning })
	portfolio.Large.ManyPairs = 0
	lns.Tuning.FirstTrips, lns.Tuning.Spread, lns.Tuning.Near = 3, 3, 2
	lns.Tuning.FirstWork, lns.Tuning.RepairWork, lns.Tuning.Repairs = 500, 500, 5
}

// asLarge also leaves the trips unlisted.
func asLarge(t *testing.T) {
	withSmallSamples(t)
	portfolio.Large.ListedStations = -1
}

// forWork ends a run after so much, and runs only the workers named, if any are.
func forWork(work worker.Work, only ...string) steering {
	return steering{Settings: portfolio.Settings{Work: work, Only: only}}
}

// wantEnclosed fails unless the plan and the bound lie on their sides of the optimum, which is NaN if there is no plan.
func wantEnclosed(t *testing.T, name string, p *Problem, result *Result, want float64) {
	t.Helper()
	if math.IsNaN(want) {
		return // any plan would have failed Verify
	}
	low, high := result.Bound, result.Objective
	if result.Plan == nil {
		high = math.Inf(1)
	}
	if p.Budget != nil {
		low, high = result.Objective, result.Bound
	}
	if result.Status == Infeasible || low > want*(1+1e-6) || high < want*(1-1e-6) {
		t.Fatalf("%s: %s with %.15g, bound %.15g; the optimum is %.15g", name, result.Status, result.Objective, result.Bound, want)
	}
}

func TestSamplesAndBendersCutsEncloseTheOptimumOnOneCore(t *testing.T) {
	asLarge(t)
	var feasible, planned, met int
	for seed := range *seeds / 3 {
		p := extendedProblem(t, seed*2) // those that do not split, and so can be enumerated
		want := enumerate(p)
		result, err := solve(t.Context(), p, Options{Method: Auto, Jobs: 1, Seed: seed}, forWork(10_000))
		testenv.Must(t, err)
		if dropped := translated(t, p).Dropped; !slices.Equal(result.Dropped, dropped) {
			t.Fatalf("seed %d: drops %v, want %v", seed, result.Dropped, dropped)
		}
		wantEnclosed(t, fmt.Sprint("seed ", seed), p, result, want)
		if math.IsNaN(want) {
			continue
		}
		feasible++
		if result.Plan != nil {
			planned++
		}
		if result.BoundBy == portfolio.Benders && math.Abs(result.Bound-want) < 1e-6*want {
			met++
		}
	}
	if enoughSeeds() && (10*planned < 8*feasible || 10*met < feasible) {
		t.Errorf("of %d feasible problems, %d got a plan and %d a bound at the optimum", feasible, planned, met)
	}
}

func TestUnlistedTripsAreCoveredAtTheOptimum(t *testing.T) {
	asLarge(t)
	for seed := range *seeds / 5 {
		p := randomMap(t, seed)
		p.Trips = p.Trips[:4]
		p.Budget = nil
		for v := range p.Stations {
			p.Stations[v].Capacity = math.Inf(1)
		}
		wantOptimum(t, fmt.Sprint("seed ", seed), p, Options{Jobs: 1 + int(seed%2), Seed: seed}, bruteForce(p))
	}
}

func TestALargeProblemSplitsAndKeepsItsStart(t *testing.T) {
	asLarge(t)
	p := parallelStations([]float64{10, 10, 10, 10, 10}, []float64{25, 1, 1, 1, 1})
	p.Split = true
	first := wantOptimum(t, "29 on stations of 10", p, Options{Jobs: 2}, 3)
	over, stop := context.WithCancel(t.Context())
	stop()
	if again, err := solve(over, p, Options{Method: Auto, Starts: []*Plan{first.Plan}}, steering{whole: over}); err != nil || again.Objective != 3 || len(again.Plan.Parts) < 3 {
		t.Errorf("with no time left: %+v, %v", again, err)
	}
	p.Split = false
	if wantOptimum(t, "whole", p, Options{Jobs: 1}, math.NaN()).Status != Infeasible {
		t.Error("a trip larger than every station was served")
	}
}

func TestALargeProblemEndsAtItsDeadlineWithItsPlanAndBound(t *testing.T) {
	asLarge(t)
	// The sum of the loads fits two stations, so no bound on sums proves that it takes three.
	p := parallelStations([]float64{4.5, 4.5, 4.5, 4.5}, []float64{3, 3.1, 2.9})
	for _, jobs := range []int{1, 2} {
		ctx, stop := context.WithTimeout(t.Context(), time.Second)
		result, err := Solve(ctx, p, Options{Jobs: jobs})
		stop()
		testenv.Must(t, err)
		got := fmt.Sprintln(result.Status, result.Objective, result.Bound, result.PlanBy, result.BoundBy, len(result.Workers))
		if got != "feasible 3 2 lns benders 2\n" {
			t.Errorf("%d jobs: %s", jobs, got)
		}
	}
	over, stop := context.WithCancel(t.Context())
	stop()
	p.Budget = new(1.0)
	if result, err := solve(over, p, Options{Method: Auto}, steering{whole: over}); err != nil || result.Status != Unknown || result.Bound != 9 {
		t.Errorf("with no time at all: %+v, %v", result, err)
	}
}

func TestALargeProblemRepeatsExactlyOnOneCore(t *testing.T) {
	asLarge(t)
	for seed := range uint64(40) {
		var results [2]*Result
		for i := range results {
			var err error
			results[i], err = solve(t.Context(), extendedProblem(t, seed), Options{Method: Auto, Jobs: 1}, forWork(10_000))
			testenv.Must(t, err)
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			t.Fatalf("seed %d: %+v, then %+v", seed, results[0], results[1])
		}
	}
}

func TestTheFaultsOfLargeProblemsStayMended(t *testing.T) {
	asLarge(t)
	lns.Tuning.FirstTrips = 4 // enlarged trips would not pair up at a station
	sized := parallelStations(slices.Repeat([]float64{math.Inf(1)}, 6), []float64{5, 5, 5, 5})
	sized.Sizes = slices.Repeat([][]Size{{{0, 0}, {10, 5}}}, 6)
	wantOptimum(t, "a size with no capacity", sized, Options{Jobs: 1}, 12)

	for _, dear := range []float64{1e9, 1e12, 1e15} {
		p := separateTrips([]float64{1, 1, dear, dear}, [][]int32{{0, 2}, {1, 3}}, []float64{1, 1})
		wantOptimum(t, fmt.Sprint("two stations of ", dear), p, Options{Jobs: 1}, 2)
	}

	light := separateTrips([]float64{1, 1, 1, 1}, [][]int32{{0}, {1}, {2}, {3}}, []float64{4e6, 1, 1, 1})
	light.Budget = new(10.0)
	if result := wantOptimum(t, "three light trips", light, Options{Jobs: 1}, 4e6+3); result.Objective != 4e6+3 {
		t.Errorf("optimal with %f", result.Objective)
	}
}

func TestBendersCutsPriceFurtherCapacityAtItsRate(t *testing.T) {
	asLarge(t)
	// One station of the large size takes all 40, for 1 + 4. Four small ones would cost 8.
	p := parallelStations(slices.Repeat([]float64{math.Inf(1)}, 5), slices.Repeat([]float64{5}, 8))
	p.Sizes = slices.Repeat([][]Size{{{10, 1}, {40, 4}}}, 5)
	result, err := solve(t.Context(), p, Options{Method: Auto, Jobs: 1}, forWork(0, portfolio.Benders))
	if err != nil || result.Bound != 5 {
		t.Errorf("%+v, %v; want the bound 5", result, err)
	}
}

func TestASubproblemThatContradictsItselfIsAnError(t *testing.T) {
	asLarge(t)
	tr, err := parallelStations([]float64{2, 2, 2}, []float64{1, 1, 1}).translate(t.Context(), 1, model.Layout{Unlisted: true})
	testenv.Must(t, err)
	ctx, solved := context.WithCancel(t.Context())
	r := &run{tr, model.NewRecord(tr.Instance, solved), t.Context()}
	wrong := func(ctx context.Context, _ *worker.Task, sub *lns.Subproblem, record *model.Record, _ uint64) {
		portfolio.Solve(ctx, sub.In, record, portfolio.Settings{Jobs: 1})
		record.Inherit(99)
	}
	lns.Solver(wrong).Sample(ctx, &worker.Task{Scheduler: worker.Alone{}, In: tr.Instance, Record: r.record, Cores: 1})
	_, err = r.result(true)
	testenv.WantError(t, err, "contradicts itself", "in a subproblem", "beats the bound")
}
