package solve

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"crslp/solve/internal/model"
)

// ledger is the best plan and bound of a large problem. Its values are the cost or, under a budget, the worth lost. It is safe for concurrent use.
type ledger struct {
	*continent
	scale  model.Scale
	solved func()

	mu           sync.Mutex
	best         *draft
	value, bound float64
	// favoured is how far the bound builds each station.
	favoured []float64
}

func (c *continent) newLedger(solved func()) *ledger {
	l := &ledger{continent: c, solved: solved, value: math.Inf(1)}
	var costs []float64
	for _, size := range slices.Concat(c.menus...) {
		costs, l.scale.Worst = append(costs, size.Cost), l.scale.Worst+size.Cost
	}
	if c.problem.Budget != nil {
		l.scale.Worst, l.scale.Whole, l.scale.Least = c.stake, c.given+c.stake, math.SmallestNonzeroFloat64
	} else {
		l.scale.Step, l.bound = commonStep(costs), c.cost(c.newDraft())
	}
	return l
}

func (l *ledger) update(change func()) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if change(); l.proven() {
		l.solved()
	}
}

func (l *ledger) proven() bool {
	return math.IsInf(l.bound, 1) || l.bound >= l.scale.CutoffBelow(l.value)
}

func (l *ledger) raise(bound float64) {
	l.update(func() { l.bound = max(l.bound, l.scale.RoundUp(bound)) })
}

// offer keeps a draft, which must not change afterwards, if it is the best plan yet.
func (l *ledger) offer(d *draft) {
	value, feasible := l.valueOf(d)
	l.update(func() {
		if feasible && value < l.value {
			l.best, l.value = d, value
		}
	})
}

// objective turns a value into the user's terms, and back.
func (l *ledger) objective(value float64) float64 {
	if l.problem.Budget != nil {
		return l.scale.Whole - value
	}
	return value
}

func (l *ledger) progress() Progress {
	l.mu.Lock()
	defer l.mu.Unlock()
	return Progress{HasPlan: l.best != nil, Objective: l.objective(l.value), Bound: l.objective(min(l.bound, l.value)), Result: l.result}
}

func (l *ledger) result() (*Result, error) {
	l.mu.Lock()
	best, value, bound, proven := l.best, l.value, l.bound, l.proven()
	l.mu.Unlock()
	result := &Result{Status: Unknown, Bound: tidyNumber(l.objective(bound)), Dropped: l.dropped, Events: map[string]int{}}
	if best == nil {
		if proven {
			result.Status = Infeasible
		}
		return result, nil
	}
	var err error
	result.Plan = l.export(best)
	if result.Audit, err = Verify(l.problem, result.Plan); err != nil {
		return nil, fmt.Errorf("internal error: the solver's plan failed verification, so it is not reported: %w", err)
	}
	if bound > value+1e-5*max(value, l.scale.Whole) {
		return nil, fmt.Errorf("internal error: the search contradicts itself, so nothing is claimed: a plan of value %g beats the bound %g", value, bound)
	}
	if result.Status, result.Objective = Feasible, tidyNumber(result.Audit.Cost); l.problem.Budget != nil {
		result.Objective = tidyNumber(result.Audit.WorthServed)
	}
	if proven {
		result.Status, result.Bound = Optimal, result.Objective
	}
	return result, nil
}

// begin takes in what is known beforehand.
func (l *ledger) begin(options Options) {
	if l.impossible() {
		l.raise(math.Inf(1))
		return
	}
	l.offer(l.newDraft())
	for _, start := range options.Starts {
		if d := l.adopt(start); d != nil {
			l.offer(d)
		}
	}
	for _, precedent := range options.Precedents {
		if precedent.Dropped == len(l.dropped) {
			l.raise(l.objective(precedent.Bound))
		}
	}
}
