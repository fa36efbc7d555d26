package polish

import (
	"slices"
	"testing"

	"crslp/solve/internal/toy"
)

func TestRoundingClosesTheStationsThatAPlanCanDoWithout(t *testing.T) {
	in := toy.New(3, 2, "", toy.Through(1, "ab"), toy.Through(1, "bc"))
	ctx, record := toy.Record(t.Context(), in)
	New(in, record).Round(ctx, []float64{0.2, 0.8, 0.2}, nil)
	if state := record.State(); !slices.Equal(state.Sizes, []int{0, 1, 0}) {
		t.Errorf("built %v, want only the station that both trips pass", state.Sizes)
	}
}

func TestCompletingReportsAnOverload(t *testing.T) {
	in := toy.New(2, 1, "", toy.Through(1, "ab"), toy.Through(1, "ab"))
	ctx, record := toy.Record(t.Context(), in)
	_, fitsOne := New(in, record).Complete(ctx, []float64{1, 0}, nil)
	_, fitsTwo := New(in, record).Complete(ctx, []float64{1, 1}, nil)
	if fitsOne || !fitsTwo {
		t.Errorf("two trips fit one seat: %t; two seats: %t", fitsOne, fitsTwo)
	}
}
