package tidy

import (
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func TestATripMovesToItsFasterStationOnlyIfThatHasRoom(t *testing.T) {
	for capacity, want := range map[float64]string{1: "b", 2: "a"} {
		in := toy.New(2, capacity, "", toy.Through(1, "a"), toy.Trip{Load: 1, Limit: 9, Arcs: ">a1 a>1 >b3 b>3"})
		solution, _ := in.SolutionOf(model.Plan{{0}, {1}}, nil)
		if got := toy.Name(Solution(t.Context(), in, solution).Plan[1]); got != want {
			t.Errorf("capacity %g: it stops at %s, want %s", capacity, got, want)
		}
	}
}
