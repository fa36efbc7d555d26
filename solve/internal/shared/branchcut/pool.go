package branchcut

import (
	"cmp"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/model"
)

type row struct {
	model.Cut
	active, required bool
}

// pool keeps one LP to the archive's rows that matter now.
type pool struct {
	archive    *model.CutList // every row that any solver of the search has found
	artificial int32
	all        []*row
	active     lp.Pool[*row]
}

// add also takes in what the other solvers have found.
func (p *pool) add(cuts []model.Cut) {
	p.archive.Add(cuts)
	for _, cut := range p.archive.Since(len(p.all)) {
		p.all = append(p.all, &row{Cut: cut})
	}
}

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
		r.active = true
		batch[i] = r.Row(p.artificial)
	}
	p.active.AddRows(rows, batch)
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

// retire takes old rows out of the LP, once enough have gathered to be worth it.
func (p *pool) retire() {
	stale := p.active.Stale(tuning.MaxAge, func(r *row) bool { return r.required })
	if len(stale) <= len(p.active.Items)/10 {
		return
	}
	for _, i := range stale {
		p.active.Items[i].active = false
	}
	p.active.Drop(stale)
}
