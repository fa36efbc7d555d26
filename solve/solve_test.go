package solve

import (
	"context"
	"flag"
	"fmt"
	"math"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"crslp/expand"
	"crslp/internal/testenv"
)

const defaultSeeds = 750

var seeds = flag.Uint64("seeds", defaultSeeds, "how many random problems to compare with brute force")

// enoughSeeds reports that there are so many problems that every kind of case must come up.
func enoughSeeds() bool { return *seeds >= defaultSeeds }

func wantOptimum(t *testing.T, name string, p *Problem, options Options, want float64) *Result {
	t.Helper()
	ctx, stop := context.WithTimeout(t.Context(), hang)
	defer stop()
	result, err := Solve(ctx, p, options)
	if err != nil {
		t.Fatalf("%s, %s: %v", name, options.Method, err)
	}
	if math.IsNaN(want) && result.Status == Infeasible {
		return result
	}
	if agrees := math.Abs(result.Objective-want) <= 1e-6*math.Abs(want); result.Status != Optimal || !agrees || result.Bound != result.Objective {
		t.Fatalf("%s, %+v: %s with %g, bound %g; want %g", name, options, result.Status, result.Objective, result.Bound, want)
	}
	return result
}

func unlimited(p *Problem) bool {
	return !slices.ContainsFunc(p.Stations, func(s Station) bool { return !math.IsInf(s.Capacity, 1) })
}

// Since every optimum is reached while the events occur, no kind of cut or branching loses one.
func TestEveryMethodEqualsBruteForce(t *testing.T) {
	for _, c := range []struct {
		options Options
		events  []string
	}{
		{Options{Method: Auto, Jobs: 1}, []string{"capacity_cuts", "exact_routings", "arc_branchings"}},
		{Options{Method: Auto, Jobs: 2}, nil},
		// Helpers that do not walk join the tree at once.
		{Options{Method: Auto, Jobs: 3, Without: []string{"local-search", "relaxation", "guesses"}}, []string{"capacity_cuts"}},
		// Without local search the tree must find every optimum itself, so a wrong cut shows.
		{Options{Method: Auto, Jobs: 1, Without: []string{"local-search", "relaxation"}}, []string{"capacity_cuts"}},
		{Options{Method: Auto, Jobs: 1, Without: Ingredients()}, []string{"capacity_cuts"}},
		{Options{Method: Cut}, []string{"integer_separators", "fractional_separators", "lifted_covers"}},
		{Options{Method: Path}, []string{"linking_rows", "lifted_covers", "arc_branchings"}},
		{Options{Method: CutInf}, []string{"integer_separators"}},
		{Options{Method: CutInfBC1}, []string{"integer_separators"}},
	} {
		t.Run(fmt.Sprint(c.options.Method, c.options.Jobs, c.options.Without), func(t *testing.T) {
			seen := map[string]int{}
			for seed := range *seeds {
				p := randomProblem(seed)
				if strings.HasPrefix(string(c.options.Method), "cut-inf") && !unlimited(p) {
					continue
				}
				result := wantOptimum(t, fmt.Sprint("seed ", seed), p, c.options, bruteForce(p))
				seen[string(result.Status)]++
				for event := range result.Events {
					seen[event]++
				}
				for q, trip := range p.Trips {
					if slices.Contains(result.Dropped, q) != (len(stationSets(p, trip)) == 0) {
						t.Fatalf("seed %d: trip %d is wrongly in or out of the dropped %v", seed, q, result.Dropped)
					}
				}
			}
			t.Log(seen)
			for _, event := range append(c.events, "optimal", "infeasible") {
				if enoughSeeds() && seen[event] == 0 {
					t.Errorf("%s never occurred", event)
				}
			}
		})
	}
}

// parallelStations joins two terminals by stations side by side, each of cost 1.
func parallelStations(capacities, demands []float64) *Problem {
	network := &expand.Network{Nodes: []expand.Node{{ID: "A", Kind: expand.Terminal}, {ID: "B", Kind: expand.Terminal}}}
	p := &Problem{Networks: []*expand.Network{network}}
	for v, capacity := range capacities {
		node := int32(v + 2)
		network.Nodes = append(network.Nodes, expand.Node{ID: fmt.Sprint("s", v), Kind: expand.Station})
		network.Arcs = append(network.Arcs, expand.Arc{To: node, Km: 5, Minutes: float64(1 + v)}, expand.Arc{From: node, To: 1, Km: 5, Minutes: 1})
		p.Stations = append(p.Stations, Station{Node: int(node), Cost: 1, Capacity: capacity})
	}
	for _, demand := range demands {
		p.Trips = append(p.Trips, Trip{Destination: 1, Demand: demand, Limit: 100})
	}
	return p
}

func TestSplitFlowFitsButUnsplitDoesNot(t *testing.T) {
	for _, method := range []Method{Auto, Cut, Path} {
		// The demands add up to what two stations hold, but no station takes two trips.
		wantOptimum(t, "two stations", parallelStations([]float64{4.5, 4.5}, []float64{3, 3.1, 2.9}), Options{Method: method}, math.NaN())
		wantOptimum(t, "four stations", parallelStations([]float64{4.5, 4.5, 4.5, 4.5}, []float64{3, 3.1, 2.9}), Options{Method: method}, 3)
		// An overload far below the LP's tolerance is still one.
		wantOptimum(t, "by a hair", parallelStations([]float64{1e7, 1e7}, []float64{5e6, 5e6 + 1}), Options{Method: method}, 2)
	}
}

func TestADifferenceOfOneInAMillionCounts(t *testing.T) {
	for _, method := range []Method{Auto, Cut, Path} {
		p := parallelStations([]float64{2, 2, 2, 2}, []float64{1, 1, 1})
		for v, extra := range []float64{3, 2, 0, 1} {
			p.Stations[v].Cost = 5e6 + extra
		}
		if got := wantOptimum(t, "near ties", p, Options{Method: method}, 1e7+1); got.Objective != 1e7+1 {
			t.Errorf("%s: %f", method, got.Objective)
		}
	}
}

func TestAStartSurvivesAnEndedContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	start := &Plan{Routes: []Route{{true, []int{0}}, {true, []int{1}}}}
	result, err := Solve(ctx, parallelStations([]float64{2, 2}, []float64{1, 1}), Options{Starts: []*Plan{start}})
	testenv.Must(t, err)
	if result.Plan == nil {
		t.Errorf("%s, with no plan", result.Status)
	}
}

func TestCBCSolvesTheExportedModelToTheSameOptimum(t *testing.T) {
	objective := regexp.MustCompile(`Objective value:\s+(\S+)`)
	for seed := range uint64(200) {
		p := randomProblem(seed)
		var model strings.Builder
		testenv.Must(t, WriteMPS(t.Context(), &model, p))
		out := testenv.Run(t, "cbc", testenv.File(t, "cell.mps", model.String()), "solve")
		got, want := math.NaN(), bruteForce(p)
		if match := objective.FindStringSubmatch(out); match != nil {
			got = math.Abs(testenv.Number(t, match[1]))
		} else if !strings.Contains(out, "infeasible") {
			t.Fatalf("seed %d: %s", seed, out)
		}
		if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-6*(1+want) {
			t.Fatalf("seed %d: CBC has %g, brute force %g\n%s", seed, got, want, out)
		}
	}
}

func TestOneJobRepeatsExactly(t *testing.T) {
	for seed := range uint64(100) {
		first, err := Solve(t.Context(), randomProblem(seed), Options{Jobs: 1, Seed: 5})
		testenv.Must(t, err)
		second, err := Solve(t.Context(), randomProblem(seed), Options{Jobs: 1, Seed: 5})
		testenv.Must(t, err)
		if !reflect.DeepEqual(first, second) {
			t.Fatalf("seed %d: %+v, then %+v", seed, first, second)
		}
	}
}

func TestEndedContextProvesNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, method := range []Method{Auto, Cut, Path} {
		result, err := Solve(ctx, parallelStations([]float64{1, 1}, []float64{1, 1}), Options{Method: method})
		testenv.Must(t, err)
		if result.Status != Unknown || result.Bound > 2 {
			t.Errorf("%s: %s with bound %g", method, result.Status, result.Bound)
		}
	}
}

func TestTripsTakeTheFastestBuiltStationWithRoom(t *testing.T) {
	p := parallelStations([]float64{2, 9, 9}, []float64{1, 1, 1})
	for v := range p.Stations {
		p.Stations[v].Required = true
	}
	for _, method := range []Method{Auto, Cut, Path} {
		if loads := wantOptimum(t, "all built", p, Options{Method: method}, 3).Audit.Loads; !slices.Equal(loads, []float64{2, 1, 0}) {
			t.Errorf("%s: loads %v; station 0 is the fastest, then 1", method, loads)
		}
	}
}

// hang is how long a search may take that should end at once, so that one that never ends fails by name.
const hang = 30 * time.Second
