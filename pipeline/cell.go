package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/solve"
)

// solveCell solves and stores cell i. A crash of the solver is no err: the cell keeps its last saved result.
func (g *grid) solveCell(ctx context.Context, i int) (crash, err error) {
	q, err := g.pose(g.specs[i])
	if err != nil {
		return nil, err
	}
	c := g.config.Solve
	j := &job{Problem: q.Problem, TimeLimit: c.TimeLimit, Options: solve.Options{Method: solve.Method(q.spec.Method), Seed: c.Seed, Jobs: g.cores, Without: c.Without}}
	if j.Options.Method == solve.Auto {
		g.inherit(i, q, &j.Options)
	} else {
		j.Options.Jobs = 1
	}
	label := fmt.Sprintf("solve %d/%d (%s)", i+1, len(g.specs), q.spec)
	last := update{Result: &solve.Result{Status: solve.Unknown, Bound: math.NaN()}}
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	receive := func(u update) {
		switch {
		case u.Error != "":
			crash = errors.New(u.Error)
		case u.Final:
			last = u
		case u.Result != nil && err == nil:
			last = u
			if err = g.save(i, g.record(q, j, u)); err != nil {
				abort()
			}
		default:
			g.log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s", label, describeGap(u.HasPlan, u.Objective, u.Bound), u.Nodes, u.Seconds))
		}
	}
	if g.Worker == nil {
		work(ctx, j, receive)
	} else if died := workApart(ctx, g.Worker, j, receive); died != nil {
		crash = died
	}
	if err != nil {
		return nil, err
	}
	if earlier := g.cells[i]; crash != nil && last.Seconds == 0 && earlier != nil {
		return fmt.Errorf("%s: %w; the cell keeps its earlier result", label, crash), nil
	}
	cell := g.conclude(ctx, q, j, last)
	if crash != nil {
		cell.Note, crash = crash.Error(), fmt.Errorf("%s: %w; the cell keeps its last saved result, and running again retries it", label, crash)
	}
	g.announce(label, cell)
	return crash, g.save(i, cell)
}

func describeGap(hasPlan bool, objective, bound float64) string {
	if !hasPlan {
		return "no plan, bound " + short(bound)
	}
	return fmt.Sprintf("plan %s, bound %s, gap %.2f %%", short(objective), short(bound), solve.GapPercent(objective, bound))
}

func (g *grid) announce(label string, cell *store.Cell) {
	text := fmt.Sprintf("%s: %s", label, cell.Status)
	if cell.Bound.Given() {
		text += ", " + describeGap(cell.Plan != nil, float64(cell.Objective), float64(cell.Bound))
	}
	if text += fmt.Sprintf(", %.2f s", cell.Seconds); len(cell.Dropped) > 0 {
		text += fmt.Sprintf("; dropped trips: %d, see %s", len(cell.Dropped), g.out(cell.Dir(), "dropped.csv"))
	}
	if cell.Note != "" {
		text += "; " + cell.Note
	}
	g.log.Line(text)
}

// maxStarts is how many other cells' plans a cell looks at.
const maxStarts = 6

// inherit passes on the cell's own earlier result and, if allowed, what other
// auto cells found: any plan may be a start, and a looser cell's bound holds here.
func (g *grid) inherit(i int, q *question, options *solve.Options) {
	g.mu.Lock()
	defer g.mu.Unlock()
	var donors []*store.Cell
	for k, other := range g.cells {
		if other == nil || other.Method != q.spec.Method || (k != i && !g.config.Solve.Share) ||
			!other.RangeKm.Same(q.spec.RangeKm) || other.RefuelMinutes != q.spec.RefuelMinutes {
			continue
		}
		if atLeast(other.Spec, q.spec) && other.Status == string(solve.Infeasible) && q.Budget == nil {
			options.Precedents = append(options.Precedents, solve.Precedent{Bound: math.Inf(1), Dropped: len(other.Dropped)})
		} else if atLeast(other.Spec, q.spec) && other.Bound.Given() {
			options.Precedents = append(options.Precedents, solve.Precedent{Bound: float64(other.Bound), Dropped: len(other.Dropped)})
		}
		if other.Plan != nil {
			donors = append(donors, other)
		}
	}
	// Plans of tighter cells hold here as they are, so they go first, the best of them in front.
	rank := func(c *store.Cell) []store.Number {
		rank := []store.Number{1, c.Objective}
		if atLeast(q.spec, c.Spec) {
			rank[0] = 0
		}
		if q.Budget != nil {
			rank[1] = -c.Objective
		}
		return rank
	}
	slices.SortStableFunc(donors, func(a, b *store.Cell) int { return slices.Compare(rank(a), rank(b)) })
	for _, donor := range donors[:min(len(donors), maxStarts)] {
		options.Starts = append(options.Starts, q.planOf(donor.Plan, len(g.sites.List)))
	}
}

// atLeast reports that a allows all that b does. An axis is absent from both or neither.
func atLeast(a, b store.Spec) bool {
	less := a.DeviationPercent < b.DeviationPercent || a.Capacity < b.Capacity || a.Budget < b.Budget
	return !less
}

// conclude is record with the explanations, which are too slow for a running cell.
func (g *grid) conclude(ctx context.Context, q *question, j *job, last update) *store.Cell {
	cell := g.record(q, j, last)
	if cell.Finished = last.Final && (ctx.Err() == nil || cell.Proven()); !cell.Finished {
		return cell
	}
	for k := range cell.Dropped {
		cell.Dropped[k].Reason = g.explainer.dropped(g.study, q, cell.Dropped[k].Trip)
	}
	if last.Result.Status == solve.Infeasible {
		cell.Note = explainInfeasible(ctx, q)
	}
	return cell
}

func (g *grid) record(q *question, j *job, u update) *store.Cell {
	none, result := store.None(), u.Result
	cell := &store.Cell{
		Spec: q.spec, Key: q.key, Settings: g.settings(q.spec), TimeLimitSeconds: j.TimeLimit.Seconds(), Cores: j.Options.Jobs,
		Shared: len(j.Options.Starts)+len(j.Options.Precedents) > 0, Status: string(result.Status),
		Objective: none, Bound: none, GapPercent: none, UtilizationPercent: none, FirstPlanSeconds: none, Cost: none,
		Seconds: math.Ceil(u.Seconds*1e3) / 1e3, Nodes: result.Nodes, DijkstraCalls: result.DijkstraCalls, Events: result.Events,
	}
	if result.Status != solve.Infeasible {
		cell.Bound = store.Number(result.Bound)
	}
	for _, trip := range result.Dropped {
		cell.Dropped = append(cell.Dropped, store.Dropped{Trip: trip, Reason: "no route within its range and limit"})
	}
	if result.Plan == nil {
		return cell
	}
	cell.Objective, cell.GapPercent = store.Number(result.Objective), store.Number(solve.GapPercent(result.Objective, result.Bound))
	cell.FirstPlanSeconds, cell.Cost, cell.TripsServed = store.Number(u.FirstPlanSeconds).Round(3), store.Number(result.Audit.Cost), result.Audit.TripsServed
	cell.Plan = q.storedPlan(result.Plan, result.Audit)
	var utilizations []float64
	for _, station := range cell.Plan.Stations {
		if station.UtilizationPercent().Given() {
			utilizations = append(utilizations, float64(100*station.Load/station.Capacity))
		}
	}
	cell.UtilizationPercent = store.SpreadOf(utilizations).Mean.Round(2)
	return cell
}

func (q *question) storedPlan(plan *solve.Plan, audit *solve.Audit) *store.Plan {
	stored := &store.Plan{}
	for _, v := range plan.Built {
		stored.Stations = append(stored.Stations, store.Station{
			Site: q.siteOf(v), Load: store.Number(audit.Loads[v]), Capacity: store.Number(q.Stations[v].Capacity),
			Cost: store.Number(q.Stations[v].Cost), RefuelledKm: store.Number(audit.RefuelledKm[v]).Round(6),
		})
	}
	for i, route := range plan.Routes {
		r := store.Route{Km: store.None(), Minutes: store.None()}
		if route.Served {
			r.Km, r.Minutes = store.Number(audit.Km[i]).Round(9), store.Number(audit.Minutes[i]).Round(9)
		}
		for _, v := range route.Stops {
			r.Stops = append(r.Stops, q.siteOf(v))
		}
		stored.Routes = append(stored.Routes, r)
	}
	return stored
}

// save stores the record first: it is the truth, and the tables can be made from it again.
func (g *grid) save(i int, cell *store.Cell) error {
	if err := store.Write(cell.CellFile(g.Out), cell); err != nil {
		return err
	}
	g.set(i, cell)
	return g.writePlanTables(cell, false)
}
