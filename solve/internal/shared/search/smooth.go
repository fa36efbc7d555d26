package search

import (
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// leastFixed is the least share of a size's cost that counts as fixed, so that no station opens for nothing.
const leastFixed = 0.05

// outlay is what a size costs, in the objective or under a budget.
func outlay(size model.Size) float64 { return size.Cost + size.Price }

// lineOf returns the fixed cost, and the rate for each unit of load, of the line from one of a station's sizes to its largest.
func lineOf(station *model.Station, from int) (fixed, rate float64) {
	smallest := outlay(station.Size(1))
	if smallest == 0 {
		from = 1 // it stays open for nothing
	}
	low, high := station.Size(max(1, min(from, station.Options()-1))), station.Largest()
	if high.Capacity > low.Capacity {
		rate = (outlay(high) - outlay(low)) / (high.Capacity - low.Capacity)
	}
	return max(outlay(low)-rate*low.Capacity, leastFixed*smallest), rate
}

// between is the cost of a load on the line between the two sizes around it.
func between(station *model.Station, load float64) float64 {
	k := station.SizeFor(load)
	if k == 1 {
		return outlay(station.Size(1))
	}
	low, high := station.Size(k-1), station.Size(k)
	if high.Capacity == low.Capacity {
		return outlay(low)
	}
	return outlay(low) + (outlay(high)-outlay(low))*(load-low.Capacity)/(high.Capacity-low.Capacity)
}

// typicalStation returns the median fixed cost, which is above 0, and the median capacity.
func typicalStation(in *model.Instance) (fixed, capacity float64) {
	var capacities, costs []float64
	for v := range in.Stations {
		if station := &in.Stations[v]; len(station.Users) > 0 {
			fixed, _ = lineOf(station, 1)
			capacities = append(capacities, station.Capacity)
			costs = append(costs, max(fixed, leastFixed*outlay(station.Largest())))
		}
	}
	slices.Sort(capacities)
	slices.Sort(costs)
	fixed = costs[len(costs)/2]
	if fixed == 0 {
		fixed = max(costs[len(costs)-1], 1e-9)
	}
	return fixed, capacities[len(capacities)/2]
}

// inPieces returns the instance with stations of one size, no goal, and the trips that may split cut into pieces that are
// small beside a capacity. first has, by trip, its first piece.
func inPieces(in *model.Instance, capacity float64) (smooth *model.Instance, first []int) {
	smooth = &model.Instance{Roads: in.Roads}
	for _, station := range in.Stations {
		smooth.Stations = append(smooth.Stations, model.Station{Capacity: station.Capacity})
	}
	for _, trip := range in.Trips {
		pieces := 1.0
		if in.Split {
			pieces = min(math.Ceil(tuning.Pieces*trip.Load/capacity), tuning.MostPieces)
		}
		trip.Load /= pieces
		trip.Worth /= pieces
		first = append(first, len(smooth.Trips))
		for range int(pieces) {
			smooth.Trips = append(smooth.Trips, trip)
		}
	}
	smooth.Link()
	if in.Partial() {
		smooth.Allowance = math.Inf(1)
	}
	return smooth, first
}
