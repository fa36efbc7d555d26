package solve

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/internal/testenv"
)

func withCovers(p *Problem, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 47))
	for range min(len(p.Stations), 1+random.IntN(4)) {
		var cover Cover
		for range 1 + random.IntN(4) {
			need := Need{Station: random.IntN(len(p.Stations))}
			if menu := p.menu(need.Station); len(menu) > 0 && random.IntN(2) == 0 {
				need.Capacity = menu[random.IntN(len(menu))].Capacity
			}
			cover = append(cover, need)
		}
		p.Covers = append(p.Covers, cover)
	}
	if seed%7 == 0 {
		p.Trips, p.Worth, p.Target = nil, nil, nil
	}
	return p
}

func TestCoversEqualCBC(t *testing.T) {
	idle := 0
	for seed := range *seeds / 3 {
		p := withCovers(extendedProblem(t, seed), seed)
		want := byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) })
		for _, options := range []Options{{Jobs: 1 + int(seed/24%2)}, {Jobs: 1, Without: []string{"local-search"}}} {
			result := wantOptimum(t, fmt.Sprint("seed ", seed), p, options, want)
			if result.Plan != nil && slices.ContainsFunc(result.Plan.Built, func(v int) bool { return result.Audit.Loads[v] == 0 && !p.Stations[v].Required }) {
				idle++
			}
		}
		t.Run(fmt.Sprint("large ", seed), func(t *testing.T) {
			asLarge(t)
			result, err := solve(t.Context(), p, Options{Method: Auto, Jobs: 1}, forWork(5000))
			testenv.Must(t, err)
			wantEnclosed(t, "large", p, result, want)
		})
	}
	if idle < int(*seeds/20) {
		t.Errorf("only %d plans have a station for a cover alone", idle)
	}
}

func TestVerifyRefusesAStationJustTooSmallForItsCover(t *testing.T) {
	p, plan := onTheBrink()
	p.Covers = []Cover{{{3, 0}, {2, 20}}}
	_, err := Verify(p, plan)
	testenv.Must(t, err)
	p.Covers[0][1].Capacity = 20.0001
	_, err = Verify(p, plan)
	testenv.WantError(t, err, "cover 0")
}

func TestYearsEqualCBC(t *testing.T) {
	dearer := 0
	for seed := range *seeds / 6 {
		random := rand.New(rand.NewPCG(seed, 53))
		last := extendedProblem(t, seed)
		last.Worth = nil
		var years []Year
		for i, discount := range []float64{1, 0.7, 0.5} {
			p, demand := *last, 0.0
			p.Trips = slices.Clone(last.Trips)
			for q := range p.Trips {
				p.Trips[q].Demand *= []float64{0.25, 0.5, 1}[random.IntN(i+1)]
				demand += p.Trips[q].Demand
			}
			p.Trips = p.Trips[min(random.IntN(3), len(p.Trips)-1):]
			if p.Target != nil {
				p.Target = new(demand / 4)
			}
			years = append(years, Year{&p, discount})
		}
		schedule, err := SolveYears(t.Context(), years, Options{Jobs: 1})
		testenv.Must(t, err)
		want := byCBC(t, func(w io.Writer) error { return WriteYearsMPS(t.Context(), w, years) })
		if slices.ContainsFunc(schedule.Years, func(year Phase) bool { return year.Plan == nil }) {
			if !math.IsNaN(want) {
				t.Fatalf("seed %d: a year has no plan, but CBC finds %g", seed, want)
			}
			continue
		}
		if !(math.Abs(schedule.Sum-want) <= 1e-5*want+1e-7) || schedule.Bound != schedule.Sum {
			t.Fatalf("seed %d: %g with the bound %g, want %g", seed, schedule.Sum, schedule.Bound, want)
		}
		if slices.ContainsFunc(schedule.Years, func(year Phase) bool { return year.Objective != year.Free }) {
			dearer++
		}
	}
	if dearer < int(*seeds/100) {
		t.Errorf("nesting cost something in only %d schedules", dearer)
	}
}

func TestABudgetThatJustPaysForTheCoversIsEnough(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 67))
		p := parallelStations(slices.Repeat([]float64{1}, 12), nil)
		for v := range p.Stations {
			p.Stations[v].Cost = 5e6 + float64(random.IntN(9))
			p.Covers = append(p.Covers, Cover{{Station: v}, {Station: (v + 1) % 12}, {Station: random.IntN(12)}})
		}
		least := math.Inf(1)
		for set := range 1 << 12 {
			plan := &Plan{}
			for v := range p.Stations {
				plan.Built = append(plan.Built, []int{v}[:set>>v&1]...)
			}
			if audit, err := Verify(p, plan); err == nil {
				least = min(least, audit.Cost)
			}
		}
		p.Budget = new(least)
		wantOptimum(t, fmt.Sprint("seed ", seed), p, Options{Jobs: 1}, 0)
		p.Budget = new(least - 1)
		wantOptimum(t, fmt.Sprint("seed ", seed, ", one less"), p, Options{Jobs: 1}, math.NaN())
	}
}
