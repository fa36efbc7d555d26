package routing

import (
	"math"
	"testing"
)

func TestLimitsAreReadAsTheyAreTagged(t *testing.T) {
	for value, want := range map[string]float64{
		"13'6''": 4.1148, `13' 6"`: 4.1148, "13 ft 6 in": 4.1148, "13'": 3.9624, "3,5 M": 3.5, "4.2;3.8": 3.8, "default": 0, "low": math.NaN(), "'": math.NaN(), "''''": math.NaN(),
	} {
		if got, ok := parseLimit(value, lengthUnits); ok == math.IsNaN(want) || math.Abs(got-want) > 1e-9 {
			t.Errorf("the height %s is read as %g, %v", value, got, ok)
		}
	}
	for value, want := range map[string]float64{"10 Tons": 9.07185, "7.5T": 7.5, "20,000 lbs": 9.07184, "7500 KG": 7.5} {
		if got, _ := parseLimit(value, weightUnits); math.Abs(got-want) > 1e-9 {
			t.Errorf("the weight %s is read as %g", value, got)
		}
	}
	for value, want := range map[string]float64{"25": 25, "1:30": 90, "PT1H30M": 90, "P0DT0H10M": 10, "P1DT2H": 1560, "1 h 30 min": 90, "long": 0} {
		if got := parseDuration(value); got != want {
			t.Errorf("the duration %s is read as %g", value, got)
		}
	}
}

func FuzzTagValues(f *testing.F) {
	for _, seed := range []string{"13'6''", "7,5 t", "DE:zone:30", "P1DT2H", "1:30:00", "50 mph;60", "1e309"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, value string) {
		height, _ := parseLimit(value, lengthUnits)
		weight, _ := parseLimit(value, weightUnits)
		for _, number := range []float64{height, weight, parseSpeed(value), parseDuration(value)} {
			if !(number >= 0 && number < 1e6) {
				t.Errorf("%q is read as %g", value, number)
			}
		}
	})
}

func TestMarksAreSpacedAlongTheRoads(t *testing.T) {
	// A road of 100 km in stretches of 1, and a ring of 35.
	var stretches []Stretch
	for i := range int32(100) {
		stretches = append(stretches, Stretch{i, i + 1, 1})
	}
	marks := SpaceOut(append(stretches, Stretch{200, 200, 35}), 10, 100)
	for i, mark := range marks[:10] {
		if km := float64(mark.Stretch) + mark.Km; km != float64(5+10*i) {
			t.Errorf("mark %d lies at km %g", i, km)
		}
	}
	if ring := len(marks) - 10; ring < 3 || ring > 4 {
		t.Errorf("the ring has %v", marks[10:])
	}
}
