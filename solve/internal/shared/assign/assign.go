// Package assign decides exactly what given stations, in given sizes, can serve. Each tree ends at such points.
package assign

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchprice"
	"crslp/solve/internal/shared/master"
	"crslp/solve/internal/shared/reroute"
	"crslp/solve/internal/shared/worker"
)

// Point is the goal of routing the trips on given stations. Its values are the worth lost among the trips that have a route there.
type Point struct {
	// Fixed has those trips, and stations that cost nothing, so that the spread of the costs cannot blur its LPs.
	// Where trips may go unserved it asks for the least loss. It is nil if the stations alone show that no routing could matter.
	Fixed *model.Restriction

	task  *worker.Task
	sizes []int
	cost  float64
	scale tolerance.Scale
	// found says that a plan within the sizes is on record.
	found bool
}

// New poses the point that builds each station in a size, from 1, or not at all.
func New(task *worker.Task, sizes []int) *Point {
	in := task.In
	p := &Point{task: task, sizes: sizes, cost: in.CostOf(sizes)}
	if p.cost > in.Objective.Budget || !in.KeepsSideRows(sizes) || p.isTooDear() {
		return p
	}
	p.Fixed = in.Restricted(sizes, sizes)
	if in.Objective.MayLose() {
		p.Fixed.Objective = model.LeastLoss(math.Inf(1))
		p.Fixed.Objective.Given = in.Objective.Given
	}
	if in.Objective.WeighsCost() {
		p.Fixed.Step = 0 // it is one of costs
	}
	p.scale = p.Fixed.Scale()
	return p
}

// Sizes returns the point's own, which the caller must not change.
func (p *Point) Sizes() []int { return p.sizes }

func (p *Point) isTooDear() bool { return p.task.In.Objective.OfCost(p.cost) >= p.task.Record.Cutoff() }

// strandsATrip reports that one that must be served has no route.
func (p *Point) strandsATrip() bool {
	return p.Fixed != nil && p.Fixed.Strands && !p.task.In.Objective.MayLose()
}

// isMoot reports that no routing here could matter. One that leaves some of the sizes unused belongs to another point.
func (p *Point) isMoot() bool {
	hasItsBest := p.found && !p.task.In.Objective.WeighsLoss()
	return p.Fixed == nil || p.strandsATrip() || hasItsBest || p.isTooDear()
}

// Cutoff implements tree.Goal.
func (p *Point) Cutoff() float64 {
	switch {
	case p.isMoot():
		return math.Inf(-1)
	case !p.task.In.Objective.MayLose():
		return math.SmallestNonzeroFloat64 // nothing costs anything, so any bound above 0 shows that the trips do not fit
	}
	return min(p.lossThatBreaksTheAllowance(), p.lossThatIsNoBetter())
}

// lossThatBreaksTheAllowance has no margin: a routing that just misses the allowance says nothing of those that keep it.
func (p *Point) lossThatBreaksTheAllowance() float64 {
	o := &p.task.In.Objective
	if !o.HasAllowance() {
		return math.Inf(1)
	}
	return math.Nextafter(tolerance.Of(p.scale.Worst, -o.Need).Ceiling(), math.Inf(1))
}

// lossThatIsNoBetter converts the record's cutoff. Where only loss counts it does so by what is served too, since either can round away a small difference.
func (p *Point) lossThatIsNoBetter() float64 {
	o, record := &p.task.In.Objective, p.task.Record
	if !o.WeighsLoss() {
		return math.Inf(1)
	}
	best := record.State()
	left := tolerance.Of(record.CutoffBelow(best.Value), -o.Value(p.cost, p.Fixed.Stranded.Value()))
	byLoss := left.Ceiling() / o.LossWeight
	if o.WeighsCost() || best.Plan == nil {
		return byLoss
	}
	return min(byLoss, p.scale.CutoffBelow(tolerance.Of(p.scale.Worst, -best.Served).Ceiling()))
}

// RoundUp implements tree.Goal.
func (p *Point) RoundUp(bound float64) float64 { return p.scale.RoundUp(bound) }

// Raise implements tree.Goal. A point's bound says nothing of other points.
func (*Point) Raise(float64) {}

// CountNode implements tree.Goal.
func (p *Point) CountNode() { p.task.Record.CountNode() }

// Count implements branchprice.Goal.
func (p *Point) Count(event model.Event, n int) { p.task.Record.Count(event, n) }

// DebugSolution implements branchprice.Goal. It is the record's, if that builds no more than the point does.
func (p *Point) DebugSolution() *model.DebugSolution {
	debug := p.task.Record.DebugSolution()
	if debug == nil || !p.holds(debug.Sizes) {
		return nil
	}
	plan := p.Fixed.Narrow(debug.Plan)
	_, lost := p.Fixed.Carried(plan, nil)
	return &model.DebugSolution{Solution: model.Solution{Sizes: p.sizes, Plan: plan}, Value: lost, Fail: debug.Fail}
}

// holds reports that some sizes are within the point's.
func (p *Point) holds(sizes []int) bool {
	for v, k := range sizes {
		if isPaid := k == 1 && p.task.In.Stations[v].Required; k > p.sizes[v] && !isPaid {
			return false
		}
	}
	return true
}

// OfferWithin implements branchprice.Goal. The sizes are always the point's own.
func (p *Point) OfferWithin(_ []int, plan model.Plan, parts model.Parts) bool {
	return p.Offer(plan, parts)
}

// Offer passes routes for Fixed on to the record, and reports whether they are a plan within the point's sizes.
func (p *Point) Offer(plan model.Plan, parts model.Parts) bool {
	plan, parts = p.Fixed.Widen(plan, parts)
	solution, score := p.task.In.SolutionWithin(p.sizes, plan, parts)
	if !score.Feasible {
		return false
	}
	p.task.Record.OfferSolution(solution)
	isWithin := p.holds(solution.Sizes)
	p.found = p.found || isWithin
	return isWithin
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
	p.Offer(p.Fixed.PlanThrough(p.x()), nil)
	return true
}

func (p *Point) x() []float64 { return model.Solution{Sizes: p.sizes}.Point() }

// coverRounds is how often a node gets lifted covers.
const coverRounds = 3

// Search routes whole trips by branch-and-price, until the best routing is on record or none can matter.
// Nothing is shown once ctx has ended.
func (p *Point) Search(ctx context.Context) {
	p.Count(model.ExactRouting, 1)
	if p.DecideIfLoose() {
		return
	}
	m := master.New(p.Fixed.Instance)
	defer m.Close()
	for v, built := range p.x() {
		m.SetBounds(v, built, built)
	}
	problem := branchprice.Problem{Instance: p.Fixed.Instance, Master: m, Goal: p}
	problem.Separate = func(_ context.Context, solution *master.Solution, _, round int) bool {
		return round < coverRounds && m.AddCovers(solution) > 0
	}
	if !p.Fixed.Objective.MayLose() {
		problem.Improve = p.diver(m)
	}
	pause := p.task.Meter(func() worker.Work { return m.Work() / worker.LPWorkPerSearch })
	tree := branchprice.New(problem)
	for !tree.Run(ctx, 1) && ctx.Err() == nil {
		pause()
	}
}

// Unroutable follows a Search that has ended. It reports that this showed that the point has no plan.
func (p *Point) Unroutable() bool { return p.strandsATrip() || !p.isMoot() }

// diver returns the tree's heuristic, which gets up to half of the LP's work.
func (p *Point) diver(m *master.Master) func(context.Context, *master.Solution, int) {
	fixed := p.Fixed.Instance
	state := reroute.New(fixed, p.task.Seed)
	finish := func(ctx context.Context, solution *master.Solution) bool {
		return state.FitOn(ctx, p.x(), solution.Plan(fixed), reroute.Patience) && p.Offer(state.Plan(), nil)
	}
	diveWork := int64(0)
	return func(ctx context.Context, _ *master.Solution, _ int) {
		before := m.Work()
		if 2*diveWork >= before {
			return
		}
		dive := branchprice.Dive{Instance: fixed, Master: m, Goal: p, Rounds: math.MaxInt, Cutoff: p.Cutoff(), Finish: finish}
		dive.Run(ctx)
		diveWork += m.Work() - before
	}
}
