package pipeline

import (
	"context"
	"errors"
	"fmt"
	"math"

	"crslp/internal/store"
	"crslp/solve"
)

// solveCell solves and stores cell i. A crash of the solver is no err: the cell keeps its last saved result.
func (g *grid) solveCell(ctx context.Context, i int) (crash, err error) {
	q, err := g.pose(g.specs[i])
	if err != nil {
		return nil, err
	}
	c := g.config.Solve
	j := &job{Problem: q.Problem, TimeLimit: c.TimeLimit, Options: solve.Options{Method: solve.Method(q.spec.Method), Seed: c.Seed, Jobs: g.cores, Without: c.Without}}
	if j.Options.Method == solve.Auto {
		g.inherit(i, q, &j.Options)
		j.Options.Cuts = g.cutsFor(q.spec)
	} else {
		j.Options.Jobs = 1
	}
	label := fmt.Sprintf("solve %d/%d (%s)", i+1, len(g.specs), q.spec)
	last := update{Result: &solve.Result{Status: solve.Unknown, Bound: math.NaN()}}
	ctx, abort := context.WithCancel(ctx)
	defer abort()
	receive := func(u update) {
		switch {
		case u.Error != "":
			crash = errors.New(u.Error)
		case u.Final:
			last = u
		case u.Result != nil && err == nil:
			last = u
			if err = g.save(i, g.record(q, j, u)); err != nil {
				abort()
			}
		default:
			g.log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s", label, describeGap(u.HasPlan, u.Objective, u.Bound), u.Nodes, u.Seconds))
		}
	}
	if g.Worker == nil {
		work(ctx, j, receive)
	} else if died := workApart(ctx, g.Worker, j, receive); died != nil {
		crash = died
	}
	if err != nil {
		return nil, err
	}
	if earlier := g.cells[i]; crash != nil && last.Seconds == 0 && earlier != nil {
		return fmt.Errorf("%s: %w; the cell keeps its earlier result", label, crash), nil
	}
	g.keepCuts(q.spec, last.Result.Cuts)
	cell := g.conclude(ctx, q, j, last)
	if crash != nil {
		cell.Note, crash = crash.Error(), fmt.Errorf("%s: %w; the cell keeps its last saved result, and running again retries it", label, crash)
	}
	g.announce(label, cell)
	return crash, g.save(i, cell)
}

func describeGap(hasPlan bool, objective, bound float64) string {
	if !hasPlan {
		return "no plan, bound " + short(bound)
	}
	return fmt.Sprintf("plan %s, bound %s, gap %.2f %%", short(objective), short(bound), solve.GapPercent(objective, bound))
}

func (g *grid) announce(label string, cell *store.Cell) {
	text := fmt.Sprintf("%s: %s", label, cell.Status)
	if cell.Bound.Given() {
		text += ", " + describeGap(cell.Plan != nil, float64(cell.Objective), float64(cell.Bound))
	}
	if text += fmt.Sprintf(", %.2f s", cell.Seconds); len(cell.Dropped) > 0 {
		text += fmt.Sprintf("; dropped trips: %d, see %s", len(cell.Dropped), g.out(cell.Dir(), "dropped.csv"))
	}
	if cell.Note != "" {
		text += "; " + cell.Note
	}
	g.log.Line(text)
}

// save stores the record first: it is the truth, and the tables can be made from it again.
func (g *grid) save(i int, cell *store.Cell) error {
	if err := store.Write(cell.CellFile(g.Out), cell); err != nil {
		return err
	}
	g.set(i, cell)
	return g.writePlanTables(cell, false)
}
