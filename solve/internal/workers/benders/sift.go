package benders

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
)

// row says that its product with x is at least least.
type row struct {
	lp.Vector
	least float64
	// A cut leaves the LP once it has long been slack. Other rows stay.
	cut bool
	// integral says that all its columns are 0 or 1 in a plan.
	integral bool
}

// program is an LP of which Clp sees only the columns that matter, and an artificial one before them. It must be closed.
type program struct {
	cost, lower, upper []float64
	rows               lp.Pool[*row]
	lp                 *lp.Model
	// active lists the columns in the LP, and at is their position there, or 0.
	active, at []int32
	// reduced has the reduced costs, and earned the cuts' part in them. magnitude adds up the sizes of their terms.
	reduced, earned, magnitude []float64
	// Only the first so many columns ever leave the LP.
	stations int
	// excess is the artificial column's value: how far the last point breaks rows.
	excess float64
}

func newProgram(cost, lower, upper []float64, stations int, penalty float64) *program {
	p := &program{cost: cost, lower: lower, upper: upper, lp: lp.New(), at: make([]int32, len(cost)), stations: stations}
	p.reduced, p.earned = make([]float64, len(cost)), make([]float64, len(cost))
	p.magnitude = make([]float64, len(cost))
	p.rows = lp.NewRowPool[*row](p.lp)
	p.lp.AddColumns([]lp.Column{{Upper: lp.Infinity, Cost: penalty}})
	return p
}

func (p *program) addRows(rows []*row) {
	added := make([]lp.Row, len(rows))
	for i, r := range rows {
		added[i].Lower, added[i].Upper = r.least, lp.Infinity
		added[i].Add(0, 1)
		for k, j := range r.Index {
			if p.at[j] > 0 {
				added[i].Add(p.at[j], r.Value[k])
			}
		}
	}
	p.rows.AddRows(rows, added)
}

func (p *program) activate(columns []int32) {
	first, added := int32(len(p.active))+1, make([]lp.Column, len(columns))
	for k, j := range columns {
		p.at[j], added[k] = first+int32(k), lp.Column{Lower: p.lower[j], Upper: p.upper[j], Cost: p.cost[j]}
	}
	for i, r := range p.rows.Items {
		for k, j := range r.Index {
			if p.at[j] >= first {
				added[p.at[j]-first].Add(int32(i), r.Value[k])
			}
		}
	}
	p.active = append(p.active, columns...)
	p.lp.AddColumns(added)
}

// price works out all reduced costs, and returns a Lagrangian bound, which holds whatever the LP has done. One column
// that should enter has many neighbours like it, which would each lower the bound, so the cuts' duals are scaled down to the best.
func (p *program) price() float64 {
	copy(p.reduced, p.cost)
	copy(p.magnitude, p.cost)
	clear(p.earned)
	var fixed, cuts tolerance.Sum
	for i, dual := range p.lp.Duals() {
		r := p.rows.Items[i]
		dual = tolerance.Multiplier(dual)
		if dual == 0 {
			continue
		}
		sum, vector, sign := &fixed, p.reduced, -1.0
		if r.cut {
			sum, vector, sign = &cuts, p.earned, 1
		}
		sum.Add(dual * r.least)
		for k, j := range r.Index {
			term := dual * r.Value[k]
			vector[j] += sign * term
			p.magnitude[j] += math.Abs(term)
		}
	}
	best, _ := p.boundAt(1, fixed.Floor(), cuts.Floor())
	for scale, step := 0.5, 0.25; step > 1e-4; step /= 2 {
		bound, slope := p.boundAt(scale, fixed.Floor(), cuts.Floor())
		best = max(best, bound)
		scale += math.Copysign(step, slope)
	}
	for j, earned := range p.earned {
		p.reduced[j] -= earned
	}
	return best
}

// boundAt is the bound with the cuts' duals scaled, and its slope in that scale. It is given the right sides' parts in it.
func (p *program) boundAt(scale, fixed, cuts float64) (bound, slope float64) {
	sum := tolerance.Of(fixed, scale*cuts)
	slope = cuts
	for j, earned := range p.earned {
		reduced := p.reduced[j] - scale*earned - tolerance.Rounding*p.magnitude[j]
		x := p.lower[j]
		if reduced < 0 {
			x = p.upper[j]
		}
		if x != 0 {
			sum.Add(x * reduced)
			slope -= x * earned
		}
	}
	return sum.Floor(), slope
}

// solve returns a point and a bound, and whether they meet.
func (p *program) solve(ctx context.Context) (x []float64, bound float64, solved bool) {
	p.lp.Dual(ctx)
	for round := 0; ; round++ {
		proven := p.price()
		if proven > bound {
			bound = proven
		}
		entering := p.entering()
		solved = len(entering) == 0 || p.lp.Objective()-proven < tuning.PricingGap*proven
		if solved || round == tuning.PricingRounds || ctx.Err() != nil {
			break
		}
		p.activate(entering)
		p.lp.Primal(ctx)
	}
	x, p.excess = make([]float64, len(p.cost)), p.lp.Values()[0]
	for k, value := range p.lp.Values()[1:] {
		if j := p.active[k]; value > 1e-9 {
			x[j] = min(value, p.upper[j])
		}
	}
	p.purge(x)
	return x, bound, solved
}

// entering returns the most promising columns, and of neighbours, which are nearly alike, only the best.
func (p *program) entering() (columns []int32) {
	for from := 0; from < len(p.reduced); from += tuning.Neighbours {
		best, least := -1, -1e-7
		for j := from; j < min(from+tuning.Neighbours, len(p.reduced)); j++ {
			if p.at[j] == 0 && p.reduced[j] < least && p.upper[j] > 0 {
				best, least = j, p.reduced[j]
			}
		}
		if best >= 0 {
			columns = append(columns, int32(best))
		}
	}
	slices.SortFunc(columns, func(i, j int32) int { return cmp.Compare(p.reduced[i], p.reduced[j]) })
	return columns[:min(len(columns), tuning.Entering)]
}

// purge drops the cuts that have long been slack, and all but the most promising of the unused columns.
func (p *program) purge(x []float64) {
	basis := p.lp.Basis()
	var idle []int32
	for k, j := range p.active {
		if int(j) < p.stations && x[j] == 0 && !basis.Basic(k+1) {
			idle = append(idle, int32(k+1))
		}
	}
	p.rows.Age()
	slices.SortFunc(idle, func(a, b int32) int { return cmp.Compare(p.reduced[p.active[a-1]], p.reduced[p.active[b-1]]) })
	idle = idle[min(len(idle), tuning.IdleColumns):]
	for _, k := range idle {
		p.at[p.active[k-1]] = 0
	}
	p.active = slices.DeleteFunc(p.active, func(j int32) bool { return p.at[j] == 0 })
	for k, j := range p.active {
		p.at[j] = int32(k + 1)
	}
	p.lp.DeleteColumns(idle)
	p.rows.Drop(p.rows.Stale(tuning.RowAge, func(r *row) bool { return !r.cut }))
}
