package cells

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"crslp/internal/store"
	"crslp/solve"
)

// oversized names the trips that are larger than every station that they could use, or returns "".
func oversized(q *Question, trips []int) string {
	if len(trips) == 0 {
		return ""
	}
	const most = 5
	var names []string
	for _, i := range trips[:min(most, len(trips))] {
		names = append(names, fmt.Sprintf("%s has a demand of %s", q.nameTrip(i), store.Number(q.Trips[i].Demand)))
	}
	if len(trips) > most {
		names = append(names, fmt.Sprintf("and there are %d more such trips", len(trips)-most))
	}
	return strings.Join(names, ", ") + ", more than the stations on any of its routes can take; let it split with `solve.split: true`, or give it as several rows"
}

// explainInfeasible names the bottleneck and a capacity that would do. It says less if ctx ends first.
func explainInfeasible(ctx context.Context, q *Question, dropped []int) string {
	for v, menu := range q.Sizes {
		station := q.Stations[v]
		hasSize := menu == nil || slices.ContainsFunc(menu, func(s solve.Size) bool { return s.Capacity <= station.Capacity })
		if station.Required && (q.Barred[v] || !hasSize) {
			return fmt.Sprintf("the station %s must be built, but its capacity, max_chargers or grid_kw rules out every size", q.in.Nodes[station.Node].ID)
		}
	}
	if text := explainLimits(ctx, q); text != "" {
		return text
	}
	switch {
	case q.Budget == nil:
	case q.Target != nil:
		return "no plan within the budget serves the share"
	case q.Covers != nil:
		return explainBudget(ctx, q)
	case q.Quotas != nil:
		return "the budget is too small for the quotas and any required stations"
	default:
		return "the required stations alone cost more than the budget"
	}
	total, lost := 0.0, 0.0
	for i := range q.Trips {
		total += q.worth(i)
	}
	for _, i := range dropped {
		lost += q.worth(i)
	}
	if q.Target != nil && total-lost < *q.Target*(1-1e-9) {
		return fmt.Sprintf("at most %s %% can be served, since the other trips are dropped", store.Number(math.Floor(1e6*(total-lost)/total)/1e4))
	}
	if q.in.Config.Timetable {
		return explainCrowding(ctx, q)
	}
	const tooSmall = "the stations cannot hold all the demand, or a trip that must travel whole; raise the capacities, or set `solve.split: true`"
	if q.Large() {
		return tooSmall
	}
	prospect, err := solve.Foresee(ctx, &q.Problem, 0)
	var bottleneck *solve.Bottleneck
	if err == nil {
		bottleneck, err = solve.FindBottleneck(ctx, &q.Problem)
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return tooSmall
	case err != nil:
		return "no explanation: " + err.Error()
	}
	const most = 12
	var names []string
	uniform := q.Spec.Capacity.Finite() && q.Sizes == nil
	for _, station := range q.Stations {
		uniform = uniform && station.Capacity == float64(q.Spec.Capacity)
	}
	for _, v := range bottleneck.Stations[:min(most, len(bottleneck.Stations))] {
		names = append(names, q.in.Nodes[q.Stations[v].Node].ID)
	}
	if more := len(bottleneck.Stations) - most; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	remedy := "raising every capacity by " + roundedUp(bottleneck.Extra)
	if q.Sizes != nil {
		remedy = "raising the capacity of the largest sizes by " + roundedUp(bottleneck.Extra)
	} else if uniform {
		remedy = "a capacity of " + roundedUp(float64(q.Spec.Capacity)+bottleneck.Extra)
	}
	note := fmt.Sprintf("even with every station built, the bottleneck is at %s; %s would do", strings.Join(names, ", "), remedy)
	return strings.TrimPrefix(oversized(q, prospect.Oversized)+"; "+note, "; ")
}

// explainBudget says what the corridors' rule costs alone.
func explainBudget(ctx context.Context, q *Question) string {
	const tooSmall = "the budget is too small for the corridors' rule and any required stations"
	alone := q.WithTrips(nil)
	alone.Budget = nil
	alone.Charge, alone.Earnings = 0, nil
	result, err := solve.Solve(ctx, alone, solve.Options{})
	switch {
	case err != nil || result.Plan == nil:
		return tooSmall
	case result.Status == solve.Optimal:
		return fmt.Sprintf("%s; %s is the least that would do", tooSmall, roundedUp(result.Objective))
	}
	return fmt.Sprintf("%s; %s would do", tooSmall, roundedUp(result.Objective))
}

// roundedUp writes an amount that must be reached, with two decimals or, if it is small, three digits.
func roundedUp(amount float64) string {
	if amount <= 0 {
		return "0"
	}
	scale := max(100, math.Pow10(2-int(math.Floor(math.Log10(amount)))))
	steps := math.Round(amount * scale)
	if steps/scale < amount {
		steps++
	}
	return strconv.FormatFloat(steps/scale, 'f', -1, 64)
}
