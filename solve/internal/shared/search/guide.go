package search

import "crslp/solve/internal/model"

// guide prices the cuts that the open stations violate. A region that is a few trips short has little
// energy, yet no move within it helps. Its cut says so, and costs far less to test than a rerouting.
type guide struct {
	cuts []model.Cut
	// lack and weight are by cut: how far x falls short, and the energy of that.
	lack, weight []float64
	terms        [][]term  // by station
	x            []float64 // by station: 1 where it is open
	violated     []int32   // as of the last epoch
}

type term struct {
	cut   int32
	value float64
}

func newGuide(stations int) guide {
	return guide{terms: make([][]term, stations), x: make([]float64, stations)}
}

func (g *guide) add(cuts []model.Cut) {
	for _, cut := range cuts {
		for k, v := range cut.Index {
			g.terms[v] = append(g.terms[v], term{int32(len(g.cuts)), cut.Value[k]})
		}
		g.cuts, g.lack, g.weight = append(g.cuts, cut), append(g.lack, cut.Violation(g.x)), append(g.weight, tuning.CutWeight)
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
func (g *guide) set(v int32, open bool) (delta float64) {
	if v == none || open == (g.x[v] == 1) {
		return 0
	}
	step := 1 - 2*g.x[v]
	g.x[v] += step
	for _, t := range g.terms[v] {
		before := g.lack[t.cut]
		after := before - step*t.value
		if g.lack[t.cut] = after; before > met || after > met {
			delta += g.weight[t.cut] * (shortfall(after) - shortfall(before))
		}
	}
	return delta
}

// swap closes v and opens u, and returns the change in energy.
func (g *guide) swap(v, u int32) float64 { return g.set(u, true) + g.set(v, false) }

// reweigh makes the cuts that stay violated dearer, and forgives the others slowly.
func (g *guide) reweigh() {
	g.violated = g.violated[:0]
	for c, lack := range g.lack {
		if g.weight[c] += tuning.CutDecay * (tuning.CutWeight - g.weight[c]); lack > met {
			g.weight[c], g.violated = g.weight[c]+tuning.CutStep, append(g.violated, int32(c))
		}
	}
}

// mend opens a station of a violated cut, if need be in place of the one that the cuts miss least.
func (w *Walker) mend() {
	g := &w.guide
	c := g.violated[w.random.IntN(len(g.violated))]
	if g.lack[c] <= met {
		return
	}
	v, u := none, w.bestFlip(g.cuts[c].Index, tuning.MendDraws, true)
	if u != none && w.spent+w.spend(u) > w.allowance {
		g.set(u, true)
		v = w.bestFlip(w.open, len(w.open), false)
		g.set(u, false)
	}
	w.try(v, u)
}

// bestFlip draws from stations so often, and returns the one of the region that the cuts would most like opened, or closed, or else none.
func (w *Walker) bestFlip(stations []int32, draws int, open bool) int32 {
	best, least := none, 0.0
	for i := 0; i < draws && len(stations) > 0; i++ {
		if v := stations[w.random.IntN(len(stations))]; w.stations[v].open != open && w.focus[v] {
			if delta := w.guide.set(v, open); best == none || delta < least {
				best, least = v, delta
			}
			w.guide.set(v, !open)
		}
	}
	return best
}
