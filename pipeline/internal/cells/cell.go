package cells

import (
	"context"
	"errors"
	"fmt"
	"math"

	"crslp/internal/store"
	"crslp/solve"
)

// solveCell solves and stores cell i. A crash of the solver is no err: the cell keeps its last saved result.
func (g *Grid) solveCell(ctx context.Context, i, cores int) (crash, err error) {
	q, err := Pose(g.in, g.specs[i])
	if err != nil {
		return nil, err
	}
	c := g.in.Config.Solve
	j := &job{Problem: q.Problem, TimeLimit: c.TimeLimit, Options: solve.Options{Method: solve.Method(q.Spec.Method), Seed: c.Seed, Jobs: cores, Without: c.Without}}
	if j.Options.Method == solve.Auto {
		g.inherit(i, q, &j.Options)
		j.Options.Cuts = g.cutsFor(q.Spec)
	} else {
		j.Options.Jobs = 1
	}
	label := fmt.Sprintf("solve %d/%d (%s)", i+1, len(g.specs), q.Spec)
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
			g.in.Log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s", label, describeGap(u.HasPlan, u.Objective, u.Bound), u.Nodes, u.Seconds))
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
	g.keepCuts(q.Spec, last.Result.Cuts)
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

func (g *Grid) announce(label string, cell *store.Cell) {
	text := fmt.Sprintf("%s: %s", label, cell.Status)
	if cell.Bound.Given() {
		text += ", " + describeGap(cell.Plan != nil, float64(cell.Objective), float64(cell.Bound))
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
