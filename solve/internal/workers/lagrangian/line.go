package lagrangian

import (
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// line is a linear underestimator of the cost of a run of a station's sizes: none of them holds more than capacity,
// or costs less than fixed plus rate times its load.
type line struct {
	first, last           int
	fixed, rate, capacity float64
	// shared is what the multipliers add up to: the fixed cost, plus the dual of x ≤ 1, less what the side rows pay.
	// The capacity and the trips get parts of it in proportion to their weights.
	shared float64
	// capacityWeight is the capacity's, and meanCapacityWeight that over the last passes.
	capacityWeight, meanCapacityWeight float64
	// totalWeight is the sum of all weights, and totalBefore what that was when the pass began.
	totalWeight, totalBefore float64
	// perWeight turns a weight into a multiplier, and perLoad is the price of a unit of load.
	perWeight, perLoad float64
}

func (l *line) reprice() {
	l.perWeight = l.shared / l.totalWeight
	l.perLoad = l.rate + l.capacityWeight*l.perWeight/l.capacity
}

// mostIn is the most that one of its sizes adds to a side row.
func (l *line) mostIn(term model.Term) float64 { return slices.Max(term.BySize[l.first : l.last+1]) }

// mostLines is how many a station has at most.
const mostLines = 4

// linesUnder parts a station's sizes into the runs that lines fit best.
func linesUnder(station *model.Station) []line {
	lines := []line{lineUnder(station, 1, station.Options())}
	for len(lines) < mostLines {
		at, size := worstFit(station, lines)
		if size == 0 {
			break
		}
		parted := lines[at]
		lines = slices.Replace(lines, at, at+1, lineUnder(station, parted.first, size), lineUnder(station, size+1, parted.last))
	}
	return lines
}

// worstFit returns the size that lies furthest above its line, and that line's position. The size is 0 if all fit.
func worstFit(station *model.Station, lines []line) (at, worst int) {
	mostLoss := tuning.Fit
	for i, l := range lines {
		for k := l.first; k < l.last; k++ {
			size := station.Size(k)
			if loss := 1 - (l.fixed+l.rate*size.Capacity)/size.Cost; loss > mostLoss {
				at, worst, mostLoss = i, k, loss
			}
		}
	}
	return at, worst
}

// lineUnder returns the chord of a run of sizes, lowered until none lies below it.
func lineUnder(station *model.Station, first, last int) line {
	low, high := station.Size(first), station.Size(last)
	l := line{first: first, last: last, fixed: math.Inf(1), capacity: max(high.Capacity, 1e-300)}
	if high.Capacity > low.Capacity {
		l.rate = (high.Cost - low.Cost) / (high.Capacity - low.Capacity)
	}
	for k := first; k <= last; k++ {
		size := station.Size(k)
		l.rate = min(l.rate, size.Cost/max(size.Capacity, 1e-300))
	}
	for k := first; k <= last; k++ {
		size := station.Size(k)
		l.fixed = min(l.fixed, max(0, size.Cost-l.rate*size.Capacity))
	}
	return l
}
