package solve

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/routing"
)

// All the times of these problems are whole ticks, so that limits and clocks are often met exactly.
const tick = 10

// strip scatters sites, the stations first, and joins them all.
func strip(random *rand.Rand, stations, terminals int) (*routing.Matrix, []expand.Kind) {
	var ids []string
	var at [][2]float64
	for i := range stations + terminals {
		ids = append(ids, strconv.Itoa(i))
		at = append(at, [2]float64{200 * random.Float64(), 40 * random.Float64()})
	}
	matrix := routing.NewMatrix(ids)
	for i := range at {
		for j := range at {
			km := tick * math.Ceil(math.Hypot(at[i][0]-at[j][0], at[i][1]-at[j][1])/tick)
			matrix.Set(i, j, routing.Leg{Km: km, Minutes: km + float64(tick*random.IntN(2))})
		}
	}
	station, terminal := []expand.Kind{expand.Station}, []expand.Kind{expand.Terminal}
	return matrix, slices.Concat(slices.Repeat(station, stations), slices.Repeat(terminal, terminals))
}

func randomTruck(random *rand.Rand) (expand.Vehicle, expand.Rules) {
	ticks := func(least, most int) float64 { return float64(tick * (least + random.IntN(most-least+1))) }
	vehicle := expand.Vehicle{RangeKm: ticks(9, 14), StartKm: ticks(3, 9), ReserveKm: ticks(0, 3)}
	rules := expand.Rules{StopMinutes: ticks(1, 3), MarginKm: ticks(0, 1)}
	if random.IntN(3) > 0 {
		taper := []float64{0.5, 0.8, 1}[random.IntN(3)]
		rules.Battery = expand.Battery{KWh: 100, ChargerKW: ticks(3, 8) * 600 / rules.StopMinutes / tick, TaperFrom: taper}
	}
	if random.IntN(2) > 0 {
		rules.Driver = expand.Driver{DriveMinutes: ticks(4, 8), BreakMinutes: ticks(1, 3), DayMinutes: ticks(7, 15), RestMinutes: ticks(3, 5)}
	}
	return vehicle, rules
}

// timedProblem draws a small problem with timed stops, in which the seed's bits choose the goal, splitting and sizes.
func timedProblem(t *testing.T, seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 41))
	const stations, terminals = 6, 4
	matrix, kinds := strip(random, stations, terminals)
	p := &Problem{Split: seed%8 == 1}
	unit, countsEnergy := 1.0, random.IntN(3) == 0
	for range 1 + random.IntN(2) {
		vehicle, rules := randomTruck(random)
		rules.Needed = !countsEnergy && random.IntN(2) == 0
		network, err := expand.BuildWith(matrix, kinds, vehicle, rules)
		testenv.Must(t, err)
		p.Networks = append(p.Networks, network)
		if countsEnergy {
			p.EnergyPerKm = append(p.EnergyPerKm, float64(1+random.IntN(2))/2)
			unit = 40.3
		}
	}
	ownPower, ownStart := random.IntN(2) == 0, random.IntN(2) == 0
	for v := range stations {
		capacity := []float64{2, 3, 5, math.Inf(1)}[random.IntN(4)]
		p.Stations = append(p.Stations, Station{Node: v, Cost: float64(1 + random.IntN(4)), Capacity: unit * capacity})
		if ownPower {
			p.ChargerKW = append(p.ChargerKW, float64(50*random.IntN(5)))
		}
		if seed&2 > 0 {
			p.Sizes = append(p.Sizes, []Size{{unit, 0}, {2 * unit, 1}, {5 * unit, 3}})
		}
	}
	demand := 0.0
	for range 4 {
		ends := random.Perm(terminals)
		trip := Trip{Origin: stations + ends[0], Destination: stations + ends[1], Network: random.IntN(len(p.Networks))}
		leg, _ := matrix.Leg(trip.Origin, trip.Destination)
		trip.Limit = leg.Minutes + float64(tick*(3+random.IntN(14)))
		trip.Demand = float64(1 + random.IntN(2))
		demand += trip.Demand
		p.Trips = append(p.Trips, trip)
		if ownStart {
			p.StartKm = append(p.StartKm, float64(tick*(2+random.IntN(8))))
		}
	}
	switch seed / 8 % 3 {
	case 1:
		p.Budget = new(float64(random.IntN(10)))
	case 2:
		p.Target = new(math.Floor(demand * 0.7))
	}
	if seed%5 == 2 {
		addFerries(p.Networks[0], seed)
	}
	return p
}

// clocks maps the driving since the last break and since the last rest to the fewest minutes of pauses that lead there.
type clocks map[[2]float64]float64

func (c clocks) keep(state [2]float64, paused float64) {
	if old, seen := c[state]; !seen || paused < old {
		c[state] = paused
	}
}

// halt tries every use of a halt, which may last no time.
func (c clocks) halt(d expand.Driver, minutes float64) clocks {
	next := clocks{}
	for state, paused := range c {
		next.keep(state, paused)
		next.keep([2]float64{0, state[1]}, paused+max(0, d.BreakMinutes-minutes))
		next.keep([2]float64{}, paused+max(0, d.RestMinutes-minutes))
	}
	return next
}

// drive tries a pause before every tick.
func (c clocks) drive(d expand.Driver, minutes float64) clocks {
	for ; minutes > 0 && d.Given(); minutes -= tick {
		next := clocks{}
		for state, paused := range c.halt(d, 0) {
			if state[0]+tick <= d.DriveMinutes && state[1]+tick <= d.DayMinutes {
				next.keep([2]float64{state[0] + tick, state[1] + tick}, paused)
			}
		}
		c = next
	}
	return c
}

func (c clocks) least() float64 {
	least := math.Inf(1)
	for _, paused := range c {
		least = min(least, paused)
	}
	return least
}

// chargedByBisection inverts the charging curve by trying levels.
func chargedByBisection(network *expand.Network, km, minutes, siteKW float64) float64 {
	battery, margin := network.Rules.Battery, network.Rules.MarginKm
	if battery.KWh == 0 {
		return network.Vehicle.RangeKm
	}
	if siteKW > 0 {
		battery.ChargerKW = min(battery.ChargerKW, siteKW)
	}
	full := network.Vehicle.RangeKm + margin
	low, high := (km+margin)/full, 1.0
	until := battery.MinutesTo(low) + minutes
	for range 60 {
		if middle := (low + high) / 2; battery.MinutesTo(middle) <= until {
			low = middle
		} else {
			high = middle
		}
	}
	return high*full - margin
}

// leastLoads drops each of the routes' loads that is at least another on every station.
func leastLoads(all [][]float64) (least [][]float64) {
	isWithin := func(a, b []float64) bool {
		for v := range a {
			if a[v] > b[v] {
				return false
			}
		}
		return true
	}
	for _, loads := range all {
		if !slices.ContainsFunc(least, func(other []float64) bool { return isWithin(other, loads) }) {
			least = append(slices.DeleteFunc(least, func(other []float64) bool { return isWithin(loads, other) }), loads)
		}
	}
	return least
}

// timedLoads tries every order of stops of trip q.
func timedLoads(p *Problem, q int) (found [][]float64) {
	trip := p.Trips[q]
	network := p.Networks[trip.Network]
	driver := network.Rules.Driver
	var extend func(node int, km, minutes float64, c clocks, loads []float64)
	extend = func(node int, km, minutes float64, c clocks, loads []float64) {
		for _, arc := range network.Arcs {
			to := int(arc.To)
			isStation := to < len(p.Stations)
			if int(arc.From) != node || arc.Km > km+1e-9 || (isStation && loads[to] > 0) || (!isStation && to != trip.Destination) {
				continue
			}
			arrived, left := c.drive(driver, arc.Minutes-arc.RefuelMinutes-network.AboardMinutes(&arc)), km-arc.Km
			if isStation && driver.Given() {
				arrived = arrived.halt(driver, arc.RefuelMinutes)
			}
			switch {
			case minutes+arc.Minutes+arrived.least() > trip.Limit:
			case isStation:
				charged := chargedByBisection(network, left, arc.RefuelMinutes, p.chargerKW(to))
				next := slices.Clone(loads)
				next[to] = trip.Demand
				if p.EnergyPerKm != nil {
					next[to] *= max(1e-12, charged-left) * p.EnergyPerKm[trip.Network]
				}
				extend(to, charged, minutes+arc.Minutes, arrived, next)
			case left >= network.Vehicle.ReserveKm-1e-9:
				found = append(found, loads)
			}
		}
	}
	extend(trip.Origin, p.startKm(q), 0, clocks{{}: 0}, make([]float64, len(p.Stations)))
	return leastLoads(found)
}

func enumerateTimed(p *Problem) (optimum float64, dropped []int) {
	var options [][][]float64
	for q := range p.Trips {
		options = append(options, timedLoads(p, q))
		if options[q] == nil {
			dropped = append(dropped, q)
		}
	}
	return enumerateLoads(p, options), dropped
}

// reference returns CBC's optimum of a split problem. It checks that of some others against the enumerated one.
func reference(t *testing.T, p *Problem, seed uint64, enumerated float64) float64 {
	if !p.Split && seed%10 > 0 {
		return enumerated
	}
	exported := byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) })
	differs := math.IsNaN(exported) != math.IsNaN(enumerated) || math.Abs(exported-enumerated) > 1e-6*enumerated+1e-7
	if differs && !p.Split {
		t.Fatalf("seed %d: CBC finds %g for the exported model, want %g", seed, exported, enumerated)
	}
	return exported
}

func TestTimedStopsEqualEnumerationOrCBC(t *testing.T) {
	seen := map[string]int{}
	for seed := range *seeds {
		p := timedProblem(t, seed)
		want, dropped := enumerateTimed(p)
		want = reference(t, p, seed, want)
		for _, options := range []Options{{Jobs: 1 + int(seed/24%2)}, {Jobs: 1, Without: []string{"local-search"}}} {
			result := wantOptimum(t, fmt.Sprint("seed ", seed), p, options, want)
			if !slices.Equal(result.Dropped, dropped) {
				t.Fatalf("seed %d: drops %v, want %v", seed, result.Dropped, dropped)
			}
			seen[string(result.Status)]++
			for q := 0; result.Plan != nil && q < len(p.Trips); q++ {
				seen[fmt.Sprint(min(len(result.Plan.Routes[q].Stops), 3), " stops")]++
			}
		}
	}
	t.Log(seen)
	if rare := int(*seeds / 50); min(seen["optimal"], seen["infeasible"], seen["2 stops"], seen["3 stops"]) < rare {
		t.Error("some kind of case is rare")
	}
}

func TestSamplesAndBendersCutsEncloseTheOptimumOfTimedStops(t *testing.T) {
	asLarge(t)
	for seed := range *seeds / 3 {
		p := timedProblem(t, seed*2)
		want, _ := enumerateTimed(p)
		result, err := solve(t.Context(), p, Options{Method: Auto, Jobs: 1, Seed: seed}, forWork(10_000))
		testenv.Must(t, err)
		wantEnclosed(t, fmt.Sprint("seed ", seed*2), p, result, want)
	}
}

// oneStop is a drive of 250 km to a station and 250 km on, which the charge and the limit just allow.
func oneStop(t *testing.T) (*Problem, *Plan) {
	matrix := routing.NewMatrix([]string{"S", "A", "B"})
	matrix.Set(1, 0, routing.Leg{Km: 250, Minutes: 200})
	matrix.Set(0, 2, routing.Leg{Km: 250, Minutes: 200})
	rules := expand.Rules{StopMinutes: 30, Driver: expand.EUDriver(), Battery: expand.Battery{KWh: 400, ChargerKW: 480, TaperFrom: 0.8}}
	kinds := []expand.Kind{expand.Station, expand.Terminal, expand.Terminal}
	network, err := expand.BuildWith(matrix, kinds, expand.Vehicle{RangeKm: 400, StartKm: 300, ReserveKm: 40}, rules)
	testenv.Must(t, err)
	p := &Problem{
		Networks:    []*expand.Network{network},
		Stations:    []Station{{Cost: 1, Capacity: 480}},
		Trips:       []Trip{{Origin: 1, Destination: 2, Demand: 2, Limit: 445}},
		EnergyPerKm: []float64{1},
	}
	return p, &Plan{Built: []int{0}, Routes: []Route{{true, []int{0}}}}
}

func TestVerifyReplaysTimedStops(t *testing.T) {
	for _, c := range []struct {
		want  string
		spoil func(*Problem, *Plan)
	}{
		{"", func(*Problem, *Plan) {}},
		{"lacks the charge", func(p *Problem, _ *Plan) { p.StartKm = []float64{299.999} }},
		{"lacks the charge", func(p *Problem, _ *Plan) { p.ChargerKW = []float64{479.99} }},
		{"above its limit", func(p *Problem, _ *Plan) { p.Trips[0].Limit -= 0.001 }},
		{"above its capacity", func(p *Problem, _ *Plan) { p.Stations[0].Capacity -= 0.001 }},
		{"although it has a route", func(p *Problem, plan *Plan) {
			p.StartKm = []float64{300.001}
			plan.Routes[0] = Route{}
		}},
	} {
		p, plan := oneStop(t)
		c.spoil(p, plan)
		if _, err := Verify(p, plan); c.want == "" {
			testenv.Must(t, err)
		} else {
			testenv.WantError(t, err, c.want)
		}
	}
}
