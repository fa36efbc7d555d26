package solve

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/routing"
)

// tourProblem draws tours and trips among four stations and three further terminals. Stations 0 and 1 are terminals too.
func tourProblem(t *testing.T, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 43))
	matrix, kinds := strip(random, 4, 3)
	kinds[0], kinds[1] = expand.Both, expand.Both
	for i := range kinds {
		matrix.Set(i, i, routing.Leg{})
	}
	vehicle, rules := randomTruck(random)
	vehicle.RangeKm += 60
	vehicle.StartKm += 60
	rules.Tours = true
	if seed%3 == 2 {
		rules.MinLegKm = float64(tick * (2 + seed%7))
	}
	network, err := expand.BuildWith(matrix, kinds, vehicle, rules)
	testenv.Must(t, err)
	p, unit := &Problem{Networks: []*expand.Network{network}, Split: seed%8 == 1}, 1.0
	if random.IntN(3) == 0 {
		p.EnergyPerKm, unit = []float64{1}, 70.3
	}
	if !rules.Driver.Given() {
		p.ByDistance, p.ByDriving = seed%5 == 0, seed%5 == 1
	}
	var terminals []int
	for node, n := range network.Nodes {
		if n.Kind == expand.Terminal {
			terminals = append(terminals, node)
			continue
		}
		p.Stations = append(p.Stations, Station{Node: node, Cost: float64(1 + random.IntN(4)), Capacity: unit * []float64{2, 3, 5, math.Inf(1)}[random.IntN(4)]})
		p.ChargerKW = append(p.ChargerKW, float64(50*random.IntN(5)))
		if seed&2 > 0 {
			p.Sizes = append(p.Sizes, []Size{{unit, 0}, {2 * unit, 1}, {5 * unit, 3}})
		}
	}
	for range 3 {
		order := random.Perm(len(terminals))[:2+random.IntN(2)]
		if random.IntN(3) > 0 {
			order = append(order, order[0])
		}
		trip := Trip{Origin: terminals[order[0]], Destination: terminals[order[len(order)-1]], Demand: float64(1 + random.IntN(2)), Limit: float64(tick * (3 + random.IntN(16)))}
		var halts []Halt
		for i := 1; i < len(order); i++ {
			leg, _ := matrix.Leg(network.Nodes[terminals[order[i-1]]].Site, network.Nodes[terminals[order[i]]].Site)
			trip.Limit += leg.Minutes
			halts = append(halts, Halt{terminals[order[i]], float64(tick * random.IntN(5)), float64(60 * (random.IntN(5) / 3))})
		}
		p.Trips = append(p.Trips, trip)
		p.Halts = append(p.Halts, halts[:len(halts)-1])
	}
	switch seed / 8 % 3 {
	case 1:
		p.Budget = new(float64(random.IntN(8)))
	case 2:
		p.Target = new(2.0)
	}
	if seed%3 == 0 && p.EnergyPerKm == nil {
		p.ServiceMinutes = tick
	}
	if seed%5 == 2 {
		addFerries(network, seed)
	}
	if seed%7 < 2 {
		addOwnLegs(p, random)
	}
	return p
}

// addFerries puts a part of some legs on board.
func addFerries(network *expand.Network, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 47))
	network.Aboard = map[[2]int]float64{}
	for _, arc := range network.Arcs {
		if sites := [2]int{network.Nodes[arc.From].Site, network.Nodes[arc.To].Site}; random.IntN(3) == 0 {
			network.Aboard[sites] = min(arc.Minutes-arc.RefuelMinutes, float64(tick*(1+random.IntN(4))))
		}
	}
}

// addOwnLegs gives some legs a length of their own, and lets some tours go round a loop at their first halt.
func addOwnLegs(p *Problem, random *rand.Rand) {
	for q := range p.Trips {
		legs := make([]Leg, len(p.Halts[q])+1)
		for l := range legs {
			if random.IntN(2) == 0 {
				legs[l] = Leg{true, float64(tick * (1 + random.IntN(8))), float64(tick * (1 + random.IntN(4))), []float64{0, 0.5, 1, 1.5}[random.IntN(4)]}
			}
		}
		if len(p.Halts[q]) > 0 && random.IntN(2) == 0 {
			p.Halts[q] = slices.Insert(p.Halts[q], 0, p.Halts[q][0])
			legs = slices.Insert(legs, 1, Leg{true, 4 * tick, tick, 0})
		}
		p.Legs = append(p.Legs, legs)
	}
}

// arcsOnLeg lists the drives of one of trip q's legs.
func arcsOnLeg(p *Problem, q, leg int) (arcs []expand.Arc) {
	network := p.Networks[0]
	if p.Legs == nil || !p.Legs[q][leg].IsOwn {
		return network.Arcs
	}
	own, start, end := p.Legs[q][leg], p.legEnd(q, leg-1), p.legEnd(q, leg)
	isEnd := func(node int) bool {
		return node == end || (leg < len(p.Halts[q]) && network.Nodes[node].Site == network.Nodes[end].Site)
	}
	for _, arc := range network.Arcs {
		if arc.Km *= own.Stretch; own.Stretch > 0 && (int(arc.From) != start || !isEnd(int(arc.To))) {
			arcs = append(arcs, arc)
		}
	}
	for node, n := range network.Nodes {
		stop := 0.0
		if n.Kind == expand.Station {
			stop = network.Rules.StopMinutes
		}
		if isEnd(node) {
			arcs = append(arcs, expand.Arc{From: int32(start), To: int32(node), Km: own.Km, Minutes: own.Minutes + stop, RefuelMinutes: stop})
		}
	}
	return arcs
}

// minutesToFill tries ever longer charges.
func minutesToFill(network *expand.Network, km, siteKW float64) float64 {
	low, high := 0.0, 1e4
	for range 60 {
		if middle := (low + high) / 2; chargedByBisection(network, km, middle, siteKW) < network.Vehicle.RangeKm-1e-13*network.Vehicle.RangeKm {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// tourLoads tries every order of stops on every leg of trip q.
func tourLoads(p *Problem, q int) (found [][]float64) {
	trip, halts, network := p.Trips[q], p.Halts[q], p.Networks[0]
	driver, stop := network.Rules.Driver, network.Rules.StopMinutes
	var extend func(node, leg, used int, km, measure, sinceStop float64, c clocks, loads []float64)
	extend = func(node, leg, used int, km, measure, sinceStop float64, c clocks, loads []float64) {
		for _, arc := range arcsOnLeg(p, q, leg) {
			if int(arc.From) != node || arc.Km > km+1e-9 {
				continue
			}
			to, left, driving := int(arc.To), km-arc.Km, arc.Minutes-arc.RefuelMinutes
			v := slices.IndexFunc(p.Stations, func(s Station) bool { return s.Node == to })
			halting := leg < len(halts) && network.Nodes[to].Site == network.Nodes[halts[leg].Node].Site
			halt, counted := arc.RefuelMinutes, arc.Minutes
			if halting {
				halt = max(halt, halts[leg].DwellMinutes)
				counted = driving + halt - halts[leg].DwellMinutes
			}
			if p.ByDistance {
				counted = arc.Km
			} else if p.ByDriving {
				counted = driving
			}
			isRepeated := v >= 0 && used>>v&1 == 1
			isTooSoon := v >= 0 && sinceStop+arc.Km < network.Rules.MinLegKm
			if isRepeated || isTooSoon || measure+counted+c.least() > trip.Limit {
				continue
			}
			arrived := c.drive(driver, max(0, driving-network.AboardMinutes(&arc)))
			if driver.Given() {
				arrived = arrived.halt(driver, halt)
			}
			charged, driven, next := left, sinceStop+arc.Km, slices.Clone(loads)
			if v >= 0 {
				driven = 0
				charged = chargedByBisection(network, left, max(halt, stop), p.ChargerKW[v])
				load := trip.Demand
				if p.EnergyPerKm != nil {
					load *= max(1e-12, charged-left)
				}
				if p.ServiceMinutes > 0 && halting && network.Rules.Battery.KWh > 0 {
					load *= max(1, min(halts[leg].DwellMinutes, minutesToFill(network, left, p.ChargerKW[v]))/p.ServiceMinutes)
				}
				next[v] += load
			} else if halting && halts[leg].ChargerKW*halt > 0 {
				charged = chargedByBisection(network, left, halt, halts[leg].ChargerKW)
			}
			switch {
			case measure+counted+arrived.least() > trip.Limit:
			case halting:
				extend(halts[leg].Node, leg+1, 0, charged, measure+counted, driven, arrived, next)
			case v >= 0:
				extend(to, leg, used|1<<v, charged, measure+counted, driven, arrived, next)
			case leg == len(halts) && to == trip.Destination && left >= network.Vehicle.ReserveKm-1e-9:
				found = leastLoads(append(found, loads))
			}
		}
	}
	extend(trip.Origin, 0, 0, network.Vehicle.StartKm, 0, math.Inf(1), clocks{{}: 0}, make([]float64, len(p.Stations)))
	return found
}

func TestToursEqualEnumerationOrCBC(t *testing.T) {
	seen := map[string]int{}
	for seed := range *seeds * 2 / 5 {
		p := tourProblem(t, seed)
		var options [][][]float64
		for q := range p.Trips {
			options = append(options, tourLoads(p, q))
		}
		want := reference(t, p, seed, enumerateLoads(p, options))
		for _, o := range []Options{{Jobs: 1 + int(seed/24%2)}, {Jobs: 1, Without: []string{"local-search"}}} {
			result := wantOptimum(t, fmt.Sprint("seed ", seed), p, o, want)
			for q := range p.Trips {
				if slices.Contains(result.Dropped, q) != (options[q] == nil) {
					t.Fatalf("seed %d: trip %d is wrongly in or out of the dropped %v", seed, q, result.Dropped)
				}
				if result.Plan == nil {
					continue
				}
				stops := slices.DeleteFunc(slices.Sorted(slices.Values(result.Plan.Routes[q].Stops)), func(s int) bool { return s == AtHalt })
				if count := len(stops); len(slices.Compact(stops)) < count {
					seen["a station twice"]++
				}
			}
			seen[string(result.Status)]++
		}
	}
	t.Log(seen)
	if min(seen["optimal"], seen["infeasible"], seen["a station twice"]) < int(*seeds/80) {
		t.Error("some kind of case is rare")
	}
}

func TestATourOfOneLegIsTheTrip(t *testing.T) {
	for seed := range *seeds / 8 {
		p := tourProblem(t, 2*seed)
		for q := range p.Trips {
			if len(p.Halts[q]) > 0 {
				p.Trips[q].Destination = p.Halts[q][0].Node
			}
			p.Halts[q] = nil
			if legs := p.legs(q); legs != nil {
				p.Legs[q] = legs[:1]
			}
		}
		var options [][][]float64
		for q := range p.Trips {
			options = append(options, tourLoads(p, q))
		}
		wantOptimum(t, fmt.Sprint("seed ", seed), p, Options{Jobs: 1}, enumerateLoads(p, options))
	}
}

// tourAlong returns one tour between places on a straight road, each of them a candidate of cost 1. A stop fills the 100 km.
func tourAlong(t *testing.T, kms []float64, order []int, rules expand.Rules) *Problem {
	var ids []string
	for i := range kms {
		ids = append(ids, fmt.Sprint(i))
	}
	matrix := routing.NewMatrix(ids)
	for i, from := range kms {
		for j, to := range kms {
			matrix.Set(i, j, routing.Leg{Km: math.Abs(to - from), Minutes: math.Abs(to - from)})
		}
	}
	rules.Tours, rules.StopMinutes = true, 10
	network, err := expand.BuildWith(matrix, slices.Repeat([]expand.Kind{expand.Both}, len(kms)), expand.Vehicle{RangeKm: 100, StartKm: 100}, rules)
	testenv.Must(t, err)
	p := &Problem{Networks: []*expand.Network{network}, Halts: [][]Halt{nil}}
	for node, n := range network.Nodes {
		if n.Kind == expand.Station {
			p.Stations = append(p.Stations, Station{Node: node, Cost: 1, Capacity: math.Inf(1)})
		}
	}
	terminalAt := func(site int) int {
		return slices.IndexFunc(network.Nodes, func(n expand.Node) bool { return n.Site == site && n.Kind == expand.Terminal })
	}
	p.Trips = []Trip{{Origin: terminalAt(order[0]), Destination: terminalAt(order[len(order)-1]), Demand: 1, Limit: math.Inf(1)}}
	for _, site := range order[1 : len(order)-1] {
		p.Halts[0] = append(p.Halts[0], Halt{Node: terminalAt(site)})
	}
	return p
}

func TestAnOwnChargerSomeLegsAheadSparesAStop(t *testing.T) {
	// It must stop once before its own charger at km 180, and has no time for a second stop.
	p := tourAlong(t, []float64{0, 90, 120, 150, 180, 270}, []int{0, 2, 3, 4, 5}, expand.Rules{Battery: expand.Battery{KWh: 100, ChargerKW: 6000, TaperFrom: 1}})
	p.Halts[0][2].DwellMinutes, p.Halts[0][2].ChargerKW = 5, 6000
	p.Trips[0].Limit = 280
	wantOptimum(t, "one stop", p, Options{Jobs: 1}, 1)
}

func TestStopsKeepTheirDistanceAcrossAHalt(t *testing.T) {
	build := func(minLegKm float64) *Problem {
		p := tourAlong(t, []float64{0, 92, 101, 110, 205}, []int{0, 2, 4}, expand.Rules{MinLegKm: minLegKm})
		p.Trips[0].Limit = 225
		return p
	}
	plan := wantOptimum(t, "18 km apart", build(18), Options{Jobs: 1}, 2).Plan
	if _, err := Verify(build(18.1), plan); err == nil {
		t.Error("Verify passes stops that are too close")
	}
	if result := wantOptimum(t, "too close", build(18.1), Options{Jobs: 1}, 0); len(result.Dropped) != 1 {
		t.Error("the tour is not dropped")
	}
}

func TestATourOfAThousandHaltsGetsAPlan(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	order := []int{0}
	for range 1001 {
		order = append(order, (order[len(order)-1]+1+random.IntN(5))%6)
	}
	p := tourAlong(t, []float64{0, 7, 15, 24, 30, 38}, order, expand.Rules{})
	wantOptimum(t, "any one station does", p, Options{Jobs: 1}, 1)
}
