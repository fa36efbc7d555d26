package charging

import (
	"math/rand/v2"
	"testing"
)

const sites, period = 3, 24 * 60

// randomNetwork has round numbers, so that many days just fit.
func randomNetwork(random *rand.Rand, isMixed bool) *Network {
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	var days []Day
	for len(days) < 6 {
		day := Day{Vehicles: 1 + random.IntN(2), UsableKWh: 60, Refills: random.IntN(3) == 0}
		now, kW := pick(300, 320, 1400), 120.0
		if isMixed {
			kW = pick(60, 120)
		}
		for range 4 {
			day.TotalKWh += pick(10, 20, 30)
			dwell := Dwell{Site: random.IntN(sites), From: now, Until: now + pick(5, 10, 30), KW: kW, UsedKWh: day.TotalKWh}
			day.Dwells = append(day.Dwells, dwell)
			now = dwell.Until + pick(5, 10)
		}
		if day.NeedsCharger() && day.Lasts(func(int) bool { return true }) {
			days = append(days, day)
		}
	}
	return NewNetwork(days, sites, period)
}

func flowWith(n *Network, chargers []int) *Flow {
	f := NewFlow(n)
	for day := range n.Days {
		f.SetServed(day, 1)
	}
	for s, count := range chargers {
		f.SetChargers(s, count)
	}
	return f
}

func holds(inequality Inequality, chargers []int) bool {
	slack := 1e-6
	for _, supply := range inequality.Supplies {
		slack += sum(supply.Gains[:min(len(supply.Gains), chargers[supply.Site])])
	}
	for _, need := range inequality.Needs {
		slack -= need.Amount
	}
	return slack >= 0
}

// One flow is moved from point to point, and set against an LP that starts afresh at each.
func TestAFlowDecidesAsAnLPDoesAndItsInequalitiesCutOffNoSchedule(t *testing.T) {
	enough, short := 0, 0
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 5))
		n := randomNetwork(random, seed%2 == 1)
		flow := flowWith(n, nil)
		var inequalities []Inequality
		var feasible [][]int
		for range 25 {
			chargers := []int{random.IntN(5), random.IntN(5), random.IntN(5)}
			for s, count := range chargers {
				flow.SetChargers(s, count)
			}
			want, _ := flowWith(n, chargers).Settle(t.Context())
			got := flow.Augment(t.Context())
			if got != want && (got || !n.isMixed) {
				t.Fatalf("seed %d, chargers %v: the flow says %v", seed, chargers, got)
			}
			if want {
				feasible = append(feasible, chargers)
				continue
			}
			isCutOff := false
			for _, shortage := range flow.Shortages(true) {
				for _, inequality := range flow.Inequalities(shortage) {
					inequalities = append(inequalities, inequality)
					isCutOff = isCutOff || !holds(inequality, chargers)
				}
			}
			if !isCutOff && !n.isMixed {
				t.Errorf("seed %d: nothing cuts off the chargers %v", seed, chargers)
			}
			short++
		}
		enough += len(feasible)
		for _, inequality := range inequalities {
			for _, chargers := range feasible {
				if !holds(inequality, chargers) {
					t.Fatalf("seed %d: %+v cuts off the chargers %v", seed, inequality, chargers)
				}
			}
		}
	}
	if min(enough, short) < 100 {
		t.Errorf("%d points have a schedule, and %d none", enough, short)
	}
}

func TestATrialThatFailsChangesNothing(t *testing.T) {
	flow := flowWith(randomNetwork(rand.New(rand.NewPCG(1, 1)), false), []int{12, 12, 12})
	if !flow.Augment(t.Context()) {
		t.Fatal("a charger each is not enough")
	}
	before := sum(flow.Schedule())
	flow.Try(func() bool {
		for s := range sites {
			flow.SetChargers(s, 0)
		}
		return flow.Augment(t.Context())
	})
	if after := sum(flow.Schedule()); after != before || !flow.Augment(t.Context()) {
		t.Errorf("%g kWh became %g", before, after)
	}
}

func TestThreeVehiclesShareTwoChargers(t *testing.T) {
	day := Day{Vehicles: 3, UsableKWh: 40, TotalKWh: 40, Refills: true, Dwells: []Dwell{{From: 1410, Until: 1470, KW: 60, UsedKWh: 40}}}
	n := NewNetwork([]Day{day}, 1, period)
	flow := flowWith(n, []int{2})
	if !flow.Augment(t.Context()) {
		t.Fatal("two hours of a charger do not give 120 kWh")
	}
	sessions, kWh := n.Sessions(flow.Schedule(), []int{2}), [3]float64{}
	for i, a := range sessions {
		kWh[a.Vehicle] += a.KWh
		for _, b := range sessions[:i] {
			overlaps := min(a.End, b.End)-max(a.Start, b.Start) > 1e-6
			if overlaps && (a.Charger == b.Charger || a.Vehicle == b.Vehicle) {
				t.Errorf("%+v meets %+v", a, b)
			}
		}
	}
	if min(kWh[0], kWh[1], kWh[2]) < 40-1e-6 {
		t.Errorf("they get %v kWh", kWh)
	}
}
