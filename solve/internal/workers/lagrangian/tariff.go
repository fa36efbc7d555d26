package lagrangian

import (
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// tariff stands for some of a station's sizes: none of them holds more than capacity, or costs less than fixed plus rate times its load.
// It shares the fixed cost, and any rent, among the capacity and the trips by their weights.
type tariff struct {
	fixed, rate, capacity float64
	// crowding is the capacity's weight, and total the sum of all. before is what that was when the pass began.
	crowding, total, before float64
	// meanCrowding is over the last passes.
	meanCrowding float64
	// perWeight turns a weight into money, and perLoad is the toll on a unit of load.
	shared, perWeight, perLoad float64
}

func (t *tariff) reprice() {
	t.perWeight = t.shared / t.total
	t.perLoad = t.rate + t.crowding*t.perWeight/t.capacity
}

// mostTariffs is how many a station has at most.
const mostTariffs = 4

func spend(size model.Size) float64 { return size.Cost + size.Price }

// tariffsOf parts a station's sizes into the runs that lines fit best.
func tariffsOf(station *model.Station) (tariffs []tariff) {
	ends := []int{station.Options()}
	for len(ends) < mostTariffs {
		at, size, most, first := 0, 0, tuning.Fit, 1
		for i, last := range ends {
			line := lineUnder(station, first, last)
			for k := first; k < last; k++ {
				if loss := 1 - line.costOf(station.Size(k))/spend(station.Size(k)); loss > most {
					at, size, most = i, k, loss
				}
			}
			first = last + 1
		}
		if size == 0 {
			break
		}
		ends = slices.Insert(ends, at, size)
	}
	first := 1
	for _, last := range ends {
		tariffs = append(tariffs, lineUnder(station, first, last))
		first = last + 1
	}
	return tariffs
}

func (t *tariff) costOf(size model.Size) float64 { return t.fixed + t.rate*size.Capacity }

// lineUnder returns the chord of a run of sizes, lowered until none lies below it.
func lineUnder(station *model.Station, first, last int) tariff {
	low, high := station.Size(first), station.Size(last)
	line := tariff{fixed: math.Inf(1), capacity: max(high.Capacity, 1e-300)}
	if high.Capacity > low.Capacity {
		line.rate = (spend(high) - spend(low)) / (high.Capacity - low.Capacity)
	}
	for k := first; k <= last; k++ {
		line.rate = min(line.rate, spend(station.Size(k))/max(station.Size(k).Capacity, 1e-300))
	}
	for k := first; k <= last; k++ {
		line.fixed = min(line.fixed, max(0, spend(station.Size(k))-line.rate*station.Size(k).Capacity))
	}
	return line
}
