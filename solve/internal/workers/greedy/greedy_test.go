package greedy

import (
	"testing"

	"crslp/solve/internal/toy"
)

func TestTwoStationsThatServeOnlyTogether(t *testing.T) {
	// a and b serve 3 and 2 on their own, which is what greed takes. c and d serve nothing alone, and 9 together.
	in := toy.Budget(toy.New(4, toy.Unlimited, "cd1", toy.Through(3, "a"), toy.Through(2, "b"), toy.Trip{Load: 9, Limit: 3, Arcs: ">c1 d>1"}), 2)
	ctx, record := toy.Record(t.Context(), in)
	search := New(in, record, 1)
	if search.Greedy(ctx); record.State().Value != 9 {
		t.Errorf("greed loses %g", record.State().Value)
	}
	for search.Work < 5000 {
		search.step(ctx)
	}
	if record.State().Value != 5 {
		t.Errorf("the search loses %g", record.State().Value)
	}
}
