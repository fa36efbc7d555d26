package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"crslp/solve/internal/shared/worker"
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
	// Earlier, if set, is what SolveYears or SolvePhases found for these very problems. The caller vouches for its bounds,
	// of which one that is NaN says nothing. No bound then gets worse, nor does the sum of plans that nest.
	Earlier *Schedule
}

// Precedent is the Bound of a Result for this problem, or for one that differs
// only in having higher limits, capacities or budget. The caller vouches for that.
type Precedent struct {
	Bound float64
	// Dropped is how many trips it dropped. With fewer it served more trips, and says nothing here.
	Dropped int
}

// Ingredients lists what Options.Without may name.
func Ingredients() []string { return worker.Ingredients() }

// Progress is a look at a running search.
type Progress struct {
	HasPlan          bool
	Objective, Bound float64
	Nodes            int64
	// PlanBy and BoundBy are as in Result.
	PlanBy, BoundBy string
	// Phase is the position of the goal that SolvePhases is working on. Ended says that its search with a free choice has just ended.
	Phase int
	Ended bool
	// Result returns the verified result so far. It may be called until the Progress function returns.
	Result func() (*Result, error)
	// Schedule is set when SolveYears or SolvePhases has found better plans that nest.
	Schedule *Schedule
}

// Result is what Solve found.
type Result struct {
	Status Status
	// Plan is nil without one. It has passed Verify, which measured Audit.
	Plan  *Plan
	Audit *Audit
	// Objective is the plan's cost or, under a budget, the demand or worth that it serves. With a Charge it is the profit. No plan beats Bound.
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
	// Workers lists those of Auto that ran. It is set once the search has ended.
	Workers []Worker
	// PlanBy and BoundBy name the worker or the method that found each. "start" stands for what was known beforehand.
	PlanBy, BoundBy string
}

func (r *Result) isProven() bool { return r.Status == Optimal || r.Status == Infeasible }

// Worker is one of the searches that Auto runs side by side.
type Worker struct {
	Name string
	// Percent is its share of the time or, with one job, of the work.
	Percent float64
}

// GapPercent is |objective − bound| over the larger of the two.
func GapPercent(objective, bound float64) float64 {
	if objective == bound {
		return 0
	}
	return 100 * math.Abs(objective-bound) / max(math.Abs(objective), math.Abs(bound))
}

// Solve searches until it has a proof or ctx ends, and then returns the best
// plan and a valid bound. An ended ctx is no error. Listing the trips and tidying the plan may take half a second beyond it.
func Solve(ctx context.Context, p *Problem, options Options) (*Result, error) {
	if err := options.checkFor(p); err != nil {
		return nil, err
	}
	return solve(ctx, p, options, steering{})
}

// checkFor also fills in the default method.
func (o *Options) checkFor(p *Problem) error {
	o.Method = cmp.Or(o.Method, Auto)
	if err := cmp.Or(p.check(), o.check()); err != nil {
		return err
	}
	if names := p.extensions(); names != nil && o.Method != Auto {
		return fmt.Errorf("the method %s solves the paper's problem, and does not know %v; use auto", o.Method, names)
	}
	return nil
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
