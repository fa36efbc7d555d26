package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"crslp/solve/internal/kernel/tolerance"
)

// Record is what the workers share: the best solution and bound, the cuts on the stations, and the LPs' points.
// It is safe for concurrent use. Each worker has a view of its own, so that the record knows who found what.
type Record struct {
	*board
	worker string
	// gain adds up the shares of the gap that were closed through this view. The board's lock guards it.
	gain float64
}

// board is the state behind all views of a record.
type board struct {
	tolerance.Scale
	// Nodes counts tree nodes, and Dijkstras the shortest-path runs of the paper's integer separation.
	Nodes, Dijkstras atomic.Int64
	// Separators and StationCuts are rows on x that every solution keeps. The first each ask for one of some stations.
	Separators, StationCuts CutList
	// Points is how far the LPs build each station.
	Points Points
	// NearMiss says that local search has come so close to a better solution that there may well be one.
	NearMiss atomic.Bool

	in     *Instance
	solved func()

	mu    sync.Mutex
	best  Solution
	score Score
	bound float64
	// floor is what the bounds so far say of every solution, the best included.
	floor           float64
	planBy, boundBy string
	// bounds is by worker: its own best.
	bounds  map[string]float64
	counts  map[Event]int
	checks  []func(Solution) error
	fault   error
	forward func(Solution)
	debug   *DebugSolution
}

// NewRecord returns an empty record, which calls solved once the bound proves the solution.
func NewRecord(in *Instance, solved func()) *Record {
	return &Record{board: &board{
		Scale:  in.Scale(),
		in:     in,
		solved: solved,
		score:  Score{Value: math.Inf(1)},
		bounds: map[string]float64{},
		counts: map[Event]int{},
	}}
}

// As returns the view of a worker.
func (r *Record) As(worker string) *Record { return &Record{board: r.board, worker: worker} }

// Forward has each better solution passed on. It must be called before any is offered.
func (r *Record) Forward(to func(Solution)) { r.forward = to }

// Offer keeps a copy of a plan, with just the stations that it needs, if it is the best yet. It reports whether it is feasible.
func (r *Record) Offer(plan Plan) bool { return r.OfferWithin(nil, plan, nil) }

// OfferWithin is Offer with the stations by which to keep the side rows, and with parts, which the caller must not change afterwards. Either may be nil.
func (r *Record) OfferWithin(sizes []int, plan Plan, parts Parts) bool {
	return r.keep(r.in.SolutionWithin(sizes, plan, parts))
}

// OfferSolution is Offer for a solution that says itself what is built.
func (r *Record) OfferSolution(solution Solution) bool {
	return r.keep(solution, r.in.Evaluate(solution))
}

func (r *Record) keep(solution Solution, score Score) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !score.Feasible || !r.improves(score) {
		return score.Feasible
	}
	r.gain += shareClosed(r.score.Value-score.Value, r.score.Value-r.bound)
	solution.Plan = solution.Plan.Clone()
	r.best = solution
	r.score = score
	r.planBy = r.worker
	if r.forward != nil {
		r.forward(solution)
	}
	r.notify()
	return true
}

// improves compares by what is served or by what is lost, whichever is the smaller and so the more exact.
func (r *Record) improves(score Score) bool {
	if !r.in.Objective.WeighsCost() && r.best.Plan != nil && score.Served < score.Value {
		return r.Differ(r.score.Served, score.Served)
	}
	return r.Differ(score.Value, r.score.Value)
}

func shareClosed(gain, gap float64) float64 {
	if gain >= gap {
		return 1
	}
	return max(0, gain/gap)
}

// Raise notes that no solution better than the best so far has a value below bound.
// It is ignored once the deadline has cut a route search short, since the bound may rest on that search.
func (r *Record) Raise(bound float64) {
	if r.in.Roads.Deadline.CutShort() {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.raise(bound)
}

func (r *Record) raise(bound float64) {
	// A worker gains while its own bound rises, even if another's is still ahead.
	if own := r.bounds[r.worker]; bound > own {
		r.gain += shareClosed(bound-own, min(r.score.Value, r.Worst)-own)
		r.bounds[r.worker] = bound
	}
	if !(bound > r.bound) {
		return
	}
	if !r.proven() && (r.RoundUp(bound) > r.RoundUp(r.bound) || r.Proves(bound, r.score.Value)) {
		r.boundBy = r.worker
	}
	r.bound = bound
	r.floor = max(r.floor, min(r.RoundUp(bound), r.score.Value))
	r.notify()
}

// Inherit is Raise for a bound that holds for every solution, and so must not be above any.
func (r *Record) Inherit(bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.raise(bound)
	r.floor = max(r.floor, bound)
}

// Gain adds up the shares of the gap that were closed through this view.
func (r *Record) Gain() float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.gain
}

// BoundOf returns the best bound that a worker has found itself.
func (r *Record) BoundOf(worker string) float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.bounds[worker]
}

// Watch adds a test that every feasible solution must pass, such as that it keeps the cuts of a search.
func (r *Record) Watch(check func(Solution) error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.checks = append(r.checks, check)
}

// Fail ends the search with an error that no result may hide.
func (r *Record) Fail(err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.fault = errors.Join(r.fault, err)
	r.solved()
}

// Contradiction returns the error of Fail, or one if a feasible solution or the debug solution beats a bound.
// Once the search has ended, it also tests the cuts.
func (r *Record) Contradiction(solution Solution, ended bool) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.fault != nil {
		return r.fault
	}
	if r.debug != nil {
		if err := r.excludes(r.debug.Solution, ended); err != nil {
			return fmt.Errorf("the debug solution is lost: %w", err)
		}
	}
	if solution.Plan == nil {
		return nil
	}
	return r.excludes(solution, ended)
}

func (r *Record) excludes(solution Solution, withCuts bool) error {
	if value := r.in.Evaluate(solution).Value; r.Contradicts(r.floor, value) {
		return fmt.Errorf("a plan of scaled value %g beats the bound %g", value, r.floor)
	}
	// The cuts of a search that was cut short need not hold, and no bound rests on them.
	if !withCuts || r.in.Roads.Deadline.CutShort() {
		return nil
	}
	for _, check := range r.checks {
		if err := check(solution); err != nil {
			return err
		}
	}
	return Keeps(solution.Point(), slices.Concat(r.Separators.Since(0), r.StationCuts.Since(0)))
}

func (r *Record) proven() bool { return r.Proves(r.bound, r.score.Value) }

func (r *Record) notify() {
	if r.proven() {
		r.solved()
	}
}

// Cutoff returns the bound from which a part of the search can be dropped.
func (r *Record) Cutoff() float64 { return r.CutoffBelow(r.State().Value) }

// CountNode counts a tree node.
func (r *Record) CountNode() { r.Nodes.Add(1) }

// State is a snapshot of a Record.
type State struct {
	// Without a solution Plan is nil, and Value is +Inf.
	Solution
	Score
	Bound float64
	// Proven says that the solution is optimal, or that there is none.
	Proven bool
	// PlanBy and BoundBy name the workers that found them.
	PlanBy, BoundBy string
}

// State returns a snapshot.
func (r *Record) State() State {
	r.mu.Lock()
	defer r.mu.Unlock()
	state := State{r.best, r.score, r.score.Value, r.proven(), r.planBy, r.boundBy}
	if !state.Proven {
		state.Bound = min(r.RoundUp(r.bound), r.score.Value)
	}
	return state
}
