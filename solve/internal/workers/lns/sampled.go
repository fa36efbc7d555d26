package lns

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/tidy"
	"crslp/solve/internal/shared/worker"
)

// sampling is the neighbourhood for many stations and trips. A round solves a sampled subproblem, with some of the stations
// and a sample of the trips, and spreads the other trips over what that builds. Those that are left over make further subproblems.
type sampling struct {
	*worker.Task
	objective *model.Objective
	survey    *model.Survey
	random    *rand.Rand
	// isLoose says that loads do not matter.
	isLoose bool
	all     []int32

	// round is nil between two. The next samples so many trips, and gets so much work.
	round      *round
	sampleSize int
	work       worker.Work
	rounds     int
	// finishing is how long the last round took after its first search.
	finishing time.Duration
	// missed lists trips that a sample's stations did not serve, and isNeeded marks stations that do. Later samples have both.
	missed   []int32
	isNeeded []bool
	// shortfall is how much less of the worth a plan serves than its sample promised.
	shortfall float64
	// nearest, if set, is the draft that comes nearest to a share for less than the best plan costs.
	nearest       *draft
	nearestServed float64
}

// round is the making of one plan.
type round struct {
	draft *draft
	// first is its first sample, and last the one that is being solved, which was drawn from these trips.
	first, last *sample
	trips       []int32
	repairs     int
	// startValue is that of the best plan when it began.
	startValue float64
	searchedAt time.Time
}

func newSampling(task *worker.Task, survey *model.Survey, random *rand.Rand) *sampling {
	s := &sampling{
		Task:       task,
		objective:  &task.In.Objective,
		survey:     survey,
		random:     random,
		isLoose:    task.In.Uncapacitated(),
		sampleSize: Tuning.FirstTrips,
		work:       Tuning.FirstWork,
		isNeeded:   make([]bool, len(task.In.Stations)),
	}
	for q := range int32(len(task.In.Trips)) {
		s.all = append(s.all, q)
	}
	if !s.isLoose && !s.objective.MayLose() {
		// A sample by load leaves out the light trips that decide where stations must be.
		for q := range s.draw(s.all, Tuning.FirstTrips*2/3, s.hardness) {
			s.missed = append(s.missed, q)
		}
	}
	return s
}

func (s *sampling) next(ctx context.Context) *Subproblem {
	var sub *Subproblem
	if s.round == nil {
		sub = s.beginRound(ctx)
	} else {
		sub = s.poseRepair()
	}
	posed := s.round.last
	translation, err := posed.Normalise(ctx, 1, model.Layout{})
	if err != nil {
		return nil // ctx has ended
	}
	posed.translation = translation
	s.Pause(worker.Work(10 * len(posed.trips)))
	if translation.Impossible {
		s.learn(ctx, model.State{Proven: true})
		return nil
	}
	sub.In = translation.Instance
	sub.Start = posed.start()
	return sub
}

func (s *sampling) beginRound(ctx context.Context) *Subproblem {
	best, lpPoint := s.Record.State(), s.Record.Points.Latest()
	base := s.nearest
	if base == nil && best.Plan != nil {
		base = s.draftOf(best.Solution)
	}
	d := s.newDraft()
	posed := s.pose(d, s.drawStations(base, lpPoint), s.all, s.sampleSize, s.missed)
	posed.base = base
	switch {
	case s.nearest != nil:
		cheaper := min(best.Value-s.In.Step, best.Value*(1-Tuning.Saving))
		posed.Goal = model.Goal{WorthWeight: 1, Budget: new(s.limitInSteps(cheaper, 0))}
	case posed.Goal.Target != nil:
		*posed.Goal.Target = min(max(0, *posed.Goal.Target+s.shortfall), posed.worth())
	}
	s.round = &round{draft: d, first: posed, last: posed, trips: s.all, startValue: best.Value}
	return &Subproblem{Work: s.work, hint: s.hint(posed, lpPoint), deadline: s.leaveTimeToFinish(ctx)}
}

// leaveTimeToFinish ends the last round's search early, since a round that cannot be finished is lost.
func (s *sampling) leaveTimeToFinish(ctx context.Context) time.Time {
	deadline, hasDeadline := ctx.Deadline()
	if !hasDeadline {
		return time.Time{}
	}
	left := time.Until(deadline)
	reserve := s.finishing * 5 / 4
	if s.rounds == 0 {
		reserve = left / 2
	}
	return time.Now().Add(max(left-reserve, left/3))
}

// hint is where a round's search begins: at the best plan, and every third time at the LP's point.
func (s *sampling) hint(posed *sample, lpPoint []float64) []float64 {
	if posed.base == nil || s.rounds == 0 {
		return nil
	}
	followsLP := lpPoint != nil && s.rounds%3 == 2 && s.objective.MayLose()
	x := make([]float64, len(posed.stations))
	for at, v := range posed.stations {
		switch load := posed.base.loads[v]; {
		case posed.Candidates[at].Required:
			x[at] = 1
		case followsLP:
			x[at] = lpPoint[v]
		case load > 0:
			x[at] = 1 - 1e-3/(1+load) // the least used go first
		}
	}
	return x
}

// poseRepair asks what to add for the trips that the draft leaves out.
func (s *sampling) poseRepair() *Subproblem {
	r := s.round
	r.last = s.pose(r.draft, r.first.stations, r.trips, Tuning.RepairTrips, nil)
	if target := r.last.Goal.Target; target != nil {
		*target = min(*target*(1+0.1*float64(r.repairs)), r.last.worth())
	}
	work := Tuning.RepairWork << (r.repairs / 4)
	r.repairs++
	return &Subproblem{Work: work, NeedsProof: true}
}

func (s *sampling) learn(ctx context.Context, outcome model.State) {
	r := s.round
	isFirst := r.last == r.first
	if isFirst {
		r.searchedAt = time.Now()
	}
	if outcome.Plan != nil {
		outcome.Solution = tidy.Solution(ctx, r.last.translation.Instance, outcome.Solution)
	}
	isExtended := s.extend(ctx, outcome)
	if isFirst && !isExtended {
		s.endRound()
		return
	}
	if isFirst && r.first.Goal.Target != nil {
		s.shortfall = (s.shortfall + r.first.served(outcome.Solution) - s.score(r.draft).Served) / 2
	}
	if isFirst {
		s.enlarge(ctx, r.draft)
	}
	if s.Record.OfferWithin(nil, r.draft.plan, r.draft.parts) || !s.prepareRepair() {
		s.reconsider()
		s.endRound()
	}
}

// prepareRepair notes the trips that the draft leaves out, and reports whether adding to it could still give a better plan.
func (s *sampling) prepareRepair() bool {
	r := s.round
	r.trips = r.draft.unrouted()
	mustServeMore := r.first.Goal.Target != nil || !s.objective.MayLose()
	if !mustServeMore || len(r.trips) == 0 || r.repairs == Tuning.Repairs {
		return false
	}
	if !s.objective.MayLose() {
		s.missed = s.missed[max(0, len(s.missed)-Tuning.MostTrips/2):]
		for q := range s.draw(r.trips, Tuning.RepairTrips, s.weight) {
			s.missed = append(s.missed, q)
		}
	}
	return s.objective.OfCost(s.score(r.draft).Cost) < s.Record.State().Value
}

func (s *sampling) endRound() {
	s.finishing = time.Since(s.round.searchedAt)
	s.round = nil
	s.rounds++
	s.work = min(s.work*8/5, Tuning.MostWork)
	s.sampleSize = min(s.sampleSize*3/2, Tuning.MostTrips)
	s.Release()
	s.Pause(worker.Work(len(s.all)))
}

// reconsider follows a round. Once a share yields no cheaper plan, it is better to ask what a smaller
// budget serves, since that search keeps its progress from round to round.
func (s *sampling) reconsider() {
	r := s.round
	if s.objective.HarmlessLoss() == 0 || !s.isLoose || math.IsInf(r.startValue, 1) {
		return
	}
	hasImproved := s.Record.State().Value < r.startValue
	served := s.score(r.draft).Served
	switch {
	case s.nearest == nil && hasImproved:
	case s.nearest == nil || hasImproved:
		s.nearest = r.draft
		s.nearestServed = 0 // it is a plan, and so says nothing of the smaller budget
	case served > s.nearestServed:
		s.nearest = r.draft
		s.nearestServed = served
	}
}

// extend gives routes to as many of the trips that the last sample was drawn from as fit what was found for it. It reports whether anything was.
func (s *sampling) extend(ctx context.Context, outcome model.State) bool {
	d, posed := s.round.draft, s.round.last
	if ctx.Err() != nil {
		return false
	}
	if !s.objective.MayLose() || (posed.Goal.Target != nil && outcome.Plan == nil) {
		s.noteNeeded(ctx, posed, outcome.Plan == nil && outcome.Proven)
	}
	if outcome.Plan == nil {
		return false
	}
	before := slices.Clone(d.loads)
	for i, at := range posed.translation.DemandOf {
		if q := posed.trips[at]; posed.isExact[at] && !s.isLoose && len(d.plan[q]) == 0 {
			s.carry(d, q, posed.widen(outcome.Parts.Flows(outcome.Plan, i, nil)))
		}
	}
	var stations []int32
	var room []float64
	for at, k := range outcome.Sizes {
		if k == 0 {
			continue
		}
		v := posed.stations[at]
		if free := posed.translation.Options[at][k-1].Capacity - (d.loads[v] - before[v]); free > 0 {
			stations = append(stations, v)
			room = append(room, free)
		}
	}
	unrouted := slices.DeleteFunc(slices.Clone(s.round.trips), func(q int32) bool { return len(d.plan[q]) > 0 })
	return s.spread(ctx, d, unrouted, stations, room) == nil
}

// noteNeeded marks stations for some of the trips to which a sample's give no route or, if it is infeasible, for any.
func (s *sampling) noteNeeded(ctx context.Context, posed *sample, isInfeasible bool) {
	isAtHand := func(v int32) bool {
		_, isInSample := slices.BinarySearch(posed.stations, v)
		return isInSample || s.isNeeded[v]
	}
	// A trip with no route should make do with the stations at hand where it can. Where those are too small, others must come.
	isPreferred := func(v int32) bool { return s.isUsable(v) && isAtHand(v) }
	var trips []int32
	switch dropped := posed.translation.Dropped; {
	case dropped != nil:
		count := min(len(dropped), Tuning.RepairRoutes)
		for i := range count {
			trips = append(trips, posed.trips[dropped[i*len(dropped)/count]])
		}
	case isInfeasible && len(posed.trips) > 0:
		isPreferred = func(v int32) bool { return s.isUsable(v) && !isAtHand(v) }
		for range Tuning.RepairRoutes {
			trips = append(trips, posed.trips[s.random.IntN(len(posed.trips))])
		}
	}
	for _, q := range trips {
		if ctx.Err() != nil {
			return
		}
		for _, v := range s.someRoute(q, isPreferred) {
			s.isNeeded[v] = true
		}
	}
}

// someRoute returns one of trip q with many preferred stations.
func (s *sampling) someRoute(q int32, isPreferred func(v int32) bool) routes.Route {
	trip := &s.In.Trips[q]
	if trip.Rule == nil {
		return s.survey.Trips[q].Route(isPreferred)
	}
	var finder routes.Finder
	finder.Begin(&trip.Trip, nil)
	for _, v := range trip.Stations {
		if isPreferred(v) {
			finder.Allow(v, 0)
		} else {
			finder.Allow(v, 1)
		}
	}
	route, _ := finder.Cheapest(math.Inf(1))
	return route
}
