// Package lns is the worker that finds plans where there are many stations and trips. It solves an excerpt, with some
// of the stations and a sample of the trips, and spreads the other trips over what that builds. Those that are left over
// make the next, smaller excerpt. It proves nothing.
package lns

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/tidy"
	"crslp/solve/internal/shared/worker"
)

// Request asks for a search on an excerpt, in the time of a task.
type Request struct {
	In     *model.Instance
	Record *model.Record
	Start  model.Plan
	Seed   uint64
	// Work ends the search, once it has a plan. PlansOnly spares it the bound.
	Work      worker.Work
	PlansOnly bool
}

// Solve is a whole portfolio, which the worker cannot import since it is part of one.
type Solve func(ctx context.Context, task *worker.Task, request Request)

type planner struct {
	*worker.Task
	solve  Solve
	survey *model.Survey
	random *rand.Rand
	// loose says that loads do not matter.
	loose bool
	all   []int32

	// The next round samples so many trips, and gets so much work.
	sampleSize int
	work       worker.Work
	rounds     int
	// finishing is how long the last round took after its search.
	finishing time.Duration
	// missed lists trips that an excerpt's stations did not serve, and needed marks stations that do. Later excerpts have both.
	missed []int32
	needed []bool
	// shortfall is how much less of the worth a plan serves than its sample promised.
	shortfall float64
	// nearest, if set, is the draft that comes nearest to a target for less than the best plan costs.
	nearest       *draft
	nearestServed float64
}

// New returns the worker.
func New(solve Solve) worker.Run {
	return func(ctx context.Context, task *worker.Task) {
		survey, err := task.In.Survey(ctx, task.Cores)
		if err != nil {
			return // ctx has ended
		}
		p := &planner{
			Task:       task,
			solve:      solve,
			survey:     survey,
			random:     rand.New(rand.NewPCG(task.Seed, 0x1a59e)),
			loose:      task.In.Uncapacitated(),
			sampleSize: Tuning.FirstTrips,
			work:       Tuning.FirstWork,
			needed:     make([]bool, len(task.In.Stations)),
		}
		for q := range int32(len(task.In.Trips)) {
			p.all = append(p.all, q)
		}
		if !p.loose && !task.In.Partial() {
			// A sample by load leaves out the light trips that decide where stations must be.
			for q := range p.draw(p.all, Tuning.FirstTrips*2/3, p.hardness) {
				p.missed = append(p.missed, q)
			}
		}
		for ctx.Err() == nil {
			p.round(ctx)
			task.Release()
			task.Pause(worker.Work(len(p.all)))
		}
	}
}

func (p *planner) hasTarget() bool { return p.In.Partial() && !p.In.Budgeted }

func (p *planner) round(ctx context.Context) {
	state, lpPoint := p.Record.State(), p.Record.Points.Latest()
	base := p.nearest
	if base == nil && state.Plan != nil {
		base = p.draftOf(state.Solution)
	}
	d := p.newDraft()
	e := p.pose(d, p.drawStations(base, lpPoint), p.all, p.sampleSize, p.missed)
	e.work, e.plansOnly, e.base = p.work, true, base
	e.hint = p.hint(e, base, lpPoint)
	switch {
	case p.nearest != nil:
		cheaper := min(state.Value-p.In.Step, state.Value*(1-Tuning.Saving))
		e.Target = nil
		e.Budget = new(p.limitInSteps(max(0, cheaper)))
	case e.Target != nil:
		*e.Target = min(max(0, *e.Target+p.shortfall), e.worth())
	}
	searching, stop := p.leaveTimeToFinish(ctx)
	found := p.search(searching, e)
	stop()
	searched := time.Now()
	if p.extend(ctx, d, e, found, p.all) {
		if e.Target != nil {
			p.shortfall = (p.shortfall + found.served - p.score(d).Served) / 2
		}
		p.enlarge(ctx, d)
		p.repair(ctx, d, e)
		p.reconsider(d, state.Value)
	}
	p.finishing = time.Since(searched)
	p.rounds++
	p.work = min(p.work*8/5, Tuning.MostWork)
	p.sampleSize = min(p.sampleSize*3/2, Tuning.MostTrips)
}

// leaveTimeToFinish ends the last round's search early, since a round that cannot be finished is lost.
func (p *planner) leaveTimeToFinish(ctx context.Context) (context.Context, context.CancelFunc) {
	deadline, ok := ctx.Deadline()
	if !ok {
		return context.WithCancel(ctx)
	}
	left := time.Until(deadline)
	reserve := p.finishing * 5 / 4
	if p.rounds == 0 {
		reserve = left / 2
	}
	return context.WithTimeout(ctx, max(left-reserve, left/3))
}

// hint is where a round's search begins: at the best plan, and every third time at the LP's point.
func (p *planner) hint(e *excerpt, base *draft, lpPoint []float64) []float64 {
	if base == nil || p.rounds == 0 {
		return nil
	}
	followsLP := lpPoint != nil && p.rounds%3 == 2 && p.In.Partial()
	x := make([]float64, len(e.stations))
	for at, v := range e.stations {
		switch {
		case e.Candidates[at].Required:
			x[at] = 1
		case followsLP:
			x[at] = lpPoint[v]
		case base.loads[v] > 0:
			x[at] = 1 - 1e-3/(1+base.loads[v]) // the least used go first
		}
	}
	return x
}

// reconsider follows a round that began with a plan of this value. Once a target yields no cheaper plan, it is
// better to ask what a smaller budget serves, since that search keeps its progress from round to round.
func (p *planner) reconsider(d *draft, value float64) {
	if !p.hasTarget() || !p.loose || math.IsInf(value, 1) {
		return
	}
	improved := p.Record.State().Value < value
	served := p.score(d).Served
	switch {
	case p.nearest == nil && improved:
	case p.nearest == nil || improved:
		p.nearest = d
		p.nearestServed = 0 // it is a plan, and so says nothing of the smaller budget
	case served > p.nearestServed:
		p.nearest = d
		p.nearestServed = served
	}
}

// repair adds to a draft until it is a plan, and offers that.
func (p *planner) repair(ctx context.Context, d *draft, first *excerpt) {
	for try := 0; ; try++ {
		score := p.score(d)
		if score.Feasible {
			p.Record.OfferParts(d.plan, d.parts)
			return
		}
		left := d.unrouted()
		if first.Budget != nil || len(left) == 0 || try == Tuning.Repairs || ctx.Err() != nil {
			return
		}
		e := p.pose(d, first.stations, left, Tuning.RepairTrips, nil)
		e.work = Tuning.RepairWork << (try / 4)
		if e.Target != nil {
			*e.Target = min(*e.Target*(1+0.1*float64(try)), e.worth())
		} else {
			p.missed = append(p.missed[max(0, len(p.missed)-Tuning.MostTrips/2):], e.trips...)
		}
		if score.Value >= p.Record.State().Value {
			return
		}
		p.extend(ctx, d, e, p.search(ctx, e), left)
	}
}

// finding is the outcome of a search on an excerpt.
type finding struct {
	*model.Translation
	// solution has no Plan if none was found. served is in the planner's own worth.
	solution   model.Solution
	served     float64
	infeasible bool
}

// search solves an excerpt. It returns nil if ctx ended first.
func (p *planner) search(ctx context.Context, e *excerpt) *finding {
	translation, err := e.Normalise(ctx, 1, model.Layout{})
	if err != nil {
		return nil
	}
	p.Pause(worker.Work(10 * len(e.trips)))
	found := &finding{Translation: translation, infeasible: translation.Impossible}
	if found.infeasible {
		return found
	}
	in := translation.Instance
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	record := model.NewRecord(in, solved)
	if e.hint != nil {
		record.Points.Suggest(e.hint)
	}
	p.solve(ctx, p.Task, Request{in, record, e.start(translation), p.random.Uint64(), e.work, e.plansOnly})
	state := record.State()
	if err := record.Contradiction(state.Solution, true); err != nil {
		p.Record.Fail(fmt.Errorf("in an excerpt, %w", err))
		return nil
	}
	if state.Plan == nil {
		found.infeasible = state.Proven
		return found
	}
	found.solution = tidy.Solution(in, state.Solution)
	for i, at := range translation.DemandOf {
		for _, flow := range found.solution.Parts.Flows(found.solution.Plan, i, nil) {
			found.served += flow.Share * e.Trips[at].Worth
		}
	}
	return found
}

// extend gives routes to as many of the trips that an excerpt was drawn from as fit what was found for it. It reports whether anything was.
func (p *planner) extend(ctx context.Context, d *draft, e *excerpt, found *finding, trips []int32) bool {
	if found == nil || ctx.Err() != nil {
		return false
	}
	hasPlan := found.solution.Plan != nil
	if e.Budget == nil && (e.Target == nil || !hasPlan) {
		p.noteNeeded(ctx, e, found)
	}
	if !hasPlan {
		return false
	}
	before := slices.Clone(d.loads)
	for i, at := range found.DemandOf {
		if q := e.trips[at]; e.exact[at] && !p.loose && len(d.plan[q]) == 0 {
			p.carry(d, q, e.widen(found.solution.Parts.Flows(found.solution.Plan, i, nil)))
		}
	}
	var stations []int32
	var room []float64
	for at, k := range found.solution.Sizes {
		if k == 0 {
			continue
		}
		v := e.stations[at]
		if free := found.Options[at][k-1].Capacity - (d.loads[v] - before[v]); free > 0 {
			stations = append(stations, v)
			room = append(room, free)
		}
	}
	unrouted := slices.DeleteFunc(slices.Clone(trips), func(q int32) bool { return len(d.plan[q]) > 0 })
	return p.spread(ctx, d, unrouted, stations, room) == nil
}

// noteNeeded marks stations for some of the trips to which an excerpt's give no route or, if it has no plan at all, for any.
func (p *planner) noteNeeded(ctx context.Context, e *excerpt, found *finding) {
	isAtHand := func(v int32) bool {
		_, inExcerpt := slices.BinarySearch(e.stations, v)
		return inExcerpt || p.needed[v]
	}
	// A trip with no route should make do with the stations at hand where it can. Where those are too small, others must come.
	preferred := func(v int32) bool { return p.isUsable(v) && isAtHand(v) }
	var trips []int32
	switch {
	case found.Dropped != nil:
		count := min(len(found.Dropped), Tuning.RepairRoutes)
		for i := range count {
			trips = append(trips, e.trips[found.Dropped[i*len(found.Dropped)/count]])
		}
	case found.infeasible && len(e.trips) > 0:
		preferred = func(v int32) bool { return p.isUsable(v) && !isAtHand(v) }
		for range Tuning.RepairRoutes {
			trips = append(trips, e.trips[p.random.IntN(len(e.trips))])
		}
	}
	for _, q := range trips {
		if ctx.Err() != nil {
			return
		}
		for _, v := range p.someRoute(q, preferred) {
			p.needed[v] = true
		}
	}
}

// someRoute returns one of trip q with many preferred stations.
func (p *planner) someRoute(q int32, preferred func(v int32) bool) routes.Route {
	trip := &p.In.Trips[q]
	if trip.Rule == nil {
		return p.survey.Trips[q].Route(preferred)
	}
	var finder routes.Finder
	finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		if preferred(v) {
			finder.Allow(v, 0)
		} else {
			finder.Allow(v, 1)
		}
	}
	route, _ := finder.Cheapest(math.Inf(1))
	return route
}
