package solve

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"crslp/internal/testenv"
)

// extendedProblem draws a small problem in which the seed's bits choose the goal, splitting, sizes and worth.
func extendedProblem(t *testing.T, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 31))
	p := randomProblem(random.Uint64())
	if random.IntN(3) == 0 {
		p = randomMap(t, seed)
		p.Trips = p.Trips[:5]
	}
	p.Budget, p.Split = nil, seed&1 == 1
	demand, worth, dearest := 0.0, 0.0, 0.0
	for q, trip := range p.Trips {
		if demand += trip.Demand / float64(len(p.Trips)); seed&2 > 0 {
			p.Worth = append(p.Worth, trip.Demand*float64(random.IntN(5)))
		}
		worth += p.worth(q)
	}
	for _, station := range p.Stations {
		dearest = max(dearest, station.Cost)
	}
	for v := 0; v < len(p.Stations) && seed&4 > 0; v++ {
		var menu []Size
		for range random.IntN(4) {
			menu = append(menu, Size{demand * []float64{0.5, 1, 1.5, 2, 3, 5, math.Inf(1)}[random.IntN(7)], dearest * float64(random.IntN(5)) / 2})
		}
		if p.Sizes = append(p.Sizes, menu); menu != nil && random.IntN(4) > 0 {
			p.Stations[v].Capacity = math.Inf(1)
		}
	}
	switch seed / 8 % 3 {
	case 1:
		p.Budget = new(dearest * float64(random.IntN(9)) / 2)
	case 2:
		p.Target = new(worth * []float64{0, 0.2, 0.4, 0.5, 0.7, 0.9, 1}[random.IntN(7)])
	}
	return p
}

// enumerate tries every choice of whole routes, with each station in the cheapest size that fits. It returns the optimum or NaN.
func enumerate(p *Problem) float64 {
	var options [][]int
	for _, trip := range p.Trips {
		options = append(options, stationSets(p, trip))
	}
	return enumerateOver(p, options)
}

// exceeds forgives the rounding of a sum, unless it is one of integers.
func exceeds(sum, limit float64) bool {
	if sum == math.Floor(sum) && limit == math.Floor(limit) {
		return sum > limit
	}
	return sum > limit*(1+1e-12)
}

// enumerateOver is given each trip's sets of stations.
func enumerateOver(p *Problem, sets [][]int) float64 {
	options := make([][][]float64, len(sets))
	for q := range sets {
		for _, set := range sets[q] {
			loads := make([]float64, len(p.Stations))
			for v := range loads {
				loads[v] = float64(set>>v&1) * p.Trips[q].Demand
			}
			options[q] = append(options[q], loads)
		}
	}
	return enumerateLoads(p, options)
}

// enumerateLoads is given, for each route of each trip, what it puts on the stations.
func enumerateLoads(p *Problem, options [][][]float64) float64 {
	best, loads := math.NaN(), make([]float64, len(p.Stations))
	var choose func(q int, served float64)
	choose = func(q int, served float64) {
		cost := 0.0
		for v, s := range p.Stations {
			least, menu := math.Inf(1), p.menu(v)
			if len(menu) == 0 {
				menu = []Size{{Capacity: s.Capacity}}
			}
			for _, size := range menu {
				if size.Capacity <= s.Capacity && loads[v] <= size.Capacity+1e-9*min(1, size.Capacity) {
					least = min(least, s.Cost+size.Cost)
				}
			}
			if s.Required || loads[v] > 0 {
				cost += least
			}
		}
		switch {
		case math.IsInf(cost, 1) || (p.Budget != nil && exceeds(cost, *p.Budget)) || (p.Budget == nil && cost >= best):
		case q < len(p.Trips):
			if p.partial() || len(options[q]) == 0 {
				choose(q+1, served)
			}
			for _, added := range options[q] {
				saved := slices.Clone(loads)
				for v := range loads {
					loads[v] += added[v]
				}
				choose(q+1, served+p.worth(q))
				copy(loads, saved)
			}
		case p.Budget != nil && !(served <= best):
			best = served
		case p.Budget == nil && (p.Target == nil || served >= *p.Target*(1-1e-10)):
			best = cost
		}
	}
	choose(0, 0)
	return best
}

var cbcObjective = regexp.MustCompile(`(?:Objective value:|Optimal - objective value|Optimal objective)\s+(\S+)`)

// byCBC returns the optimum of an exported model, or NaN.
func byCBC(t *testing.T, write func(io.Writer) error) float64 {
	return math.Abs(leastByCBC(t, write))
}

func leastByCBC(t *testing.T, write func(io.Writer) error) float64 {
	var model bytes.Buffer
	testenv.Must(t, write(&model))
	// With any one setting CBC 2.10 now and then misses the optimum of such a model, so the better of two counts.
	path, best := testenv.File(t, "model.mps", model.String()), math.NaN()
	for _, preprocess := range []string{"on", "off"} {
		log := testenv.Run(t, "cbc", path, "integerTolerance", "1e-9", "preprocess", preprocess, "heuristics", preprocess, "solve")
		if found := cbcObjective.FindAllStringSubmatch(log, -1); found != nil && !strings.Contains(log, "Result - Problem proven infeasible") {
			if value := testenv.Number(t, found[len(found)-1][1]); !(value > best) {
				best = value
			}
		} else if !strings.Contains(log, "infeasible") {
			t.Fatal(log)
		}
	}
	return best
}

func referenceOptimum(t *testing.T, p *Problem) float64 {
	if p.Split {
		return byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) })
	}
	return enumerate(p)
}

func TestEveryCombinationEqualsEnumerationOrCBC(t *testing.T) {
	seen := map[string]int{}
	for seed := range *seeds * 4 / 5 {
		p := extendedProblem(t, seed)
		want := referenceOptimum(t, p)
		for _, options := range []Options{{Jobs: 1 + int(seed/24%2)}, {Jobs: 1, Without: []string{"local-search"}}} {
			result := wantOptimum(t, fmt.Sprint("seed ", seed), p, options, want)
			if seen[string(result.Status)]++; result.Plan != nil {
				seen["parts"] += len(result.Plan.Parts)
				seen["exact routings"] += result.Events["exact_routings"]
				seen["regions"] += result.Events["region_branchings"]
			}
		}
		if seed%10 == 0 {
			if got := byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) }); math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-6*want+1e-7 {
				t.Fatalf("seed %d: CBC finds %g for the exported model, want %g", seed, got, want)
			}
		}
	}
	t.Log(seen)
	if enoughSeeds() && min(seen["optimal"], seen["infeasible"], seen["parts"], seen["exact routings"], seen["regions"]) < 8 {
		t.Error("some kind of case is rare")
	}
}

func TestExtensionsKeepTheOptimumWhenTheLPFails(t *testing.T) {
	for seed := range *seeds / 6 {
		p := extendedProblem(t, seed)
		want := referenceOptimum(t, p)
		t.Run("", func(t *testing.T) {
			sabotage(t, seed)
			wantOptimum(t, fmt.Sprint("seed ", seed), p, Options{Jobs: 1, Without: []string{"local-search"}}, want)
		})
	}
}

func TestThePapersMethodsRefuseTheExtensionsByName(t *testing.T) {
	p := parallelStations([]float64{1}, []float64{1})
	p.Split, p.Target = true, new(1.0)
	for _, method := range Methods()[1:] {
		_, err := Solve(t.Context(), p, Options{Method: method})
		testenv.WantError(t, err, string(method), "Split Target")
	}
}

func TestSplittingLeavesFewPartsAndNoSlivers(t *testing.T) {
	// Forty trips add up to 820, which fills four stations of 205 to the brim.
	var demands []float64
	for q := range 40 {
		demands = append(demands, float64(q+1)+0.3*float64(q%2*2-1))
	}
	p := parallelStations(slices.Repeat([]float64{205}, 6), demands)
	p.Split = true
	plan := wantOptimum(t, "full stations", p, Options{Jobs: 1}, 4).Plan
	if len(plan.Parts) > 2*3 || slices.ContainsFunc(plan.Parts, func(part Part) bool { return part.Demand < 0.0099*demands[part.Trip] }) {
		t.Errorf("parts %v, where three split trips would do", plan.Parts)
	}
}
