// Package polish has the heuristics that a general solver would lend the paper's methods: it completes a
// whole point, rounds a fractional one, and closes the stations that a plan can do without. It proves nothing.
package polish

import (
	"cmp"
	"context"
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/reroute"
)

// Params are the tuning numbers of the heuristics.
type Params struct {
	// Rerouting gives up after so many rounds without progress: on a whole point, and after closing a station.
	WholePatience, ClosePatience int
	// LooksPerSearch is how many routes can be copied in the time of one reroute.
	LooksPerSearch int
	// LPWorkPerSearch converts the LP's clock into the effort that the heuristics may take beside it.
	LPWorkPerSearch int64
}

var tuning = Params{WholePatience: 60, ClosePatience: 4, LooksPerSearch: 30, LPWorkPerSearch: 100}

// Polisher offers what it finds to a record. It is not safe for concurrent use.
type Polisher struct {
	in     *model.Instance
	record *model.Record
	state  *reroute.State
	copies int64
}

// New returns a polisher.
func New(in *model.Instance, record *model.Record) *Polisher {
	return &Polisher{in: in, record: record, state: reroute.New(in, 1)}
}

// Due reports that the heuristics have had less than their share beside so much LP work.
func (p *Polisher) Due(lpWork int64) bool {
	return p.state.Work+p.copies < lpWork/tuning.LPWorkPerSearch
}

// fit returns routes on the open stations, or nil if some trip has none, and whether they keep to the capacities.
func (p *Polisher) fit(ctx context.Context, open []bool, start model.Plan, patience int) (model.Plan, bool) {
	p.copies += int64(len(p.in.Trips) / tuning.LooksPerSearch)
	if !p.state.Reset(func(v int32) bool { return open[v] }, start) {
		return nil, false
	}
	return p.state.Plan(), p.state.Fit(ctx, patience)
}

func (p *Polisher) above(x []float64, least float64) []bool {
	open := make([]bool, len(p.in.Stations))
	for v := range open {
		open[v] = x[v] > least
	}
	return open
}

// Complete routes the trips on the stations that a whole point builds, and reports whether they fit. If not, the plan overloads some or is nil.
func (p *Polisher) Complete(ctx context.Context, x []float64, start model.Plan) (model.Plan, bool) {
	plan, fits := p.fit(ctx, p.above(x, 0.5), start, tuning.WholePatience)
	if plan == nil {
		return nil, false
	}
	return plan.Clone(), fits && p.record.Offer(plan)
}

// Round opens all that x builds at all, beside the stations of a plan if there is one. It then closes those that it can, of least x first.
func (p *Polisher) Round(ctx context.Context, x []float64, start model.Plan) {
	if p.in.Objective.MayLose() {
		p.Complete(ctx, p.in.Round(x), start)
		return
	}
	open := p.above(x, 0)
	for _, v := range slices.Concat(start...) {
		open[v] = true
	}
	plan, fits := p.fit(ctx, open, start, tuning.WholePatience)
	if !fits {
		return
	}
	plan = plan.Clone()
	p.record.Offer(plan)
	var order []int
	for v := range open {
		if open[v] && p.in.Stations[v].Cost > 0 {
			order = append(order, v)
		}
	}
	loads := p.in.Loads(plan)
	slices.SortStableFunc(order, func(u, v int) int {
		return cmp.Or(cmp.Compare(x[u], x[v]), cmp.Compare(loads[u]*p.in.Stations[v].Cost, loads[v]*p.in.Stations[u].Cost))
	})
	for _, v := range order {
		open[v] = false
		if loads[v] == 0 || ctx.Err() != nil {
			continue
		}
		if smaller, fits := p.fit(ctx, open, plan, tuning.ClosePatience); fits {
			plan, loads = smaller.Clone(), p.in.Loads(smaller)
			p.record.Offer(plan)
		} else {
			open[v] = true
		}
	}
}
