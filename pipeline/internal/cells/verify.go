package cells

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// Verify checks the plan whose stations.csv and routes.csv are in dir. It returns a summary, or an error that lists the faults.
func Verify(in *prepare.Instance, dir string) (summary string, err error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		dir = filepath.Dir(dir)
	}
	spec, err := cellOfPlan(in.Config, dir)
	if err != nil {
		return "", err
	}
	q, err := Pose(in, spec)
	if err != nil {
		return "", err
	}
	given, err := new(inputs.Reader).Plan(dir, in.Sites, in.Trips.List)
	if err != nil {
		return "", err
	}
	plan, err := q.interpret(given)
	var audit *solve.Audit
	if err == nil {
		audit, err = solve.Verify(&q.Problem, plan)
	}
	if err != nil {
		return "", fmt.Errorf("%s is not a valid plan for %s:\n%w", dir, spec, err)
	}
	return fmt.Sprintf("%s is a valid plan for %s: %d stations cost %s, and serve %d of %d trips with a demand of %s",
		dir, spec, len(plan.Built), store.Number(audit.Cost), audit.TripsServed, len(q.Trips), store.Number(audit.DemandServed)), nil
}

// cellOfPlan is the grid's only cell, or else the one that the plan was made for.
func cellOfPlan(c *config.Config, dir string) (store.Spec, error) {
	specs := c.Questions()
	if len(specs) == 1 {
		return specs[0], nil
	}
	if cell, err := store.Read[store.Cell](filepath.Join(dir, "cell.json")); err == nil {
		if i := slices.IndexFunc(specs, func(spec store.Spec) bool { return spec.Name() == cell.Question().Name() }); i >= 0 {
			return specs[i], nil
		}
	}
	return store.Spec{}, fmt.Errorf("%s spans %d cells, and %s does not say which one it is for; pick one with --set, such as --set solve.capacity=50", c.Path, len(specs), dir)
}

func (q *Question) interpret(given *inputs.Plan) (*solve.Plan, error) {
	in, stations := q.in, q.stationsBySite()
	var faults []error
	convert := func(sites []int) (converted []int) {
		for _, site := range sites {
			if stations[site] < 0 && len(faults) < 20 {
				faults = append(faults, fmt.Errorf("station %q is excluded, but the plan uses it", in.Sites.List[site].ID))
			}
			converted = append(converted, stations[site])
		}
		return converted
	}
	plan := &solve.Plan{Built: convert(given.Built)}
	for i, trip := range q.Trips {
		// A trip that needs no stop has none to list, and is served all the same.
		leg, ok := in.Direct(in.Trips.List[i])
		needsNoStop := ok && leg.Km <= q.Networks[trip.Network].Vehicle.ReachKm(in.Nodes[trip.Origin].Kind, in.Nodes[trip.Destination].Kind) && in.Measure(leg) <= trip.Limit
		plan.Routes = append(plan.Routes, solve.Route{Served: given.Claimed[i] || needsNoStop, Stops: convert(given.Stops[i])})
	}
	return plan, errors.Join(faults...)
}
