// Package timetable chooses the chargers for vehicles that keep their clock times.
//
// It is Benders decomposition. The master is a 0-1 program in what is built and which days are lost. Whether a point has
// a schedule is a maximum flow, and a minimum cut gives a row that it violates. docs/timetables.md has the model and the rows.
package timetable

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/timetable/charging"
)

// Question is a timetable with its candidates. Its days are those that need a charger, and can be served.
type Question struct {
	Network *charging.Network
	// Sites is as in the network, and Worths by day.
	Sites  []Site
	Worths []float64
	// GivenWorth is that of the days that need no charger.
	GivenWorth float64
	Goal       model.Goal
}

// Site is a candidate. An option's capacity is its number of chargers, and the smallest comes first.
type Site struct {
	Options  []model.Option
	Required bool
}

// Unbuilt stands for the option of a site that has none.
const Unbuilt = -1

// Solution is a plan. It never changes once it is made.
type Solution struct {
	// Options is by site, and Served by day.
	Options  []int
	Served   []bool
	Schedule charging.Schedule
}

// step is the column that a site has at least some option.
type step struct {
	site, option int
	// With it the site has so many chargers, where it had fewer.
	fewer, chargers int
	cost            float64
}

// program is the master. Its columns are the steps and then, if days may be lost, one for the loss of each.
type program struct {
	*Question
	steps []step
	// firstStep is by site, with the last one's end. least is the option that it has with no step taken.
	firstStep, least []int
	mayLose          bool
	// isImpossible says that the question is infeasible on its face.
	isImpossible bool
	// spendable is the budget less what the required sites cost, and losable the worth that may be lost. Either may be infinite.
	spendable, losable float64
	// costs is by column. A value z of theirs stands for the objective offset + unit × z.
	costs        []float64
	offset, unit float64
	scale        tolerance.Scale
}

func newProgram(q *Question) *program {
	p := &program{Question: q, mayLose: q.Goal.Maximises() || q.Goal.Target != nil}
	paid := 0.0
	for s, site := range q.Sites {
		p.firstStep = append(p.firstStep, len(p.steps))
		paid += p.addSteps(s)
		p.isImpossible = p.isImpossible || (site.Required && len(site.Options) == 0)
	}
	p.firstStep = append(p.firstStep, len(p.steps))
	worth := tolerance.Of(q.Worths...)
	worth.Add(q.GivenWorth)
	p.spendable, p.losable = math.Inf(1), math.Inf(1)
	if q.Goal.Budget != nil {
		p.spendable = *q.Goal.Budget*(1+tolerance.SolverAmount) - paid
	}
	if q.Goal.Target != nil {
		p.losable = worth.Value() - *q.Goal.Target*(1-tolerance.SolverAmount)
	}
	p.isImpossible = p.isImpossible || p.spendable < 0 || p.losable < 0
	p.offset = q.Goal.Of(paid, worth.Value())
	p.setCosts()
	return p
}

// addSteps leaves out the options that another beats, and returns what the site costs with no step taken.
func (p *program) addSteps(s int) (paid float64) {
	var options []model.Option
	for k, option := range p.Sites[s].Options {
		options = append(options, model.Option{Capacity: float64(p.chargersOf(s, k)), Cost: option.Cost, Position: k})
	}
	options = model.Efficient(options)
	before := model.Option{Position: Unbuilt}
	if p.Sites[s].Required && len(options) > 0 {
		before, options = options[0], options[1:]
	}
	p.least = append(p.least, before.Position)
	paid = before.Cost
	for _, option := range options {
		if option.Capacity > before.Capacity {
			p.steps = append(p.steps, step{s, option.Position, int(before.Capacity), int(option.Capacity), option.Cost - before.Cost})
			before = option
		}
	}
	return paid
}

// chargersOf counts those of an option that can be of use.
func (q *Question) chargersOf(site, option int) int {
	if option == Unbuilt {
		return 0
	}
	return int(min(q.Sites[site].Options[option].Capacity, float64(q.Network.Crowd(site))))
}

func (q *Question) costOf(site, option int) float64 {
	if option == Unbuilt {
		return 0
	}
	return q.Sites[site].Options[option].Cost
}

// setCosts scales the objective so that a typical column costs 1.
func (p *program) setCosts() {
	var amounts []float64
	for _, step := range p.steps {
		p.costs = append(p.costs, p.Goal.CostWeight*step.cost)
	}
	for day := 0; day < len(p.Worths) && p.mayLose; day++ {
		p.costs = append(p.costs, p.Goal.WorthWeight*p.Worths[day])
	}
	// A step's cost is a difference, and so noisier than the amounts that the asker gave.
	for _, site := range p.Sites {
		for _, option := range site.Options {
			amounts = append(amounts, p.Goal.CostWeight*option.Cost)
		}
	}
	amounts = append(amounts, p.costs[len(p.steps):]...)
	p.unit = model.Median(p.costs)
	for j := range p.costs {
		p.costs[j] /= p.unit
		p.scale.Worst += p.costs[j]
	}
	if common := float64(tolerance.CommonStep(amounts)) / p.unit; common >= tolerance.FinestStep {
		p.scale.Step = common
	}
	if p.Goal.Maximises() {
		p.scale.Total = max(0, p.offset/p.unit)
		p.unit = -p.unit
	}
}

// objective converts a value of the program.
func (p *program) objective(value float64) float64 { return tolerance.Tidy(p.offset + p.unit*value) }

func (p *program) lossColumn(day int) int32 { return int32(len(p.steps) + day) }

// servedAt returns how far a point serves a day.
func (p *program) servedAt(x []float64, day int) float64 {
	if !p.mayLose {
		return 1
	}
	return 1 - x[p.lossColumn(day)]
}

// supplyAt returns the chargers that a point gives a site, and how far it has any.
func (p *program) supplyAt(x []float64, site int) (chargers, built float64) {
	chargers = float64(p.chargersOf(site, p.least[site]))
	built = min(1, chargers)
	for j := p.firstStep[site]; j < p.firstStep[site+1]; j++ {
		chargers += x[j] * float64(p.steps[j].chargers-p.steps[j].fewer)
		built = max(built, x[j])
	}
	return chargers, built
}

// moveTo sets a flow to a point.
func (p *program) moveTo(flow *charging.Flow, x []float64) {
	for day := range p.Worths {
		flow.SetServed(day, p.servedAt(x, day))
	}
	for s := range p.Sites {
		chargers, built := p.supplyAt(x, s)
		flow.SetFractions(s, chargers, built)
	}
}

// solutionAt is given a whole point whose steps are in order, and a flow there that lacks nothing.
func (p *program) solutionAt(x []float64, flow *charging.Flow) *Solution {
	solution := &Solution{Options: slices.Clone(p.least), Schedule: flow.Schedule()}
	for j, step := range p.steps {
		if x[j] == 1 {
			solution.Options[step.site] = step.option
		}
	}
	for day := range p.Worths {
		solution.Served = append(solution.Served, p.servedAt(x, day) == 1)
	}
	return solution
}

// pointOf returns the least point with at least so many chargers at each site, as far as it can have them.
func (p *program) pointOf(chargers []int, served []bool) []float64 {
	x := make([]float64, len(p.costs))
	for j, step := range p.steps {
		if chargers[step.site] > step.fewer {
			x[j] = 1
		}
	}
	for day := 0; day < len(p.Worths) && p.mayLose; day++ {
		if !served[day] {
			x[p.lossColumn(day)] = 1
		}
	}
	return x
}

func (p *program) spending(x []float64) (cost float64) {
	for j, step := range p.steps {
		cost += step.cost * x[j]
	}
	return cost
}

func (p *program) loss(x []float64) (worth float64) {
	for day := range p.Worths {
		worth += p.Worths[day] * (1 - p.servedAt(x, day))
	}
	return worth
}

// keepsLimits reports that a point is within the budget, and serves enough.
func (p *program) keepsLimits(x []float64) bool {
	return p.spending(x) <= p.spendable && p.loss(x) <= p.losable
}
