package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"crslp/internal/testenv"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/toy"
)

func TestALagrangianValueIsNeverAboveThatOfAPlanWithinTheLimits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	limit := func(amount float64) float64 { return []float64{amount, 2 * amount, math.Inf(1)}[random.IntN(3)] }
	for range 5000 {
		cost, lost := 1+10*random.Float64(), 1+10*random.Float64()
		weights := [][2]float64{{1, 0}, {0, 1}, {1, random.Float64()}}[random.IntN(3)]
		o := model.Objective{CostWeight: weights[0], LossWeight: weights[1], Budget: limit(cost), Allowance: limit(lost)}
		rate := o.NearestRate(3 * random.Float64())
		if math.IsInf(rate, 1) {
			continue
		}
		if bound := o.Lagrangian(tolerance.Of(cost, rate*lost), rate); !(bound <= o.Value(cost, lost)+1e-9) {
			t.Fatalf("%+v at the rate %g: the bound %g is above a plan that costs %g and loses %g", o, rate, bound, cost, lost)
		}
	}
}

func TestASolutionBuildsWhatASideRowNeedsAndNoMoreThanOneAllows(t *testing.T) {
	in := toy.New(3, toy.Unlimited, "", toy.Through(1, "ab"), toy.Through(1, "ab"))
	in.AddSideRow([]model.Term{{Station: 2, BySize: []float64{0, 1}}}, 1)
	in.AddSideRow([]model.Term{{Station: 0, BySize: []float64{0, -1}}, {Station: 1, BySize: []float64{0, -1}}}, -1)
	if solution, score := in.SolutionOf(model.Plan{{0}, {0}}, nil); !score.Feasible || !slices.Equal(solution.Sizes, []int{1, 0, 1}) {
		t.Errorf("built %v: %+v", solution.Sizes, score)
	}
	if _, score := in.SolutionOf(model.Plan{{0}, {1}}, nil); score.Feasible {
		t.Error("two stations pass where one is allowed")
	}
}

func TestTheRecordNoticesWhatCutsOffTheDebugSolution(t *testing.T) {
	in := toy.New(2, toy.Unlimited, "", toy.Through(1, "ab"))
	optimum, _ := in.SolutionOf(model.Plan{{0}}, nil)
	for name, fault := range map[string]func(*model.Record){
		"bound": func(r *model.Record) { r.Raise(1.5) },
		"cut":   func(r *model.Record) { r.Separators.Add([]model.Cut{model.AtLeastOne([]int32{1})}) },
	} {
		_, record := toy.Record(t.Context(), in)
		record.SetDebugSolution(optimum)
		record.Raise(1)
		testenv.Must(t, record.Contradiction(model.Solution{}, true))
		fault(record)
		if record.Contradiction(model.Solution{}, true) == nil {
			t.Errorf("a wrong %s passes", name)
		}
	}
}
