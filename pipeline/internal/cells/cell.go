package cells

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// jobFor describes the work on a task. The questions are its first cell's, or each year's.
func (g *Grid) jobFor(task []int, questions []*Question, cores int) *job {
	q := questions[0]
	c := q.in.Config.Solve
	j := g.limitsOf(task)
	j.Options = solve.Options{Method: solve.Method(q.Spec.Method), Seed: c.Seed, Jobs: cores, Without: c.Without}
	for _, year := range questions {
		j.Problems = append(j.Problems, year.Problem)
	}
	switch {
	case q.in.Config.Yearly():
		for k, year := range YearsOf(questions) {
			j.Discounts = append(j.Discounts, year.Discount)
			g.resume(task[k:k+1], questions[k], &j.Options)
		}
	case c.Nested:
		j.Goals = q.Goals(g.specsOf(task))
		g.resume(task, q, &j.Options)
	case j.Options.Method == solve.Auto || j.Options.Method == config.Evaluate:
		j.Options.Method = solve.Auto
		g.inherit(task[0], q, &j.Options)
	default:
		j.Options.Jobs = 1
	}
	return j
}

// limitsOf returns a job with only what says how long a task may take.
func (g *Grid) limitsOf(task []int) *job {
	j := &job{}
	for _, i := range task {
		j.TimeLimit += g.instances[i].Config.Solve.TimeLimit
		j.Outages = j.Outages || wantsOutages(g.instances[i])
	}
	return j
}

func (g *Grid) specsOf(task []int) (specs []store.Spec) {
	for _, i := range task {
		specs = append(specs, g.specs[i])
	}
	return specs
}

func wantsOutages(in *prepare.Instance) bool { return in.Config.Solve.Outages || in.Shortlist != nil }

func (g *Grid) label(i int) string {
	return fmt.Sprintf("solve %d/%d (%s)", i+1, len(g.specs), g.specs[i])
}

// running is a task under way.
type running struct {
	grid *Grid
	task []int
	job  *job
	// posed has the question of the task's first cell, or of each year.
	posed []*Question
	// last is by cell: the latest update that has a result.
	last []update
	// crash is the solver's fault, and err one in saving, which aborts the solver.
	crash, err error
	abort      func()
}

// question returns that of one of the task's cells. Phases differ only in their goal.
func (r *running) question(phase int) *Question {
	if phase < len(r.posed) {
		return r.posed[phase]
	}
	q := outline(r.posed[0].in, r.grid.specs[r.task[phase]])
	q.Networks = r.posed[0].Networks
	return q
}

func (r *running) receive(u update) {
	g, i := r.grid, r.task[u.Phase]
	switch {
	case u.Error != "":
		r.crash = errors.New(u.Error)
	case u.Final:
		r.last = u.Phases
	case u.Result != nil && r.err == nil:
		r.last[u.Phase] = u
		r.err = g.save(i, record(r.question(u.Phase), r.job, u))
		if r.err != nil {
			r.abort()
		}
	default:
		left := max(0, g.timeLeft()-time.Duration(u.Seconds)*time.Second)
		gap := describeGap(u.HasPlan, u.Objective, u.Bound)
		g.Log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s; at most %s left%s",
			g.label(i), gap, u.Nodes, u.Seconds, left, describeFinders(u.PlanBy, u.BoundBy)))
	}
}

// finish stores the task's cells.
func (r *running) finish(ctx context.Context) error {
	g := r.grid
	for phase, i := range r.task {
		if r.keepsEarlier(phase) {
			continue
		}
		cell := g.conclude(ctx, r.question(phase), r.job, r.last[phase])
		if err := brokenRule(cell); err != nil {
			return fmt.Errorf("%s: the solver's plan failed its check, which is a fault of this program: %w", g.label(i), err)
		}
		if r.crash != nil {
			cell.Note = r.crash.Error()
		}
		g.announce(g.label(i), cell)
		if err := g.save(i, cell); err != nil {
			return err
		}
	}
	return nil
}

// keepsEarlier reports that the solver crashed before it had anything to replace a cell's result with.
func (r *running) keepsEarlier(phase int) bool {
	return r.crash != nil && r.last[phase].Seconds == 0 && r.grid.cells[r.task[phase]] != nil
}

// solveTask solves and stores a task's cells. A crash of the solver is no err: they keep their last saved results.
func (g *Grid) solveTask(ctx context.Context, task []int, cores int) (crash, err error) {
	posed, err := g.pose(task)
	if err != nil {
		return nil, err
	}
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	nothing := update{Result: &solve.Result{Status: solve.Unknown, Bound: math.NaN()}}
	r := &running{grid: g, task: task, job: g.jobFor(task, posed, cores), posed: posed, abort: abort}
	r.last = slices.Repeat([]update{nothing}, len(task))
	if died := g.run(ctx, r.job, posed, r.receive); died != nil {
		r.crash = died
	}
	if r.err != nil {
		return nil, r.err
	}
	outcome := "the cell keeps its last saved result, and running again retries it"
	if r.keepsEarlier(0) {
		outcome = "the cell keeps its earlier result"
	}
	if r.crash != nil {
		crash = fmt.Errorf("%s: %w; %s", g.label(task[0]), r.crash, outcome)
	}
	return crash, r.finish(ctx)
}

// pose returns the question of a task's first cell, or of each year.
func (g *Grid) pose(task []int) (posed []*Question, err error) {
	if !g.instances[task[0]].Config.Yearly() {
		task = task[:1]
	}
	for _, i := range task {
		q, err := Pose(g.instances[i], g.specs[i])
		if err != nil {
			return nil, err
		}
		posed = append(posed, q)
	}
	return posed, nil
}

// run does a job in a worker, if there is such a command. An error means that this died.
func (g *Grid) run(ctx context.Context, j *job, posed []*Question, receive func(update)) error {
	if g.Worker == nil {
		work(ctx, j, time.Now(), receive)
		return nil
	}
	release := func() {
		for _, q := range posed {
			q.release()
		}
	}
	return workApart(ctx, g.Worker, j, release, receive)
}

// save stores the record first: it is the truth, and the tables can be made from it again.
func (g *Grid) save(i int, cell *store.Cell) error {
	if err := store.Write(cell.CellFile(g.Root), cell); err != nil {
		return err
	}
	g.set(i, cell)
	return g.Saved(g.instances[i], cell, false)
}
