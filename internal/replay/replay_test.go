package replay

import (
	"math"
	"testing"

	"crslp/expand"
)

// Article 7 of Regulation 561/2006 asks for 45 minutes off after 4.5 hours at the wheel. Article 6 allows 9 hours
// between two daily rests, which last 11.
func TestWorkedExamplesOfTheEUsHours(t *testing.T) {
	for _, c := range []struct {
		name         string
		drives       []float64
		stop, pauses float64
	}{
		{"four and a half hours need no break", []float64{270}, 0, 0},
		{"a minute more does", []float64{271}, 0, 45},
		{"a full day has one break", []float64{540}, 0, 45},
		{"a minute more needs a rest, which stands in for the break", []float64{541}, 0, 705},
		{"two full days", []float64{1080}, 0, 750},
		{"a stop of 45 minutes is a break", []float64{250, 250}, 45, 0},
		{"a shorter stop is prolonged", []float64{250, 250}, 30, 15},
		{"a stop that comes too early is not", []float64{60, 400}, 30, 45},
		{"short stops do not add up to a break", []float64{100, 100, 100}, 10, 35},
		{"an early break restarts the count", []float64{100, 270}, 45, 0},
		{"the rest is taken at a stop", []float64{260, 260, 260}, 45, 615},
	} {
		var legs []Leg
		for _, minutes := range c.drives {
			legs = append(legs, Leg{Minutes: minutes, StopMinutes: c.stop})
		}
		legs[len(legs)-1].StopMinutes = 0
		if got := (Truck{Rules: expand.Rules{Driver: expand.EUDriver()}}).Drive(legs).Pauses(); got != c.pauses {
			t.Errorf("%s: %g minutes of pauses, want %g", c.name, got, c.pauses)
		}
	}
}

func TestNeededLeavesOutTheSurplusFromTheLastStopBack(t *testing.T) {
	truck := Truck{expand.Vehicle{RangeKm: 400, StartKm: 200, ReserveKm: 40}, expand.Rules{StopMinutes: 10, Needed: true}}
	drive := truck.Drive([]Leg{{Km: 150, StopMinutes: 10}, {Km: 100, StopMinutes: 10}, {Km: 100}})
	if drive[0].TakenKm() != 190 || drive[1].TakenKm() != 0 || drive[2].ArriveKm != 40 {
		t.Errorf("%+v", drive)
	}
}

func TestTheChargeTapers(t *testing.T) {
	truck := Truck{expand.Vehicle{RangeKm: 100}, expand.Rules{Battery: expand.Battery{KWh: 100, ChargerKW: 60, TaperFrom: 0.8}}}
	// From 80 % the power falls to nothing in 40 minutes, so the first 20 of them give three quarters of what is left.
	for minutes, want := range map[float64]float64{10: 70, 20: 80, 40: 95, 60: 100, 90: 100} {
		if got := truck.Charge(60, minutes, 0); math.Abs(got-want) > 1e-9 {
			t.Errorf("%g minutes: %g km, want %g", minutes, got, want)
		}
	}
}
