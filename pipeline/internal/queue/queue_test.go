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

// fixedServiceWait is the exact mean wait of the M/D/c queue in service times, by Crommelin's series.
func fixedServiceWait(chargers int, busy float64) (wait float64) {
	for i := 1.0; i < 400; i++ {
		mean, served := i*busy, i*float64(chargers)
		for j := served + 1; j < served+400; j++ {
			logFactorial, _ := math.Lgamma(j + 1)
			wait += (j - served) * math.Exp(j*math.Log(mean)-mean-logFactorial) / mean
		}
	}
	return wait
}

func TestSimulatedWaitsEqualTheExactOnes(t *testing.T) {
	var even Day
	for minute := range even {
		even[minute] = 1.0 / MinutesADay
	}
	for _, chargers := range []int{1, 3, 8} {
		for _, spread := range []float64{0, 1} {
			m := Model{ServiceMinutes: 30, Spread: spread}.Over(&even)
			busy := 0.7 * float64(chargers)
			demand := busy * MinutesADay / m.ServiceMinutes
			want := m.WaitMinutes(chargers, demand) // Erlang's formula, which is exact for exponential service
			if spread == 0 {
				want = m.ServiceMinutes * fixedServiceWait(chargers, busy)
			}
			var got, shares float64
			for _, hour := range m.Simulate(chargers, demand, 1_000_000, 1) {
				got += hour.WaitMinutes / 24
				shares += hour.BusyShare
			}
			if math.Abs(got/want-1) > 0.03 || math.Abs(shares-1) > 1e-9 {
				t.Errorf("%d chargers, spread %g: waits of %g, want %g; busy shares add up to %g", chargers, spread, got, want, shares)
			}
		}
	}
}

func TestArrivalsFollowTheDay(t *testing.T) {
	var day Day
	for minute := range 60 {
		day[8*60+minute] = 0.75 / 60
		day[23*60+minute] = 0.25 / 60
	}
	hours := Model{ServiceMinutes: 60}.Over(&day).Simulate(50, 4, 100_000, 1)
	// A charger is held for an hour, half of which falls into the next.
	for hour, want := range map[int]float64{8: 0.375, 9: 0.375, 23: 0.125, 0: 0.125, 12: 0} {
		if math.Abs(hours[hour].BusyShare-want) > 0.005 {
			t.Errorf("hour %d has %g of the load, want %g", hour, hours[hour].BusyShare, want)
		}
	}
}
