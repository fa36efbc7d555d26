package solve

import (
	"math"
	"testing"

	"crslp/expand"
	"crslp/internal/testenv"
)

// onTheBrink returns a problem, and a plan that keeps each of its limits exactly. Trip 0 stops at 0 and 1, and trip 1 splits between 0 and 2.
func onTheBrink() (*Problem, *Plan) {
	p := unitProblem(7, 4, [][2]int32{{0, 1}, {0, 6}, {1, 0}, {1, 5}, {2, 6}, {4, 0}, {4, 2}, {4, 3}})
	p.Trips = []Trip{{Origin: 4, Destination: 5, Demand: 100, Limit: 3}, {Origin: 4, Destination: 6, Demand: 50, Limit: 2}}
	p.TotalLimits = []float64{3, 2}
	p.ByDriving, p.Split = true, true
	p.Stations[0].Capacity = 130
	p.Stations[2].Capacity = 20
	p.Sizes = [][]Size{nil, nil, {{20, 7}}, nil}
	return p, &Plan{
		Built:  []int{0, 1, 2},
		Sizes:  []int{-1, -1, 0},
		Routes: []Route{{true, []int{0, 1}}, {true, []int{0}}},
		Parts:  []Part{{1, 30, []int{0}}, {1, 20, []int{2}}},
	}
}

func TestVerifyRefusesAPlanThatJustBreaksARule(t *testing.T) {
	// These are three times what Verify forgives.
	const less, more, late = 1 - 3e-8, 1 + 3e-8, 3e-6
	unhurried := func(p *Problem) { p.Trips[0].Limit, p.TotalLimits[0] = 99, 99 }
	for _, c := range []struct {
		want  string
		spoil func(*Problem, *Plan)
	}{
		{"", func(*Problem, *Plan) {}},
		{"", func(p *Problem, _ *Plan) { p.Budget = new(10.0) }},
		{"", func(p *Problem, _ *Plan) { p.Target = new(150.0) }},
		{"above its capacity", func(p *Problem, _ *Plan) { p.Stations[0].Capacity *= less }},
		{"above its capacity", func(p *Problem, _ *Plan) { p.Sizes[2][0].Capacity *= less }},
		{"a size of capacity", func(p *Problem, _ *Plan) { p.Stations[2].Capacity = math.Nextafter(20, 0) }},
		{"above the budget", func(p *Problem, _ *Plan) { p.Budget = new(10 * less) }},
		{"below the target", func(p *Problem, _ *Plan) { p.Target = new(150 * more) }},
		{"above its limit of", func(p *Problem, _ *Plan) { p.Trips[0].Limit -= late }},
		{"above its limit of", func(p *Problem, _ *Plan) { p.Trips[1].Limit -= late }},
		{"with its stops and breaks", func(p *Problem, _ *Plan) { p.TotalLimits[0] -= late }},
		{"only in part", func(p *Problem, _ *Plan) { p.Trips[1].Demand *= more }},
		{"above its demand", func(p *Problem, _ *Plan) { p.Trips[1].Demand *= less }},
		{"twice", func(p *Problem, plan *Plan) {
			unhurried(p)
			p.Stations[0].Capacity = 999
			plan.Routes[0].Stops = []int{0, 1, 0, 1}
		}},
		{"does not exist", func(_ *Problem, plan *Plan) { plan.Routes[0].Stops = []int{0, 4} }},
		{"not built", func(_ *Problem, plan *Plan) { plan.Built[1] = 3 }},
		{"builds station number 0 twice", func(_ *Problem, plan *Plan) { plan.Built[1] = 0 }},
		{"none of its sizes", func(_ *Problem, plan *Plan) { plan.Sizes[2] = 1 }},
		{"required", func(p *Problem, _ *Plan) { p.Stations[3].Required = true }},
		{"out of range", func(_ *Problem, plan *Plan) { plan.Routes[0].Stops = []int{0} }},
		{"has stops but is not served", func(_ *Problem, plan *Plan) { plan.Routes[0].Served = false }},
		{"although it has a route", func(_ *Problem, plan *Plan) { plan.Routes[0] = Route{} }},
		{"although it has a route", func(p *Problem, plan *Plan) { p.TotalLimits, plan.Routes[0] = nil, Route{} }},
		{"must allow", func(p *Problem, _ *Plan) { p.Split = false }},
		{"a demand above 0", func(_ *Problem, plan *Plan) { plan.Parts = append(plan.Parts, Part{1, 0, []int{0}}) }},
		{"a route for each", func(_ *Problem, plan *Plan) { plan.Routes = plan.Routes[:1] }},
	} {
		p, plan := onTheBrink()
		c.spoil(p, plan)
		if _, err := Verify(p, plan); c.want == "" {
			testenv.Must(t, err)
		} else {
			testenv.WantError(t, err, c.want)
		}
	}
}

func TestVerifyMeasuresAPlan(t *testing.T) {
	p, plan := onTheBrink()
	for i := range p.Networks[0].Arcs {
		p.Networks[0].Arcs[i].Km = 5
	}
	p.Networks[0].Vehicle = expand.HalfTank(10, 0)
	audit, err := Verify(p, plan)
	testenv.Must(t, err)
	if audit.Cost != 10 || audit.DemandServed != 150 || audit.Minutes[0] != 3 || audit.Km[1] != 10 || audit.RefuelledKm[0] != 650 {
		t.Errorf("audit %+v", audit)
	}
}
