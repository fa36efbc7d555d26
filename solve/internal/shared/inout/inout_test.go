package inout

import (
	"fmt"
	"testing"
)

func TestTheLPsOwnPointIsTheLastResort(t *testing.T) {
	p := &Point{X: []float64{0, 1}, Pace: 0.25}
	x := []float64{1, 0, 7}
	p.Follow(x)
	for threshold, want := range map[float64]string{0.2: "[[0.25 0.75]]", 0.5: "[[1 0]]", 1: "[]"} {
		cuts := Separate(p, x, func(at []float64, _ bool) (cuts [][]float64) {
			if at[0] > threshold {
				cuts = append(cuts, at)
			}
			return cuts
		})
		if fmt.Sprint(cuts) != want {
			t.Errorf("above %g: separated at %v, want %s", threshold, cuts, want)
		}
	}
}
