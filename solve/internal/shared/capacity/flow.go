package capacity

import (
	"context"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/routes"
)

// detour is an LP column: a share of a trip that leaves its key route for another.
type detour struct {
	trip  int
	route routes.Route
}

// flowLP minimises the demand above the capacity that x builds. Each trip rides
// its key route, and enters the LP only once it has a better one, so the many
// trips that meet no full station cost nothing.
type flowLP struct {
	*Separator
	lp *lp.Model
	// stationRow is by station, and tripRow by trip, where 0 means none yet.
	stationRow, tripRow []int32
	stations            []int32 // the support, in row order; each has an overflow column too
	detours             []detour
	unit                float64
}

// flow solves the LP. It leaves the duals in s.prices and the main routes in
// s.keys, and returns the stations' loads and the overflow.
func (s *Separator) flow(ctx context.Context) (loads []float64, overflow float64) {
	f := &flowLP{Separator: s, lp: lp.New(), stationRow: make([]int32, len(s.in.Stations)), tripRow: make([]int32, len(s.keys))}
	defer f.lp.Close()
	for q := range s.keys {
		f.unit += s.in.Trips[q].Load / float64(len(s.keys))
	}
	loads = s.in.Loads(s.keys)
	f.relieve(loads)
	var rows []lp.Row
	var columns []lp.Column
	for v := range s.in.Stations {
		s.prices[v] = 0
		if s.x[v] > 0 {
			f.stationRow[v], f.stations = int32(len(rows)), append(f.stations, int32(v))
			columns = append(columns, lp.Column{Vector: lp.Vector{Index: []int32{int32(len(rows))}, Value: []float64{-1}}, Upper: lp.Infinity, Cost: 1})
			rows = append(rows, lp.Row{Lower: -lp.Infinity, Upper: (s.room(int32(v)) - loads[v]) / f.unit})
		}
	}
	f.lp.AddRows(rows)
	f.lp.AddColumns(columns)
	for f.lp.Dual(ctx); f.price() > 0 && f.lp.Primal(ctx); {
	}
	s.Work += f.lp.Work / 100
	if ctx.Err() != nil {
		return loads, 0
	}
	f.adopt(loads)
	overflow = f.lp.Objective()
	if overflow < 1e-7 {
		clear(s.prices)
		return loads, 0
	}
	return loads, overflow * f.unit
}

func (s *Separator) room(v int32) float64 { return s.in.Stations[v].Capacity * s.x[v] }

// relieve moves whole trips off overloaded stations to ones with room, which spares the LP most of its rows.
func (f *flowLP) relieve(loads []float64) {
	for q, key := range f.keys {
		if !slices.ContainsFunc(key, func(v int32) bool { return loads[v] > f.room(v) }) {
			continue
		}
		demand, own := f.in.Trips[q].Load, 0.0
		excess := func(v int32) float64 { return 1e-3 + min(1, max(0, loads[v]+demand-f.room(v))/demand) }
		for _, v := range key {
			loads[v] -= demand
			own += excess(v)
		}
		if route, _ := f.cheapest(q, own-1e-9, excess); route != nil {
			f.keys[q] = append(key[:0], route...)
		}
		for _, v := range f.keys[q] {
			loads[v] += demand
		}
	}
}

// price adds a detour for each trip that has an improving one, and returns how many.
func (f *flowLP) price() int {
	duals := f.lp.Duals()
	for row, v := range f.stations {
		f.prices[v] = 0
		if duals[row] < -1e-9 {
			f.prices[v] = min(1, -duals[row])
		}
	}
	var rows []lp.Row
	var columns []lp.Column
	for q, key := range f.keys {
		share, below := f.in.Trips[q].Load/f.unit, -1e-6
		for _, v := range key {
			below += f.prices[v]
		}
		if f.tripRow[q] != 0 {
			below += duals[f.tripRow[q]]
		}
		if below <= 0 {
			continue
		}
		route, _ := f.cheapest(q, below, func(v int32) float64 { return f.prices[v] })
		if route == nil {
			continue
		}
		if f.tripRow[q] == 0 {
			f.tripRow[q], rows = int32(f.lp.Rows()+len(rows)), append(rows, lp.Row{Lower: -lp.Infinity, Upper: share})
		}
		column := lp.Column{Upper: lp.Infinity}
		column.Add(f.tripRow[q], 1)
		difference(route, key, func(v int32) { column.Add(f.stationRow[v], 1) })
		difference(key, route, func(v int32) { column.Add(f.stationRow[v], -1) })
		columns, f.detours = append(columns, column), append(f.detours, detour{q, slices.Clone(route)})
	}
	f.lp.AddRows(rows)
	f.lp.AddColumns(columns)
	if len(f.detours) > 100*len(f.keys) {
		return 0 // numerical trouble; any prices give a valid cut
	}
	return len(columns)
}

func difference(a, b routes.Route, visit func(v int32)) {
	for _, v := range a {
		if !slices.Contains(b, v) {
			visit(v)
		}
	}
}

// adopt applies the detours to the loads, and makes those that carry most of their trip its key.
func (f *flowLP) adopt(loads []float64) {
	shares := f.lp.Values()[len(f.stations):]
	for k, d := range f.detours {
		if amount := shares[k] * f.unit; amount > 0 {
			difference(d.route, f.keys[d.trip], func(v int32) { loads[v] += amount })
			difference(f.keys[d.trip], d.route, func(v int32) { loads[v] -= amount })
		}
	}
	for k, d := range f.detours {
		if 2*shares[k]*f.unit > f.in.Trips[d.trip].Load {
			f.keys[d.trip] = d.route
		}
	}
}
