package model

import (
	"cmp"
	"math"
	"slices"
)

// completion is a choice of sizes, and what it adds up to in each side row.
type completion struct {
	in         *Instance
	sizes      []int
	activities []float64
}

// Completed returns sizes from least up that keep the side rows, if a greedy search finds any. It starts from those
// suggested, which may be nil, enlarges stations for the rows that are broken, and takes back what is then spare.
// If the suggested sizes are at least least and keep the rows, the result keeps them too and costs no more.
func (in *Instance) Completed(least, suggested []int) []int {
	if len(in.SideRows) == 0 {
		return least
	}
	c := &completion{in: in, sizes: slices.Clone(least)}
	for v, k := range suggested {
		c.sizes[v] = max(c.sizes[v], k)
	}
	for r := range in.SideRows {
		c.activities = append(c.activities, in.SideRows[r].Activity(c.sizes))
	}
	for r := range in.SideRows {
		c.mend(r)
	}
	for _, v := range c.dearestFirst(least) {
		c.shrink(v, least[v])
	}
	return c.sizes
}

func (c *completion) resize(v int32, size int) {
	for _, term := range c.in.Stations[v].Terms {
		c.activities[term.Row] += term.BySize[size] - term.BySize[c.sizes[v]]
	}
	c.sizes[v] = size
}

// effect is by how much giving a station a size would lower the shortfalls of some rows, and raise those of others.
func (c *completion) effect(v int32, size int) (mended, broken float64) {
	for _, term := range c.in.Stations[v].Terms {
		before := c.in.SideRows[term.Row].Least - c.activities[term.Row]
		after := before - term.BySize[size] + term.BySize[c.sizes[v]]
		change := max(0, after) - max(0, before)
		mended += max(0, -change)
		broken += max(0, change)
	}
	return mended, broken
}

// mend enlarges stations until row r holds, each time the one that mends most for its cost. It gives up where none helps.
func (c *completion) mend(r int) {
	row := &c.in.SideRows[r]
	for c.activities[r] < row.Least {
		var bestStation int32
		bestSize, leastCost := 0, math.Inf(1)
		for _, term := range row.Terms {
			station, present := &c.in.Stations[term.Station], c.sizes[term.Station]
			for k := present + 1; k <= station.Options(); k++ {
				if term.BySize[k] <= max(term.BySize[present], term.BySize[k-1]) {
					continue
				}
				mended, broken := c.effect(term.Station, k)
				cost := (station.Size(k).Cost - station.Size(present).Cost) / mended
				if broken == 0 && cost < leastCost {
					bestStation, bestSize, leastCost = term.Station, k, cost
				}
			}
		}
		if bestSize == 0 {
			return
		}
		c.resize(bestStation, bestSize)
	}
}

// shrink gives a station the smallest size from least up that breaks no row further.
func (c *completion) shrink(v int32, least int) {
	for k := least; k < c.sizes[v]; k++ {
		if _, broken := c.effect(v, k); broken == 0 {
			c.resize(v, k)
		}
	}
}

// dearestFirst lists the stations that are larger than least.
func (c *completion) dearestFirst(least []int) (stations []int32) {
	for v := range int32(len(c.sizes)) {
		if c.sizes[v] > least[v] {
			stations = append(stations, v)
		}
	}
	extra := func(v int32) float64 {
		station := &c.in.Stations[v]
		return station.Size(c.sizes[v]).Cost - station.Size(least[v]).Cost
	}
	slices.SortStableFunc(stations, func(u, v int32) int { return cmp.Compare(extra(v), extra(u)) })
	return stations
}
