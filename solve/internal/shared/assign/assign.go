// Package assign decides exactly what given stations, in given sizes, can serve. Each tree ends at such points.
package assign

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchprice"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/search"
	"crslp/solve/internal/shared/worker"
)

// fitPatience is how many rounds without progress end the rerouting at the end of a dive.
const fitPatience = 20

// Point is the goal of routing the trips on given stations. Its values are the worth lost among the trips that have a route there.
type Point struct {
	// Fixed has those trips, and stations that cost nothing, so that the spread of the costs cannot blur its LPs.
	// Where trips may go unserved it has a budget, and so asks for the least loss.
	Fixed *model.Instance

	task  *worker.Task
	sizes []int
	scale tolerance.Scale
	// tripOf maps Fixed's trips to the instance's. stranded is the worth of the others.
	tripOf      []int
	stranded    tolerance.Sum
	cost, price float64
	// strands says that a trip that must be served has no route, and found that a plan within the sizes is on record.
	strands, found bool
	breaksCover    bool
}

// New poses the point that builds each station in a size, from 1, or not at all.
func New(task *worker.Task, sizes []int) *Point {
	in := task.In
	fixed := &model.Instance{Roads: in.Roads, Budgeted: in.Partial(), Split: in.Split, Given: in.Given}
	p := &Point{Fixed: fixed, task: task, sizes: sizes}
	p.cost, p.price = in.Spending(sizes)
	p.breaksCover = !in.KeepsCovers(sizes)
	for v, k := range sizes {
		fixed.Stations = append(fixed.Stations, model.Station{Capacity: in.Stations[v].Size(k).Capacity})
	}
	var finder routes.Finder
	for q := 0; q < len(in.Trips) && !p.isMoot(); q++ {
		needed := in.LeastLoad(&in.Trips[q])
		trip, routable := in.Trips[q].Narrow(&finder, func(v int32) bool { return fixed.Stations[v].Capacity < needed })
		if routable {
			fixed.Trips = append(fixed.Trips, trip)
			p.tripOf = append(p.tripOf, q)
		} else {
			p.stranded.Add(trip.Worth)
			p.strands = !in.Partial()
		}
	}
	fixed.Link()
	if in.Budgeted {
		fixed.Step = in.Step
	}
	p.scale = fixed.Scale()
	return p
}

// isMoot reports that no routing here could matter. One that leaves some of the sizes unused belongs to another point.
func (p *Point) isMoot() bool {
	if p.breaksCover {
		return true
	}
	if p.task.In.Budgeted {
		return p.price > p.task.In.Budget
	}
	return p.strands || p.found || p.cost >= p.task.Record.Cutoff()
}

// Cutoff implements tree.Goal.
func (p *Point) Cutoff() float64 {
	in := p.task.In
	switch {
	case p.isMoot():
		return math.Inf(-1)
	case in.Budgeted:
		return p.cutoffUnderBudget()
	case in.Partial():
		// Only the target counts. A routing that just misses it says nothing of those that meet it.
		return math.Nextafter(tolerance.Of(p.scale.Worst, -in.Need).Ceiling(), math.Inf(1))
	}
	return math.SmallestNonzeroFloat64 // nothing costs anything, so any bound above 0 shows that the trips do not fit
}

// cutoffUnderBudget converts the record's cutoff both by what is lost and by what is served, since either can round away a small difference.
func (p *Point) cutoffUnderBudget() float64 {
	record := p.task.Record
	best := record.State()
	byLoss := tolerance.Of(record.CutoffBelow(best.Value), -p.stranded.Value()).Ceiling()
	byServed := p.scale.CutoffBelow(tolerance.Of(p.scale.Worst, -best.Served).Ceiling())
	return min(byLoss, byServed)
}

// RoundUp implements tree.Goal.
func (p *Point) RoundUp(bound float64) float64 { return p.scale.RoundUp(bound) }

// Raise implements tree.Goal. A point's bound says nothing of other points.
func (*Point) Raise(float64) {}

// CountNode implements tree.Goal.
func (p *Point) CountNode() { p.task.Record.CountNode() }

// Count implements branchprice.Goal.
func (p *Point) Count(event model.Event, n int) { p.task.Record.Count(event, n) }

// Widen turns routes for Fixed into the instance's.
func (p *Point) Widen(plan model.Plan, parts model.Parts) (model.Plan, model.Parts) {
	widePlan, wideParts := make(model.Plan, len(p.task.In.Trips)), model.Parts{}
	for i, q := range p.tripOf {
		widePlan[q] = plan[i]
	}
	for i, flows := range parts {
		wideParts[int32(p.tripOf[i])] = flows
	}
	return widePlan, wideParts
}

// Offer implements branchprice.Goal.
func (p *Point) Offer(plan model.Plan) bool { return p.OfferParts(plan, nil) }

// OfferParts passes routes for Fixed on to the record, and reports whether they are a plan within the point's sizes.
func (p *Point) OfferParts(plan model.Plan, parts model.Parts) bool {
	plan, parts = p.Widen(plan, parts)
	solution, score := p.task.In.SolutionWithin(p.sizes, plan, parts)
	if !score.Feasible {
		return false
	}
	p.task.Record.OfferSolution(solution)
	for v, k := range solution.Sizes {
		if isPaid := k == 1 && p.task.In.Stations[v].Required; k > p.sizes[v] && !isPaid {
			return false
		}
	}
	p.found = true
	return true
}

// Decided reports that nothing is left to find here, given a bound on the worth that Fixed loses.
func (p *Point) Decided(bound float64) bool { return bound >= p.Cutoff() }

// DecideIfLoose reports whether the point is moot or no load matters there. It then puts the best plan on record.
func (p *Point) DecideIfLoose() bool {
	if p.isMoot() {
		return true
	}
	if !p.Fixed.Uncapacitated() {
		return false
	}
	p.Offer(p.Fixed.PlanThrough(p.x()))
	return true
}

func (p *Point) x() []float64 { return model.Solution{Sizes: p.sizes}.Point() }

// Search routes whole trips by branch-and-price, until the best routing is on record or none can matter.
// Nothing is shown once ctx has ended.
func (p *Point) Search(ctx context.Context) {
	p.Count(model.ExactRouting, 1)
	if p.DecideIfLoose() {
		return
	}
	m := master.New(p.Fixed)
	defer m.Close()
	for v, built := range p.x() {
		m.SetBounds(v, built, built)
	}
	problem := branchprice.Problem{Instance: p.Fixed, Master: m, Goal: p}
	problem.Separate = func(_ context.Context, solution *master.Solution, _, round int) bool {
		return round < 3 && m.AddCovers(solution) > 0
	}
	if !p.Fixed.Budgeted {
		problem.Improve = p.diver(m)
	}
	pause := p.task.Meter(func() worker.Work { return m.Work() / worker.LPWorkPerSearch })
	tree := branchprice.New(problem)
	for !tree.Run(ctx, 1) && ctx.Err() == nil {
		pause()
	}
}

// Unroutable follows a Search that has ended. It reports that this showed that the point has no plan.
func (p *Point) Unroutable() bool { return p.strands || !p.isMoot() }

// diver returns the tree's heuristic, which gets up to half of the LP's work.
func (p *Point) diver(m *master.Master) func(context.Context, *master.Solution, int) {
	state := search.New(p.Fixed, p.task.Seed)
	finish := func(ctx context.Context, solution *master.Solution) bool {
		return state.FitOn(ctx, p.x(), solution.Plan(p.Fixed), fitPatience) && p.Offer(state.Plan())
	}
	diveWork := int64(0)
	return func(ctx context.Context, _ *master.Solution, _ int) {
		before := m.Work()
		if 2*diveWork >= before {
			return
		}
		dive := branchprice.Dive{Instance: p.Fixed, Master: m, Goal: p, Rounds: math.MaxInt, Cutoff: p.Cutoff(), Finish: finish}
		dive.Run(ctx)
		diveWork += m.Work() - before
	}
}
