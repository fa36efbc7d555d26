package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/routing"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/capacity"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/separate"
)

// randomMap scatters sites on a strip, so that trips take up to three stops and compete for the middle.
func randomMap(t *testing.T, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 11))
	const stations, terminals = 9, 6
	var ids []string
	var kinds []expand.Kind
	var at [][2]float64
	for i := range stations + terminals {
		ids, at = append(ids, strconv.Itoa(i)), append(at, [2]float64{200 * random.Float64(), 50 * random.Float64()})
		kinds = append(kinds, map[bool]expand.Kind{true: expand.Station, false: expand.Terminal}[i < stations])
	}
	matrix := routing.NewMatrix(ids)
	for i := range at {
		for j := range at {
			km := math.Round(math.Hypot(at[i][0]-at[j][0], at[i][1]-at[j][1]))
			matrix.Set(i, j, routing.Leg{Km: km, Minutes: km})
		}
	}
	network, err := expand.Build(matrix, kinds, expand.HalfTank(float64(100+random.IntN(80)), 0))
	testenv.Must(t, err)
	p, spread := &Problem{Networks: []*expand.Network{network}}, 1+2*int(seed%2)
	size := float64((2 + random.IntN(3)) * spread)
	for v := range stations {
		p.Stations = append(p.Stations, Station{Node: v, Cost: float64(1 + random.IntN(spread)), Capacity: size + float64(random.IntN(spread))})
	}
	for range 9 {
		ends := random.Perm(terminals)
		leg, _ := matrix.Leg(stations+ends[0], stations+ends[1])
		p.Trips = append(p.Trips, Trip{Origin: stations + ends[0], Destination: stations + ends[1], Demand: float64(1 + random.IntN(spread)), Limit: math.Round(leg.Km*1.3 + 30)})
	}
	return p
}

func translated(t *testing.T, p *Problem) *translation {
	tr, err := p.translate(t.Context(), 1, model.Layout{})
	testenv.Must(t, err)
	return tr
}

// feasiblePoints enumerates every choice of stations that carries all trips unsplit.
func feasiblePoints(p *Problem) (points [][]float64) {
	var options [][]int
	for _, trip := range p.Trips {
		if sets := stationSets(p, trip); len(sets) > 0 {
			options = append(options, append([]int{int(trip.Demand)}, sets...))
		}
	}
	var fits func(q, built int, room []float64) bool
	fits = func(q, built int, room []float64) bool {
		return q == len(options) || slices.ContainsFunc(options[q][1:], func(set int) bool {
			left := slices.Clone(room)
			for v := range left {
				left[v] -= float64(set >> v & 1 * options[q][0])
			}
			return set&built == set && slices.Min(left) >= 0 && fits(q+1, built, left)
		})
	}
	for built := range 1 << len(p.Stations) {
		x, room := make([]float64, len(p.Stations)), make([]float64, len(p.Stations))
		for v := range x {
			x[v], room[v] = float64(built>>v&1), p.Stations[v].Capacity
		}
		if fits(0, built, room) {
			points = append(points, x)
		}
	}
	return points
}

func TestCapacityCutsHoldAtEveryFeasiblePoint(t *testing.T) {
	checked, lifted, usages := 0, 0, 0
	for seed := range *seeds / 5 {
		p, random := randomMap(t, seed), rand.New(rand.NewPCG(seed, 13))
		tr, points := translated(t, p), feasiblePoints(p)
		if tr.Impossible || len(points) == 0 || len(tr.DemandOf) == 0 {
			continue
		}
		separator, lp := capacity.NewSeparator(tr.Instance, seed), master.New(tr.Instance)
		cuts := separator.Overall(t.Context())
		for range 3 {
			solution := lp.Optimize(t.Context(), math.Inf(1), func(*master.Solution) bool { return false })
			cuts = append(cuts, lp.PriceCut(t.Context())...)
			usages += lp.AddLinks(solution, 1e-3) + lp.AddCovers(solution)
		}
		lp.Close()
		for range 30 {
			x := make([]float64, len(p.Stations))
			for v := range x {
				x[v] = []float64{0, 0, 1, 1, 0.5, random.Float64()}[random.IntN(6)]
			}
			found := separator.Separate(t.Context(), x, capacity.Effort{Seeds: 9, Cuts: random.IntN(6), Exact: random.IntN(2) == 0, Thorough: random.IntN(2) == 0})
			for _, cut := range found {
				if cuts = append(cuts, cut); slices.ContainsFunc(cut.Index, func(v int32) bool { return x[v] == 0 }) {
					lifted++
				}
			}
		}
		for _, cut := range cuts {
			checked++
			for _, x := range points {
				if cut.Violation(x) > 1e-7 {
					t.Fatalf("seed %d: %+v cuts off the feasible %v", seed, cut, x)
				}
			}
		}
	}
	if enoughSeeds() && (checked < 500 || lifted < 200 || usages < 200) {
		t.Errorf("only %d cuts, %d of them lifted, and %d linking rows or covers", checked, lifted, usages)
	}
}

func TestMethodsAgreeWithEnumerationOnMaps(t *testing.T) {
	for seed := range *seeds / 15 {
		p, want := randomMap(t, seed), math.NaN()
		for _, x := range feasiblePoints(p) {
			cost := 0.0
			for v, station := range p.Stations {
				cost += x[v] * station.Cost
			}
			if math.IsNaN(want) || cost < want {
				want = cost
			}
		}
		for _, options := range []Options{{Jobs: 1}, {Jobs: 1, Without: []string{"local-search", "route-lp"}}, {Jobs: 2, Without: []string{"local-search"}}, {Method: Cut}, {Method: Path}} {
			wantOptimum(t, "seed "+strconv.Itoa(int(seed)), p, options, want)
		}
	}
}

func bits(stations []int32) (set int) {
	for _, v := range stations {
		set |= 1 << v
	}
	return set
}

// wantMinimalSeparator checks that every route meets the set, and that each of its stations is the only one on some route.
func wantMinimalSeparator(t *testing.T, routeSets []int, stations []int32) {
	t.Helper()
	set := bits(stations)
	if slices.ContainsFunc(routeSets, func(route int) bool { return route&set == 0 }) {
		t.Fatalf("a route of %b avoids %b", routeSets, set)
	}
	for _, v := range stations {
		if !slices.ContainsFunc(routeSets, func(route int) bool { return route&set == 1<<v }) {
			t.Fatalf("station %d is needless in %b, for the routes %b", v, set, routeSets)
		}
	}
}

func TestSeparatorsAreValidAndMinimal(t *testing.T) {
	var grower separate.Grower
	var dijkstra separate.Dijkstra
	for seed := range *seeds {
		p, random := randomProblem(seed), rand.New(rand.NewPCG(seed, 17))
		s, err := p.subgraphs(t.Context(), 1)
		testenv.Must(t, err)
		for q := range p.Trips {
			if s.Direct[q] || s.Dropped(q) {
				continue
			}
			trip, routeSets := &s.Trips[q], stationSets(p, p.Trips[q])
			for _, layer := range grower.Layers(trip) {
				wantMinimalSeparator(t, routeSets, layer)
			}
			active, z := make([]bool, len(trip.Stations)), make([]float64, len(trip.Stations))
			for i := range z {
				active[i], z[i] = random.IntN(2) == 0, random.Float64()/2
			}
			if set, found := dijkstra.Inactive(trip, active); found {
				wantMinimalSeparator(t, routeSets, separate.StationsAt(trip, dijkstra.Shrink(trip, set)))
			}
			if side := separate.MinCut(trip, z, 1); side != nil {
				set, found := dijkstra.Frontier(trip, side)
				weight := 0.0
				for _, i := range set {
					weight += z[i]
				}
				if !found || weight >= 1 {
					t.Fatalf("seed %d: the minimum cut gave %v, of weight %g", seed, set, weight)
				}
				wantMinimalSeparator(t, routeSets, grower.Shrink(trip, separate.StationsAt(trip, set)))
			}
		}
	}
}

// graphOf makes one trip from s to t. Each arc is two letters and a digit; stations are a, b, c, …
func graphOf(t *testing.T, limit float64, arcs ...string) *routes.Trip {
	network := &expand.Network{}
	p := &Problem{Networks: []*expand.Network{network}, Trips: []Trip{{Origin: 's' - 'a', Destination: 't' - 'a', Demand: 1, Limit: limit}}}
	for v := range int('t'-'a') + 1 {
		if network.Nodes = append(network.Nodes, expand.Node{Kind: expand.Terminal}); v < 's'-'a' {
			network.Nodes[v].Kind, p.Stations = expand.Station, append(p.Stations, Station{Node: v, Capacity: 1})
		}
	}
	for _, arc := range arcs {
		network.Arcs = append(network.Arcs, expand.Arc{From: int32(arc[0] - 'a'), To: int32(arc[1] - 'a'), Minutes: float64(arc[2] - '0')})
	}
	return &translated(t, p).Instance.Trips[0].Trip
}

func TestThePapersFigure1(t *testing.T) {
	trip := graphOf(t, 5, "sa2", "sb2", "ac1", "bc1", "ad1", "dt2", "ct3", "bt3")
	active := make([]bool, len(trip.Stations))
	active[slices.Index(trip.Stations, 0)] = true
	set, _ := new(separate.Dijkstra).Frontier(trip, active)
	if got := separate.StationsAt(trip, set); !slices.Equal(got, []int32{'b' - 'a', 'd' - 'a'}) {
		t.Errorf("with a active the separator is %v, want b and d", got)
	}
}

func TestInitialSeparatorsCoverRoutesWithMoreStops(t *testing.T) {
	// The paper's first set is {a}, the only station on a minimum-hop route. The route by b and c avoids it.
	layers := new(separate.Grower).Layers(graphOf(t, 9, "sa2", "at2", "sb1", "bc1", "ct1"))
	if len(layers) != 1 || bits(layers[0]) != 0b11 {
		t.Errorf("layers %v, want a and b", layers)
	}
}

func TestFastestNeedsARealSearch(t *testing.T) {
	// The arc from s to b is too slow, but the way there by a is not.
	if trip := graphOf(t, 3, "sb9", "sa1", "ab1", "bt1"); bits(trip.Stations) != 0b11 {
		t.Errorf("stations %v, want a and b", trip.Stations)
	}
}

func TestLiftedCoversHoldForEveryLoadThatFits(t *testing.T) {
	liftedAbove1 := 0
	for seed := range 2 * *seeds {
		random := rand.New(rand.NewPCG(seed, 23))
		in := &model.Instance{Stations: []model.Station{{Capacity: float64(12 + random.IntN(8))}}, Trips: make([]model.Trip, 7)}
		z := make([]float64, len(in.Trips))
		for q := range in.Trips {
			in.Trips[q].Stations, in.Trips[q].Load, z[q] = []int32{0}, float64(1+random.IntN(12)), min(1, max(0, 2*random.Float64()-0.5))
		}
		in.Link()
		cover, found := separate.LiftedCover(in, 0, 1, z)
		for chosen := 0; found && chosen < 1<<len(z); chosen++ {
			load, weight := 0.0, 0.0
			for q := range z {
				load, weight = load+float64(chosen>>q&1)*in.Trips[q].Load, weight+float64(chosen>>q&1)*cover.Weights[q]
			}
			if load <= in.Stations[0].Capacity && weight > cover.Most {
				t.Fatalf("seed %d: %+v cuts off the trips %b", seed, cover, chosen)
			}
		}
		if found && slices.Max(cover.Weights) > 1 {
			liftedAbove1++
		}
	}
	if liftedAbove1 == 0 {
		t.Error("lifting never gave a coefficient above 1")
	}
}
