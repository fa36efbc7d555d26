package solve

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/reroute"
)

// Bottleneck explains why capacities make a problem infeasible.
type Bottleneck struct {
	// Stations lists those that stay overloaded with every station built, the worst first, as positions in Problem.Stations.
	Stations []int
	// Extra capacity at every station is enough: a plan with it has passed Verify. Less may do too.
	Extra float64
}

// FindBottleneck searches for the least extra capacity until ctx ends, and fails if that is before it has routed the trips. It ignores a budget or a target, and builds the largest sizes.
func FindBottleneck(ctx context.Context, p *Problem) (*Bottleneck, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	if p.hasTimetable() {
		return bottleneckOfTimetable(ctx, p)
	}
	wide := p.withoutLimits()
	wide.Sizes, wide.Barred = nil, nil
	wide.Stations = slices.Clone(p.Stations)
	for v := range wide.Stations {
		wide.Stations[v].Capacity = math.Inf(1)
	}
	if p.Split {
		wide = wide.inPieces()
	}
	listing, stop := withGrace(ctx)
	defer stop()
	t, err := wide.translate(listing, 0, model.Layout{})
	if err != nil {
		return nil, err
	}
	if len(t.DemandOf) == 0 {
		return &Bottleneck{}, nil
	}
	capacities := make([]float64, len(p.Stations))
	for v := range p.Stations {
		capacities[v] = t.LoadStep.Within(p.largest(v))
	}
	state := reroute.New(t.Instance, 1)
	state.Widen(capacities, 0)
	if !state.Reset(func(int32) bool { return true }, nil) {
		return nil, cmp.Or(listing.Err(), errors.New("a trip has no route"))
	}
	best := state.Plan().Clone()
	excess := func() (most float64) {
		for v, load := range t.Instance.Loads(best) {
			most = max(most, load-capacities[v])
		}
		return most
	}

	const patience = 60
	state.Fit(ctx, patience)
	bottleneck := &Bottleneck{Stations: pressed(state, len(capacities))}
	step := 0.0
	if t.LoadStep != 0 { // loads are then whole numbers
		step = 1
	}
	for low, high := 0.0, excess(); high-low > max(step, high/100) && ctx.Err() == nil; {
		middle := (low + high) / 2
		state.Widen(capacities, middle)
		if state.Fit(ctx, patience) {
			best = state.Plan().Clone()
			high = excess()
		} else {
			low = middle
		}
	}
	solution, _ := t.Instance.SolutionOf(best, nil)
	audit, err := Verify(wide, t.export(solution))
	if err != nil {
		return nil, err
	}
	for v, load := range audit.Loads {
		bottleneck.Extra = max(bottleneck.Extra, tolerance.Tidy(load-p.largest(v)))
	}
	return bottleneck, nil
}

// largest is the most capacity that a station can have.
func (p *Problem) largest(v int) float64 {
	if options := p.options(v); len(options) > 0 {
		return options[len(options)-1].Capacity
	}
	return 0
}

// inPieces returns the problem with its large trips cut into equal ones, so that whole trips can stand in for split ones.
func (p *Problem) inPieces() *Problem {
	const added = 5000
	total := 0.0
	for _, trip := range p.Trips {
		total += trip.Demand
	}
	var positions []int
	var demands []float64
	for q, trip := range p.Trips {
		// A tour takes far longer to route.
		count := math.Ceil(added * trip.Demand / total / float64(1+len(p.halts(q))))
		for range int(count) {
			positions = append(positions, q)
			demands = append(demands, trip.Demand/count)
		}
	}
	pieces := p.WithTrips(positions)
	pieces.Split = false
	for i, demand := range demands {
		pieces.Trips[i].Demand = demand
	}
	return pieces
}

// pressed lists the stations under at least a third of the highest pressure.
func pressed(state *reroute.State, n int) []int {
	stations, highest := make([]int, n), 0.0
	for v := range stations {
		stations[v] = v
		highest = max(highest, state.Pressure(v))
	}
	slices.SortStableFunc(stations, func(u, v int) int { return cmp.Compare(state.Pressure(v), state.Pressure(u)) })
	return slices.DeleteFunc(stations, func(v int) bool { return state.Pressure(v) <= highest/3 })
}
