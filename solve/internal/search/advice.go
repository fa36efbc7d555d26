package search

import (
	"math"
	"sync"

	"crslp/solve/internal/model"
)

// Advice is what the search for a bound has learnt that a walk can use. It is safe for concurrent use.
type Advice struct {
	// Cuts are rows on the stations that every plan keeps.
	Cuts []*model.CutList

	mu     sync.Mutex
	liking []float64 // by station
}

// Note takes in a point of an LP. The square root keeps in play the stations that it builds only a little of.
func (a *Advice) Note(x []float64) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.liking == nil {
		a.liking = make([]float64, len(x))
	}
	for v, value := range x {
		a.liking[v] += math.Sqrt(value)
	}
}

// advised is the part of a Walker that is idle without advice.
type advised struct {
	advice *Advice
	taken  []int // by list of the advice: the cuts that guide has
	guide  guide
	liking []float64
	// price is the mean energy of a stop in the region, and firstHeat the episode's first temperature in those.
	price, firstHeat float64
	miss             miss
	nearest          float64 // the least overload of any miss
}

// Follow makes the walk take advice, which its instance must suit: every trip is served whole, by stations of one size.
// It then also runs hot, since the advice leads it back to good stations.
func (w *Walker) Follow(advice *Advice) *Walker {
	w.advice, w.taken, w.Onward = advice, make([]int, len(advice.Cuts)), true
	return w
}

// listen catches up with the advice, and with the prices, at the end of an epoch.
func (w *Walker) listen() {
	for i, list := range w.advice.Cuts {
		fresh := list.Since(w.taken[i])
		w.guide.add(fresh)
		w.taken[i] += len(fresh)
	}
	w.guide.reweigh()
	w.price = 0
	for _, v := range w.open {
		w.price += w.stations[v].shift / w.unit / float64(len(w.open))
	}
	w.advice.mu.Lock()
	defer w.advice.mu.Unlock()
	w.liking = append(w.liking[:0], w.advice.liking...)
}

// drawLiked draws a closed station of the region in proportion to how much the LPs like it, or returns none.
func (w *Walker) drawLiked(stations []int32) int32 {
	chosen, total := none, 0.0
	for _, v := range stations {
		if liking := w.liking[v]; liking > 0 && !w.stations[v].open && w.focus[v] {
			if total += liking; w.random.Float64()*total < liking {
				chosen = v
			}
		}
	}
	return chosen
}
