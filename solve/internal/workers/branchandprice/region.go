package branchandprice

import (
	"cmp"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// regions finds sets of neighbours to branch on. Forbidding one station only moves the LP to the next, where stations are near-copies.
type regions struct {
	in *model.Instance
	// around has, by station and once asked for, the others from the nearest on.
	around [][]neighbour
}

type neighbour struct {
	station  int32
	distance float32
}

// near measures by how the times from and to the ends of v's trips differ, since the network may have no arc between close stations.
func (r *regions) near(v int32) []neighbour {
	if r.around[v] != nil {
		return r.around[v]
	}
	list, users := make([]neighbour, len(r.in.Stations)), r.in.Stations[v].Users
	count := min(len(users), tuning.RegionTrips)
	for i := range count {
		trip := &r.in.Trips[users[i*len(users)/count]]
		for _, times := range [][]routes.Ticks{trip.Origin.Fastest, trip.Destination.Fastest} {
			for u, time := range times {
				apart := min(max(time-times[v], times[v]-time), trip.Limit)
				list[u].distance += float32(apart) / 1e9 / float32(count)
			}
		}
	}
	for u := range list {
		list[u].station = int32(u)
	}
	slices.SortStableFunc(list, func(a, b neighbour) int { return cmp.Compare(a.distance, b.distance) })
	r.around[v] = slices.Clone(list[:min(len(list), tuning.RegionStations)])
	return r.around[v]
}

// region is a set of stations, of which a point builds so many.
type region struct {
	stations []int32
	built    float64
	// clarity is how fractional that number is, times the width of the empty ring around the set.
	clarity float64
}

func fractionality(value float64) float64 { return math.Abs(value - math.Round(value)) }

// clearest returns so many regions that x builds a fractional number in.
func (r *regions) clearest(x []float64, count int) (found []region) {
	for v, value := range x {
		if value < tuning.RegionSeed || !tolerance.Fractional(value) {
			continue
		}
		ball := r.ballAround(int32(v), x)
		isKnown := slices.ContainsFunc(found, func(other region) bool { return math.Abs(other.built-ball.built) < 1e-9 })
		if fractionality(ball.built) > 0.1 && !isKnown {
			found = append(found, ball)
		}
	}
	slices.SortStableFunc(found, func(a, b region) int { return cmp.Compare(b.clarity, a.clarity) })
	return found[:min(len(found), count)]
}

// ballAround returns the clearest region with v at its centre.
func (r *regions) ballAround(v int32, x []float64) (ball region) {
	var radius, lastBuilt float32
	built := 0.0
	for _, n := range r.near(v) {
		if x[n.station] >= tuning.RegionFaint {
			if clarity := fractionality(built) * float64(n.distance-lastBuilt); clarity > ball.clarity {
				ball.clarity = clarity
				radius = (n.distance + lastBuilt) / 2
			}
			lastBuilt = n.distance
		}
		built += x[n.station]
		if built > tuning.RegionMost {
			break
		}
	}
	for _, n := range r.near(v) {
		if n.distance <= radius {
			ball.stations = append(ball.stations, n.station)
			ball.built += x[n.station]
		}
	}
	return ball
}

// sides returns the rows that a region has at most the whole part of what is built there, and that it has more.
func (r region) sides() [2]*model.Cut {
	fewer, more := model.AtLeastOne(r.stations), model.AtLeastOne(r.stations)
	fewer.Value = slices.Repeat([]float64{-1}, len(r.stations))
	fewer.Least = -math.Floor(r.built)
	more.Least = math.Floor(r.built) + 1
	return [2]*model.Cut{&fewer, &more}
}
