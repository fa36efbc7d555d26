package expand

import (
	"math"
	"testing"

	"crslp/routing"
)

// The values are those of CHALET's own tests.
func TestChargingFollowsCHALET(t *testing.T) {
	if small := (Battery{10, 1, 0.8}); math.Abs(small.MinutesTo(0.1)-60) > 1e-9 || math.Abs(small.MinutesTo(1)-720) > 1e-9 {
		t.Errorf("%g and %g minutes", small.MinutesTo(0.1), small.MinutesTo(1))
	}
	rules := Rules{MarginKm: 50, Ahead: true, Battery: Battery{540, 360, 0.8}, MaxStopMinutes: 45}
	for _, c := range []struct {
		km, minutes float64
		to          Kind
		allowed     bool
	}{{20, 6, Station, true}, {131, 39.3, Station, true}, {150, 45, Station, true}, {10, 40.5, Terminal, true}, {40, 49.5, Terminal, false}} {
		if arc, ok := rules.arc(HalfTank(250, 0), routing.Leg{Km: c.km}, Station, c.to); ok != c.allowed || math.Abs(arc.RefuelMinutes-c.minutes) > 1e-9 {
			t.Errorf("%+v: %g minutes, %v", c, arc.RefuelMinutes, ok)
		}
	}
	rules.MinLegKm, rules.Breaks = 50, Breaks{300, 30}
	if _, ok := rules.arc(HalfTank(250, 0), routing.Leg{Km: 13}, Station, Station); ok || math.Abs(rules.reachKm(HalfTank(250, 0), Station, Terminal)-25) > 1e-6 {
		t.Error("the spacing or the longest stop is not kept")
	}
	for _, driving := range []float64{1413.2, 300, 299.999999, 0} {
		arc, _ := rules.arc(HalfTank(250, 0), routing.Leg{Km: 100, Minutes: driving}, Station, Station)
		if breaks := 30 * math.Floor(driving/300); math.Abs(arc.Minutes-driving-breaks-30) > 1e-9 || math.Abs(Driving.Of(&arc, rules.Breaks)-driving) > 1e-9 {
			t.Errorf("%g minutes of driving give %+v", driving, arc)
		}
	}
}
