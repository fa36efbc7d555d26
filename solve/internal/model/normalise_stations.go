package model

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// addStations sets the stations, the budget, and the unit of cost. A required station's smallest size is paid for beforehand.
func (t *Translation) addStations() {
	q, in := t.question, t.Instance
	var costs []float64
	var paid tolerance.Sum
	for _, c := range t.CandidateOf {
		candidate := &q.Candidates[c]
		options := candidate.usefulOptions()
		if len(options) == 0 {
			options = []Option{{}}
			t.Impossible = t.Impossible || candidate.Required
		}
		if candidate.Required {
			paid.Add(options[0].Cost)
		}
		for _, option := range options {
			costs = append(costs, option.Cost)
		}
		t.Options = append(t.Options, options)
		in.Stations = append(in.Stations, Station{Node: candidate.Node, Required: candidate.Required})
	}
	t.paid = paid.Value()
	money := tolerance.CommonStep(costs)
	t.chooseCostUnit(money)
	t.setBudget(money, tolerance.Of(costs...).Value())
	for v := range in.Stations {
		t.setSizes(v, money)
	}
}

// unpaid is what is left to pay for option k of station v, in steps of money.
func (t *Translation) unpaid(v, k int, money tolerance.Step) float64 {
	cost := money.Count(t.Options[v][k].Cost)
	if t.Instance.Stations[v].Required {
		cost -= money.Count(t.Options[v][0].Cost)
	}
	return cost
}

// chooseCostUnit makes the median station cost 1 if costs are in the objective. If only a budget counts them,
// they are whole steps of money, so that their sums are exact.
func (t *Translation) chooseCostUnit(money tolerance.Step) {
	var first, all, counts []float64
	for v, options := range t.Options {
		first = append(first, t.unpaid(v, 0, 0))
		for k := range options {
			all = append(all, t.unpaid(v, k, 0))
			counts = append(counts, t.unpaid(v, k, money))
		}
	}
	switch areAllFree := len(all) > len(first) && slices.Max(first) == 0; {
	case t.question.Goal.CostWeight == 0:
		t.costUnit = cmp.Or(float64(money), 1)
	case areAllFree:
		t.costUnit = Median(all)
	default:
		t.costUnit = Median(first)
	}
	step := tolerance.CommonStep(counts)
	if money != 0 {
		step = max(step, 1) * money
	}
	t.Instance.CostStep = usefulStep(float64(step) / t.costUnit)
}

func usefulStep(step float64) float64 {
	if step < tolerance.FinestStep {
		return 0
	}
	return step
}

// setBudget is given the cost of all options together.
func (t *Translation) setBudget(money tolerance.Step, total float64) {
	goal, o := t.question.Goal, &t.Instance.Objective
	o.Budget = math.Inf(1)
	if goal.Budget == nil {
		return
	}
	// An unlimited budget must still make a finite row.
	ample := 2*money.Count(total) + 1
	o.Budget = min(money.Within(*goal.Budget)-money.Count(t.paid), ample)
	if goal.CostWeight > 0 { // costs are then no whole numbers, and their sums are rounded
		o.Budget *= cmp.Or(float64(money), 1) / t.costUnit * (1 + tolerance.Rounding)
	}
	t.Impossible = t.Impossible || o.Budget < 0
}

// setSizes leaves out the sizes that are above the budget. If all are, the station keeps its first, with no capacity.
func (t *Translation) setSizes(v int, money tolerance.Step) {
	var sizes []Size
	for k, option := range t.Options[v] {
		size := Size{Cost: t.unpaid(v, k, 0) / t.costUnit, Capacity: t.LoadStep.Within(option.Capacity)}
		if t.question.Goal.CostWeight == 0 {
			size.Cost = t.unpaid(v, k, money)
		}
		isAffordable := size.Cost <= t.Instance.Objective.Budget
		if isAffordable {
			sizes = append(sizes, size)
		} else if k == 0 {
			sizes = append(sizes, Size{Cost: size.Cost})
		}
	}
	t.Instance.Stations[v].setSizes(sizes)
}

func (q *Question) markEmptyOptionsThatCount() {
	for _, limit := range q.Limits {
		for _, share := range limit.Shares {
			candidate := &q.Candidates[share.Candidate]
			if len(candidate.Options) > 0 && share.Of(candidate.Options[0]) != 0 {
				candidate.countsEmpty = true
			}
		}
	}
}

// addSideRows makes a row of each side of each limit.
func (t *Translation) addSideRows() {
	stationOf := t.StationOf()
	for _, limit := range t.question.Limits {
		shares := slices.SortedFunc(slices.Values(limit.Shares), func(a, b Share) int {
			return cmp.Compare(stationOf[a.Candidate], stationOf[b.Candidate])
		})
		if !math.IsInf(limit.Least, -1) {
			t.addSideRow(shares, stationOf, 1, limit.Least)
		}
		if !math.IsInf(limit.Most, 1) {
			t.addSideRow(shares, stationOf, -1, limit.Most)
		}
	}
}

// addSideRow adds sign × the shares ≥ sign × side. What a required station adds in its smallest size goes to the right.
func (t *Translation) addSideRow(shares []Share, stationOf []int32, sign, side float64) {
	var terms []Term
	least := sign * side
	isWhole := side == math.Floor(side)
	for _, share := range shares {
		if len(t.question.Candidates[share.Candidate].usefulOptions()) == 0 {
			continue
		}
		v := stationOf[share.Candidate]
		station, options := &t.Instance.Stations[v], t.Options[v]
		given := 0.0
		if station.Required {
			given = sign * share.Of(options[0])
		}
		least -= given
		term := Term{Station: v, BySize: []float64{0}}
		for _, option := range options[:station.Options()] {
			value := sign * share.Of(option)
			isWhole = isWhole && value == math.Floor(value)
			term.BySize = append(term.BySize, value-given)
		}
		terms = append(terms, term)
	}
	if !isWhole {
		least -= tolerance.SolverAmount * math.Abs(side)
	}
	isPossible := t.Instance.AddSideRow(terms, least)
	t.Impossible = t.Impossible || !isPossible
}

// StationOf inverts CandidateOf.
func (t *Translation) StationOf() []int32 {
	stationOf := make([]int32, len(t.CandidateOf))
	for v, candidate := range t.CandidateOf {
		stationOf[candidate] = int32(v)
	}
	return stationOf
}
