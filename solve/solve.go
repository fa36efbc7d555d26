package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"crslp/solve/internal/auto"
	"crslp/solve/internal/cut"
	"crslp/solve/internal/model"
	"crslp/solve/internal/path"
	"crslp/solve/internal/separate"
	"crslp/solve/internal/tidy"
)

// Method is an exact algorithm.
type Method string

// Auto is the fastest method. Cut and Path are the paper's two. CutInf and
// CutInfBC1 are its uncapacitated method, with its own integer separation and with B&C-1's.
const (
	Auto      Method = "auto"
	Cut       Method = "cut"
	Path      Method = "path"
	CutInf    Method = "cut-inf"
	CutInfBC1 Method = "cut-inf-bc1"
)

// Methods lists the methods.
func Methods() []Method { return []Method{Auto, Cut, Path, CutInf, CutInfBC1} }

// Status says what was proven.
type Status string

// Optimal and Infeasible are proven. Feasible has a plan and a gap; Unknown has only a bound.
const (
	Optimal    Status = "optimal"
	Feasible   Status = "feasible"
	Infeasible Status = "infeasible"
	Unknown    Status = "unknown"
)

// Options steer Solve. The zero value runs Auto on all cores.
type Options struct {
	Method Method
	// With one job and the same seed, a run that ends before its deadline repeats exactly.
	Seed uint64
	// Jobs is the number of cores that Auto may use; 0 means all. The other methods search on one.
	Jobs int
	// Starts are plans for Auto to begin from. They may come from problems with the
	// same stations and trips but other limits; what does not hold here is ignored.
	Starts []*Plan
	// Precedents are bounds for Auto to begin from.
	Precedents []Precedent
	// Without names ingredients of Auto to leave out, to measure what they contribute. See Ingredients.
	Without []string
	// Progress, if set, is called from another goroutine several times a second.
	Progress func(Progress)
	// Cuts has no effect.
	Cuts []*Cuts
}

// Precedent is the Bound of a Result for this problem, or for one that differs
// only in having higher limits, capacities or budget. The caller vouches for that.
type Precedent struct {
	Bound float64
	// Dropped is how many trips it dropped. With fewer it served more trips, and says nothing here.
	Dropped int
}

// Ingredients lists what Options.Without may name.
func Ingredients() []string { return auto.Ingredients() }

// Progress is a look at a running search.
type Progress struct {
	HasPlan          bool
	Objective, Bound float64
	Nodes            int64
	// Result returns the verified result so far. It may be called until the Progress function returns.
	Result func() (*Result, error)
}

// Result is what Solve found.
type Result struct {
	Status Status
	// Plan is nil without one. It has passed Verify, which measured Audit.
	Plan  *Plan
	Audit *Audit
	// Objective is the plan's cost or, under a budget, the demand or worth that it serves. No plan beats Bound.
	Objective, Bound float64
	// Dropped lists the trips that have no route even with every station built.
	Dropped []int
	Nodes   int64
	// DijkstraCalls counts the shortest-path runs in the separation of CutInf and CutInfBC1.
	DijkstraCalls int64
	// Events counts the kinds of cut and branching that were used.
	Events map[string]int
	// Cuts has no effect. It is nil unless the method was Auto, with no budget.
	Cuts *Cuts
}

// GapPercent is |objective − bound| over the larger of the two.
func GapPercent(objective, bound float64) float64 {
	if objective == bound {
		return 0
	}
	return 100 * math.Abs(objective-bound) / max(objective, bound)
}

// Solve searches until it has a proof or ctx ends, and then returns the best
// plan and a valid bound. An ended ctx is no error.
func Solve(ctx context.Context, p *Problem, options Options) (*Result, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	options.Method = cmp.Or(options.Method, Auto)
	if err := options.check(); err != nil {
		return nil, err
	}
	if names := p.extensions(); names != nil && options.Method != Auto {
		return nil, fmt.Errorf("the method %s solves the paper's problem, and does not know %v; use auto", options.Method, names)
	}
	if options.Method == Auto && p.Large() {
		return solveLarge(ctx, p, options)
	}
	return solveWhole(ctx, p, options, auto.Settings{})
}

// solveWhole holds every trip's stations in memory. settings has what Options cannot say.
func solveWhole(ctx context.Context, p *Problem, options Options, settings auto.Settings) (*Result, error) {
	start := time.Now()
	// Even a result with no plan must say which trips were dropped.
	s, err := p.buildSubgraphs(context.WithoutCancel(ctx), options.Jobs)
	if err != nil {
		return nil, err
	}
	t := p.translate(s)
	ctx, solved := context.WithCancel(ctx)
	defer solved()
	record := model.NewRecord(t.instance, solved)
	if t.impossible {
		record.Raise(math.Inf(1))
		return t.result(record, true)
	}
	if (options.Method == CutInf || options.Method == CutInfBC1) && !t.instance.Uncapacitated() {
		return nil, fmt.Errorf("the method %s ignores capacities, but some bind; make them unlimited, or use auto, cut or path", options.Method)
	}
	record.Offer(make(model.Plan, len(t.instance.Trips))) // valid under a budget, or with no trips

	var watcher sync.WaitGroup
	// Tidying and verifying a plan take about half as long as setting up did, and count towards the limit too.
	if deadline, ok := ctx.Deadline(); ok {
		early, empty := deadline.Add(-time.Since(start)/2), record.State().Value
		watcher.Go(func() { endOncePlanned(ctx, early, func() bool { return record.State().Value < empty }, solved) })
	}
	if options.Progress != nil {
		watcher.Go(func() { watch(ctx, options.Progress, func() Progress { return t.progress(record) }) })
	}
	// Auto takes its starts even when time is up, so that going on from a plan never loses it.
	if options.Method == Auto {
		t.runAuto(ctx, record, options, settings)
	} else if ctx.Err() == nil {
		t.runPapers(ctx, record, options.Method)
	}
	solved()
	watcher.Wait()
	result, err := t.result(record, true)
	if err == nil && options.Method == Auto && p.Budget == nil {
		result.Cuts = &Cuts{}
	}
	return result, err
}

func (o *Options) check() error {
	if !slices.Contains(Methods(), o.Method) {
		return fmt.Errorf("there is no method %q; use one of %v", o.Method, Methods())
	}
	for _, name := range o.Without {
		if !slices.Contains(Ingredients(), name) {
			return fmt.Errorf("there is no ingredient %q; use some of %v", name, Ingredients())
		}
	}
	return nil
}

func (t *translation) runPapers(ctx context.Context, record *model.Record, method Method) {
	switch in := t.instance; method {
	case Cut:
		cut.Solve(ctx, in, record)
	case Path:
		path.Solve(ctx, in, record)
	case CutInf:
		cut.SolveUncapacitated(ctx, in, record, (*separate.Dijkstra).Frontier)
	default:
		cut.SolveUncapacitated(ctx, in, record, (*separate.Dijkstra).Inactive)
	}
}

func (t *translation) runAuto(ctx context.Context, record *model.Record, options Options, settings auto.Settings) {
	settings.Seed, settings.Jobs, settings.Without = options.Seed, options.Jobs, options.Without
	for _, start := range options.Starts {
		if start != nil {
			plan, parts := t.adopt(start)
			settings.Starts = append(settings.Starts, model.State{Plan: plan, Parts: parts})
		}
	}
	for _, precedent := range options.Precedents {
		if precedent.Dropped == len(t.droppedTrips()) {
			record.Inherit((precedent.Bound - t.offset) / t.unit)
		}
	}
	auto.Solve(ctx, t.instance, record, settings)
}

// endOncePlanned calls end at the given time or, since a late plan is better than none, as soon after it as there is one.
func endOncePlanned(ctx context.Context, at time.Time, planned func() bool, end func()) {
	for wait := time.Until(at); ; wait = 10 * time.Millisecond {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
			if planned() {
				end()
				return
			}
		}
	}
}

func watch(ctx context.Context, report func(Progress), look func() Progress) {
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			report(look())
		}
	}
}

func (t *translation) progress(record *model.Record) Progress {
	state := record.State()
	return Progress{
		HasPlan: state.Plan != nil, Objective: t.objective(state.Value), Bound: t.objective(state.Bound),
		Nodes: record.Nodes.Load(), Result: func() (*Result, error) { return t.result(record, false) },
	}
}

// result verifies the best plan. Once the search has ended, it also tests that plan against every cut.
func (t *translation) result(record *model.Record, ended bool) (*Result, error) {
	state := record.State()
	result := &Result{
		Status: Unknown, Bound: t.objective(state.Bound), Dropped: t.droppedTrips(),
		Nodes: record.Nodes.Load(), DijkstraCalls: record.Dijkstras.Load(), Events: record.Counts(),
	}
	if state.Plan == nil {
		if state.Proven {
			result.Status = Infeasible
		}
		return result, nil
	}
	plan, parts := tidy.Plan(t.instance, state.Plan, state.Parts)
	result.Plan = t.export(plan, parts)
	var err error
	if result.Audit, err = Verify(t.problem, result.Plan); err != nil {
		return nil, fmt.Errorf("internal error: the solver's plan failed verification, so it is not reported: %w", err)
	}
	if err := record.Contradiction(plan, parts, ended); err != nil {
		return nil, fmt.Errorf("internal error: the search contradicts itself, so nothing is claimed: %w", err)
	}
	if result.Objective = tidyNumber(result.Audit.Cost); t.instance.Budgeted {
		result.Objective = tidyNumber(result.Audit.WorthServed)
	}
	// Tidying can close the last of the gap.
	if result.Status = Feasible; state.Proven || (result.Objective-result.Bound)*t.unit <= 0 {
		result.Status, result.Bound = Optimal, result.Objective
	}
	return result, nil
}
