package lagrangian

import (
	"cmp"
	"math"
)

// steer takes a subgradient step on the multipliers of x ≤ 1, of the side rows, and of the objective's limits.
func (d *dual) steer() {
	rate := tuning.DualRate * min(d.step, 1)
	activities := make([]float64, len(d.rowDuals))
	for v := range d.stations {
		st := &d.stations[v]
		built := d.countBuilt(v, activities)
		scale := st.upperDual + cmp.Or(st.lines[len(st.lines)-1].fixed, 0.01)
		st.upperDual = max(0, st.upperDual+rate*scale*min(built-1, 1))
		d.built[v] += (min(built, 1) - d.built[v]) / 4
	}
	for r, row := range d.in.SideRows {
		first := d.stations[row.Terms[0].Station].lines[0]
		scale := d.rowDuals[r] + cmp.Or(first.fixed, 0.01)/float64(len(d.in.Stations[row.Terms[0].Station].Terms))
		d.rowDuals[r] = max(0, d.rowDuals[r]+rate*scale*max(-1, min(row.Least-activities[r], 1)))
	}
	if o := &d.in.Objective; o.MayLose() {
		d.lossPrice = o.NearestRate(d.lossPrice * math.Exp(rate*o.Subgradient(d.lossPrice, d.spent, d.lost)))
	}
}

// countBuilt returns how far the last pass built a station, and adds its part to the side rows' activities.
// How fast a line's weights grew tells how far it is built. One that the side rows pay for in full is built anyway.
func (d *dual) countBuilt(v int, activities []float64) (built float64) {
	for k := range d.stations[v].lines {
		l := &d.stations[v].lines[k]
		share := math.Log(l.totalWeight/l.totalBefore) / d.step
		if isPaidFor := d.netFixed(v, l) < 0 && l.shared <= 0; isPaidFor {
			share = max(share, 1-built)
		}
		built += share
		d.spent += share * l.fixed
		for _, term := range d.in.Stations[v].Terms {
			activities[term.Row] += share * l.mostIn(term)
		}
	}
	return built
}
