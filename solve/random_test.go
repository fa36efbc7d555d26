package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"crslp/expand"
)

// randomProblem draws a problem small enough for bruteForce. Arc times are
// arbitrary, so the triangle inequality does not hold, and often tie.
func randomProblem(seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 7))
	if seed%10 == 9 {
		return randomPacking(random)
	}
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	stations, terminals := 2+random.IntN(6), 2+random.IntN(3)
	var nodes []expand.Node
	for i := range stations + terminals {
		nodes = append(nodes, expand.Node{ID: strconv.Itoa(i), Kind: expand.Station, Site: i})
		if i >= stations {
			nodes[i].Kind = expand.Terminal
		}
	}
	p := &Problem{ByDistance: seed%11 == 0}
	for range 1 + random.IntN(4)/3 {
		network, density := &expand.Network{Nodes: nodes}, pick(0.35, 0.5, 0.8)
		for from := range nodes {
			for to := range nodes {
				if rare := min(from, to) >= stations; from != to && random.Float64() < density && (!rare || random.IntN(8) == 0) {
					network.Arcs = append(network.Arcs, expand.Arc{From: int32(from), To: int32(to), Km: pick(1, 2, 3), Minutes: pick(0, 1, 1, 2, 2.5, 3)})
				}
			}
		}
		p.Networks = append(p.Networks, network)
	}
	costs := [][]float64{{1}, {1}, {0, 1, 2, 5}, {0, 0.1, 0.25, 1.7}, {1.0 / 3, math.Pi, math.Sqrt2}, {2e5, 350000, 1e6 + 1}}[random.IntN(6)]
	kind := random.IntN(5)
	demands := [][]float64{{1}, {2, 3}, {2, 3, 4, 5}, {0.1, 0.2, 0.3}, {1.0 / 3, 2.0 / 3, 1}}[kind]
	capacities := [][]float64{{1, 2, 3}, {3, 4, 5, 7}, {6, 7, 8, 9}, {0, 0.3, 0.5, 0.6}, {1, 1.5, 2}}[kind]
	switch random.IntN(6) {
	case 0:
		capacities = []float64{math.Inf(1)}
	case 1:
		capacities = []float64{pick(capacities...)}
	case 2:
		capacities = append(capacities, math.Inf(1))
	}
	for v := range stations {
		if random.IntN(15) > 0 {
			p.Stations = append(p.Stations, Station{v, pick(costs...), pick(capacities...), random.IntN(15) == 0})
		}
	}
	for range 1 + random.IntN(8) {
		ends := random.Perm(terminals)
		p.Trips = append(p.Trips, Trip{stations + ends[0], stations + ends[1], pick(demands...), pick(2, 3, 4, 5, 6, 7, math.Inf(1)), random.IntN(len(p.Networks))})
	}
	if seed%4 == 3 {
		p.Budget = new(pick(costs...) * pick(0, 1, 2, 2.5, 3))
	}
	return p
}

// randomPacking draws trips that barely fit the stations, so that split flow often fits where whole trips do not.
func randomPacking(random *rand.Rand) *Problem {
	capacities, demands, total := make([]float64, 2+random.IntN(3)), make([]float64, 4+random.IntN(4)), 0.0
	for q := range demands {
		demands[q] = float64(5 + random.IntN(20))
		total += demands[q]
	}
	for v := range capacities {
		capacities[v] = math.Ceil(total/float64(max(2, len(capacities)-1))) + float64(random.IntN(3))
	}
	p := parallelStations(capacities, demands)
	for q := range p.Trips {
		p.Trips[q].Limit = float64(3 + random.IntN(6))
	}
	return p
}

// stationSets lists, as bit sets, the stations of every route of a trip that is in time.
func stationSets(p *Problem, trip Trip) []int {
	var sets []int
	var walk func(node, used int, time float64)
	walk = func(node, used int, time float64) {
		for _, arc := range p.Networks[trip.Network].Arcs {
			arrival := time + arc.Minutes
			if p.ByDistance {
				arrival = time + arc.Km
			}
			if int(arc.From) != node || arrival > trip.Limit {
				continue
			}
			if v := slices.IndexFunc(p.Stations, func(s Station) bool { return s.Node == int(arc.To) }); v >= 0 && used>>v&1 == 0 {
				walk(int(arc.To), used|1<<v, arrival)
			} else if int(arc.To) == trip.Destination && !slices.Contains(sets, used) {
				sets = append(sets, used)
			}
		}
	}
	walk(trip.Origin, 0, 0)
	return slices.DeleteFunc(slices.Clone(sets), func(set int) bool {
		return slices.ContainsFunc(sets, func(other int) bool { return other != set && other&set == other })
	})
}

// bruteForce tries every combination of routes, and returns the optimum or NaN.
func bruteForce(p *Problem) float64 {
	var options [][]int
	for _, trip := range p.Trips {
		options = append(options, stationSets(p, trip))
	}
	best, loads := math.NaN(), make([]float64, len(p.Stations))
	var choose func(q, built int, served float64)
	choose = func(q, built int, served float64) {
		cost := 0.0
		for v, s := range p.Stations {
			if loads[v] > s.Capacity+1e-9 {
				return
			}
			if s.Required || built>>v&1 == 1 {
				cost += s.Cost
			}
		}
		switch {
		case p.Budget != nil && cost > *p.Budget*(1+1e-12), p.Budget == nil && cost >= best:
			return
		case q == len(p.Trips) && p.Budget == nil:
			best = cost
			return
		case q == len(p.Trips):
			if math.IsNaN(best) || served > best {
				best = served
			}
			return
		case p.Budget != nil || len(options[q]) == 0:
			choose(q+1, built, served)
		}
		for _, set := range options[q] {
			saved := slices.Clone(loads)
			for v := range loads {
				loads[v] += float64(set>>v&1) * p.Trips[q].Demand
			}
			choose(q+1, built|set, served+p.Trips[q].Demand)
			copy(loads, saved)
		}
	}
	choose(0, 0, 0)
	return best
}
