package cells

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"crslp/internal/parallel"
	"crslp/internal/progress"
	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/pipeline/internal/workdir"
	"crslp/solve"
)

// aside solves a question that is no cell of the grid, from a plan if one is given, and keeps the answer for later runs.
// It returns nil if nothing may be solved, and nothing was kept.
func (g *Grid) aside(ctx context.Context, label string, in *prepare.Instance, spec store.Spec, start *store.Plan) (*store.Cell, error) {
	c, dir := in.Config.Solve, g.Dir
	dir.ReadOnly = g.StoredOnly
	dir.Log = progress.New(nil)
	limit := c.TimeLimit
	if in.Shortlist != nil { // only the routes are sought
		limit = min(limit, max(10*time.Second, limit/4))
	}
	parts := []string{keyOf(in, spec), fmt.Sprint(limit, c.Seed)}
	if doubtsRevision2(in, &store.Cell{Spec: spec, Status: string(solve.Infeasible)}) || in.ServiceMinutes(spec) > 0 {
		parts = append(parts, "revision 3")
	}
	key := workdir.Key(parts)
	build := func() (store.Cell, error) {
		g.Log.Line(fmt.Sprintf("compare: %s, for at most %s", label, limit))
		q, err := Pose(in, spec)
		if err != nil {
			return store.Cell{}, err
		}
		j := &job{Problems: []solve.Problem{q.Problem}, TimeLimit: limit}
		j.Options = solve.Options{Method: solve.Auto, Seed: c.Seed, Jobs: parallel.Workers(in.Jobs)}
		if start != nil {
			j.Options.Starts = []*solve.Plan{q.planOf(start)}
		}
		var last update
		err = cmp.Or(g.run(ctx, j, []*Question{q}, func(u update) { last = u }), ctx.Err())
		if err == nil && last.Error != "" {
			err = errors.New(last.Error)
		}
		if err != nil {
			return store.Cell{}, fmt.Errorf("compare: %s: %w", label, err)
		}
		return *record(q, j, last.Phases[0]), nil
	}
	stamp, err := workdir.Step[store.Cell]{Label: "compare " + key[:16], Key: key, Build: build}.Run(dir)
	if errors.Is(err, workdir.ErrStale) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return &stamp.Facts, nil
}

func hasExisting(in *prepare.Instance) bool {
	return slices.ContainsFunc(in.Sites.List, func(site inputs.Site) bool { return site.Existing })
}

// withoutStations is the baseline of a study in which none exists.
func withoutStations(in *prepare.Instance, spec store.Spec) *store.Baseline {
	fleet := in.FleetIn(spec)
	var demand, vehicleKm share
	for _, trip := range in.Trips.List {
		km := in.DirectKm(trip)
		demand.all += trip.Demand
		vehicleKm.all += trip.Demand * km
		if fleet.NeedsNoStop(trip) {
			demand.part += trip.Demand
			vehicleKm.part += trip.Demand * km
		}
	}
	return &store.Baseline{DemandPercent: demand.percent(), VehicleKmPercent: vehicleKm.percent(), Proven: true}
}

// fixed returns a cell's place in the grid of a shortlist.
func fixed(spec store.Spec) store.Spec {
	spec = spec.UpTo(store.Supply)
	spec.Method = string(config.Evaluate)
	return spec
}

// addBaselines finds what the existing stations serve alone, where a cell lacks that.
func (g *Grid) addBaselines(ctx context.Context) error {
	for i, in := range g.instances {
		if !g.mine(i) || !g.settled(i) || g.cells[i].Baseline != nil || len(in.Trips.List) == 0 {
			continue
		}
		bare, err := in.Shortlisted(nil)
		if err != nil {
			return err
		}
		served, err := g.aside(ctx, "what the existing stations serve in "+g.specs[i].UpTo(store.Supply).String(), bare, fixed(g.specs[i]), nil)
		if err != nil {
			return err
		}
		if served == nil || served.Plan == nil {
			continue
		}
		cell := g.cells[i]
		cell.Baseline = &store.Baseline{DemandPercent: served.DemandServedPercent, VehicleKmPercent: served.VehicleKmServedPercent, Proven: served.Proven()}
		if err := errors.Join(store.Refresh(cell.CellFile(g.Root), cell), g.writeResults(ctx)); err != nil {
			return err
		}
	}
	return nil
}

// mostComparisons keeps a large grid from spending longer on these than on its cells.
const mostComparisons = 60

// Compare finds, for the report, the price of the corridors' rules, and what each scenario's plans serve in the others.
func (g *Grid) Compare(ctx context.Context) (comparisons []store.Comparison, err error) {
	add := func(cell *store.Cell, under string, found *store.Cell) {
		if found != nil && found.Plan != nil {
			comparisons = append(comparisons, store.Comparison{
				Cell: cell.Name(), Under: under, Objective: found.Objective, Bound: found.Bound, DemandPercent: found.DemandServedPercent,
				StoppingPercent: found.StoppingPercent, Proven: found.Proven(),
			})
		}
	}
	for i, cell := range g.cells {
		in := g.instances[i]
		if cell == nil || cell.Plan == nil || in.Shortlist != nil || len(in.Trips.List) == 0 {
			continue
		}
		if len(comparisons) >= mostComparisons {
			g.Log.Line(fmt.Sprintf("compare: stopping after %d comparisons; a smaller grid gets the others", len(comparisons)))
			break
		}
		if len(in.Enforced()) > 0 {
			free, err := g.aside(ctx, cell.String()+" without the corridors' rule", in.WithoutRules(), cell.Spec, cell.Plan)
			if err != nil {
				return nil, err
			}
			add(cell, "", free)
		}
		for _, k := range g.counterparts(i) {
			tried, err := g.tryIn(ctx, cell, k)
			if err != nil {
				return nil, err
			}
			add(cell, g.specs[k].Scenario, tried)
		}
	}
	return comparisons, nil
}

// counterparts lists, for each other scenario, the cell of the same year that has cell i's values, or else its place in the grid.
func (g *Grid) counterparts(i int) (cells []int) {
	own := g.specs[i]
	place := i - slices.Index(g.instances, g.instances[i])
	for _, other := range g.Family {
		c := other.Config
		if other.Shortlist != nil || c.Scenario == own.Scenario || c.Year != own.Year {
			continue
		}
		same := own
		same.Variant = c.Variant
		k := slices.IndexFunc(c.Cells(), func(spec store.Spec) bool { return spec.Name() == same.Name() })
		if k < 0 && len(c.Cells()) == len(g.instances[i].Config.Cells()) {
			k = place
		}
		if k >= 0 {
			cells = append(cells, slices.Index(g.instances, other)+k)
		}
	}
	return cells
}

// tryIn serves the most of cell k's trips with another cell's stations. It returns nil if those cannot be built there.
func (g *Grid) tryIn(ctx context.Context, cell *store.Cell, k int) (*store.Cell, error) {
	own, other := g.Family.Of(cell.Spec), g.instances[k]
	ids := other.Sites.IDs()
	var stations []inputs.Built
	for _, station := range cell.Plan.Stations {
		built := inputs.Built{Site: slices.Index(ids, own.Sites.List[station.Site].ID), Size: -1}
		needsSize := station.Size != "" && (!station.Existing || station.ChargersAdded > 0)
		if needsSize {
			built.Size = slices.IndexFunc(other.Config.Sizes.Menu, func(size config.Size) bool { return size.Name == station.Size })
		}
		if built.Site < 0 || (needsSize && built.Size < 0) {
			return nil, nil
		}
		stations = append(stations, built)
	}
	in, err := other.Shortlisted(stations)
	if err != nil {
		return nil, nil //nolint:nilerr // the other scenario rules a size out, so there is nothing to compare
	}
	return g.aside(ctx, fmt.Sprintf("the stations of %s in %s", cell.Spec, other.Config.Label()), in, fixed(g.specs[k]), nil)
}

// Rivals finds, for each cell of a shortlist, the plan that serves the most for the same cost.
func (g *Grid) Rivals(ctx context.Context) (rivals []*store.Cell, err error) {
	for i, cell := range g.cells {
		if !g.isShortlist(i) || cell == nil || cell.Plan == nil || len(g.instances[i].Trips.List) == 0 || len(rivals) == mostComparisons {
			continue
		}
		spec := cell.Spec
		spec.Method = string(solve.Auto)
		spec.Budget = cell.Cost
		in := g.Family.Of(spec).WithBudget(float64(cell.Cost))
		rival, err := g.aside(ctx, "the best plan for the cost of the shortlist in "+cell.Question().String(), in, spec, cell.Plan)
		if err != nil {
			return nil, err
		}
		if rival != nil && rival.Plan != nil {
			annotate(in, rival)
			examine(in, rival)
			rival.Baseline = cell.Baseline
			rivals = append(rivals, rival)
		}
	}
	return rivals, nil
}
