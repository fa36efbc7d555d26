package pipeline

import (
	"context"
	"fmt"
	"math"
	"strings"
	"sync"
	"time"

	"crslp/expand"
	"crslp/internal/store"
	"crslp/solve"
)

// explainer words why trips were dropped. It keeps its surveys, since cells share them, and is safe for concurrent use.
type explainer struct {
	mu       sync.Mutex
	outlooks map[outlookKey]expand.Outlook
}

type outlookKey struct {
	network string
	origin  int
}

func (e *explainer) outlook(s *study, q *question, trip solve.Trip) expand.Outlook {
	e.mu.Lock()
	defer e.mu.Unlock()
	k := outlookKey{s.networkDir(trip.Network, q.spec), trip.Origin}
	if _, ok := e.outlooks[k]; !ok {
		if e.outlooks == nil || len(e.outlooks)*len(q.nodes) > 2_000_000 {
			e.outlooks = map[outlookKey]expand.Outlook{}
		}
		usable := make([]bool, len(q.nodes))
		for _, station := range q.Stations {
			usable[station.Node] = true
		}
		e.outlooks[k] = expand.Survey(s.routed.legs[trip.Network].matrix, q.nodes, usable, q.Networks[trip.Network].Vehicle, trip.Origin, q.ByDistance)
	}
	return e.outlooks[k]
}

func short(value float64) string { return store.Number(value).Round(2).String() }

// dropped says which gap is too long, or what limit the trip would need.
func (e *explainer) dropped(s *study, q *question, i int) string {
	trip, unit := q.Trips[i], "minutes"
	if q.ByDistance {
		unit = "km"
	}
	if trip.Limit < 0 {
		return "no road leads from its origin to its destination, so there is no direct drive to measure the deviation from"
	}
	outlook := e.outlook(s, q, trip)
	best, gap := outlook.Best[trip.Destination], outlook.Gaps[trip.Destination]
	switch {
	case !math.IsInf(best, 1):
		reason := fmt.Sprintf("its best route takes %s %s, above its limit of %s", short(best), unit, short(trip.Limit))
		if leg, ok := s.direct(s.trips[i]); ok && s.measure(leg) > 0 && math.IsNaN(s.trips[i].MaxMinutes) {
			reason += fmt.Sprintf("; it needs a deviation of %s %%", short(math.Ceil((best/s.measure(leg)-1)*1e4-1e-6)/100))
		}
		return reason
	case gap.From < 0:
		return "no road leads from its origin to its destination"
	case gap.ReachKm < 0:
		return "it needs a stop to arrive with its reserve, and no station is connected to both its ends"
	}
	return fmt.Sprintf("the gap from %s to %s is %s km, and the range allows %s km there", q.nodes[gap.From].ID, q.nodes[gap.To].ID, short(gap.Km), short(gap.ReachKm))
}

// explainInfeasible names the bottleneck and a capacity that would do.
func explainInfeasible(ctx context.Context, q *question) string {
	if q.Budget != nil {
		return "the required stations alone cost more than the budget"
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	bottleneck, err := solve.FindBottleneck(ctx, &q.Problem)
	if err != nil {
		return "no explanation: " + err.Error()
	}
	const most = 12
	var names []string
	uniform := q.spec.Capacity.Finite()
	for _, station := range q.Stations {
		uniform = uniform && station.Capacity == float64(q.spec.Capacity)
	}
	for _, v := range bottleneck.Stations[:min(most, len(bottleneck.Stations))] {
		names = append(names, q.nodes[q.Stations[v].Node].ID)
	}
	if more := len(bottleneck.Stations) - most; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	remedy := "raising every capacity by " + store.Number(bottleneck.Extra).String()
	if uniform {
		remedy = "a capacity of " + (q.spec.Capacity + store.Number(bottleneck.Extra)).String()
	}
	return fmt.Sprintf("even with every station built, the bottleneck is at %s; %s would do", strings.Join(names, ", "), remedy)
}
