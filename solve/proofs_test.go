package solve

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
)

// These tests plant what chance never draws: amounts that differ in their last digit, and amounts far apart.

// separateTrips has unlimited stations of these costs. Trip q needs one stop, at any of usable[q].
func separateTrips(costs []float64, usable [][]int32, demands []float64) *Problem {
	n := len(costs)
	var arcs [][2]int32
	for q, stations := range usable {
		for _, v := range stations {
			arcs = append(arcs, [2]int32{int32(n + 2*q), v}, [2]int32{v, int32(n + 2*q + 1)})
		}
	}
	p := unitProblem(n+2*len(usable), n, arcs)
	for v, cost := range costs {
		p.Stations[v].Cost = cost
	}
	for q, demand := range demands {
		p.Trips = append(p.Trips, Trip{Origin: n + 2*q, Destination: n + 2*q + 1, Demand: demand, Limit: 9})
	}
	return p
}

// someSum adds up about half of the amounts, and is off by -1, 0 or 1.
func someSum(random *rand.Rand, amounts []float64) float64 {
	sum := float64(random.IntN(3) - 1)
	for _, amount := range amounts {
		sum += amount * float64(random.IntN(2))
	}
	return max(sum, 0)
}

// nearTies draws whole amounts of some millions. Each capacity, and the budget or the target, lies within 1 of a sum of them.
func nearTies(seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 41))
	const base = 3_000_000 // a step of 1 is then just above the finest that is promised
	costs, demands := make([]float64, 2+random.IntN(3)), make([]float64, 5+random.IntN(3))
	// Few distinct leading digits make many sums nearly equal.
	for _, amounts := range [][]float64{costs, demands} {
		for i := range amounts {
			amounts[i] = float64(base*(1+random.IntN(3)) + random.IntN(4))
		}
	}
	usable := make([][]int32, len(demands))
	for q := range usable {
		for _, v := range random.Perm(len(costs))[:1+random.IntN(len(costs))] {
			usable[q] = append(usable[q], int32(v))
		}
	}
	p := separateTrips(costs, usable, demands)
	for v := range p.Stations {
		p.Stations[v].Capacity = someSum(random, demands)
	}
	switch seed % 4 {
	case 0:
		p.Budget = new(someSum(random, costs))
	case 1:
		p.Target = new(someSum(random, demands))
	case 2:
		p.Target = new(p.Stations[0].Capacity)
	}
	return p
}

func wantExactOptimum(t *testing.T, name string, p *Problem, options Options, want float64) {
	t.Helper()
	if result := wantOptimum(t, name, p, options, want); result.Plan != nil && result.Objective != want {
		t.Fatalf("%s, %+v: optimal with %.17g, want %.17g", name, options, result.Objective, want)
	}
}

func TestNearTiesAreDecidedExactly(t *testing.T) {
	for seed := range *seeds {
		p := nearTies(seed)
		methods := []Options{{Jobs: 1 + int(seed/4%2)}, {Jobs: 1, Without: []string{"local-search"}}}
		if p.Target == nil {
			methods = append(methods, Options{Method: Cut}, Options{Method: Path})
		}
		for _, options := range methods {
			wantExactOptimum(t, fmt.Sprint("seed ", seed), p, options, enumerate(p))
		}
	}
}

// wideProblem multiplies some costs, and some demands and capacities, by powers of ten, up to 10¹⁵.
func wideProblem(t *testing.T, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 43))
	draw := func() float64 {
		power := []int{0, 0, 0, 3, 9, 12, 14}[random.IntN(7)]
		return float64(1+random.IntN(9)) * math.Pow10(power)
	}
	p := randomProblem(random.Uint64())
	if random.IntN(3) == 0 {
		p = randomMap(t, seed)
		p.Trips = p.Trips[:5]
	}
	p.Budget = nil
	var costs, demands []float64
	for q := range p.Trips {
		if seed&1 > 0 {
			p.Trips[q].Demand = draw()
		}
		demands = append(demands, p.Trips[q].Demand)
	}
	for v := range p.Stations {
		if seed&2 > 0 {
			p.Stations[v].Cost = draw()
		}
		if seed&1 > 0 {
			p.Stations[v].Capacity = someSum(random, demands) + slices.Min(demands)
		}
		costs = append(costs, p.Stations[v].Cost)
	}
	switch seed / 4 % 3 {
	case 1:
		p.Budget = new(someSum(random, costs))
	case 2:
		p.Target = new(0.999 * someSum(random, demands))
	}
	return p
}

func TestAmountsFromOneToAQuadrillion(t *testing.T) {
	for seed := range *seeds {
		p := wideProblem(t, seed)
		methods := []Options{{Jobs: 1}, {Jobs: 1, Without: []string{"local-search"}}}
		if p.Target == nil {
			methods = append(methods, Options{Method: Cut}, Options{Method: Path})
		}
		for _, options := range methods {
			wantOptimum(t, fmt.Sprint("seed ", seed), p, options, enumerate(p))
		}
	}
}

// No reference solver is exact on these, so they are tested against what must hold: splitting never hurts.
func TestSplitTripsWithCostsFarApartAreProven(t *testing.T) {
	for seed := range *seeds / 3 {
		p := wideProblem(t, 4*seed+2)
		whole := enumerate(p)
		p.Split = true
		result, err := Solve(t.Context(), p, Options{Jobs: 1})
		testenv.Must(t, err)
		hurts := result.Objective > whole*(1+1e-6)
		if p.Budget != nil {
			hurts = result.Objective < whole*(1-1e-6)
		}
		if proven := result.Status == Optimal || (result.Status == Infeasible && math.IsNaN(whole)); !proven || hurts {
			t.Fatalf("seed %d: %s with %g, bound %g; whole trips give %g", seed, result.Status, result.Objective, result.Bound, whole)
		}
	}
}

func TestASliverThatDoesNotFitNeedsTheDearStation(t *testing.T) {
	for _, dear := range []float64{1e3, 1e6, 1e9, 1e15 - 2} {
		p := separateTrips([]float64{1, dear}, [][]int32{{0, 1}}, []float64{2040.02})
		p.Split, p.Sizes = true, slices.Repeat([][]Size{{{1000, 1}, {2040, 2}}}, 2)
		wantOptimum(t, fmt.Sprint("a cost of ", dear), p, Options{Jobs: 1}, dear+4)
	}
}

func TestWhatABudgetServesIsATargetThatItCanPayFor(t *testing.T) {
	for seed := range *seeds / 2 {
		p := nearTies(4 * seed)
		if seed%2 == 0 {
			p = extendedProblem(t, seed/2/8*24+8+seed/2%8)
		}
		served, err := Solve(t.Context(), p, Options{Jobs: 1})
		testenv.Must(t, err)
		if served.Plan == nil {
			continue
		}
		p.Budget, p.Target = nil, &served.Objective
		back, err := Solve(t.Context(), p, Options{Jobs: 1})
		testenv.Must(t, err)
		if back.Status != Optimal || back.Objective > served.Audit.Cost*(1+1e-6) {
			t.Fatalf("seed %d: %g serves %g, which asked back is %s at %g", seed, served.Audit.Cost, served.Objective, back.Status, back.Objective)
		}
	}
}

// relabelledAndScaled shuffles the stations and the trips, and changes the units of cost and of demand.
func relabelledAndScaled(p *Problem, random *rand.Rand, money, load float64) *Problem {
	other := &Problem{Networks: p.Networks, ByDistance: p.ByDistance, Split: p.Split}
	for _, v := range random.Perm(len(p.Stations)) {
		station := p.Stations[v]
		other.Stations = append(other.Stations, Station{station.Node, money * station.Cost, load * station.Capacity, station.Required})
		var menu []Size
		for _, size := range p.menu(v) {
			menu = append(menu, Size{load * size.Capacity, money * size.Cost})
		}
		other.Sizes = append(other.Sizes, menu)
	}
	for _, q := range random.Perm(len(p.Trips)) {
		trip := p.Trips[q]
		trip.Demand *= load
		other.Trips = append(other.Trips, trip)
		other.Worth = append(other.Worth, load*p.worth(q))
	}
	if p.Budget != nil {
		other.Budget = new(money * *p.Budget)
	}
	if p.Target != nil {
		other.Target = new(load * *p.Target)
	}
	return other
}

func TestLabelsAndUnitsDoNotChangeTheOptimum(t *testing.T) {
	for seed := range *seeds / 2 {
		p, random := extendedProblem(t, seed), rand.New(rand.NewPCG(seed, 47))
		first, err := Solve(t.Context(), p, Options{Jobs: 1})
		testenv.Must(t, err)
		factors := []float64{1e-5, 1.0 / 7, 1, 3, 1e8}
		money, load := factors[random.IntN(5)], factors[random.IntN(5)]
		want := money * first.Objective
		if p.Budget != nil {
			want = load * first.Objective
		}
		if first.Plan == nil {
			want = math.NaN()
		}
		wantOptimum(t, fmt.Sprint("seed ", seed), relabelledAndScaled(p, random, money, load), Options{Jobs: 1}, want)
	}
}

// Stations are fixed by their reduced costs only where the LP is fractional and a plan is known, which takes more trips than enumeration can.
func TestFixingByReducedCostKeepsTheOptimum(t *testing.T) {
	const stations, trips, budget = 12, 40, 4
	for seed := range *seeds / 3 {
		random := rand.New(rand.NewPCG(seed, 53))
		usable, demands := make([][]int32, trips), make([]float64, trips)
		for q := range usable {
			for _, v := range random.Perm(stations)[:2] {
				usable[q] = append(usable[q], int32(v))
			}
			demands[q] = float64(10 + random.IntN(10))
		}
		costs := make([]float64, stations)
		for v := range costs {
			costs[v] = float64(2 + random.IntN(3))
		}
		p := separateTrips(costs, usable, demands)
		p.Budget = new(3.0 * budget)
		want := 0.0
		for built := range 1 << stations {
			cost, served := 0.0, 0.0
			for v := range costs {
				cost += costs[v] * float64(built>>v&1)
			}
			for q := 0; q < trips && cost <= *p.Budget; q++ {
				if bits(usable[q])&built != 0 {
					served += demands[q]
				}
			}
			want = max(want, served)
		}
		wantExactOptimum(t, fmt.Sprint("seed ", seed), p, Options{Jobs: 1, Without: []string{"local-search"}}, want)
	}
}

func TestOptionsThatChangeNothingGiveTheSameSearch(t *testing.T) {
	changes := map[string]func(*Problem){
		"serving 100 %": func(p *Problem) {
			p.Target = new(0.0)
			for _, trip := range p.Trips {
				*p.Target += trip.Demand
			}
		},
		"a single size": func(p *Problem) {
			for v, station := range p.Stations {
				p.Sizes = append(p.Sizes, []Size{{station.Capacity, station.Cost}, {0, 0}})
				p.Stations[v] = Station{Node: station.Node, Capacity: math.Inf(1)}
			}
		},
		"split without capacities": func(p *Problem) { p.Split = unlimited(p) },
	}
	for seed := range *seeds / 5 {
		draw := func() *Problem {
			p := randomMap(t, seed)
			for v := 0; v < len(p.Stations) && seed%2 == 0; v++ {
				p.Stations[v].Capacity = math.Inf(1)
			}
			return p
		}
		want, err := Solve(t.Context(), draw(), Options{Jobs: 1})
		testenv.Must(t, err)
		for name, change := range changes {
			p := draw()
			change(p)
			got, err := Solve(t.Context(), p, Options{Jobs: 1})
			testenv.Must(t, err)
			if p.Target != nil && want.Dropped != nil {
				continue // not all can be served
			}
			if got.Objective != want.Objective || got.Nodes != want.Nodes || !reflect.DeepEqual(got.Workers, want.Workers) {
				t.Fatalf("seed %d, %s: %+v, want %+v", seed, name, got, want)
			}
		}
	}
}

func TestListingTheRoutesOfAGridEnds(t *testing.T) {
	if testing.Short() {
		t.Skip("it lists routes up to their limit")
	}
	// With an unlimited deviation, most ways across a grid wall themselves in.
	const side = 14
	var arcs [][2]int32
	for v := range int32(side * side) {
		if v%side+1 < side {
			arcs = append(arcs, [2]int32{v, v + 1}, [2]int32{v + 1, v})
		}
		if v+side < side*side {
			arcs = append(arcs, [2]int32{v, v + side}, [2]int32{v + side, v})
		}
	}
	p := unitProblem(side*side+2, side*side, append(arcs, [2]int32{side * side, 0}, [2]int32{side, side*side + 1}))
	p.Networks[0].Nodes[0].Kind = expand.Station
	p.Split, p.Trips = true, []Trip{{Origin: side * side, Destination: side*side + 1, Demand: 1, Limit: math.Inf(1)}}
	ended, stop := context.WithCancel(t.Context())
	stop()
	testenv.WantError(t, WriteMPS(ended, io.Discard, p), "canceled")
	testenv.WantError(t, WriteMPS(t.Context(), io.Discard, p), "the limit of")
}
