package timetable

import (
	"context"
	"errors"
	"slices"

	"crslp/solve/internal/timetable/charging"
)

var errBeatsBound = errors.New("a plan beats the bound")

// Trimmed returns a solution without the chargers that it can do without. The objective cannot tell those that cost nothing, nor any under a budget.
func (q *Question) Trimmed(ctx context.Context, solution *Solution) *Solution {
	flow := q.flowOf(solution)
	trimmed := &Solution{Options: slices.Clone(solution.Options), Served: solution.Served}
	for s, site := range q.Sites {
		least := Unbuilt
		if site.Required {
			least = 0
		}
		for option := trimmed.Options[s] - 1; option >= least && ctx.Err() == nil; option-- {
			if q.costOf(s, option) > q.costOf(s, trimmed.Options[s]) {
				continue
			}
			fits := flow.Try(func() bool {
				flow.SetChargers(s, q.chargersOf(s, option))
				return flow.Augment(ctx)
			})
			if !fits {
				break
			}
			trimmed.Options[s] = option
		}
	}
	trimmed.Schedule = flow.Schedule()
	return trimmed
}

// Spread returns a solution whose charging has the least peaks that are found before ctx ends.
func (q *Question) Spread(ctx context.Context, solution *Solution) *Solution {
	spread := *solution
	spread.Schedule = q.flowOf(solution).Spread(ctx)
	return &spread
}

// Chargers returns how many of use a solution has at each site.
func (q *Question) Chargers(solution *Solution) []int {
	chargers := make([]int, len(q.Sites))
	for s, option := range solution.Options {
		chargers[s] = q.chargersOf(s, option)
	}
	return chargers
}

func (q *Question) flowOf(solution *Solution) *charging.Flow {
	flow := charging.NewFlow(q.Network)
	for s, chargers := range q.Chargers(solution) {
		flow.SetChargers(s, chargers)
	}
	for day, isServed := range solution.Served {
		if isServed {
			flow.SetServed(day, 1)
		}
	}
	flow.Adopt(solution.Schedule)
	return flow
}

// Bottleneck builds everything, and lists the sites whose chargers are still too few. It also returns how many more at every site would do.
func (q *Question) Bottleneck(ctx context.Context) (sites []int, extra int) {
	flow := charging.NewFlow(q.Network)
	for day := range q.Worths {
		flow.SetServed(day, 1)
	}
	for ; ctx.Err() == nil; extra++ {
		for s, site := range q.Sites {
			flow.SetChargers(s, q.chargersOf(s, len(site.Options)-1)+extra)
		}
		if flow.Augment(ctx) {
			break
		}
		if sites == nil {
			sites = flow.CrowdedSites()
		}
	}
	return sites, extra
}
