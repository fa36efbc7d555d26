package cells

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// Verify checks the plan whose stations.csv and routes.csv are in dir. Without the second it routes the trips
// itself. It returns a summary, or an error that lists the faults.
func Verify(ctx context.Context, in *prepare.Instance, dir string) (summary string, err error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		dir = filepath.Dir(dir)
	}
	spec, err := cellOfPlan(in.Config, dir)
	if err != nil {
		return "", err
	}
	given, err := new(inputs.Reader).Plan(dir, in.Config, in.Sites, in.Trips)
	if err != nil {
		return "", err
	}
	if spec.Method == string(config.Evaluate) {
		if in, err = in.Shortlisted(given.Built); err != nil {
			return "", err
		}
	}
	verdict := "is not a valid plan"
	if given.Routes == nil {
		var best bool
		if given.Routes, best, err = routeOver(ctx, in, spec, given.Built); err != nil {
			return "", err
		} else if !best {
			verdict = "has no routes.csv, and in the time limit no routes were found that make it a valid plan"
		}
	}
	q, err := Pose(in, spec)
	if err != nil {
		return "", err
	}
	plan, err := q.interpret(given)
	var audit *solve.Audit
	if err == nil {
		audit, err = solve.Verify(&q.Problem, plan)
	}
	if err != nil {
		return "", fmt.Errorf("%s %s for %s:\n%w", dir, verdict, spec, err)
	}
	return fmt.Sprintf("%s is a valid plan for %s: %d stations cost %s, and serve %d of %d trips with a demand of %s",
		dir, spec, len(plan.Built), store.Number(audit.Cost), audit.TripsServed, len(q.Trips), store.Number(audit.DemandServed)), nil
}

// routeOver serves the most that some stations can, and reports whether that is proven.
func routeOver(ctx context.Context, in *prepare.Instance, spec store.Spec, built []inputs.Built) (routes [][]inputs.Route, best bool, err error) {
	if in, err = in.Shortlisted(built); err != nil {
		return nil, false, err
	}
	q, err := Pose(in, spec.UpTo(store.Supply))
	if err != nil {
		return nil, false, err
	}
	ctx, cancel := context.WithTimeout(ctx, in.Config.Solve.TimeLimit)
	defer cancel()
	result, err := solve.Solve(ctx, &q.Problem, solve.Options{Seed: in.Config.Solve.Seed, Jobs: in.Jobs})
	routes = make([][]inputs.Route, len(q.Trips))
	if err != nil || result.Plan == nil {
		return routes, true, err
	}
	plan := q.storedPlan(result.Plan, result.Audit)
	for i, trip := range q.Trips {
		for _, part := range plan.PartsOf(i, trip.Demand) {
			routes[i] = append(routes[i], inputs.Route{Demand: part.Demand, Route: part.Route})
		}
	}
	return routes, result.Status == solve.Optimal, nil
}

// cellOfPlan is the cell that the plan was made for, or else the grid's only one.
func cellOfPlan(c *config.Config, dir string) (store.Spec, error) {
	specs := c.Questions()
	if cell, err := store.Read[store.Cell](filepath.Join(dir, "cell.json")); err == nil {
		for _, spec := range specs {
			if evaluated := cell.Method == string(config.Evaluate); evaluated && spec.UpTo(store.Supply).Name() == cell.Question().Name() {
				return cell.Spec, nil
			} else if !evaluated && spec.Name() == cell.Question().Name() {
				return spec, nil
			}
		}
	}
	if len(specs) == 1 {
		return specs[0], nil
	}
	return store.Spec{}, fmt.Errorf("%s spans %d cells, and %s does not say which one it is for; pick one with --set, such as --set solve.capacity=50", c.Path, len(specs), dir)
}

func (q *Question) interpret(given *inputs.Plan) (*solve.Plan, error) {
	in, stations := q.in, q.stationsBySite()
	var faults []error
	convert := func(site int) int {
		if stations[site] < 0 && len(faults) < 20 {
			faults = append(faults, fmt.Errorf("station %q is excluded, or can have none of the sizes, but the plan uses it", in.Sites.List[site].ID))
		}
		return stations[site]
	}
	plan, loads := &solve.Plan{Routes: make([]solve.Route, len(q.Trips))}, make([]float64, len(in.Sites.List))
	for i, trip := range q.Trips {
		// A trip that needs no stop has none to list, and is served all the same.
		plan.Routes[i].Served = q.fleet.NeedsNoStop(in.Trips.List[i])
		for _, route := range given.Routes[i] {
			if plan.Routes[i] = (solve.Route{Served: true, Stops: q.stopsOf(i, route.Route, convert)}); route.Demand < trip.Demand {
				plan.Parts = append(plan.Parts, solve.Part{Trip: i, Demand: route.Demand, Stops: plan.Routes[i].Stops})
			}
			q.addLoads(loads, i, route)
		}
	}
	for _, built := range given.Built {
		menu := in.Menu(built.Site)
		size := slices.Index(menu, built.Size)
		if plan.Built = append(plan.Built, convert(built.Site)); built.Size < 0 && stations[built.Site] >= 0 && q.Sizes != nil {
			size = q.cheapestSize(stations[built.Site], loads[built.Site])
		} else if built.Size >= 0 && size < 0 {
			faults = append(faults, fmt.Errorf("station %q has more chargers than its max_chargers", in.Sites.List[built.Site].ID))
		}
		plan.Sizes = append(plan.Sizes, size)
	}
	return plan, errors.Join(faults...)
}

// addLoads adds, by site, those of a route of trip i.
func (q *Question) addLoads(loads []float64, i int, route inputs.Route) {
	trip := q.in.Trips.List[i]
	for k, km := range q.fleet.TakenKm(trip, route.Route) {
		load := route.Demand
		if q.EnergyPerKm != nil {
			load *= km * q.EnergyPerKm[trip.Vehicle]
		}
		loads[route.Stops[k]] += load
	}
}

// cheapestSize returns the one that takes a load, or else the largest that the station may have.
func (q *Question) cheapestSize(station int, load float64) int {
	best, least := -1, []float64{math.Inf(1)}
	for k, size := range q.Sizes[station] {
		if rank := []float64{max(0, load*(1-1e-9)-size.Capacity), size.Cost}; size.Capacity <= q.Stations[station].Capacity && slices.Compare(rank, least) < 0 {
			best, least = k, rank
		}
	}
	return best
}
