package cells

import (
	"context"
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
	case q.in.Config.IsJoint():
		j.setScenarios(ScenariosOf(questions))
		j.Options.Earlier = g.earlierSchedule(task, questions)
	case c.Nested:
		j.Goals = q.Goals(g.specsOf(task))
		j.Options.Earlier = g.earlierSchedule(task, questions)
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
	for phase, i := range task {
		if wantsAlternatives(g.instances[i], g.specs[i]) {
			j.FirstSteps = append(j.FirstSteps, firstStep{phase, g.instances[i].Config.Solve.TimeLimit})
		}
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

// solveTask solves and stores a task's cells. A crash of the solver is no err: they keep their last saved results.
func (g *Grid) solveTask(ctx context.Context, task []int, cores int) (crash, err error) {
	posed, err := g.pose(task)
	if err != nil {
		return nil, err
	}
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	nothing := update{Result: &solve.Result{Status: solve.Unknown, Bound: math.NaN()}}
	r := &running{grid: g, task: task, job: g.jobFor(task, posed, cores), posed: posed, earlier: g.cellsOf(task), abort: abort}
	r.last = slices.Repeat([]update{nothing}, len(task))
	// A worker that is slow to stop is killed, which is no crash.
	if died := g.run(ctx, r.job, posed, r.receive); died != nil && ctx.Err() == nil {
		r.crash = died
	}
	if r.err != nil {
		return nil, r.err
	}
	outcome := "the cell keeps its last saved result, and running again retries it"
	if r.hasNoNews(0) && r.earlier[0] != nil {
		outcome = "the cell keeps its earlier result"
	}
	if r.crash != nil {
		crash = fmt.Errorf("%s: %w; %s", g.label(task[0]), r.crash, outcome)
	}
	return crash, r.finish(ctx)
}

// pose returns the question of a task's first cell, or of each year.
func (g *Grid) pose(task []int) (posed []*Question, err error) {
	if !g.instances[task[0]].Config.IsJoint() {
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
