package bands

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/lp"
)

// row says that its product with x is at least least.
type row struct {
	lp.Vector
	least float64
	// age counts the solves for which a cut has been slack. Other rows stay.
	age int
	cut bool
	// whole says that all its columns are 0 or 1 in a plan.
	whole bool
}

// program is an LP of which Clp sees only the columns that matter, and an artificial one before them. It must be closed.
type program struct {
	cost, lower, upper []float64
	rows               []*row
	lp                 *lp.Model
	// active lists the columns in the LP, and at is their position there, or 0.
	active, at []int32
	// reduced has the reduced costs, and earned the cuts' part in them.
	reduced, earned []float64
	// Only the first so many columns ever leave the LP.
	stations int
	// excess is the artificial column's value: how far the last point breaks rows.
	excess float64
}

func newProgram(cost, lower, upper []float64, stations int, penalty float64) *program {
	p := &program{cost: cost, lower: lower, upper: upper, lp: lp.New(), at: make([]int32, len(cost)), stations: stations}
	p.reduced, p.earned = make([]float64, len(cost)), make([]float64, len(cost))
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
	p.rows = append(p.rows, rows...)
	p.lp.AddRows(added)
}

func (p *program) activate(columns []int32) {
	first, added := int32(len(p.active))+1, make([]lp.Column, len(columns))
	for k, j := range columns {
		p.at[j], added[k] = first+int32(k), lp.Column{Lower: p.lower[j], Upper: p.upper[j], Cost: p.cost[j]}
	}
	for i, r := range p.rows {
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
	clear(p.earned)
	var fixed, cuts float64
	for i, dual := range p.lp.Duals() {
		r := p.rows[i]
		if !(dual > 0 && dual < 1e15) {
			continue
		}
		sum, vector, sign := &fixed, p.reduced, -1.0
		if r.cut {
			sum, vector, sign = &cuts, p.earned, 1
		}
		*sum += dual * r.least
		for k, j := range r.Index {
			vector[j] += sign * dual * r.Value[k]
		}
	}
	at := func(scale float64) (bound, slope float64) {
		bound, slope = fixed+scale*cuts, cuts
		for j, earned := range p.earned {
			x, reduced := p.lower[j], p.reduced[j]-scale*earned
			if reduced < 0 {
				x = p.upper[j]
			}
			bound, slope = bound+x*reduced, slope-x*earned
		}
		return bound, slope
	}
	best, _ := at(1)
	for scale, step := 0.5, 0.25; step > 1e-4; step /= 2 {
		bound, slope := at(scale)
		best, scale = max(best, bound), scale+math.Copysign(step, slope)
	}
	for j, earned := range p.earned {
		p.reduced[j] -= earned
	}
	return best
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
		if solved = len(entering) == 0 || p.lp.Objective()-proven < tuning.PricingGap*proven; solved || round == tuning.PricingRounds || ctx.Err() != nil {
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
	var idle, rows []int32
	for k, j := range p.active {
		if int(j) < p.stations && x[j] == 0 && !basis.Basic(k+1) {
			idle = append(idle, int32(k+1))
		}
	}
	for i, r := range p.rows {
		if r.age++; !r.cut || !basis.Basic(1+len(p.active)+i) {
			r.age = 0
		} else if r.age >= tuning.RowAge {
			rows = append(rows, int32(i))
		}
	}
	slices.SortFunc(idle, func(a, b int32) int { return cmp.Compare(p.reduced[p.active[a-1]], p.reduced[p.active[b-1]]) })
	idle = idle[min(len(idle), tuning.IdleColumns):]
	for _, k := range idle {
		p.at[p.active[k-1]] = 0
	}
	p.active = slices.DeleteFunc(p.active, func(j int32) bool { return p.at[j] == 0 })
	for k, j := range p.active {
		p.at[j] = int32(k + 1)
	}
	p.rows = slices.DeleteFunc(p.rows, func(r *row) bool { return r.age >= tuning.RowAge })
	p.lp.DeleteColumns(idle)
	p.lp.DeleteRows(rows)
}
