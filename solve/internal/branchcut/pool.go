package branchcut

import (
	"cmp"
	"slices"

	"crslp/solve/internal/lp"
	"crslp/solve/internal/model"
)

type row struct {
	model.Cut
	age              int
	active, required bool
}

// pool keeps one LP to the archive's rows that matter now.
type pool struct {
	archive    *model.CutList // every row that any solver of the search has found
	lp         *lp.Model
	artificial int32
	all        []*row
	active     []*row // in the LP's order
}

// add also takes in what the other solvers have found.
func (p *pool) add(cuts []model.Cut) {
	p.archive.Add(cuts)
	for _, cut := range p.archive.Since(len(p.all)) {
		p.all = append(p.all, &row{Cut: cut})
	}
}

// slack reports that active row i does not bind.
func (p *pool) slack(basis lp.Basis, i int) bool { return basis.Basic(int(p.artificial) + 1 + i) }

func (p *pool) require(cuts []model.Cut) {
	start := len(p.all)
	p.add(cuts)
	for _, r := range p.all[start:] {
		r.required = true
	}
	p.enter(p.all[start:])
}

func (p *pool) enter(rows []*row) {
	batch := make([]lp.Row, len(rows))
	for i, r := range rows {
		r.active, r.age = true, 0
		batch[i] = r.Row(p.artificial)
	}
	p.active = append(p.active, rows...)
	p.lp.AddRows(batch)
}

// activate moves up to limit of the rows that x violates most into the LP, and returns how many.
func (p *pool) activate(x []float64, limit int) int {
	type ranked struct {
		*row
		depth float64
	}
	var violated []ranked
	p.add(nil)
	for _, r := range p.all {
		if !r.active && r.Violation(x) > tuning.MinViolation {
			violated = append(violated, ranked{r, r.Depth(x)})
		}
	}
	slices.SortStableFunc(violated, func(a, b ranked) int { return cmp.Compare(b.depth, a.depth) })
	rows := make([]*row, min(limit, len(violated)))
	for i := range rows {
		rows[i] = violated[i].row
	}
	p.enter(rows)
	return len(rows)
}

func (p *pool) age() {
	basis := p.lp.Basis()
	for i, r := range p.active {
		if r.age++; !p.slack(basis, i) {
			r.age = 0
		}
	}
}

// retire takes old rows out of the LP, once enough have gathered to be worth it.
func (p *pool) retire() {
	var old []int32
	basis := p.lp.Basis()
	for i, r := range p.active {
		if r.age >= tuning.MaxAge && !r.required && p.slack(basis, i) {
			old = append(old, int32(i))
		}
	}
	if len(old) <= len(p.active)/10 {
		return
	}
	for _, i := range old {
		p.active[i].active = false
	}
	p.active = slices.DeleteFunc(p.active, func(r *row) bool { return !r.active })
	p.lp.DeleteRows(old)
}
