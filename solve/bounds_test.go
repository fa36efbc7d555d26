package solve

import (
	"math"
	"strings"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/shared/master"
)

// The two agree only if the duals of x ≤ 1 and of the covers enter with the right sign, which the paper's MP-D does not have.
func TestLagrangianBoundMeetsTheLP(t *testing.T) {
	covers := 0
	for seed := range *seeds / 5 {
		p := randomMap(t, seed)
		tr := translated(t, p)
		if tr.Impossible || len(tr.DemandOf) == 0 {
			continue
		}
		lp := master.New(tr.Instance)
		lp.Larac = seed%2 == 0
		for added := 1; added > 0; {
			solution := lp.Optimize(t.Context(), 1e6, func(*master.Solution) bool { return false })
			if solution.Artificial {
				break
			}
			if math.Abs(solution.Bound-solution.Value) > 1e-5 {
				t.Fatalf("seed %d: bound %g, LP %g", seed, solution.Bound, solution.Value)
			}
			added = lp.AddCovers(solution)
			covers, added = covers+added, added+lp.AddLinks(solution, 1e-3)
		}
		lp.Close()
	}
	if covers == 0 {
		t.Error("no cover was added")
	}
}

// Pricing stops early on these roundings, so they must go up, and only where costs share a step.
func TestBoundsRoundUpToTheCostsStep(t *testing.T) {
	for _, c := range []struct {
		costs       []float64
		bound, want float64
	}{
		{[]float64{1, 1}, 3.2, 4}, {[]float64{1, 1}, 3 + 1e-9, 3}, {[]float64{0, 10, 25}, 31, 35}, {[]float64{0.25, 0.1}, 0.31, 0.35}, {[]float64{1, math.Pi}, 3.2, 3.2},
	} {
		if got := (tolerance.Scale{Step: float64(tolerance.CommonStep(c.costs))}).RoundUp(c.bound); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("with the costs %v, %g rounds to %g, want %g", c.costs, c.bound, got, c.want)
		}
	}
}

func TestBottleneckNamesTheStationAndEnoughCapacity(t *testing.T) {
	// Only station 0 is fast enough for the first two trips, which carry 7.
	p := parallelStations([]float64{5, 5}, []float64{3, 4, 1})
	p.Trips[0].Limit, p.Trips[1].Limit = 2, 2
	bottleneck, err := FindBottleneck(t.Context(), p)
	testenv.Must(t, err)
	if len(bottleneck.Stations) != 1 || bottleneck.Stations[0] != 0 || bottleneck.Extra != 2 {
		t.Errorf("%+v, want station 0 and 2 more", bottleneck)
	}
}

func TestTooLargeAModelIsRefused(t *testing.T) {
	// Each of 600 trips can use nearly all of the 10,000 arcs among 100 stations.
	p := parallelStations(make([]float64, 100), make([]float64, 600))
	for _, from := range p.Stations {
		for _, to := range p.Stations {
			p.Networks[0].Arcs = append(p.Networks[0].Arcs, expand.Arc{From: int32(from.Node), To: int32(to.Node)})
		}
	}
	for q := range p.Trips {
		p.Trips[q].Demand = 1
	}
	var model strings.Builder
	if testenv.WantError(t, WriteMPS(t.Context(), &model, p), "arc variables", "the limit of"); model.Len() > 0 {
		t.Error("part of the model was written")
	}
}
