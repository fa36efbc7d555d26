package model

import "fmt"

// DebugSolution is a solution that is known to be feasible, for tests. Until the record has one as good, no cut may
// exclude it, no bound may pass it, and no fixing or prune may take it out of a tree.
type DebugSolution struct {
	Solution
	Value float64
	// Fail is told of each step that loses the solution.
	Fail func(error)
}

// SetDebugSolution must come before any search. A step that loses the solution makes the record fail.
func (r *Record) SetDebugSolution(solution Solution) {
	r.debug = &DebugSolution{Solution: solution, Value: r.in.Evaluate(solution).Value, Fail: r.failUnlessCutShort}
}

// DebugSolution is nil unless one was set.
func (r *Record) DebugSolution() *DebugSolution { return r.debug }

func (r *Record) failUnlessCutShort(err error) {
	if !r.in.Roads.Deadline.CutShort() {
		r.Fail(fmt.Errorf("the debug solution is lost: %w", err))
	}
}
