package solve

import (
	"slices"

	"crslp/solve/internal/model"
	"crslp/solve/internal/routes"
)

const tidyPasses = 8

// tidy returns the plan with each trip moved to its fastest route through built
// stations that have room, less any stop it can do without. It never costs more.
func tidy(in *model.Instance, plan model.Plan) model.Plan {
	original := plan
	plan = plan.Clone()
	loads := in.Loads(plan)
	built := slices.Clone(loads)
	var finder routes.Finder
	passes := tidyPasses
	if in.Uncapacitated() {
		passes = 1 // no move makes room for another
	}
	for pass, changed := 0, true; changed && pass < passes; pass++ {
		changed = false
		for q, route := range plan {
			trip := &in.Trips[q]
			for _, v := range route {
				loads[v] -= trip.Demand
			}
			finder.Begin(&trip.Trip, nil)
			for _, v := range trip.Stations {
				if built[v] > 0 && loads[v]+trip.Demand <= in.Stations[v].Capacity {
					finder.Allow(v, 0)
				}
			}
			best := finder.Trim(slices.Clone(route))
			if fastest := finder.Trim(finder.Fastest()); fastest != nil {
				gain := trip.Time(best) - trip.Time(fastest)
				if gain > 0 || (gain == 0 && len(fastest) < len(best)) {
					best = slices.Clone(fastest)
				}
			}
			changed, plan[q] = changed || !slices.Equal(best, route), best
			for _, v := range best {
				loads[v] += trip.Demand
			}
		}
	}
	if _, feasible := in.Value(plan); !feasible { // by rounding in the running loads
		return original
	}
	return plan
}
