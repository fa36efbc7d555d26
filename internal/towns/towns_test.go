package towns

import (
	"testing"

	"github.com/paulmach/orb"
)

func TestPointsAreNamedByTheirNearestTown(t *testing.T) {
	list := Within(orb.Bound{Min: orb.Point{6, 47}, Max: orb.Point{15, 55}})
	for at, want := range map[orb.Point]string{{13.40, 52.52}: "Berlin", {9.5, 51.4266}: "12 km north of Kassel", {3, 57}: ""} {
		if got := list.Describe(at); got != want {
			t.Errorf("%v is described as %q, want %q", at, got, want)
		}
	}
}
