package solve

import (
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/internal/testenv"
)

// vary returns a problem with the same map and trips, and limits, capacities or demands that may be higher or lower.
func vary(p *Problem, random *rand.Rand) *Problem {
	other := *p
	other.Stations, other.Trips = slices.Clone(p.Stations), slices.Clone(p.Trips)
	room, time := float64(random.IntN(5)-2), float64(10*(random.IntN(4)-2))
	for v := range other.Stations {
		other.Stations[v].Capacity = max(1, other.Stations[v].Capacity+room)
	}
	for q := range other.Trips {
		other.Trips[q].Limit += time
	}
	if random.IntN(8) == 0 {
		other.Trips[0].Demand /= 2
	}
	return &other
}

func TestInheritedCutsHoldAtEveryFeasiblePoint(t *testing.T) {
	var separators, capacityCuts, refused int
	for seed := range *seeds / 8 {
		random, first := rand.New(rand.NewPCG(seed, 29)), randomMap(t, seed)
		first.Stations[seed%9].Capacity = 1 // too small for some trips
		result, err := Solve(t.Context(), first, Options{Jobs: 1, Without: []string{"local-search"}})
		testenv.Must(t, err)
		if result.Cuts == nil {
			continue
		}
		data, err := result.Cuts.MarshalBinary()
		testenv.Must(t, err)
		passed, second := new(Cuts), vary(first, random)
		testenv.Must(t, passed.UnmarshalBinary(data))
		second.Trips[0].Demand = max(1, float64(int(second.Trips[0].Demand))) // enumeration counts in whole numbers

		tr := translated(t, second)
		here := tr.describe()
		cuts := tr.inherit(&here, []*Cuts{nil, passed})
		separators, capacityCuts = separators+len(cuts.Separators), capacityCuts+len(cuts.Capacity)
		if len(cuts.Separators) == 0 {
			refused++
			continue
		}
		for _, x := range feasiblePoints(second) {
			for _, cut := range slices.Concat(cuts.Separators, cuts.Capacity) {
				if cut.Violation(x) > 1e-7 {
					t.Fatalf("seed %d: %+v cuts off the feasible %v", seed, cut, x)
				}
			}
		}
	}
	if separators < 100 || capacityCuts < 20 || refused < 20 {
		t.Errorf("only %d separators and %d capacity cuts were taken, and %d offers refused", separators, capacityCuts, refused)
	}
}

func TestCutsOfAnotherProblemChangeNoAnswer(t *testing.T) {
	var all []*Cuts
	for seed := range *seeds / 5 {
		p := randomProblem(seed)
		if result := wantOptimum(t, "with others' cuts", p, Options{Jobs: 1, Cuts: all}, bruteForce(p)); result.Cuts != nil {
			all = append(all, result.Cuts)
		}
		p.Budget = new(2.0)
		wantOptimum(t, "with a budget", p, Options{Jobs: 1, Cuts: all}, bruteForce(p))
	}
}
