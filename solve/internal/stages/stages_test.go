package stages

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/internal/testenv"
)

const stations, ranks, choices = 2, 3, 9

// tables has, for each stage, the value of every choice of ranks; +Inf where that is no plan.
type tables struct {
	values [][]float64
	// solves counts down to the time limit. From then on a solve gives its worst plan, or none, and no proof.
	solves int
}

func ranksOf(choice int) []int { return []int{choice % ranks, choice / ranks} }

func (p *tables) outcome(stage, choice int) Outcome[int] {
	if math.IsInf(p.values[stage][choice], 1) {
		return Outcome[int]{Value: math.Inf(1)}
	}
	return Outcome[int]{Ranks: ranksOf(choice), Value: p.values[stage][choice]}
}

func (p *tables) Solve(_ context.Context, request Request[int]) (Outcome[int], error) {
	best, worst := Outcome[int]{Value: math.Inf(1)}, Outcome[int]{}
	for choice := range choices {
		o := p.outcome(request.Stage, choice)
		if !o.HasPlan() || !IsWithin(o.Ranks, request.Ranges) {
			continue
		}
		if o.Value < best.Value {
			best = o
		}
		if o.Value > worst.Value && p.solves%2 == 0 {
			worst = o
		}
	}
	p.solves--
	if p.solves < 0 {
		return worst, nil
	}
	best.Bound, best.IsProven = best.Value, true
	return best, nil
}

func (p *tables) Carry(stage int, _ Outcome[int], with []int) (Outcome[int], bool) {
	o := p.outcome(stage, with[0]+ranks*with[1])
	return o, o.HasPlan()
}

func (p *tables) Improved(*Record[int]) {}

// least tries every choice for the stages that follow those chosen.
func (p *tables) least(tree Tree, chosen []int) float64 {
	i := len(chosen)
	if i == len(tree.Stages) {
		return 0
	}
	least := math.Inf(1)
	for choice := range choices {
		if parent := tree.Stages[i].Parent; parent == Root || (choice%ranks >= chosen[parent]%ranks && choice/ranks >= chosen[parent]/ranks) {
			least = min(least, tree.Stages[i].Weight*p.values[i][choice]+p.least(tree, append(chosen, choice)))
		}
	}
	return least
}

// draw returns a chain or a tree that forks, of four stages.
func draw(seed uint64) (Tree, *tables) {
	random := rand.New(rand.NewPCG(seed, 1))
	tree, p := Tree{SeeksProof: true}, &tables{solves: math.MaxInt}
	for i := range 4 {
		tree.Stages = append(tree.Stages, Stage{Parent: max(min(i-1, 0), i-1-random.IntN(2)), Weight: float64(1 + random.IntN(3))})
		values := make([]float64, choices)
		for choice := range values {
			values[choice] = float64(1 + random.IntN(20))
			if choice < choices-1 && random.IntN(4) == 0 {
				values[choice] = math.Inf(1)
			}
		}
		p.values = append(p.values, values)
	}
	return tree, p
}

func solved(t *testing.T, tree Tree, p *tables, known []Outcome[int], bound float64) *Record[int] {
	t.Helper()
	if known == nil {
		known = make([]Outcome[int], len(tree.Stages))
	}
	record, err := Solve(t.Context(), tree, p, known, bound)
	testenv.Must(t, err)
	return record
}

func TestATreeEqualsEnumeration(t *testing.T) {
	for seed := range uint64(500) {
		tree, p := draw(seed)
		if record, want := solved(t, tree, p, nil, 0), p.least(tree, nil); record.Sum != want || record.Bound != want {
			t.Fatalf("seed %d: %g with the bound %g, want %g", seed, record.Sum, record.Bound, want)
		}
	}
}

func TestATimeLimitAtAnySolveClaimsNoProof(t *testing.T) {
	for seed := range uint64(300) {
		tree, p := draw(seed)
		want := p.least(tree, nil)
		for solves := len(tree.Stages); p.solves < 0 || solves == len(tree.Stages); solves++ {
			p.solves = solves
			if record := solved(t, tree, p, nil, 0); record.Bound > want || record.Sum < want {
				t.Fatalf("seed %d, after %d solves: %g with the bound %g, but the optimum is %g", seed, solves, record.Sum, record.Bound, want)
			}
		}
	}
}

func TestGoingOnWithNoTimeLosesNothing(t *testing.T) {
	for seed := range uint64(300) {
		tree, p := draw(seed)
		first := solved(t, tree, p, nil, 0)
		known := slices.Clone(first.Nested)
		for i := range known {
			known[i].Bound, known[i].IsProven = first.Free[i].Bound, false
		}
		p.solves = 0
		second := solved(t, tree, p, known, first.Bound)
		if second.Sum != first.Sum || second.Bound != first.Bound || second.Free[3].Bound != first.Free[3].Bound {
			t.Fatalf("seed %d: %g / %g became %g / %g", seed, first.Sum, first.Bound, second.Sum, second.Bound)
		}
	}
}

func TestAStageWithNoPlanLeavesItsWeightToItsParent(t *testing.T) {
	only := func(values map[int]float64) []float64 {
		all := slices.Repeat([]float64{math.Inf(1)}, choices)
		for choice, value := range values {
			all[choice] = value
		}
		return all
	}
	// The first year can make do with the first station, but the second needs the other one.
	p := &tables{solves: math.MaxInt, values: [][]float64{only(map[int]float64{1: 6, 3: 7}), only(map[int]float64{3: 7, 4: 13}), only(nil)}}
	tree := Tree{Stages: []Stage{{Root, 0.25, 0}, {0, 0, 0}, {1, 0.75, 0}}, IsCumulative: true, SeeksProof: true}
	if record := solved(t, tree, p, nil, 0); record.Sum != 7 || record.Nested[0].Value != 7 {
		t.Errorf("the sum is %g, and the first year costs %g", record.Sum, record.Nested[0].Value)
	}
}
