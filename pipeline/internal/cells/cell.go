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

// solveTask solves and stores a task's cells. A crash of the solver is no err: they keep their last saved results.
func (g *Grid) solveTask(ctx context.Context, task []int, cores int) (crash, err error) {
	first := task[0]
	q, err := Pose(g.in, g.specs[first])
	if err != nil {
		return nil, err
	}
	j := g.jobFor(task, q, cores)
	last := slices.Repeat([]update{{Result: &solve.Result{Status: solve.Unknown, Bound: math.NaN()}}}, len(task))
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	receive := func(u update) {
		switch {
		case u.Error != "":
			crash = errors.New(u.Error)
		case u.Final:
			last = u.Phases
		case u.Result != nil && err == nil:
			last[0] = u
			if err = g.save(first, g.record(q, j, u)); err != nil {
				abort()
			}
		case j.Goals != nil:
			g.in.Log.Live(fmt.Sprintf("%s and its %d later phases: %.0f s", g.label(first), len(task)-1, u.Seconds))
		default:
			left := max(0, g.timeLeft()-time.Duration(u.Seconds)*time.Second)
			g.in.Log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s; at most %s left", g.label(first), describeGap(u.HasPlan, u.Objective, u.Bound), u.Nodes, u.Seconds, left))
		}
	}
	if g.Worker == nil {
		work(ctx, j, time.Now(), receive)
	} else if died := workApart(ctx, g.Worker, j, q.release, receive); died != nil {
		crash = died
	}
	if err != nil {
		return nil, err
	}
	if earlier := g.cells[first]; crash != nil && last[0].Seconds == 0 && earlier != nil {
		return fmt.Errorf("%s: %w; the cell keeps its earlier result", g.label(first), crash), nil
	}
	for k, i := range task {
		if k > 0 {
			networks := q.Networks // phases differ only in their goal
			q = outline(g.in, g.specs[i])
			q.Networks = networks
		}
		cell := g.conclude(ctx, q, j, last[k])
		if crash != nil {
			cell.Note = crash.Error()
		}
		g.announce(g.label(i), cell)
		if err := g.save(i, cell); err != nil {
			return nil, err
		}
	}
	if crash != nil {
		crash = fmt.Errorf("%s: %w; the cell keeps its last saved result, and running again retries it", g.label(first), crash)
	}
	return crash, nil
}

func describeGap(hasPlan bool, objective, bound float64) string {
	if !hasPlan {
		return "no plan, bound " + short(bound)
	}
	return fmt.Sprintf("plan %s, bound %s, gap %.2f %%", short(objective), short(bound), solve.GapPercent(objective, bound))
}

func (g *Grid) announce(label string, cell *store.Cell) {
	text := fmt.Sprintf("%s: %s", label, cell.Status)
	if cell.Bound.Given() {
		text += ", " + describeGap(cell.Plan != nil, float64(cell.Objective), float64(cell.Bound))
	}
	if cell.Plan != nil && cell.DemandServedPercent < 100 {
		text += fmt.Sprintf(", serving %s %% of the demand", cell.DemandServedPercent.Round(2))
	}
	if text += fmt.Sprintf(", %.2f s", cell.Seconds); len(cell.Dropped) > 0 {
		text += fmt.Sprintf("; dropped trips: %d, see %s", len(cell.Dropped), g.in.Path(cell.Dir(), "dropped.csv"))
	}
	if cell.Note != "" {
		text += "; " + cell.Note
	}
	g.in.Log.Line(text)
	g.warn(cell)
}

func (g *Grid) warn(cell *store.Cell) {
	if cell.Warning != "" {
		g.in.Log.Line(warningOf(cell.Spec, cell.Warning).String())
	}
}

// save stores the record first: it is the truth, and the tables can be made from it again.
func (g *Grid) save(i int, cell *store.Cell) error {
	if err := store.Write(cell.CellFile(g.in.Root), cell); err != nil {
		return err
	}
	g.set(i, cell)
	return g.Saved(cell, false)
}
