package localsearch

import (
	"slices"

	"crslp/solve/internal/model"
)

// cutPenalty prices the cuts that the open stations violate. A region that is a few trips short has little
// overload, yet no move within it helps. Its cut says so, and costs far less to test than a rerouting.
type cutPenalty struct {
	rows []penalisedCut
	// terms and x are by station. x is 1 where it is open.
	terms [][]cutTerm
	x     []float64
}

type penalisedCut struct {
	model.Cut
	// lack is how far x falls short, and weight the energy of that.
	lack, weight float64
}

type cutTerm struct {
	row   int
	value float64
}

func newCutPenalty(stations int) cutPenalty {
	return cutPenalty{terms: make([][]cutTerm, stations), x: make([]float64, stations)}
}

func (p *cutPenalty) add(cuts []model.Cut) {
	for _, cut := range cuts {
		for k, v := range cut.Index {
			p.terms[v] = append(p.terms[v], cutTerm{len(p.rows), cut.Value[k]})
		}
		p.rows = append(p.rows, penalisedCut{cut, cut.Violation(p.x), exchangeTuning.CutWeight})
	}
}

// met is the lack up to which a cut holds.
const met = 1e-6

// shortfall counts a cut that is barely violated as half one that lacks a station, since it takes a move to mend either.
func shortfall(lack float64) float64 {
	if lack <= met {
		return 0
	}
	return 0.5 + 0.5*lack
}

// set opens or closes v, which may be none, and returns the change in energy.
func (p *cutPenalty) set(v int32, open bool) (delta float64) {
	if v == none || open == (p.x[v] == 1) {
		return 0
	}
	step := 1 - 2*p.x[v]
	p.x[v] += step
	for _, term := range p.terms[v] {
		row := &p.rows[term.row]
		before := row.lack
		row.lack -= step * term.value
		if before > met || row.lack > met {
			delta += row.weight * (shortfall(row.lack) - shortfall(before))
		}
	}
	return delta
}

// swap closes v and opens u, and returns the change in energy.
func (p *cutPenalty) swap(v, u int32) float64 { return p.set(u, true) + p.set(v, false) }

// termsWithin returns v's terms in the first so many rows. v may be none.
func (p *cutPenalty) termsWithin(v int32, rows int) []cutTerm {
	if v == none {
		return nil
	}
	count := 0
	for count < len(p.terms[v]) && p.terms[v][count].row < rows {
		count++
	}
	return p.terms[v][:count]
}

// worsens reports that closing v and opening u would make one of the first so many rows fall shorter.
func (p *cutPenalty) worsens(v, u int32, rows int) bool {
	closing, opening := p.termsWithin(v, rows), p.termsWithin(u, rows)
	for _, terms := range [2][]cutTerm{closing, opening} {
		for _, term := range terms {
			loss := valueIn(closing, term.row) - valueIn(opening, term.row)
			if loss > 0 && p.rows[term.row].lack+loss > met {
				return true
			}
		}
	}
	return false
}

// crowds reports that open station v counts against one of the first so many rows, which does not hold.
func (p *cutPenalty) crowds(v int32, rows int) bool {
	return slices.ContainsFunc(p.termsWithin(v, rows), func(term cutTerm) bool { return term.value < 0 && p.rows[term.row].lack > met })
}

func valueIn(terms []cutTerm, row int) float64 {
	for _, term := range terms {
		if term.row == row {
			return term.value
		}
	}
	return 0
}

// reweigh makes the cuts that stay violated dearer, and forgives the others slowly.
func (p *cutPenalty) reweigh() {
	for i := range p.rows {
		row := &p.rows[i]
		row.weight += exchangeTuning.CutDecay * (exchangeTuning.CutWeight - row.weight)
		if row.lack > met {
			row.weight += exchangeTuning.CutStep
		}
	}
}
