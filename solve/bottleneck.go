package solve

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/search"
)

// Bottleneck explains why capacities make a problem infeasible.
type Bottleneck struct {
	// Stations lists those that stay overloaded with every station built, the worst first, as positions in Problem.Stations.
	Stations []int
	// Extra capacity at every station is enough: a plan with it has passed Verify. Less may do too.
	Extra float64
}

// FindBottleneck searches for the least extra capacity until ctx ends. It ignores a budget.
func FindBottleneck(ctx context.Context, p *Problem) (*Bottleneck, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	wide := *p
	wide.Budget, wide.Stations = nil, slices.Clone(p.Stations)
	for v := range wide.Stations {
		wide.Stations[v].Capacity = math.Inf(1)
	}
	s, err := wide.buildSubgraphs(context.WithoutCancel(ctx), 0)
	if err != nil {
		return nil, err
	}
	t := wide.translate(s)
	if len(t.tripOf) == 0 {
		return &Bottleneck{}, nil
	}
	capacities := make([]float64, len(p.Stations))
	for v, station := range p.Stations {
		capacities[v] = t.load.cap(station.Capacity)
	}
	state := search.New(t.instance, 1)
	state.Widen(capacities, 0)
	state.Reset(func(int32) bool { return true }, nil)
	best := state.Plan().Clone()
	excess := func() (most float64) {
		for v, load := range t.instance.Loads(best) {
			most = max(most, load-capacities[v])
		}
		return most
	}

	const patience = 60
	state.Fit(ctx, patience)
	bottleneck := &Bottleneck{Stations: pressed(state, len(capacities))}
	step := 0.0
	if t.load != 0 { // loads are then whole numbers
		step = 1
	}
	for low, high := 0.0, excess(); high-low > max(step, high/100) && ctx.Err() == nil; {
		middle := (low + high) / 2
		if state.Widen(capacities, middle); state.Fit(ctx, patience) {
			best = state.Plan().Clone()
			high = excess()
		} else {
			low = middle
		}
	}
	plan := t.export(best)
	audit, err := Verify(&wide, plan)
	if err != nil {
		return nil, err
	}
	for v, load := range audit.Loads {
		bottleneck.Extra = max(bottleneck.Extra, tidyNumber(load-p.Stations[v].Capacity))
	}
	return bottleneck, nil
}

// pressed lists the stations under at least a third of the highest pressure.
func pressed(state *search.State, n int) []int {
	stations, highest := make([]int, n), 0.0
	for v := range stations {
		stations[v], highest = v, max(highest, state.Pressure(v))
	}
	slices.SortStableFunc(stations, func(u, v int) int { return cmp.Compare(state.Pressure(v), state.Pressure(u)) })
	return slices.DeleteFunc(stations, func(v int) bool { return state.Pressure(v) <= highest/3 })
}
