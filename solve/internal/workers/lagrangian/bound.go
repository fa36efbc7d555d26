package lagrangian

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// exact allows for the sums of weights being a little off, as are the prices and the lines.
const exact = 1 - 1e-9

// bound routes every trip at multipliers that stand still. It returns -Inf if ctx ends.
func (d *dual) bound(ctx context.Context, pause func()) float64 {
	d.swapMeans()
	defer d.swapMeans()
	for batch := range slices.Chunk(d.trips, tripsPerStep) {
		for q := range batch {
			if ctx.Err() != nil {
				return math.Inf(-1)
			}
			// A price that is cut off is a lower one, and a trip so dear is left unserved anyway.
			d.search(&batch[q], 2*d.mostPrice(&batch[q]), d.finder.Price)
		}
		pause()
	}
	sum := d.constant()
	lossPrice := d.bestLossPrice(-sum.Value())
	if math.IsInf(d.lossPrice, 1) && lossPrice > 0 {
		d.lossPrice = lossPrice
	}
	for _, t := range d.trips {
		if d.in.Objective.MayLose() {
			sum.Add(exact * min(t.price, lossPrice*t.Worth))
		} else {
			sum.Add(exact * t.price)
		}
	}
	return d.in.Objective.Lagrangian(sum, lossPrice)
}

// constant is the part of the bound that no route has.
func (d *dual) constant() (sum tolerance.Sum) {
	for _, st := range d.stations {
		sum.Add(-st.upperDual / exact)
	}
	for r, row := range d.in.SideRows {
		paid := d.rowDuals[r] * row.Least
		sum.Add(paid - (1-exact)*math.Abs(paid))
	}
	return sum
}

// bestLossPrice is that of a unit of worth on the last trip that the objective needs or allows, if the cheapest are served first.
func (d *dual) bestLossPrice(rebate float64) float64 {
	if !d.in.Objective.MayLose() {
		return math.Inf(1)
	}
	var offers []model.Offer
	for _, t := range d.trips {
		offers = append(offers, model.Offer{Rate: t.price / t.Worth, Worth: t.Worth})
	}
	slices.SortFunc(offers, func(a, b model.Offer) int { return cmp.Compare(a.Rate, b.Rate) })
	return d.in.Objective.MarginalRate(offers, rebate)
}
