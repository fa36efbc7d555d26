// Package worker is what the portfolio hands to each search that it runs.
package worker

import (
	"context"
	"slices"

	"crslp/solve/internal/model"
)

// Work is effort, counted in route searches: a clock that runs the same every time.
type Work = int64

// LPWorkPerSearch converts the clock of an LP.
const LPWorkPerSearch = 30

// Run is one copy of a worker. It returns when it has no more to give, or ctx ends.
type Run func(ctx context.Context, task *Task)

// Scheduler is a task's side of the portfolio's scheduler.
type Scheduler interface {
	// Pause ends a step that took so much work. It returns at the task's next turn.
	Pause(work Work)
	// Wait is Pause for a task that has nothing to do until another copy has gone on.
	Wait()
	// Want asks that the workers on the bound get this share of all cores, from the next step on.
	Want(share float64)
	// Release lets the workers begin that would otherwise wait for this one to end.
	Release()
	// Insist keeps the run from ending for lack of work, until it is called with false.
	Insist(insists bool)
	// Stalled reports that the best plan has stood for a third of the run.
	Stalled() bool
}

// Task is one copy of a worker at work. Whatever it finds goes to the record, and it takes the others' findings from there.
type Task struct {
	Scheduler
	In     *model.Instance
	Record *model.Record
	Seed   uint64
	// Copy counts from 0. Cores is how many the whole portfolio has.
	Copy, Cores int
	Without     Without
	// Budget is about the work that it gets before the portfolio ends, or 0 if that has no limit.
	Budget Work
}

// Meter returns a function that ends a step, and charges it what a clock has gained since the last.
func (t *Task) Meter(clock func() Work) (pause func()) {
	seen := clock()
	return func() {
		now := clock()
		work := now - seen
		seen = now
		t.Pause(work)
	}
}

// SetCover is the name of the worker whose bound ignores capacities. Others compare theirs with it.
const SetCover = "set-cover"

// Without lists the ingredients that are left out. The method stays exact without any of them.
type Without []string

// The ingredients.
const (
	Relaxation      = "relaxation"
	RouteLP         = "route-lp"
	RoundedCuts     = "rounded-cuts"
	GrownSets       = "grown-sets"
	LocalSearch     = "local-search"
	StrongBranching = "strong-branching"
	Linking         = "linking"
	// guesses names nothing, and stays for the configs that list it.
	guesses = "guesses"
)

// Ingredients lists what can be left out.
func Ingredients() []string {
	return []string{Relaxation, RouteLP, RoundedCuts, GrownSets, LocalSearch, StrongBranching, Linking, guesses}
}

// Uses reports that an ingredient is not left out.
func (w Without) Uses(ingredient string) bool { return !slices.Contains(w, ingredient) }

// Alone is the Scheduler of a task that has a core to itself.
type Alone struct{}

// Pause implements Scheduler.
func (Alone) Pause(Work) {}

// Wait implements Scheduler.
func (Alone) Wait() {}

// Want implements Scheduler.
func (Alone) Want(float64) {}

// Release implements Scheduler.
func (Alone) Release() {}

// Insist implements Scheduler.
func (Alone) Insist(bool) {}

// Stalled implements Scheduler.
func (Alone) Stalled() bool { return false }
