package reroute

import (
	"fmt"
	"testing"

	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func TestAnOverloadIsPassedAlongAChain(t *testing.T) {
	// Each station takes one trip. The first can only have a, which pushes the second to b and the third to c.
	s := New(toy.New(3, 1, "", toy.Through(1, "a"), toy.Through(1, "ab"), toy.Through(1, "bc")), 1)
	s.Reset(func(int32) bool { return true }, model.Plan{{0}, {0}, {1}})
	if !s.Fit(t.Context(), 5) || fmt.Sprint(s.Plan()) != "[[0] [1] [2]]" {
		t.Errorf("plan %v", s.Plan())
	}
}
