package solve

import (
	"io"
	"math"
	"reflect"
	"slices"
	"testing"
)

// A new list must be named here, which is the moment to decide how a derived problem treats it.
func TestADerivedProblemPicksFromEveryListOfItsKind(t *testing.T) {
	byTrip := []string{"Trips", "Worth", "TotalLimits", "StartKm", "Halts", "Legs", "Days", "Earnings"}
	byStation := []string{"Stations", "Sizes", "ChargerKW", "Barred"}
	others := []string{"Networks", "EnergyPerKm", "Covers", "Quotas"}
	p := &Problem{}
	for field, value := range reflect.ValueOf(p).Elem().Fields() {
		if value.Kind() != reflect.Slice {
			continue
		}
		value.Set(reflect.MakeSlice(field.Type, 3, 3))
		if !slices.Contains(slices.Concat(byTrip, byStation, others), field.Name) {
			t.Errorf("%s is of no kind", field.Name)
		}
	}
	for derived, names := range map[*Problem][]string{p.WithTrips([]int{2}): byTrip, p.withStations([]int{2}): byStation} {
		for _, name := range names {
			if length := reflect.ValueOf(*derived).FieldByName(name).Len(); length != 1 {
				t.Errorf("%s has %d entries", name, length)
			}
		}
	}
}

func TestABarredStationIsNeverBuiltAndDropsNoTrip(t *testing.T) {
	p := parallelStations([]float64{5, 5}, []float64{3})
	p.Trips[0].Limit = math.Inf(1)
	plan := wantOptimum(t, "free", p, Options{Jobs: 1}, 1).Plan
	p.Barred = make([]bool, 2)
	p.Barred[plan.Built[0]] = true
	if _, err := Verify(p, plan); err == nil {
		t.Error("Verify passes a barred station")
	}
	wantOptimum(t, "one barred", p, Options{Jobs: 1}, byCBC(t, func(w io.Writer) error { return WriteMPS(t.Context(), w, p) }))
	p.Barred = []bool{true, true}
	wantOptimum(t, "both barred", p, Options{Jobs: 1}, math.NaN())
}
