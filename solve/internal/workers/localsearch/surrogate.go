package localsearch

import (
	"math"
	"slices"

	"crslp/solve/internal/model"
)

// leastFixed is the least share of a size's cost that counts as fixed, so that no station opens for nothing.
const leastFixed = 0.05

// lineOf returns the fixed cost, and the rate for each unit of load, of the line from one of a station's sizes to its largest.
func lineOf(station *model.Station, from int) (fixed, rate float64) {
	if station.Cost == 0 {
		from = 1 // it stays open for nothing
	}
	low, high := station.Size(max(1, min(from, station.Options()-1))), station.Largest()
	if high.Capacity > low.Capacity {
		rate = (high.Cost - low.Cost) / (high.Capacity - low.Capacity)
	}
	return max(low.Cost-rate*low.Capacity, leastFixed*station.Cost), rate
}

// interpolatedCost is that of a load on the line between the two sizes around it.
func interpolatedCost(station *model.Station, load float64) float64 {
	k := station.SizeFor(load)
	if k == 1 {
		return station.Cost
	}
	low, high := station.Size(k-1), station.Size(k)
	if high.Capacity == low.Capacity {
		return low.Cost
	}
	return low.Cost + (high.Cost-low.Cost)*(load-low.Capacity)/(high.Capacity-low.Capacity)
}

// typicalStation returns the median fixed cost, which is above 0, and the median capacity.
func typicalStation(in *model.Instance) (fixed, capacity float64) {
	var capacities, costs []float64
	for v := range in.Stations {
		if station := &in.Stations[v]; len(station.Users) > 0 {
			fixed, _ = lineOf(station, 1)
			capacities = append(capacities, station.Capacity)
			costs = append(costs, max(fixed, leastFixed*station.Largest().Cost))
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

// surrogateOf returns the instance with stations of one size, whose costs are still to be set. The trips that may split
// are cut into pieces that are small beside a capacity. firstPiece is by trip.
func surrogateOf(in *model.Instance, capacity float64) (surrogate *model.Instance, firstPiece []int) {
	var stations []model.Station
	for _, station := range in.Stations {
		stations = append(stations, model.Station{Capacity: station.Capacity})
	}
	var trips []model.Trip
	for _, trip := range in.Trips {
		pieces := 1.0
		if in.Split {
			pieces = min(math.Ceil(annealingTuning.Pieces*trip.Load/capacity), annealingTuning.MostPieces)
		}
		trip.Load /= pieces
		trip.Worth /= pieces
		firstPiece = append(firstPiece, len(trips))
		for range int(pieces) {
			trips = append(trips, trip)
		}
	}
	surrogate = in.Surrogate(stations, trips)
	addRowsFromAbove(surrogate, in)
	return surrogate, firstPiece
}

// addRowsFromAbove gives the surrogate the side rows that limit which stations are open. A finisher can add the
// stations that the other rows ask for, but it closes none.
func addRowsFromAbove(surrogate, in *model.Instance) {
	for _, row := range in.SideRows {
		if row.AsksForStations() {
			continue
		}
		cut := row.Cut()
		var terms []model.Term
		for k, v := range cut.Index {
			terms = append(terms, model.Term{Station: v, BySize: []float64{0, cut.Value[k]}})
		}
		surrogate.AddSideRow(terms, cut.Least)
	}
}
