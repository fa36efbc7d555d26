package lagrangian

import (
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func bestBound(t *testing.T, in *model.Instance) float64 {
	d, best := newDual(in, 1), 0.0
	for pass := range 400 {
		d.pass(t.Context(), pass, func() {})
		best = max(best, d.bound(t.Context(), func() {}))
	}
	return best
}

func TestTheBoundNearsTheLPsOptimumFromBelow(t *testing.T) {
	// Six trips share stations of two.
	crowded := func() *model.Instance {
		trip := toy.Through(1, "abcd")
		return toy.New(6, 2, "", trip, trip, trip, trip, trip, trip)
	}
	withRow := crowded()
	withRow.AddSideRow([]model.Term{{Station: 4, BySize: []float64{0, 1}}, {Station: 5, BySize: []float64{0, 1}}}, 1)
	for name, c := range map[string]struct {
		in   *model.Instance
		want float64
	}{
		"serving all":                 {crowded(), 3},
		"two stations lose two trips": {toy.Budget(crowded(), 2), 2},
		"a row needs another station": {withRow, 4},
	} {
		if got := bestBound(t, c.in); got > c.want || got < 0.95*c.want {
			t.Errorf("%s: bound %g, want just under %g", name, got, c.want)
		}
	}
}

func TestNoSizeLiesUnderItsLine(t *testing.T) {
	station := &model.Station{Sizes: []model.Size{{Cost: 5, Capacity: 1}, {Cost: 6, Capacity: 4}, {Cost: 12, Capacity: 5}, {Cost: 13, Capacity: 9}, {Cost: 30, Capacity: 10}, {Cost: 31, Capacity: 10}}}
	next := 1
	for _, l := range linesUnder(station) {
		for ; next <= l.last; next++ {
			size := station.Size(next)
			slack := size.Cost - l.fixed - l.rate*size.Capacity
			if slack < -1e-9 || size.Capacity > l.capacity {
				t.Errorf("size %d lies outside %+v", next, l)
			}
		}
	}
	if next != 7 || len(linesUnder(station)) != mostLines {
		t.Errorf("lines %+v", linesUnder(station))
	}
}
