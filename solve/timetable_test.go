package solve

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
)

// depots returns a timetable with no trips, whose site s has the station s at node 2s, and a terminal after that.
func depots(sites, chargers int) *Problem {
	ids := make([]string, sites)
	for s := range ids {
		ids[s] = fmt.Sprint("s", s)
	}
	p := &Problem{Days: []Day{}, Networks: []*expand.Network{{Nodes: expand.Nodes(ids, slices.Repeat([]expand.Kind{expand.Both}, sites))}}}
	for s := range sites {
		p.Stations = append(p.Stations, Station{Node: 2 * s, Cost: 20, Capacity: math.Inf(1)})
		var menu []Size
		for n := 1.0; n <= float64(chargers); n++ {
			menu = append(menu, Size{n, 15 * n})
		}
		p.Sizes = append(p.Sizes, menu)
	}
	return p
}

func callAt(site int, kWh, from, until float64) Call {
	return Call{Node: 2*site + 1, KWh: kWh, From: from, Until: until}
}

func addDay(p *Problem, vehicles float64, day Day) {
	p.Trips = append(p.Trips, Trip{Origin: 1, Destination: day.Calls[len(day.Calls)-1].Node, Demand: vehicles})
	p.Days = append(p.Days, day)
}

// randomTimetable has round numbers, so that many days just fit.
func randomTimetable(seed uint64) *Problem {
	random := rand.New(rand.NewPCG(seed, 91))
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	sites := 2 + random.IntN(4)
	p := depots(sites, 2+random.IntN(5))
	isMixed, hasNights := seed%3 == 0, seed%2 == 0
	for s := range p.Stations {
		p.Stations[s].Cost = pick(0, 10, 20, 35.5)
		p.Stations[s].Required = random.IntN(10) == 0
		p.Sizes[s][len(p.Sizes[s])-1].Cost += pick(0, 0, 40)
		if isMixed {
			p.ChargerKW = append(p.ChargerKW, pick(0, 60, 90))
		}
	}
	for range 3 + random.IntN(6) {
		day := Day{UsableKWh: pick(60, 80, 100), KW: 120, Refills: hasNights}
		if isMixed {
			day.KW = pick(60, 120, 180)
		}
		first := pick(300, 320, 360, 1260)
		now := first
		for range 2 + random.IntN(5) {
			call := callAt(random.IntN(sites), pick(10, 20, 30, 40), now+pick(20, 40), 0)
			call.Until = call.From + pick(0, 5, 10, 20, 30)
			if random.IntN(15) == 0 {
				call.OwnKW = 30
			}
			now = call.Until
			day.Calls = append(day.Calls, call)
		}
		if hasNights {
			day.Calls[len(day.Calls)-1].Until = min(now+pick(60, 120, 2000), first+24*60)
		}
		addDay(p, pick(1, 1, 2, 3), day)
	}
	switch seed / 6 % 3 {
	case 1:
		p.Budget = new(pick(30, 50, 80, 120, 200))
	case 2:
		p.Target = new(pick(2, 4, 6, 9))
	}
	return p
}

func TestTimetablesEqualCBC(t *testing.T) {
	seen := map[string]int{}
	for seed := range *seeds / 4 {
		p := randomTimetable(seed)
		want := byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) })
		result := wantOptimum(t, fmt.Sprint("seed ", seed), p, Options{Jobs: 1 + int(seed%2), Seed: seed}, want)
		seen[string(result.Status)]++
		if result.Plan != nil && slices.ContainsFunc(result.Plan.Sizes, func(size int) bool { return size > 0 }) {
			seen["several chargers"]++
		}
	}
	if enoughSeeds() && (seen["infeasible"] < 3 || seen["several chargers"] < 10) {
		t.Errorf("the problems are too alike: %v", seen)
	}
}

func TestYearsOfATimetableEqualCBC(t *testing.T) {
	for seed := range *seeds / 20 {
		first, second := randomTimetable(18*seed+12), randomTimetable(18*seed+12)
		first.Target, second.Target = new(2.0), new(4.0)
		for q := range second.Days {
			second.Days[q].UsableKWh += 20
		}
		years := []Year{{first, 1}, {second, 0.6}}
		want := byCBC(t, func(w io.Writer) error { return WriteYearsMPS(t.Context(), w, years) })
		schedule, err := SolveYears(t.Context(), years, Options{Jobs: 1})
		testenv.Must(t, err)
		if !math.IsNaN(want) && (math.Abs(schedule.Sum-want) > 1e-6 || schedule.Bound != schedule.Sum) {
			t.Errorf("seed %d: %g with the bound %g, want %g", seed, schedule.Sum, schedule.Bound, want)
		}
	}
}

// atTheHub has ten vehicles that each need so many kWh from 10:00 to 11:00, at up to 100 kW.
func atTheHub(kWh float64) *Problem {
	p := depots(1, 10)
	for range 10 {
		addDay(p, 1, Day{UsableKWh: 100, KW: 100, Calls: []Call{callAt(0, 100, 600, 660), callAt(0, kWh, 700, 700)}})
	}
	return p
}

func TestAChargerThatJustSufficesIsEnoughAndOneThatJustFailsIsNot(t *testing.T) {
	for kWh, chargers := range map[float64]float64{50: 5, 50 - 1e-5: 5, 50 + 1e-5: 6, 100: 10} {
		wantOptimum(t, fmt.Sprint(kWh, " kWh"), atTheHub(kWh), Options{Jobs: 1}, 20+15*chargers)
	}
	if result := wantOptimum(t, "too much", atTheHub(100+1e-5), Options{Jobs: 1}, 0); len(result.Dropped) != 10 {
		t.Errorf("dropped %v", result.Dropped)
	}
}

func TestANightSharesItsChargersWithTheNextMorning(t *testing.T) {
	p := depots(1, 3)
	addDay(p, 1, Day{UsableKWh: 100, KW: 100, Refills: true, Calls: []Call{callAt(0, 100, 25*60, 26*60)}})
	addDay(p, 1, Day{UsableKWh: 100, KW: 100, Calls: []Call{callAt(0, 100, 60, 120), callAt(0, 100, 200, 200)}})
	wantOptimum(t, "every day", p, Options{Jobs: 1}, 50)
	p.PeriodDays = 2
	wantOptimum(t, "every other day", p, Options{Jobs: 1}, 35)
}

func TestABudgetBuysNoMoreThanItsToursNeed(t *testing.T) {
	p := atTheHub(50)
	p.Budget = new(1000.0)
	if cost := wantOptimum(t, "", p, Options{Jobs: 1}, 10).Audit.Cost; cost != 95 {
		t.Errorf("it costs %g", cost)
	}
}

func peakKW(charges []Charge, station int) (peak float64) {
	for _, at := range charges {
		moment, kW := (at.Start+at.End)/2, 0.0
		for _, c := range charges {
			if c.Station == station && c.Start <= moment && moment < c.End {
				kW += 60 * c.KWh / (c.End - c.Start)
			}
		}
		peak = max(peak, kW)
	}
	return peak
}

func TestChargingIsSpreadForTheLeastPeaks(t *testing.T) {
	// Three vehicles share one charger for 240 kWh in 8 hours. A fourth can take its 60 kWh in 1 hour there, or in 3 at another site.
	p := depots(2, 1)
	p.Stations[1].Required = true
	addDay(p, 3, Day{UsableKWh: 100, KW: 150, Refills: true, Calls: []Call{callAt(0, 80, 1320, 1800)}})
	addDay(p, 1, Day{UsableKWh: 100, KW: 150, Calls: []Call{callAt(0, 90, 600, 660), callAt(1, 5, 700, 880), callAt(0, 65, 900, 900)}})
	charges := wantOptimum(t, "", p, Options{Jobs: 1}, 70).Plan.Charging
	if first, second := peakKW(charges, 0), peakKW(charges, 1); math.Abs(first-30) > 1e-3 || math.Abs(second-10) > 1e-3 {
		t.Errorf("peaks of %g and %g kW, want 30 and 10", first, second)
	}
}

func TestVerifyReplaysATimetable(t *testing.T) {
	p := depots(2, 2)
	addDay(p, 2, Day{UsableKWh: 100, KW: 120, Refills: true, Calls: []Call{callAt(0, 80, 600, 660), callAt(1, 60, 700, 1500)}})
	for fault, change := range map[string]func(*Plan){
		"":                          func(*Plan) {},
		"below its reserve":         func(plan *Plan) { plan.Charging[0].KWh = 39.99 },
		"faster than 120 kW":        func(plan *Plan) { plan.Charging[0].End = 619.99 },
		"not connected":             func(plan *Plan) { plan.Charging[0].Start = 599.99 },
		"not at that station":       func(plan *Plan) { plan.Charging[2].End = 660.01 },
		"above its start":           func(plan *Plan) { plan.Charging[1].KWh = 100.01 },
		"below its start":           func(plan *Plan) { plan.Charging[1].KWh = 99.99 },
		"charges 2 vehicles":        func(plan *Plan) { plan.Charging[0].End = 630.01 },
		"has 2 vehicles":            func(plan *Plan) { plan.Charging[3].Charger = 1 },
		"has no charger 3":          func(plan *Plan) { plan.Charging[3].Charger = 3 },
		"has no vehicle 3":          func(plan *Plan) { plan.Charging[3].Vehicle = 3 },
		"not built":                 func(plan *Plan) { plan.Built = plan.Built[:1] },
		"two charges":               func(plan *Plan) { plan.Charging = append(plan.Charging, Charge{0, 1, 1, 0, 800, 801, 0}) },
		"although its charge could": func(plan *Plan) { plan.Routes[0].Served, plan.Charging = false, nil },
	} {
		plan := &Plan{Built: []int{0, 1}, Sizes: []int{0, 1}, Routes: []Route{{Served: true}}, Charging: []Charge{
			{0, 1, 0, 1, 600, 630, 40}, {0, 1, 1, 1, 700, 1500, 100}, {0, 2, 0, 1, 630, 660, 40}, {0, 2, 1, 2, 700, 1500, 100},
		}}
		change(plan)
		if _, err := Verify(p, plan); fault == "" {
			testenv.Must(t, err)
		} else {
			testenv.WantError(t, err, fault)
		}
	}
}

func TestTooFewChargersAreNamed(t *testing.T) {
	p := atTheHub(75)
	p.Sizes[0] = p.Sizes[0][:5]
	wantOptimum(t, "", p, Options{Jobs: 1}, math.NaN())
	bottleneck, err := FindBottleneck(t.Context(), p)
	testenv.Must(t, err)
	if !slices.Equal(bottleneck.Stations, []int{0}) || bottleneck.Extra != 3 {
		t.Errorf("%+v", bottleneck)
	}
}
