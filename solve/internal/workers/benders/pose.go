package benders

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/atlas"
	"crslp/solve/internal/shared/inout"
)

// column is one of the LP's: what a unit of it costs, and how much worth it loses.
type column struct{ cost, loss, lower, upper float64 }

// percent scales the rows on totals.
const percent = 100

// mostCarried is a group's load with one stop more for each trip, at the most, in multiples of that with the fewest.
const mostCarried = 2

// poser puts the LP together. Its columns are the stations, those of the groups, and the capacity beyond the smallest sizes.
type poser struct {
	*Problem
	columns []column
}

func (p *poser) add(c column) int32 {
	p.columns = append(p.columns, c)
	return int32(len(p.columns) - 1)
}

// pose makes the groups and the LP.
func (b *Bounder) pose(trips []trip) {
	p := &poser{Problem: &b.problem}
	for _, s := range p.Stations {
		c := column{cost: s.Cost}
		if s.IsOfUse {
			c.upper = 1
		}
		if s.IsFree {
			c.lower = c.upper
		}
		p.add(c)
	}
	var fixedLoad float64
	if p.Objective.MayLose() {
		b.groups = p.lossGroups(trips)
	} else {
		b.groups, fixedLoad = p.servingGroups(trips)
	}
	var worth, load float64
	for i := range trips {
		worth += trips[i].worth
		load += trips[i].fewestLoad()
	}
	b.unit = cmp.Or(p.Unit, 1)
	b.loadPerWorth = math.Inf(1)
	var rows []*row
	if p.LoadsMatter {
		rows = p.capacityRows(b.groups, load, fixedLoad)
		b.unit = max(b.unit, p.columns[len(p.columns)-1].cost/percent)
		b.meanLoadPerWorth = load / worth
		b.loadPerWorth = tuning.FirstLoadPerWorth * b.meanLoadPerWorth
	}
	if !p.Objective.WeighsCost() {
		b.unit = p.Objective.OfLoss(worth) / percent
	}
	rows = append(rows, p.limitRows()...)
	b.program = p.program(b.unit)
	b.program.addRows(rows)
	b.Smoothed = inout.Point{X: p.firstPoint(), Pace: tuning.Smoothing}
}

func (p *poser) lossGroups(trips []trip) []group {
	groups := bundle(trips, tuning.Groups, func(t *trip) float64 { return t.worth })
	for g := range groups {
		groups[g].lost = p.add(column{loss: groups[g].worth, upper: 1})
		if p.LoadsMatter {
			groups[g].carried = p.add(column{upper: mostCarried})
		}
	}
	return groups
}

// servingGroups is for serving all. A high price for losing a group relaxes that, and lets each cut ask for its own columns.
// The heaviest trips also make groups whose stops are counted. The others make their fewest, with the fixed load.
func (p *poser) servingGroups(trips []trip) (groups []group, fixedLoad float64) {
	dearest := slices.MaxFunc(p.Stations, func(a, b Station) int { return cmp.Compare(a.Cost, b.Cost) }).Cost
	groups = bundle(trips, tuning.ServingGroups, func(*trip) float64 { return 1 })
	for g := range groups {
		groups[g].lost = p.add(column{cost: tuning.Penalty * dearest, upper: 1})
	}
	if !p.LoadsMatter {
		return groups, 0
	}
	heavy, fixedLoad := heaviest(trips, tuning.StopShare)
	for _, g := range bundle(heavy, tuning.Groups, func(t *trip) float64 { return t.load }) {
		g.carried = p.add(column{lower: 1, upper: mostCarried})
		groups = append(groups, g)
	}
	return groups, fixedLoad
}

// capacityRows say that the stations built hold the sum of the loads: with what is added to their smallest sizes, and at their largest.
// The column for what is added is the last.
func (p *poser) capacityRows(groups []group, load, fixedLoad float64) []*row {
	smallest, largest := &row{least: percent * fixedLoad / load}, &row{least: percent * fixedLoad / load}
	rate := math.Inf(1)
	for v, s := range p.Stations {
		smallest.Add(int32(v), percent*min(s.Capacity/load, mostCarried))
		largest.Add(int32(v), percent*min(s.Most/load, mostCarried))
		if s.Most > s.Capacity {
			rate = min(rate, s.Rate)
		}
	}
	for _, g := range groups {
		if g.carried != absent {
			smallest.Add(g.carried, -percent*g.load/load)
			largest.Add(g.carried, -percent*g.load/load)
		}
	}
	added := column{}
	if !math.IsInf(rate, 1) {
		added = column{cost: rate * load, upper: mostCarried}
	}
	smallest.Add(p.add(added), percent)
	return []*row{smallest, largest}
}

// limitRows keep the budget, the allowance and the side rows.
func (p *poser) limitRows() (rows []*row) {
	if p.Objective.HasBudget() {
		rows = append(rows, p.shareRow(func(c column) float64 { return p.Objective.BudgetShare(c.cost) }))
	}
	if p.Objective.HasAllowance() {
		rows = append(rows, p.shareRow(func(c column) float64 { return p.Objective.AllowanceShare(c.loss) }))
	}
	for _, cut := range p.SideRows {
		rows = append(rows, &row{Vector: cut.Vector, least: cut.Least})
	}
	return rows
}

// shareRow says that the columns' shares of a limit add up to at most 1.
func (p *poser) shareRow(shareOf func(column) float64) *row {
	limit := &row{least: -percent}
	for j, c := range p.columns {
		if share := shareOf(c); share > 0 {
			// A column that alone breaks the limit a millionfold may count as if it did so only that much.
			limit.Add(int32(j), -percent*min(share, 1e6))
		}
	}
	return limit
}

// program returns the LP with no rows, and of the stations only those that are free.
func (p *poser) program(unit float64) *program {
	var cost, lower, upper []float64
	var first []int32
	for j, c := range p.columns {
		cost = append(cost, p.Objective.Value(c.cost, c.loss)/unit)
		lower = append(lower, c.lower)
		upper = append(upper, c.upper)
		if c.lower > 0 || j >= len(p.Stations) {
			first = append(first, int32(j))
		}
	}
	program := newProgram(cost, lower, upper, len(p.Stations), 1e4*max(1, slices.Max(cost)))
	program.activate(first)
	return program
}

// firstPoint builds a little of one station in each block.
func (p *poser) firstPoint() []float64 {
	built := tuning.FirstBuilt
	if p.Objective.HasBudget() {
		total := 0.0
		for _, s := range p.Stations {
			total += s.Cost
		}
		built = min(1, p.Objective.Budget/max(total, 1e-300)*atlas.Block)
	}
	x := make([]float64, len(p.Stations))
	for v := range x {
		x[v] = p.columns[v].lower
		if v%atlas.Block == 0 {
			x[v] = max(x[v], built)
		}
	}
	return x
}
