package timetable

import (
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"crslp/solve/internal/model"
)

// record is what the searches share. It is safe for concurrent use.
type record struct {
	*program
	// cuts has every row that was found, and knapsacks those from which the others were derived.
	cuts, knapsacks model.CutList
	nodes           atomic.Int64
	// onProof is called once there is one.
	onProof func()

	mu sync.Mutex
	// best is nil, and value +Inf, until there is a plan. point is the plan's.
	best         *Solution
	point        []float64
	value, bound float64
	planBy       string
	// undecided is the least value of a point that could be neither scheduled nor refuted. No bound passes it.
	undecided float64
	// relaxed is the point of the root's LP.
	relaxed []float64
}

func newRecord(p *program) *record {
	return &record{program: p, value: math.Inf(1), undecided: math.Inf(1), onProof: func() {}}
}

// offer takes a point that has a schedule, unless it is worse than the best. Taking an equal one lets the search drift.
func (r *record) offer(x []float64, solution func() *Solution, by string) {
	value := model.CostOf(x, r.costs)
	r.mu.Lock()
	defer r.mu.Unlock()
	if value > r.value && (r.best == nil || r.scale.Differ(r.value, value)) {
		return
	}
	if r.best == nil || r.scale.Differ(value, r.value) {
		r.planBy = by
	}
	r.best, r.point, r.value = solution(), slices.Clone(x), value
	r.checkProof()
}

func (r *record) checkProof() {
	if r.scale.Proves(r.bound, r.value) {
		r.onProof()
	}
}

func (r *record) leaveUndecided(x []float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.undecided = min(r.undecided, model.CostOf(x, r.costs))
}

func (r *record) setRelaxed(x []float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.relaxed = slices.Clone(x)
}

// points returns that of the best plan and that of the LP, or nil for each that is not known yet. The caller must not change them.
func (r *record) points() (best, relaxed []float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.point, r.relaxed
}

// Cutoff implements tree.Goal.
func (r *record) Cutoff() float64 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.scale.CutoffBelow(r.value)
}

// RoundUp implements tree.Goal.
func (r *record) RoundUp(bound float64) float64 { return r.scale.RoundUp(bound) }

// Raise implements tree.Goal.
func (r *record) Raise(bound float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.bound = max(r.bound, min(bound, r.undecided))
	r.checkProof()
}

// CountNode implements tree.Goal.
func (r *record) CountNode() { r.nodes.Add(1) }

// State is a look at a search.
type State struct {
	// Solution is nil without a plan. Objective and Bound are as the asker sees them.
	Solution         *Solution
	Objective, Bound float64
	// IsProven says that the plan is optimal, or that there is none.
	IsProven bool
	Nodes    int64
	PlanBy   string
}

func (r *record) state() State {
	r.mu.Lock()
	defer r.mu.Unlock()
	return State{
		Solution:  r.best,
		Objective: r.objective(r.value),
		Bound:     r.objective(min(r.scale.RoundUp(r.bound), r.value)),
		IsProven:  r.scale.Proves(r.bound, r.value),
		Nodes:     r.nodes.Load(),
		PlanBy:    r.planBy,
	}
}
