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
	"crslp/solve"
)

// jobFor describes the work on a task, whose first cell is posed.
func (g *Grid) jobFor(task []int, q *Question, cores int) *job {
	c := g.in.Config.Solve
	j := &job{
		Problem: q.Problem, TimeLimit: c.TimeLimit * time.Duration(len(task)), Outages: g.wantsOutages(),
		Options: solve.Options{Method: solve.Method(q.Spec.Method), Seed: c.Seed, Jobs: cores, Without: c.Without},
	}
	switch {
	case c.Nested:
		j.Goals = q.Goals(task)
		g.resume(task, q, &j.Options)
	case j.Options.Method == solve.Auto || j.Options.Method == config.Evaluate:
		j.Options.Method = solve.Auto
		g.inherit(task[0], q, &j.Options)
	default:
		j.Options.Jobs = 1
	}
	return j
}

func (g *Grid) wantsOutages() bool { return g.in.Config.Solve.Outages || g.in.Shortlist != nil }

func (g *Grid) label(i int) string {
	return fmt.Sprintf("solve %d/%d (%s)", i+1, len(g.specs), g.specs[i])
}

// running is a task under way.
type running struct {
	grid *Grid
	task []int
	job  *job
	// first is the question of the task's first cell.
	first *Question
	// last is by cell: the latest update that has a result.
	last []update
	// crash is the solver's fault, and err one in saving, which aborts the solver.
	crash, err error
	abort      func()
}

// question returns that of one of the task's cells. Phases differ only in their goal.
func (r *running) question(phase int) *Question {
	if phase == 0 {
		return r.first
	}
	q := outline(r.grid.in, r.grid.specs[r.task[phase]])
	q.Networks = r.first.Networks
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
		r.err = g.save(i, g.record(r.question(u.Phase), r.job, u))
		if r.err != nil {
			r.abort()
		}
	default:
		left := max(0, g.timeLeft()-time.Duration(u.Seconds)*time.Second)
		gap := describeGap(u.HasPlan, u.Objective, u.Bound)
		g.in.Log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s; at most %s left%s",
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
	q, err := Pose(g.in, g.specs[task[0]])
	if err != nil {
		return nil, err
	}
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	nothing := update{Result: &solve.Result{Status: solve.Unknown, Bound: math.NaN()}}
	r := &running{grid: g, task: task, job: g.jobFor(task, q, cores), first: q, abort: abort}
	r.last = slices.Repeat([]update{nothing}, len(task))
	if g.Worker == nil {
		work(ctx, r.job, time.Now(), r.receive)
	} else if died := workApart(ctx, g.Worker, r.job, q.release, r.receive); died != nil {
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

// save stores the record first: it is the truth, and the tables can be made from it again.
func (g *Grid) save(i int, cell *store.Cell) error {
	if err := store.Write(cell.CellFile(g.in.Root), cell); err != nil {
		return err
	}
	g.set(i, cell)
	return g.Saved(cell, false)
}
