package master

import (
	"math"
	"testing"

	"crslp/solve/internal/toy"
)

func TestLinkingMakesTheLPBuildWholeStations(t *testing.T) {
	// One trip needs a, one b or c, and one any of them. A station takes two.
	m := New(toy.New(3, 2, "", toy.Through(1, "a"), toy.Through(1, "bc"), toy.Through(1, "abc")))
	defer m.Close()
	solve := func() *Solution { return m.Optimize(t.Context(), math.Inf(1), func(*Solution) bool { return false }) }
	// Three stops fill one and a half stations. With linking, the first two trips need one each.
	solution := solve()
	if math.Abs(solution.Bound-1.5) > 1e-6 {
		t.Errorf("bound %g without linking", solution.Bound)
	}
	for m.AddLinks(solution, 1e-6) > 0 {
		solution = solve()
	}
	if math.Abs(solution.Bound-2) > 1e-6 {
		t.Errorf("bound %g with linking", solution.Bound)
	}
	if m.SetBounds(0, 0, 0); !solve().Artificial {
		t.Error("with a closed the first trip is still served")
	}
}

// On one core, the workers on plans get no turn until the LP pauses.
func TestOptimizePausesBeforeEachRoundOfPricing(t *testing.T) {
	m := New(toy.New(3, 2, "", toy.Through(1, "a"), toy.Through(1, "bc"), toy.Through(1, "abc")))
	defer m.Close()
	pauses := 0
	m.Pause = func() { pauses++ }
	m.Optimize(t.Context(), math.Inf(1), func(*Solution) bool { return false })
	if m.Rounds() < 2 || pauses != m.Rounds() {
		t.Errorf("%d pauses in %d rounds", pauses, m.Rounds())
	}
}
