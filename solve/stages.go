package solve

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/stages"
)

type outcome = stages.Outcome[*Result]

// staging is the problems of a tree of stages.
type staging struct {
	problems []*Problem
	options  Options
	// whole is the context of all solves. Their set-up and their tidying are cut short only a little after that ends.
	whole context.Context
}

// solveStages returns a schedule with a phase for each problem.
func solveStages(ctx context.Context, problems []*Problem, tree stages.Tree, options Options) (*Schedule, error) {
	for _, p := range problems {
		if err := options.checkFor(p); err != nil {
			return nil, err
		}
	}
	whole, stop := withGrace(ctx)
	defer stop()
	s := &staging{problems, options, whole}
	known, knownBound := s.known()
	record, err := stages.Solve(ctx, tree, s, known, knownBound)
	if err != nil {
		return nil, err
	}
	return s.scheduleOf(record), nil
}

// inChain returns stages of these weights, each the parent of the next.
func inChain(weights []float64) (chain []stages.Stage) {
	parent := stages.Root
	for i, weight := range weights {
		chain = append(chain, stages.Stage{Parent: parent, Weight: weight})
		parent = i
	}
	return chain
}

// value turns an objective into what is minimised, and back.
func (s *staging) value(objective float64) float64 {
	if s.problems[0].goal().Maximises() {
		return 0 - objective
	}
	return objective
}

func (s *staging) outcomeOf(stage int, result *Result) outcome {
	o := outcome{Value: s.value(result.Objective), Bound: s.value(result.Bound), IsProven: result.isProven(), Result: result}
	if result.Plan != nil {
		o.Ranks = s.problems[stage].ranksIn(result.Plan)
	}
	if result.Status == Infeasible {
		o.Bound = math.Inf(1)
	}
	return o
}

// earlier returns what the options say of a stage, or nil.
func (s *staging) earlier(stage int) *Phase {
	if e := s.options.Earlier; e != nil && stage < len(e.Years) && e.Years[stage].Result != nil {
		return &e.Years[stage]
	}
	return nil
}

// known returns what holds of the earlier schedule, and the bound on its sum.
func (s *staging) known() (known []outcome, bound float64) {
	bound = math.Inf(-1)
	for i, p := range s.problems {
		result := p.unexamined()
		if earlier := s.earlier(i); earlier != nil {
			result = p.restored(earlier.Result)
		}
		known = append(known, s.outcomeOf(i, result))
	}
	hasAllPlans := !slices.ContainsFunc(known, func(o outcome) bool { return !o.HasPlan() })
	if hasAllPlans && !math.IsNaN(s.options.Earlier.Bound) {
		bound = s.value(s.options.Earlier.Bound)
	}
	return known, bound
}

// Solve implements stages.Problems.
func (s *staging) Solve(ctx context.Context, request stages.Request[*Result]) (outcome, error) {
	stage, known, isFree := request.Stage, request.Known.Result, request.Ranges == nil
	if s.whole.Err() != nil {
		if isFree {
			return request.Known, nil
		}
		return outcome{}, nil
	}
	options := s.options
	options.Precedents = []Precedent{{Bound: s.value(request.Known.Bound), Dropped: len(known.Dropped)}}
	if known.Status == Infeasible && s.problems[stage].goal().Maximises() {
		options.Precedents = nil
	}
	options.Starts = slices.Clip(options.Starts)
	if !isFree {
		options.Starts = nil
	}
	for _, start := range request.Starts {
		options.Starts = append(options.Starts, start.Result.Plan)
	}
	options.Progress = func(progress Progress) {
		if !isFree { // a narrowed problem's bound says nothing of the stage
			progress = progressOf(known)
		}
		s.report(stage, progress)
	}
	result, err := solve(ctx, s.problems[stage], options, steering{ranges: request.Ranges, whole: s.whole})
	if err != nil {
		return outcome{}, err
	}
	if isFree {
		last := progressOf(result)
		last.Ended = true
		s.report(stage, last)
	}
	return s.outcomeOf(stage, result), nil
}

func (s *staging) report(stage int, progress Progress) {
	if s.options.Progress != nil {
		progress.Phase = stage
		s.options.Progress(progress)
	}
}

func progressOf(result *Result) Progress {
	return Progress{
		HasPlan:   result.Plan != nil,
		Objective: result.Objective,
		Bound:     result.Bound,
		Nodes:     result.Nodes,
		PlanBy:    result.PlanBy,
		BoundBy:   result.BoundBy,
		Result:    func() (*Result, error) { return result, nil },
	}
}

// Carry implements stages.Problems.
func (s *staging) Carry(stage int, from outcome, ranks []int) (outcome, bool) {
	p := s.problems[stage]
	carried := *from.Result
	carried.Status = Feasible
	carried.Plan = p.withRanks(from.Result.Plan, ranks)
	result := p.restored(&carried)
	return s.outcomeOf(stage, result), result.Plan != nil
}

// Improved implements stages.Problems.
func (s *staging) Improved(record *stages.Record[*Result]) {
	last := len(record.Free) - 1
	progress := progressOf(record.Free[last].Result)
	progress.Schedule = s.scheduleOf(record)
	s.report(last, progress)
}

func (s *staging) scheduleOf(record *stages.Record[*Result]) *Schedule {
	schedule := &Schedule{}
	for i := range record.Free {
		schedule.Years = append(schedule.Years, s.phaseOf(record, i))
	}
	if record.Nested == nil {
		return schedule
	}
	schedule.Sum = s.value(record.Sum)
	schedule.SumApart = s.value(record.SumApart)
	schedule.Bound = s.value(record.Bound)
	if record.Sum-record.Bound <= tolerance.Amount*math.Abs(record.Sum) {
		schedule.Bound = schedule.Sum
	}
	return schedule
}

func (s *staging) phaseOf(record *stages.Record[*Result], stage int) Phase {
	free := record.Free[stage]
	result := *free.Result
	phase := Phase{Result: &result, Free: result.Objective}
	if !free.HasPlan() {
		return phase
	}
	result.Bound = s.value(min(free.Bound, free.Value))
	if record.Nested == nil { // a plan that need not keep the others is no answer
		result.Plan, result.Audit = nil, nil
		result.Status = Unknown
		if math.IsInf(record.Bound, 1) {
			result.Status = Infeasible
		}
		return phase
	}
	nested := record.Nested[stage]
	result.Plan, result.Audit = nested.Result.Plan, nested.Result.Audit
	result.Objective, result.PlanBy = nested.Result.Objective, nested.Result.PlanBy
	bestFree := min(free.Value, nested.Value)
	if earlier := s.earlier(stage); earlier != nil && earlier.Plan != nil && earlier.Free != 0 {
		bestFree = min(bestFree, s.value(earlier.Free))
	}
	phase.Free = s.value(bestFree)
	result.Status = Feasible
	if losesNothing := nested.Value-free.Value <= tolerance.Rounding*math.Abs(nested.Value); free.IsProven && losesNothing {
		result.Status = Optimal
		result.Bound = result.Objective
	}
	return phase
}
