package search

import "crslp/solve/internal/model"

// advised is the part of a Walker that uses what the workers on the bound have learnt. It is idle until TakeAdvice.
type advised struct {
	takesAdvice bool
	// taken counts the record's separators, and its other cuts, that guide has.
	taken [2]int
	guide guide
	// support is by station: how much the LPs have built it.
	support []float64
	// price is the mean energy of a stop in the region, and firstHeat the episode's first temperature in those.
	price, firstHeat float64
	miss             miss
	nearest          float64 // the least overload of any miss
}

// TakeAdvice makes the walk follow the record's cuts and LP points. Every trip must be served, by stations of one size.
// The walk then also runs hot, since the advice leads it back to good stations.
func (w *Walker) TakeAdvice() *Walker {
	w.takesAdvice = true
	w.Onward = true
	return w
}

// listen catches up with the record, and with the prices, at the end of an epoch.
func (w *Walker) listen() {
	for i, list := range [2]*model.CutList{&w.record.Separators, &w.record.StationCuts} {
		fresh := list.Since(w.taken[i])
		w.guide.add(fresh)
		w.taken[i] += len(fresh)
	}
	w.guide.reweigh()
	w.price = 0
	for _, v := range w.open {
		w.price += w.stations[v].shift / w.unit / float64(len(w.open))
	}
	w.support = w.record.Points.Support(w.support[:0])
}

// drawBySupport draws a closed station of the region in proportion to how much the LPs have built it, or returns none.
func (w *Walker) drawBySupport(stations []int32) int32 {
	chosen, total := none, 0.0
	for _, v := range stations {
		if w.support[v] == 0 || w.stations[v].open || !w.focus[v] {
			continue
		}
		total += w.support[v]
		if w.random.Float64()*total < w.support[v] {
			chosen = v
		}
	}
	return chosen
}
