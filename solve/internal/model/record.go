package model

import (
	"math"
	"sync"
	"sync/atomic"
)

// Scale knows which objective values can occur.
type Scale struct {
	Step  float64
	Worst float64 // no plan is worse
}

// Scale returns the instance's scale.
func (in *Instance) Scale() Scale {
	scale := Scale{Step: in.Step}
	for _, cost := range in.Costs() {
		scale.Worst += cost
	}
	return scale
}

// optimalityGap is the relative gap that counts as closed when no Step helps.
const optimalityGap = 1e-6

func (s Scale) roundoff(value float64) float64 { return 1e-5*s.Step + 1e-11*math.Abs(value) }

// RoundUp lifts a bound to the next value that a plan can have.
func (s Scale) RoundUp(bound float64) float64 {
	if s.Step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	return max(0, s.Step*math.Ceil((bound-s.roundoff(bound))/s.Step))
}

// CutoffBelow returns the bound from which nothing can beat a plan of this value; +Inf means no plan.
func (s Scale) CutoffBelow(value float64) float64 {
	switch {
	case math.IsInf(value, 1):
		return s.Worst + 1e-3 + optimalityGap*s.Worst
	case s.Step == 0:
		return value * (1 - optimalityGap)
	}
	return value - s.Step + s.roundoff(value)
}

// Record holds the best plan and bound so far. It is safe for concurrent use.
type Record struct {
	Scale
	// Nodes counts tree nodes, and Dijkstras the shortest-path runs of the paper's integer separation.
	Nodes, Dijkstras atomic.Int64

	in     *Instance
	solved func()
	mu     sync.Mutex
	plan   Plan
	value  float64
	bound  float64
	counts map[Event]int
}

// NewRecord returns an empty record, which calls solved once the bound meets the plan.
func NewRecord(in *Instance, solved func()) *Record {
	return &Record{Scale: in.Scale(), in: in, solved: solved, value: math.Inf(1), counts: map[Event]int{}}
}

// Offer keeps a copy of plan if it is the best yet, and reports whether it is feasible.
func (r *Record) Offer(plan Plan) bool {
	value, feasible := r.in.Value(plan)
	r.mu.Lock()
	defer r.mu.Unlock()
	if feasible && value < r.value-1e-12*value {
		r.plan, r.value = plan.Clone(), value
		r.notify()
	}
	return feasible
}

// Raise notes that no plan better than the best so far has a value below bound.
func (r *Record) Raise(bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if bound > r.bound {
		r.bound = bound
		r.notify()
	}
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
	Value, Bound float64 // Value is +Inf without a plan
	Proven       bool    // optimal, or without a plan infeasible
}

// State returns a snapshot.
func (r *Record) State() State {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.bound >= r.CutoffBelow(r.value) {
		return State{r.plan, r.value, r.value, true}
	}
	return State{r.plan, r.value, r.RoundUp(r.bound), false}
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
	CapacityCut         Event = "capacity_cuts"
	InheritedCut        Event = "inherited_cuts"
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
