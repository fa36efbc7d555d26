package solve

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/model"
)

// sabotage spoils one LP solve in four until the test ends, and mostly lets it claim an optimum all the same.
func sabotage(t *testing.T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 29))
	t.Cleanup(func() { lp.Sabotage = nil })
	lp.Sabotage = func(values, duals []float64) bool {
		if random.IntN(4) > 0 {
			return true
		}
		for _, numbers := range [][][]float64{{values}, {duals}, {values, duals}}[random.IntN(3)] {
			for i := range numbers {
				numbers[i] = []float64{numbers[i], numbers[i], 0, 1, random.Float64(), 20 * random.NormFloat64(), -numbers[i]}[random.IntN(7)]
			}
			if len(numbers) > 0 && random.IntN(8) == 0 {
				numbers[random.IntN(len(numbers))] = []float64{math.NaN(), math.Inf(1), -1e30}[random.IntN(3)]
			}
		}
		return random.IntN(4) > 0
	}
}

func TestNoMethodLosesTheOptimumWhenTheLPFails(t *testing.T) {
	for _, options := range []Options{{Jobs: 1}, {Jobs: 1, Without: []string{"local-search", "guesses"}}, {Method: Cut}, {Method: Path}, {Method: CutInf}, {Method: CutInfBC1}} {
		for seed := range *seeds / 5 {
			p := randomProblem(seed)
			if seed%2 == 0 {
				p = randomMap(t, seed)
				p.Trips = p.Trips[:4]
			}
			for v := 0; v < len(p.Stations) && strings.HasPrefix(string(options.Method), "cut-inf"); v++ {
				p.Stations[v].Capacity = math.Inf(1)
			}
			sabotage(t, seed)
			wantOptimum(t, "seed "+strconv.Itoa(int(seed)), p, options, bruteForce(p))
		}
	}
}

func TestAHugeTripOutOfReachDoesNotHideASmallOne(t *testing.T) {
	// A budget of 1 buys station 0 for the first trip or 1 for the second. The third needs both 2 and 3.
	p := unitProblem(10, 4, [][2]int32{{4, 0}, {0, 5}, {6, 1}, {1, 7}, {8, 2}, {2, 3}, {3, 9}})
	p.Budget = new(1.0)
	for q, demand := range []float64{7.0 / 3, 1.0 / 7, 5e7} {
		p.Trips = append(p.Trips, Trip{Origin: 4 + 2*q, Destination: 5 + 2*q, Demand: demand, Limit: 9})
	}
	for _, method := range Methods() {
		wantOptimum(t, "three trips", p, Options{Method: method, Jobs: 1}, 7.0/3)
	}
}

func TestABoundAboveAPlanIsAnError(t *testing.T) {
	p := parallelStations([]float64{2, 2, 2}, []float64{1, 1})
	start := &Plan{Routes: []Route{{true, []int{0}}, {true, []int{0}}}}
	for _, bound := range []float64{2, math.Inf(1)} {
		_, err := Solve(t.Context(), p, Options{Starts: []*Plan{start}, Precedents: []Precedent{{Bound: bound}}})
		testenv.WantError(t, err, "internal error", "beats the bound")
	}
}

func TestAPlanThatViolatesACutIsAnError(t *testing.T) {
	tr := translated(t, parallelStations([]float64{2, 2, 2}, []float64{1, 1, 1}))
	record := model.NewRecord(tr.Instance, func() {})
	record.StationCuts.Add([]model.Cut{model.AtLeastOne([]int32{2})})
	record.Offer(model.Plan{{0}, {0}, {1}})
	_, err := (&run{tr, record, t.Context()}).result(true)
	testenv.WantError(t, err, "internal error", "violates a cut")
}

func TestProgramsMayStillPassCutsOn(t *testing.T) {
	p := parallelStations([]float64{2, 2, 2}, []float64{1, 1, 1})
	data, err := wantOptimum(t, "at first", p, Options{Jobs: 1}, 2).Cuts.MarshalBinary()
	testenv.Must(t, err)
	passed := new(Cuts)
	testenv.Must(t, passed.UnmarshalBinary(data))
	wantOptimum(t, "with them", p, Options{Jobs: 1, Cuts: []*Cuts{passed, nil}}, 2)
}

// unitProblem has no trips yet. Its first nodes are unlimited stations that cost 1, and each arc takes a minute.
func unitProblem(nodes, stations int, arcs [][2]int32) *Problem {
	network := &expand.Network{}
	p := &Problem{Networks: []*expand.Network{network}}
	for v := range nodes {
		if network.Nodes = append(network.Nodes, expand.Node{Kind: expand.Terminal}); v < stations {
			network.Nodes[v].Kind, p.Stations = expand.Station, append(p.Stations, Station{Node: v, Cost: 1, Capacity: math.Inf(1)})
		}
	}
	for _, ends := range arcs {
		network.Arcs = append(network.Arcs, expand.Arc{From: ends[0], To: ends[1], Minutes: 1})
	}
	return p
}
