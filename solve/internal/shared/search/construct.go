package search

import (
	"context"
	"math"

	"crslp/solve/internal/kernel/routes"
)

// construct routes the trips one by one, opening a station only where the open ones are full or of no use.
func (w *Walker) construct(ctx context.Context) {
	w.Reset(func(int32) bool { return false }, nil)
	for _, q := range w.random.Perm(len(w.plan)) {
		if ctx.Err() != nil {
			return
		}
		w.place(int32(q))
	}
	if !w.Fit(ctx, 5) {
		for v := range w.stations {
			w.setOpen(int32(v), true)
		}
		w.Fit(ctx, 100)
	}
}

// place routes trip q, and opens the stations that it needs.
func (w *Walker) place(q int32) {
	trip := &w.in.Trips[q]
	w.finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		st, given := &w.stations[v], &w.in.Stations[v]
		weight := (given.Cost/given.Capacity + st.rate/w.costWeight) * trip.Load
		if st.load+trip.Load > st.capacity {
			weight += 100 * (1 + st.load/st.capacity)
		} else if !st.open {
			weight += given.Cost * (1 + 1/math.Sqrt(float64(len(given.Users))))
		}
		w.finder.Allow(v, weight+stopEnergy)
	}
	route, _ := w.finder.Cheapest(math.Inf(1))
	for _, v := range route {
		w.setOpen(routes.StationOf(v), true)
	}
	w.assign(q, route)
}
