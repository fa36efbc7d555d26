package model

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"
)

// Record holds the best plan and bound so far. It is safe for concurrent use.
type Record struct {
	Scale
	// Nodes counts tree nodes, and Dijkstras the shortest-path runs of the paper's integer separation.
	Nodes, Dijkstras atomic.Int64

	in     *Instance
	solved func()
	mu     sync.Mutex
	plan   Plan
	parts  Parts
	value  float64
	bound  float64
	// floor is what the bounds so far say of every plan, the best included.
	floor  float64
	counts map[Event]int
	checks []func(Plan, Parts) error
}

// NewRecord returns an empty record, which calls solved once the bound meets the plan.
func NewRecord(in *Instance, solved func()) *Record {
	return &Record{Scale: in.Scale(), in: in, solved: solved, value: math.Inf(1), counts: map[Event]int{}}
}

// Offer keeps a copy of plan if it is the best yet, and reports whether it is feasible.
func (r *Record) Offer(plan Plan) bool { return r.OfferParts(plan, nil) }

// OfferParts is Offer for a plan with parts, which the caller must not change afterwards.
func (r *Record) OfferParts(plan Plan, parts Parts) bool {
	value, feasible := r.in.ValueOf(plan, parts)
	r.mu.Lock()
	defer r.mu.Unlock()
	if feasible && value < r.value-1e-12*value {
		r.plan, r.parts, r.value = plan.Clone(), parts, value
		r.notify()
	}
	return feasible
}

// Raise notes that no plan better than the best so far has a value below bound.
func (r *Record) Raise(bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if bound > r.bound {
		r.bound, r.floor = bound, max(r.floor, min(r.RoundUp(bound), r.value))
		r.notify()
	}
}

// Inherit is Raise for a bound that holds for every plan, and so must not be above any.
func (r *Record) Inherit(bound float64) {
	r.Raise(bound)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.floor = max(r.floor, bound)
}

// Watch adds a test that every feasible plan must pass, such as that it keeps the cuts of a search.
func (r *Record) Watch(check func(Plan) error) {
	r.WatchParts(func(plan Plan, _ Parts) error { return check(plan) })
}

// WatchParts is Watch for an instance whose trips may split.
func (r *Record) WatchParts(check func(Plan, Parts) error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.checks = append(r.checks, check)
}

// Contradiction returns an error if a feasible plan beats a bound. Once the search has ended, it also runs the watched tests.
func (r *Record) Contradiction(plan Plan, parts Parts, ended bool) error {
	value, _ := r.in.ValueOf(plan, parts)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.floor > value+max(r.Step/2, 10*r.tolerance(value))+1e-9*(1+value) {
		return fmt.Errorf("a plan of scaled value %g beats the bound %g", value, r.floor)
	}
	for i := 0; i < len(r.checks) && ended; i++ {
		if err := r.checks[i](plan, parts); err != nil {
			return err
		}
	}
	return nil
}

func (r *Record) notify() {
	if r.bound >= r.CutoffBelow(r.value) {
		r.solved()
	}
}

// Cutoff returns the bound from which a part of the search can be dropped.
func (r *Record) Cutoff() float64 { return r.CutoffBelow(r.State().Value) }

// CountNode counts a tree node.
func (r *Record) CountNode() { r.Nodes.Add(1) }

// State is a snapshot of a Record. The caller must not change Plan.
type State struct {
	Plan         Plan
	Parts        Parts
	Value, Bound float64 // Value is +Inf without a plan
	Proven       bool    // optimal, or without a plan infeasible
}

// State returns a snapshot.
func (r *Record) State() State {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.bound >= r.CutoffBelow(r.value) {
		return State{r.plan, r.parts, r.value, r.value, true}
	}
	return State{r.plan, r.parts, r.value, r.RoundUp(r.bound), false}
}

// Event is a step of a method that is worth counting.
type Event string

// The events.
const (
	IntegerSeparator    Event = "integer_separators"
	FractionalSeparator Event = "fractional_separators"
	Linking             Event = "linking_rows"
	LiftedCover         Event = "lifted_covers"
	ArcBranch           Event = "arc_branchings"
	RegionBranch        Event = "region_branchings"
	CapacityCut         Event = "capacity_cuts"
	ExactRouting        Event = "exact_routings"
)

// Count notes that an event happened n times.
func (r *Record) Count(event Event, n int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n > 0 {
		r.counts[event] += n
	}
}

// Counts returns how often each event happened.
func (r *Record) Counts() map[string]int {
	r.mu.Lock()
	defer r.mu.Unlock()
	counts := map[string]int{}
	for event, n := range r.counts {
		counts[string(event)] = n
	}
	return counts
}
