package model

import (
	"cmp"
	"math"
	"slices"
)

// Cover is kept if one of its needs is met.
type Cover []Need

// Need is that a station is built in at least a size.
type Need struct {
	Station int32
	Size    int
}

// Membership is that a station keeps a cover from a size on.
type Membership struct {
	Cover int32
	Size  int
}

func (in *Instance) indexCovers() {
	for c, cover := range in.Covers {
		for _, need := range cover {
			station := &in.Stations[need.Station]
			station.InCovers = append(station.InCovers, Membership{int32(c), need.Size})
		}
	}
}

func (s *Station) largestNeeded() (size int) {
	for _, m := range s.InCovers {
		size = max(size, m.Size)
	}
	return size
}

// Outlay is the cost of a size or, under a budget, its price.
func (s *Station) Outlay(k int) float64 { return s.Size(k).Cost + s.Size(k).Price }

// KeptBy reports that stations of these sizes keep the cover.
func (c Cover) KeptBy(sizes []int) bool {
	return slices.ContainsFunc(c, func(n Need) bool { return sizes[n.Station] >= n.Size })
}

// Cut returns the row that one of the cover's stations is built, in any size.
func (c Cover) Cut() Cut {
	var stations []int32
	for _, need := range c {
		stations = append(stations, need.Station)
	}
	slices.Sort(stations)
	return AtLeastOne(slices.Compact(stations))
}

// KeepsCovers reports that stations of these sizes keep all.
func (in *Instance) KeepsCovers(sizes []int) bool {
	return !slices.ContainsFunc(in.Covers, func(c Cover) bool { return !c.KeptBy(sizes) })
}

// Covering returns sizes from least up that keep the covers. It starts from those suggested, which may be nil, adds greedily,
// and takes back what is then spare.
func (in *Instance) Covering(least, suggested []int) []int {
	if len(in.Covers) == 0 {
		return least
	}
	sizes := slices.Clone(least)
	for v, k := range suggested {
		sizes[v] = max(sizes[v], k)
	}
	// met counts, by cover, its needs that are met.
	met := make([]int, len(in.Covers))
	resize := func(v int32, from, to int) {
		for _, m := range in.Stations[v].InCovers {
			if from < m.Size && m.Size <= to {
				met[m.Cover]++
			} else if to < m.Size && m.Size <= from {
				met[m.Cover]--
			}
		}
		sizes[v] = to
	}
	for v := range int32(len(sizes)) {
		resize(v, 0, sizes[v])
	}
	for c, cover := range in.Covers {
		if met[c] == 0 && len(cover) > 0 {
			need := in.bestValue(cover, sizes, met)
			resize(need.Station, sizes[need.Station], need.Size)
		}
	}
	for _, v := range in.dearestFirst(least, sizes) {
		had, needed := sizes[v], least[v]
		resize(v, had, needed)
		for _, m := range in.Stations[v].InCovers {
			if met[m.Cover] == 0 && m.Size <= had {
				needed = max(needed, m.Size)
			}
		}
		resize(v, least[v], needed)
	}
	return sizes
}

// bestValue returns the need that costs least for each broken cover that it mends.
func (in *Instance) bestValue(cover Cover, sizes, met []int) (best Need) {
	least := math.Inf(1)
	for _, need := range cover {
		station, mended := &in.Stations[need.Station], 0.0
		for _, m := range station.InCovers {
			if met[m.Cover] == 0 && m.Size <= need.Size {
				mended++
			}
		}
		if each := (station.Outlay(need.Size) - station.Outlay(sizes[need.Station])) / mended; each < least {
			best, least = need, each
		}
	}
	return best
}

// dearestFirst lists the stations that are larger than least.
func (in *Instance) dearestFirst(least, sizes []int) (stations []int32) {
	for v := range int32(len(sizes)) {
		if sizes[v] > least[v] {
			stations = append(stations, v)
		}
	}
	extra := func(v int32) float64 { return in.Stations[v].Outlay(sizes[v]) - in.Stations[v].Outlay(least[v]) }
	slices.SortStableFunc(stations, func(u, v int32) int { return cmp.Compare(extra(v), extra(u)) })
	return stations
}

// Anchored returns the instance with no covers, in which the stations are already built and paid for in these sizes.
// Its plans are this one's. It is nil if they are above the budget.
func (in *Instance) Anchored(sizes []int) *Instance {
	_, price := in.Spending(sizes)
	if price > in.Budget {
		return nil
	}
	anchored := &Instance{
		Stations: slices.Clone(in.Stations), Trips: in.Trips, Roads: in.Roads, Unlisted: in.Unlisted, Budgeted: in.Budgeted, Budget: in.Budget - price,
		Given: in.Given, Need: in.Need, Allowance: in.Allowance, Split: in.Split, Step: in.Step, surveyed: in.surveyed,
	}
	for v, k := range sizes {
		station := &anchored.Stations[v]
		station.InCovers = nil
		paid := station.Size(k)
		var left []Size
		for j := max(k, 1); j <= station.Options(); j++ {
			size := station.Size(j)
			if len(left) == 0 || size.Capacity > left[len(left)-1].Capacity {
				left = append(left, Size{size.Cost - paid.Cost, size.Price - paid.Price, size.Capacity})
			}
		}
		station.Required = station.Required || k > 0
		station.Cost = left[0].Cost
		station.Price = left[0].Price
		station.Sizes = nil
		if len(left) > 1 {
			station.Sizes = left
		}
	}
	anchored.Split = anchored.Split && !anchored.Uncapacitated()
	return anchored
}
