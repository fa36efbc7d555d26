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
func Verify(ctx context.Context, family prepare.Family, dir string) (summary string, err error) {
	if info, err := os.Stat(dir); err == nil && !info.IsDir() {
		dir = filepath.Dir(dir)
	}
	in, spec, err := cellOfPlan(family, dir)
	if err != nil {
		return "", err
	}
	if in.Config.Timetable {
		return verifyTimetable(ctx, family, in, spec, dir)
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
		audit, err = q.verify(plan)
	}
	if err == nil {
		err = keepsOtherSteps(family, in, spec, dir, given.Built)
	}
	if err != nil {
		return "", fmt.Errorf("%s %s for %s:\n%w", dir, verdict, spec, err)
	}
	return q.validSummary(dir, plan, audit), nil
}

func (q *Question) validSummary(dir string, plan *solve.Plan, audit *solve.Audit) string {
	summary := fmt.Sprintf("%s is a valid plan for %s: %d stations cost %s, and serve %d of %d trips with a demand of %s",
		dir, q.Spec, len(plan.Built), store.Number(audit.Cost), audit.TripsServed, len(q.Trips), store.Number(audit.DemandServed))
	if q.Charge > 0 {
		summary += fmt.Sprintf(", for a profit of %s a year", short(audit.Earned-q.Charge*audit.Cost))
	}
	return summary
}

// routeOver serves the most that some stations can, and reports whether that is proven.
func routeOver(ctx context.Context, in *prepare.Instance, spec store.Spec, built []inputs.Built) (routes [][]inputs.Route, best bool, err error) {
	plan, best, err := serveOver(ctx, in, spec, built)
	routes = make([][]inputs.Route, len(in.Trips.List))
	if plan == nil {
		return routes, true, err
	}
	for i, trip := range in.Trips.List {
		for _, part := range plan.PartsOf(i, trip.Demand) {
			routes[i] = append(routes[i], inputs.Route{Demand: part.Demand, Route: part.Route})
		}
	}
	return routes, best, nil
}

// serveOver is routeOver for the whole plan, which is nil if none was found.
func serveOver(ctx context.Context, in *prepare.Instance, spec store.Spec, built []inputs.Built) (plan *store.Plan, best bool, err error) {
	in, err = in.Shortlisted(built)
	if err != nil {
		return nil, false, err
	}
	q, err := Pose(in, spec.UpTo(store.Supply))
	if err != nil {
		return nil, false, err
	}
	ctx, cancel := context.WithTimeout(ctx, in.Config.Solve.TimeLimit)
	defer cancel()
	result, err := solve.Solve(ctx, &q.Problem, solve.Options{Seed: in.Config.Solve.Seed, Jobs: in.Jobs})
	if err != nil || result.Plan == nil {
		return nil, false, err
	}
	return q.storedPlan(result.Plan, result.Audit), result.Status == solve.Optimal, nil
}

// verify also drives the corridors, which names the gaps where the solver's check would name its covers.
func (q *Question) verify(plan *solve.Plan) (*solve.Audit, error) {
	unruled := q.Problem
	unruled.Covers = nil
	audit, err := solve.Verify(&unruled, plan)
	if err != nil {
		return nil, err
	}
	cell := &store.Cell{Spec: q.Spec, Plan: q.storedPlan(plan, audit)}
	annotate(q.in, cell)
	measureSpacing(q.in, cell)
	return audit, brokenRule(cell)
}

// keepsOtherSteps checks a plan's stations against those of the year before, and those of the scenarios that must build the same, if their folders lie beside its own.
func keepsOtherSteps(family prepare.Family, in *prepare.Instance, spec store.Spec, dir string, built []inputs.Built) error {
	c, at := in.Config, slices.Index(family, in)
	if at < 0 || !c.IsJoint() {
		return nil
	}
	place := slices.IndexFunc(c.Cells(), func(cell store.Spec) bool { return cell.Question().Name() == spec.Name() })
	isShared := c.Together != nil && slices.Index(c.Years, c.YearNumber()) < c.Together.SharedYears
	var faults []error
	for i, other := range family {
		isBefore := i == at-1 && other.Config.Scenario == c.Scenario
		isTwin := isShared && i != at && other.Config.Year == c.Year
		if !isBefore && !isTwin {
			continue
		}
		path := filepath.Join(dir, "..", other.Config.Cells()[place].Name(), "stations.csv")
		if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
			continue
		}
		theirs, err := new(inputs.Reader).Stations(path, in.Sites, c.Sizes)
		faults = append(faults, err)
		for _, site := range shrunk(theirs, built, c.Sizes.Menu) {
			faults = append(faults, fmt.Errorf("station %q is smaller than in %s, or gone", in.Sites.List[site].ID, other.Config.Label()))
		}
		for _, site := range shrunk(built, theirs, c.Sizes.Menu) {
			if isTwin {
				faults = append(faults, fmt.Errorf("station %q is smaller in %s, or not there, though both must build the same", in.Sites.List[site].ID, other.Config.Label()))
			}
		}
	}
	return errors.Join(faults...)
}

// shrunk lists the sites of some stations that others lack, or have in a smaller size.
func shrunk(before, after []inputs.Built, menu []config.Size) (sites []int) {
	for _, old := range before {
		keeps := func(now inputs.Built) bool {
			return now.Site == old.Site && (old.Size < 0 || (now.Size >= 0 && menu[now.Size].Capacity >= menu[old.Size].Capacity))
		}
		if !slices.ContainsFunc(after, keeps) {
			sites = append(sites, old.Site)
		}
	}
	return sites
}

// cellOfPlan is the cell that the plan was made for, or else the grid's only one.
func cellOfPlan(family prepare.Family, dir string) (*prepare.Instance, store.Spec, error) {
	cell, err := store.Read[store.Cell](filepath.Join(dir, "cell.json"))
	count := 0
	for _, in := range family {
		for _, spec := range in.Config.Questions() {
			count++
			switch {
			case err != nil && filepath.Base(dir) == spec.Name()+"_auto":
				return in, spec, nil
			case err != nil:
			case cell.Method == string(config.Evaluate) && fixed(spec).Name() == cell.Name():
				return in, cell.Spec, nil
			case cell.Method != string(config.Evaluate) && spec.Name() == cell.Question().Name():
				return in, spec, nil
			}
		}
	}
	if count == 1 {
		return family[0], family[0].Config.Questions()[0], nil
	}
	return nil, store.Spec{}, fmt.Errorf("%s spans %d cells, and %s does not say which one it is for; pick one with --set, such as --set solve.capacity=50", family[0].Config.Path, count, dir)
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
			plan.Routes[i] = solve.Route{Served: true, Stops: q.stopsOf(i, route.Route, convert)}
			if route.Demand < trip.Demand {
				plan.Parts = append(plan.Parts, solve.Part{Trip: i, Demand: route.Demand, Stops: plan.Routes[i].Stops})
			}
			q.addLoads(loads, i, route)
		}
	}
	errBuilt := q.build(plan, given.Built, convert, loads)
	return plan, errors.Join(append(faults, errBuilt)...)
}

// build adds the stations to a plan. One whose size is not given takes the cheapest for its site's load.
func (q *Question) build(plan *solve.Plan, given []inputs.Built, convert func(site int) int, loads []float64) error {
	in, stations := q.in, q.stationsBySite()
	var faults []error
	for _, built := range given {
		size := slices.IndexFunc(in.Offers(built.Site, q.sizes), func(offer prepare.Offer) bool { return offer.Position == built.Size })
		plan.Built = append(plan.Built, convert(built.Site))
		switch {
		case size >= 0:
		case built.Size >= 0:
			faults = append(faults, fmt.Errorf("station %q has more chargers than its max_chargers or its grid_kw allow", in.Sites.List[built.Site].ID))
		case stations[built.Site] >= 0 && q.Sizes != nil:
			size = q.cheapestSize(stations[built.Site], loads[built.Site])
		}
		plan.Sizes = append(plan.Sizes, size)
	}
	return errors.Join(faults...)
}

// addLoads adds, by site, those of a route of trip i.
func (q *Question) addLoads(loads []float64, i int, route inputs.Route) {
	trip := q.in.Trips.List[i]
	holds := q.fleet.Holds(trip, route.Route, q.ServiceMinutes)
	for k, km := range q.fleet.TakenKm(trip, route.Route) {
		load := route.Demand * holds[k]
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
