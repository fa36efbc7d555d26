package cells

import (
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// maxStarts is how many other cells' plans a cell looks at.
const maxStarts = 6

// inherit passes on the cell's own earlier result and, if allowed, what other
// auto cells found: any plan may be a start, and a looser cell's bound holds here.
func (g *Grid) inherit(i int, q *Question, options *solve.Options) {
	g.mu.Lock()
	defer g.mu.Unlock()
	var donors []*store.Cell
	for k, other := range g.cells {
		if other == nil || other.Method != q.Spec.Method || (k != i && !q.in.Config.Solve.Share) || !sameVehicle(other.Spec, q.Spec) {
			continue
		}
		looser := !other.Doubtful && other.Allows(q.Spec) && q.hasCoversOf(other.Spec)
		if looser && other.Status == string(solve.Infeasible) && !other.SeeksMost() {
			options.Precedents = append(options.Precedents, solve.Precedent{Bound: math.Inf(1), Dropped: len(other.Dropped)})
		} else if looser && other.Bound.Given() {
			options.Precedents = append(options.Precedents, solve.Precedent{Bound: float64(other.Bound), Dropped: len(other.Dropped)})
		}
		if other.Plan != nil {
			donors = append(donors, other)
		}
	}
	// The cell's own plan goes first, then those of tighter cells, which mostly hold here as they are.
	rank := func(c *store.Cell) []store.Number {
		rank := []store.Number{1, c.Objective}
		if q.Spec.Allows(c.Spec) {
			rank[0] = 0
		}
		if c == g.cells[i] {
			rank[0] = -1
		}
		if c.SeeksMost() {
			rank[1] = -c.Objective
		}
		return rank
	}
	slices.SortStableFunc(donors, func(a, b *store.Cell) int { return slices.Compare(rank(a), rank(b)) })
	for _, donor := range donors[:min(len(donors), maxStarts)] {
		options.Starts = append(options.Starts, q.planOf(donor.Plan))
	}
}

// hasCoversOf reports that the corridors ask the same in another cell. With less capacity, fewer candidates may count, and a stretch that none can mend is excused.
func (q *Question) hasCoversOf(other store.Spec) bool {
	isSame := func(a, b float64) bool { return store.Number(a).Same(store.Number(b)) }
	return !slices.ContainsFunc(q.in.Enforced(), func(rule *prepare.Rule) bool {
		return !slices.EqualFunc(q.in.Needs(rule, q.Spec), q.in.Needs(rule, other), isSame)
	})
}

func sameVehicle(a, b store.Spec) bool {
	return a.UpTo(store.Vehicle).Name() == b.UpTo(store.Vehicle).Name()
}
