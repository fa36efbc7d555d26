package tree

import (
	"context"
	"fmt"
	"math"
	"testing"
)

type goal struct {
	best   float64
	bounds []float64
}

func (g *goal) Cutoff() float64             { return g.best }
func (*goal) RoundUp(bound float64) float64 { return bound }
func (*goal) CountNode()                    {}

func (g *goal) Raise(bound float64) {
	if n := len(g.bounds); n == 0 || bound > g.bounds[n-1] {
		g.bounds = append(g.bounds, bound)
	}
}

func TestTheLeastBoundGoesFirstAndTheRestIsPruned(t *testing.T) {
	// The root has children of bounds 8, 1 and 5. That of 1 holds a solution of 6, so 5 is still opened, and 8 is not.
	g, visited := &goal{best: 10}, []float64{}
	done := New(g, func(_ context.Context, n *Node[int]) (children []*Node[int]) {
		if visited = append(visited, n.Bound); n.Bound == 1 {
			g.best = 6
		}
		for i := 0; i < 3 && n.Depth == 0; i++ {
			children = append(children, n.Child(i))
			children[i].Bound = []float64{8, 1, 5}[i]
		}
		return children
	}).Run(t.Context(), math.MaxInt)
	if got := fmt.Sprint(done, visited, g.bounds); got != "true [0 1 5] [1 5 6]" {
		t.Errorf("got %s", got)
	}
}

func TestPseudoCostsAreGainsPerUnit(t *testing.T) {
	// From a quarter, going down gained 1 and going up 6: 4 and 8 a unit. From a half they promise 2 and 4.
	p := NewPseudoCosts(1)
	p.Learn(Fix{0, false}, 0.25, 1)
	p.Learn(Fix{0, true}, 0.25, 6)
	if score := p.Score(0, 0.5); score != 2*4 || p.Trials(0) != 1 {
		t.Errorf("score %g after %d trials", score, p.Trials(0))
	}
}
