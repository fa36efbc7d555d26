package timetable

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/timetable/charging"
)

// orderRows say that a site takes a step only after the one before.
func (p *program) orderRows() (rows []model.Cut) {
	for j := 1; j < len(p.steps); j++ {
		if p.steps[j].site == p.steps[j-1].site {
			var row model.Cut
			row.Add(int32(j-1), 1)
			row.Add(int32(j), -1)
			rows = append(rows, row)
		}
	}
	return rows
}

// limitRows are the budget and the share, where those can bind.
func (p *program) limitRows() (rows []model.Cut) {
	var costs []float64
	for _, step := range p.steps {
		costs = append(costs, tolerance.Tidy(step.cost))
	}
	if !math.IsInf(p.spendable, 1) && len(costs) > 0 {
		rows = append(rows, atMost(costs, 0, p.spendable))
	}
	if !math.IsInf(p.losable, 1) && len(p.Worths) > 0 {
		rows = append(rows, atMost(p.Worths, p.lossColumn(0), p.losable))
	}
	return rows
}

// atMost limits a sum over the columns from first on. Where the amounts share a step, the limit is rounded down to it.
func atMost(amounts []float64, first int32, limit float64) (row model.Cut) {
	if step := tolerance.CommonStep(amounts); step > 0 {
		limit = float64(step) * step.Within(limit)
	}
	unit := model.Median(amounts)
	for k, amount := range amounts {
		if amount > 0 {
			// Capping what is out of reach keeps the row well scaled.
			row.Add(first+int32(k), -min(amount, 2*limit+unit)/unit)
		}
	}
	row.Least = -limit / unit * (1 + tolerance.CutSlack)
	return row
}

// notAll forbids what a whole point takes among the columns from first up to end, and anything more.
func notAll(x []float64, first, end int) model.Cut {
	row := model.Cut{Least: 1}
	for j := first; j < end; j++ {
		if x[j] == 1 {
			row.Add(int32(j), -1)
			row.Least--
		}
	}
	return row
}

// knapsackOf returns an inequality as a covering row: its entries are all above 0, and its columns rise. It may ask for nothing.
func (p *program) knapsackOf(inequality charging.Inequality) (row model.Cut) {
	var least tolerance.Sum
	for _, supply := range inequality.Supplies {
		gainOf := func(fewer, chargers int) (gain float64) {
			for k := fewer; k < min(chargers, len(supply.Gains)); k++ {
				gain += supply.Gains[k]
			}
			return gain * (1 + tolerance.Rounding)
		}
		s := supply.Site
		least.Add(-gainOf(0, p.chargersOf(s, p.least[s])))
		for j := p.firstStep[s]; j < p.firstStep[s+1]; j++ {
			if gain := gainOf(p.steps[j].fewer, p.steps[j].chargers); gain > 0 {
				row.Add(int32(j), gain)
			}
		}
	}
	slices.SortFunc(inequality.Needs, func(a, b charging.Need) int { return a.Day - b.Day })
	for _, need := range inequality.Needs {
		least.Add(need.Amount)
		if p.mayLose {
			row.Add(p.lossColumn(need.Day), need.Amount)
		}
	}
	row.Least = least.Floor()
	return row
}

// oneMore is given a knapsack that a whole point violates. It asks for one of the knapsack's columns that the point lacks, of each site the first.
func (p *program) oneMore(knapsack model.Cut, x []float64) model.Cut {
	var columns []int32
	for _, j := range knapsack.Index {
		followsAnother := int(j) < len(p.steps) && int(j) > p.firstStep[p.steps[j].site] && x[j-1] == 0
		if x[j] == 0 && !followsAnother {
			columns = append(columns, j)
		}
	}
	return model.AtLeastOne(columns)
}

// dayCovers returns, for each day, a violated row that it needs one of some sites even with the chargers to itself.
// The sites open in order of how far they are built, and those that would let it last are refused and make up the row.
func (p *program) dayCovers(x []float64, sitesOf [][]int) (rows []model.Cut) {
	built := make([]float64, len(p.Sites))
	for s := range built {
		_, built[s] = p.supplyAt(x, s)
	}
	isOpen := make([]bool, len(p.Sites))
	for day, own := range sitesOf {
		lasts := func() bool { return p.Network.Days[day].Lasts(func(s int) bool { return isOpen[s] }) }
		for _, s := range own {
			isOpen[s] = p.chargersOf(s, p.least[s]) > 0
		}
		if p.servedAt(x, day) == 0 || lasts() {
			continue
		}
		var columns []int32
		for _, s := range slices.SortedStableFunc(slices.Values(own), func(a, b int) int { return cmp.Compare(built[b], built[a]) }) {
			if isOpen[s] || p.firstStep[s] == p.firstStep[s+1] {
				continue
			}
			isOpen[s] = true
			if lasts() {
				isOpen[s] = false
				columns = append(columns, int32(p.firstStep[s]))
			}
		}
		if p.mayLose {
			columns = append(columns, p.lossColumn(day))
		}
		rows = append(rows, model.AtLeastOne(columns))
	}
	return model.Violated(rows, x, tuning.LeastViolation)
}

// sitesByDay lists those at which each dwells.
func sitesByDay(n *charging.Network) [][]int {
	sitesOf := make([][]int, len(n.Days))
	for s := range n.Sites() {
		for _, day := range n.DaysAt(s) {
			sitesOf[day] = append(sitesOf[day], s)
		}
	}
	return sitesOf
}
