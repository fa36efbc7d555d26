package queue

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// simulate returns the mean wait of random arrivals, served first come first served. The service time is fixed or exponential.
func simulate(m Model, chargers int, demand float64) float64 {
	const arrivals = 1_000_000
	random, free, now, waited := rand.New(rand.NewPCG(1, 2)), make([]float64, chargers), 0.0, 0.0
	for range arrivals {
		now += random.ExpFloat64() * 60 / (demand * m.PeakHourShare)
		next := slices.Index(free, slices.Min(free))
		start, service := max(now, free[next]), m.ServiceMinutes
		if m.Spread == 1 {
			service *= random.ExpFloat64()
		}
		waited, free[next] = waited+start-now, start+service
	}
	return waited / arrivals
}

func TestCapacitiesGiveTheWaitInASimulatedQueue(t *testing.T) {
	// The formula is exact for one charger and for exponential service. Otherwise it is a little hopeful.
	for _, c := range []struct {
		chargers          int
		spread, tolerance float64
	}{{1, 0, 0.02}, {1, 1, 0.04}, {5, 1, 0.04}, {20, 1, 0.06}, {2, 0, 0.1}, {5, 0, 0.1}, {20, 0, 0.1}} {
		m := Model{ServiceMinutes: 30, PeakHourShare: 0.06, Spread: c.spread}
		wait := simulate(m, c.chargers, m.Capacity(c.chargers, 5))
		if t.Logf("%d chargers, spread %g: %.2f minutes", c.chargers, c.spread, wait); math.Abs(wait/5-1) > c.tolerance {
			t.Errorf("%+v: a wait of %g minutes, not 5", c, wait)
		}
	}
}

func TestOneChargerByHand(t *testing.T) {
	// It is busy a quarter of the time when ρ/(1−ρ) × 15 minutes is 5, which is half a vehicle an hour, or 6 % of 8⅓ a day.
	m := Model{ServiceMinutes: 30, PeakHourShare: 0.06}
	if one, twenty := m.Capacity(1, 5), m.Capacity(20, 5); math.Abs(one-25.0/3) > 1e-9 || math.Abs(twenty-607.4) > 0.05 {
		t.Errorf("capacities %g and %g", one, twenty)
	}
}
