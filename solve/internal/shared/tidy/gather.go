package tidy

import (
	"context"
	"maps"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// gatherer shares the split trips out again among their own routes. A vertex of that LP splits no more trips than stations are full.
type gatherer struct {
	*tidier
	lp *lp.Model
	// shares has a column for each route of a split trip, and one with no route for what it leaves unserved.
	shares []share
}

type share struct {
	trip int
	model.Flow
}

func (t *tidier) gather(ctx context.Context) {
	g := &gatherer{tidier: t, lp: lp.New()}
	defer g.lp.Close()
	g.build()
	best := g.solve(ctx)
	settled := make([]bool, len(g.shares))
	for round := 0; best != nil && round < tuning.SliverRounds && ctx.Err() == nil; round++ {
		j := -1
		for k, value := range best {
			if value > 0 && value < tuning.Sliver*(1-1e-6) && !settled[k] {
				j = k
			}
		}
		if j < 0 {
			break
		}
		settled[j] = true
		for _, bounds := range [][2]float64{{0, 0}, {tuning.Sliver, 1}, {0, 1}} {
			g.lp.SetBounds(j, bounds[0], bounds[1])
			if values := g.solve(ctx); values != nil {
				best = values
				break
			}
		}
	}
	if best != nil {
		g.adopt(best)
	}
}

func (g *gatherer) build() {
	in, n := g.in, len(g.in.Stations)
	g.lp.SetTolerance(tolerance.SolverAmount / 10)
	rows := make([]lp.Row, n+1) // the stations, the worth lost, and then the trips
	var columns []lp.Column
	unit := 1e-300
	for q := range g.parts {
		unit = max(unit, in.Trips[q].Worth)
	}
	for _, q := range slices.Sorted(maps.Keys(g.parts)) {
		trip, left := &in.Trips[q], 1.0
		for _, flow := range g.parts[q] {
			left -= flow.Share
		}
		flows := g.parts[q]
		if left > tolerance.Share {
			flows = append(slices.Clip(flows), model.Flow{Share: left})
		}
		for _, flow := range flows {
			column := lp.Column{Upper: 1}
			column.Add(int32(len(rows)), 1)
			for v, load := range trip.LoadsByStation(flow.Route) {
				column.Add(v, load/g.room[v])
				rows[v].Upper += flow.Share * load / g.room[v]
			}
			if flow.Route == nil {
				column.Add(int32(n), trip.Worth/unit)
				rows[n].Upper += flow.Share * trip.Worth / unit
			} else {
				column.Cost = float64(trip.Time(flow.Route)) / float64(trip.Limit+1)
			}
			columns, g.shares = append(columns, column), append(g.shares, share{int(q), flow})
		}
		rows = append(rows, lp.Row{Lower: 1, Upper: 1})
	}
	for v := range rows[:n+1] {
		// Some of the room is only tolerance, and is left for the LP's own rounding.
		rows[v].Lower = -lp.Infinity
		if v < n && g.room[v] > 0 {
			rows[v].Upper += max(0, 1-g.loads[v]/g.room[v]-tolerance.SolverAmount)
		}
	}
	g.lp.AddRows(rows)
	g.lp.AddColumns(columns)
}

// solve returns the shares, or nil if there are none.
func (g *gatherer) solve(ctx context.Context) []float64 {
	if !g.lp.Probe(ctx, 1000+20*len(g.shares), lp.Infinity) {
		return nil
	}
	values := slices.Clone(g.lp.Values())
	for j, value := range values {
		if !(value > tolerance.Share) {
			values[j] = 0
		}
	}
	return values
}

func (g *gatherer) adopt(values []float64) {
	flows, totals := map[int][]model.Flow{}, map[int]float64{}
	for j, s := range g.shares {
		totals[s.trip] += values[j]
	}
	for j, s := range g.shares {
		flows[s.trip] = append(flows[s.trip], model.Flow{Route: s.Route, Share: values[j] / totals[s.trip]})
	}
	for q, list := range flows {
		g.parts.Set(g.plan, q, list)
	}
	g.loads, _ = g.in.Carried(g.plan, g.parts)
}
