package cells

import (
	"cmp"
	"context"
	"slices"
	"time"

	"crslp/solve"
)

// job is the work on one cell, on the phases of a nested study, or on some years.
type job struct {
	// Problems has one, or one for each year.
	Problems []solve.Problem
	// Goals, if set, makes it phases, and Discounts years.
	Goals, Discounts []float64
	// Weights is by scenario. Each has equally many years, of which it shares the first few with the others.
	Weights     []float64
	SharedYears int
	// FirstSteps lists the cells that are to get alternatives.
	FirstSteps []firstStep
	// Outages asks for those of each plan, in as long again.
	Outages   bool
	Options   solve.Options
	TimeLimit time.Duration
}

// firstStep is a position among a job's cells, and the time for its alternatives.
type firstStep struct {
	Phase     int
	TimeLimit time.Duration
}

// update is news of one of a running job's cells. The last one is Final.
type update struct {
	// Phase is the cell's position in the job.
	Phase            int
	HasPlan          bool
	Objective, Bound float64
	PlanBy, BoundBy  string
	Nodes            int64
	Seconds          float64
	// FirstPlanSeconds is 0 until there is a plan.
	FirstPlanSeconds float64
	// Result is set now and then, when there is something new to save.
	Result *solve.Result
	// The last update has Phases, one for each of the job's cells, and so does one that tells of better plans that nest.
	// Each has a Result and Free, and at last Outages.
	Free    float64
	Outages []solve.Outage
	Phases  []update
	// HasAlternatives says that they were sought to the end, though there may be none. Unless the step IsProvenAlone, they keep the other stations.
	Alternatives                   []solve.Alternative
	HasAlternatives, IsProvenAlone bool
	// IsNested says that the plan keeps those before it. Sum and SumBound are those of all the years, if AllHavePlans.
	IsNested, AllHavePlans  bool
	Sum, SumBound, SumApart float64
	Final                   bool
	Error                   string
}

// saveInterval spaces out the saving of results so far, which takes about savingPerTrip.
const saveInterval, savingPerTrip = 2 * time.Second, 10 * time.Microsecond

// reporter turns a search's progress into updates.
type reporter struct {
	job   *job
	start time.Time
	// saved is, by cell, the last update that had a result.
	saved            []update
	firstPlanSeconds float64
	// unsaved is a better schedule than the last one sent, or nil. The next is sent no sooner than scheduleDueAt.
	unsaved       *solve.Schedule
	scheduleDueAt float64
}

// effort is about the seconds that saving one cell takes.
func (r *reporter) effort() float64 { return r.job.savingTime().Seconds() }

// phasesOf shares the time so far evenly among the cells.
func (r *reporter) phasesOf(schedule *solve.Schedule) (phases []update) {
	seconds := r.seconds() / float64(r.job.cells())
	allHavePlans := !slices.ContainsFunc(schedule.Years, func(year solve.Phase) bool { return year.Plan == nil })
	for i, year := range schedule.Years {
		phases = append(phases, update{
			Phase: i, Result: year.Result, Free: year.Free,
			Seconds: seconds, FirstPlanSeconds: min(cmp.Or(r.firstPlanSeconds, seconds), seconds),
			IsNested: true, AllHavePlans: allHavePlans, Sum: schedule.Sum, SumBound: schedule.Bound, SumApart: schedule.SumApart,
		})
	}
	return phases
}

func (r *reporter) seconds() float64 { return time.Since(r.start).Seconds() }

func (r *reporter) update(p solve.Progress) update {
	if p.HasPlan && r.firstPlanSeconds == 0 {
		r.firstPlanSeconds = r.seconds()
	}
	u := update{
		Phase: p.Phase, HasPlan: p.HasPlan, Objective: p.Objective, Bound: p.Bound, PlanBy: p.PlanBy, BoundBy: p.BoundBy,
		Nodes: p.Nodes, Seconds: r.seconds(), FirstPlanSeconds: r.firstPlanSeconds,
	}
	if p.Schedule != nil {
		r.unsaved = p.Schedule
	}
	switch {
	case r.unsaved != nil && u.Seconds >= r.scheduleDueAt:
		u.Phases = r.phasesOf(r.unsaved)
		r.unsaved = nil
		r.scheduleDueAt = u.Seconds + max(saveInterval.Seconds(), 10*r.effort()*float64(len(u.Phases)))
	case p.Ended || r.isDue(u):
		u.Result, _ = p.Result() // the final result reports any error
		r.saved[u.Phase] = u
	}
	return u
}

// isDue reports that a cell's result so far is worth saving.
func (r *reporter) isDue(u update) bool {
	saved := r.saved[u.Phase]
	wait := u.Seconds - saved.Seconds
	isNewPlan := u.HasPlan && (!saved.HasPlan || u.Objective != saved.Objective)
	planIsDue := isNewPlan && wait >= min(saveInterval.Seconds(), 0.5+saved.Seconds)
	boundIsDue := u.Bound != saved.Bound && wait >= 10*saveInterval.Seconds()
	// Saving a large plan takes seconds, which must neither slow the search much nor hold up its end.
	effort := r.effort()
	isAffordable := wait >= 10*effort || !saved.HasPlan
	endsInTime := u.Seconds+2*effort < r.job.TimeLimit.Seconds()
	return (planIsDue || boundIsDue) && isAffordable && endsInTime
}

// work solves a job in this process.
func work(ctx context.Context, j *job, start time.Time, send func(update)) {
	limited, cancel := context.WithDeadline(ctx, start.Add(j.TimeLimit))
	defer cancel()
	r := &reporter{job: j, start: start, saved: make([]update, j.cells())}
	j.Options.Progress = func(p solve.Progress) { send(r.update(p)) }
	schedule, err := j.solve(limited)
	last := update{Final: true, Phases: r.phasesOf(&schedule)}
	for i := 0; i < len(last.Phases) && err == nil; i++ {
		phase := &last.Phases[i]
		phase.Final = true
		if j.Outages && phase.Result.Plan != nil && ctx.Err() == nil {
			phase.Outages, err = j.outages(ctx, i, phase.Result.Plan)
		}
		if ctx.Err() != nil { // they were cut short
			phase.Outages = nil
		}
	}
	for i := 0; i < len(j.FirstSteps) && err == nil && ctx.Err() == nil; i++ {
		err = j.addAlternatives(ctx, j.FirstSteps[i], &last.Phases[j.FirstSteps[i].Phase])
	}
	if err != nil {
		last.Error = err.Error()
	}
	send(last)
}

func (j *job) cells() int { return max(len(j.Problems), len(j.Goals)) }

func (j *job) savingTime() time.Duration {
	return savingPerTrip * time.Duration(len(j.Problems[0].Trips))
}

// hasHeadStart reports that it begins from a plan or a bound that was found before.
func (j *job) hasHeadStart() bool {
	return len(j.Options.Starts) > 0 || len(j.Options.Precedents) > 0 || j.Options.Earlier != nil
}

func (j *job) isNested() bool { return j.Goals != nil || j.Discounts != nil }

// allowed is how long the job may take in all.
func (j *job) allowed() time.Duration {
	allowed := j.TimeLimit
	if j.Outages {
		allowed *= 2
	}
	for _, step := range j.FirstSteps {
		allowed += step.TimeLimit
	}
	return allowed
}

// setScenarios keeps all of them but their problems.
func (j *job) setScenarios(scenarios []solve.Scenario, sharedYears int) {
	j.SharedYears = sharedYears
	for _, scenario := range scenarios {
		j.Weights = append(j.Weights, scenario.Weight)
		for _, year := range scenario.Years {
			j.Discounts = append(j.Discounts, year.Discount)
		}
	}
}

func (j *job) scenarios() []solve.Scenario {
	scenarios := make([]solve.Scenario, len(j.Weights))
	for i, discount := range j.Discounts {
		k := i * len(j.Weights) / len(j.Discounts)
		scenarios[k].Weight = j.Weights[k]
		scenarios[k].Years = append(scenarios[k].Years, solve.Year{Problem: &j.Problems[i], Discount: discount})
	}
	return scenarios
}

func (j *job) solve(ctx context.Context) (solve.Schedule, error) {
	switch {
	case j.Goals != nil:
		phases, err := solve.SolvePhases(ctx, &j.Problems[0], j.Goals, j.Options)
		return solve.Schedule{Years: phases}, err
	case j.Discounts == nil:
		result, err := solve.Solve(ctx, &j.Problems[0], j.Options)
		return solve.Schedule{Years: []solve.Phase{{Result: result}}}, err
	}
	schedule, err := solve.SolveTogether(ctx, j.scenarios(), j.SharedYears, j.Options)
	if err != nil {
		return solve.Schedule{}, err
	}
	return *schedule, nil
}

// alone returns the problem of one of the job's cells, and options for a further search on it.
func (j *job) alone(phase int) (*solve.Problem, solve.Options) {
	p, options := j.Problems[min(phase, len(j.Problems)-1)], j.Options
	options.Progress = nil
	options.Earlier = nil
	switch {
	case j.Goals == nil:
	case p.Budget != nil:
		p.Budget = &j.Goals[phase]
	default:
		p.Target = &j.Goals[phase]
	}
	return &p, options
}

func (j *job) outages(ctx context.Context, phase int, plan *solve.Plan) ([]solve.Outage, error) {
	ctx, cancel := context.WithTimeout(ctx, j.TimeLimit/time.Duration(j.cells()))
	defer cancel()
	p, options := j.alone(phase)
	return solve.Outages(ctx, p, plan, options)
}

func (j *job) addAlternatives(ctx context.Context, step firstStep, last *update) (err error) {
	result := last.Result
	if result.Plan == nil {
		return nil
	}
	limited, cancel := context.WithTimeout(ctx, step.TimeLimit)
	defer cancel()
	p, options := j.alone(step.Phase)
	options.Precedents = []solve.Precedent{{Bound: result.Bound, Dropped: len(result.Dropped)}}
	last.IsProvenAlone = result.Status == solve.Optimal || (j.isNested() && solve.GapPercent(last.Free, result.Bound) < 1e-6)
	last.Alternatives, err = solve.Alternatives(limited, p, result.Plan, last.IsProvenAlone, options)
	last.HasAlternatives = err == nil && ctx.Err() == nil
	return err
}
