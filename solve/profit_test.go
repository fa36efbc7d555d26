package solve

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/internal/testenv"
)

// withProfit lets about as much be earned as the stations cost. For some seeds a trip earns by its worth.
func withProfit(p *Problem, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 61))
	cost, worth := 1.0, 0.0
	for _, station := range p.Stations {
		cost += station.Cost
	}
	for q := range p.Trips {
		worth += p.worth(q)
	}
	p.Charge, p.Earnings = 0.125, make([]float64, len(p.Trips))
	for q := range p.Trips {
		p.Earnings[q] = p.Charge * cost * p.worth(q) / max(worth, 1)
		if seed%5 < 3 {
			p.Earnings[q] *= float64(random.IntN(4))
		}
	}
	return p
}

// withQuotas has limits that some choice of stations just meets.
func withQuotas(p *Problem, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 67))
	for range 1 + random.IntN(2) {
		quota, sum, countsCost := Quota{Most: math.Inf(1)}, 0.0, random.IntN(2) == 0
		for v, station := range p.Stations {
			term := Term{v, slices.Repeat([]float64{1}, max(1, len(p.menu(v))))}
			for k := 0; k < len(term.Amounts) && countsCost; k++ {
				term.Amounts[k] = station.Cost
				if len(p.menu(v)) > 0 {
					term.Amounts[k] += p.menu(v)[k].Cost
				}
			}
			if random.IntN(2) == 0 {
				quota.Terms = append(quota.Terms, term)
				sum += float64(random.IntN(2)) * term.Amounts[0]
			}
		}
		if countsCost || random.IntN(2) == 0 {
			quota.Most = sum
		} else {
			quota.Least = sum
		}
		p.Quotas = append(p.Quotas, quota)
	}
	return p
}

// bestByCBC is the objective as a Result has it.
func bestByCBC(t *testing.T, p *Problem, write func(io.Writer) error) float64 {
	if p.goal().Maximises() {
		return -leastByCBC(t, write)
	}
	return leastByCBC(t, write)
}

func isNear(got, want float64) bool { return math.Abs(got-want) <= 1e-5*(1+math.Abs(want)) }

func TestProfitsAndQuotasEqualCBC(t *testing.T) {
	seen := map[string]int{}
	for seed := range *seeds / 3 {
		p := extendedProblem(t, seed)
		switch seed % 7 {
		case 0:
			p = withProfit(randomTimetable(seed), seed)
		case 1:
			p = withQuotas(p, seed)
		case 2, 3:
			p = withQuotas(withProfit(p, seed), seed)
		default:
			p = withProfit(p, seed)
		}
		want := bestByCBC(t, p, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) })
		ctx, stop := context.WithTimeout(t.Context(), hang)
		result, err := Solve(ctx, p, Options{Jobs: 1 + int(seed/24%2)})
		stop()
		testenv.Must(t, err)
		seen[fmt.Sprint(result.Status, " ", p.countsTwoAmounts())]++
		// Pricing a target can leave a gap.
		encloses := result.Status == Feasible && p.countsTwoAmounts() && result.Objective <= want+1e-6 && want <= result.Bound+1e-6
		agrees := (result.Status == Optimal && isNear(result.Objective, want)) || (result.Status == Infeasible && math.IsNaN(want))
		if !agrees && !encloses {
			t.Errorf("seed %d: %s with %g, bound %g; want %g", seed, result.Status, result.Objective, result.Bound, want)
		}
	}
	if t.Log(seen); enoughSeeds() && (seen["optimal true"] < 3*seen["feasible true"]+3 || seen["infeasible false"] < 3) {
		t.Errorf("the problems ended so: %v", seen)
	}
}

func TestVerifyKeepsAQuotaToTheLastDigit(t *testing.T) {
	p := parallelStations([]float64{5, 5}, []float64{3})
	p.Trips[0].Limit = math.Inf(1)
	plan := wantOptimum(t, "", p, Options{Jobs: 1}, 1).Plan
	for quota, isKept := range map[[2]float64]bool{{2, 2}: true, {2.0001, 9}: false, {0, 1.9999}: false} {
		p.Quotas = []Quota{{Terms: []Term{{0, []float64{2}}, {1, []float64{2}}}, Least: quota[0], Most: quota[1]}}
		if _, err := Verify(p, plan); (err == nil) != isKept {
			t.Errorf("%v: %v", quota, err)
		}
	}
}

func randomScenarios(t *testing.T, seed uint64) (scenarios []Scenario) {
	random := rand.New(rand.NewPCG(seed, 71))
	last := extendedProblem(t, seed)
	last.Worth, last.Target = nil, nil
	for _, weight := range []float64{0.25, 0.75} {
		scenario := Scenario{Weight: weight}
		for _, discount := range []float64{1, 0.6} {
			p := last.WithTrips(random.Perm(len(last.Trips))[:1+random.IntN(len(last.Trips))])
			for q := range p.Trips {
				p.Trips[q].Demand *= []float64{0.5, 1}[random.IntN(2)]
			}
			if seed%2 == 0 {
				p = withProfit(p, random.Uint64())
			}
			scenario.Years = append(scenario.Years, Year{p, discount})
		}
		scenarios = append(scenarios, scenario)
	}
	return scenarios
}

func TestScenariosTogetherEqualCBC(t *testing.T) {
	dearer := 0
	for seed := range *seeds / 12 {
		scenarios, shared := randomScenarios(t, seed), 1+int(seed/2%2)
		byYears := func(shared int) float64 {
			write := func(w io.Writer) error { return WriteTogetherMPS(t.Context(), w, scenarios, shared) }
			return bestByCBC(t, scenarios[0].Years[0].Problem, write)
		}
		schedule, err := SolveTogether(t.Context(), scenarios, shared, Options{Jobs: 1})
		testenv.Must(t, err)
		want := byYears(shared)
		if slices.ContainsFunc(schedule.Years, func(year Phase) bool { return year.Plan == nil }) {
			if !math.IsNaN(want) {
				t.Errorf("seed %d: a year has no plan, but CBC finds %g", seed, want)
			}
			continue
		}
		if apart := byYears(0); !isNear(schedule.Sum, want) || schedule.Bound != schedule.Sum || !isNear(schedule.SumApart, apart) {
			t.Errorf("seed %d: %g with the bound %g, and %g apart; want %g and %g", seed, schedule.Sum, schedule.Bound, schedule.SumApart, want, apart)
		}
		if !slices.Equal(schedule.Years[0].Plan.Built, schedule.Years[2].Plan.Built) {
			t.Errorf("seed %d: the first years differ", seed)
		}
		if !isNear(schedule.Sum, schedule.SumApart) {
			dearer++
		}
	}
	if enoughSeeds() && dearer < 3 {
		t.Errorf("building the same cost something in only %d studies", dearer)
	}
}

func TestAlternativesEqualEnumeration(t *testing.T) {
	standIns, nearStandIns := 0, 0
	for seed := range *seeds / 6 {
		p := extendedProblem(t, seed)
		p.Split = false
		result, err := Solve(t.Context(), p, Options{Jobs: 1})
		testenv.Must(t, err)
		if result.Plan == nil {
			continue
		}
		alternatives, err := Alternatives(t.Context(), p, result.Plan, true, Options{Jobs: 1})
		testenv.Must(t, err)
		for _, a := range alternatives {
			without := *p
			without.Stations = slices.Clone(p.Stations)
			without.Stations[a.Station].Capacity = 0
			want := enumerate(&without)
			if !isNear(a.Objective, want) && (a.Status != Infeasible || !math.IsNaN(want)) {
				t.Errorf("seed %d: %+v, want %g", seed, a, want)
			}
			standIns += len(a.Added)
		}
		nearby, err := Alternatives(t.Context(), p, result.Plan, false, Options{Jobs: 1})
		testenv.Must(t, err)
		for i, a := range nearby {
			beatsTheBest := (a.Objective < alternatives[i].Objective) != p.goal().Maximises() && !isNear(a.Objective, alternatives[i].Objective)
			if a.Status == Feasible && (beatsTheBest || a.Spared != nil) {
				t.Errorf("seed %d: %+v beside the best, %+v", seed, a, alternatives[i])
			}
			nearStandIns += len(a.Added)
		}
	}
	if enoughSeeds() && (standIns < 5 || 2*nearStandIns < standIns) {
		t.Errorf("only %d stand-ins, and %d with the others kept", standIns, nearStandIns)
	}
}
