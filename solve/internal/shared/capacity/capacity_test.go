package capacity

import (
	"fmt"
	"testing"

	"crslp/solve/internal/toy"
)

func TestFiveStopsNeedThreeStationsOfTwo(t *testing.T) {
	trip := toy.Through(1, "abcd")
	cuts := NewSeparator(toy.New(4, 2, "", trip, trip, trip, trip, trip), 1).Overall(t.Context())
	if got := fmt.Sprint(cuts); got != "[{{[0 1 2 3] [1 1 1 1]} 3}]" {
		t.Errorf("cuts %s", got)
	}
}

func TestACrowdedRegionGetsACutOfItsOwn(t *testing.T) {
	// Three trips share a and b, so both are needed. The LP's one and a half would hold them, and c is far away.
	trip := toy.Through(1, "ab")
	separator := NewSeparator(toy.New(3, 2, "", trip, trip, trip, toy.Through(1, "c")), 1)
	if cuts := separator.Separate(t.Context(), []float64{0.75, 0.75, 1}, Effort{Seeds: 3, Cuts: 1}); fmt.Sprint(cuts) != "[{{[0 1] [1 1]} 2}]" {
		t.Errorf("cuts %v", cuts)
	}
	if cuts := separator.Separate(t.Context(), []float64{1, 1, 1}, Effort{Seeds: 3, Cuts: 1, Exact: true}); cuts != nil {
		t.Errorf("a plan is cut off by %v", cuts)
	}
}
