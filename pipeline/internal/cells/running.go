package cells

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"crslp/internal/store"
)

// running is a task under way. However it ends, what is stored never gets worse.
type running struct {
	grid *Grid
	task []int
	job  *job
	// posed has the question of the task's first cell, or of each year.
	posed []*Question
	// By cell: what was stored when it began, and the latest update that has a result.
	earlier []*store.Cell
	last    []update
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
	switch {
	case u.Error != "":
		r.crash = errors.New(u.Error)
	case u.Final:
		r.last = u.Phases
	case r.err != nil:
	case u.Phases != nil:
		r.err = r.saveSchedule(u.Phases)
	case u.Result != nil:
		r.last[u.Phase] = u
		r.err = r.saveCell(u.Phase, record(r.question(u.Phase), r.job, u))
	default:
		r.showProgress(u)
	}
	if r.err != nil {
		r.abort()
	}
}

func (r *running) showProgress(u update) {
	g := r.grid
	left := max(0, g.timeLeft()-time.Duration(u.Seconds)*time.Second)
	gap := describeGap(u.HasPlan, u.Objective, u.Bound)
	g.Log.Live(fmt.Sprintf("%s: %s, %d nodes, %.0f s; at most %s left%s",
		g.label(r.task[u.Phase]), gap, u.Nodes, u.Seconds, left, describeFinders(u.PlanBy, u.BoundBy)))
}

func holdsSchedule(cells []*store.Cell) bool {
	return slices.ContainsFunc(cells, func(cell *store.Cell) bool { return isNested(cell) && !cell.Doubtful })
}

// saveCell stores what is better in a result of one cell alone. Plans that nest give way only to others that do.
func (r *running) saveCell(phase int, fresh *store.Cell) error {
	cells := r.grid.cellsOf(r.task)
	stored := cells[phase]
	best := merged(stored, fresh)
	if stored != nil && holdsSchedule(cells) {
		best = withBoundOf(stored, fresh)
	}
	if best == stored {
		return nil
	}
	return r.grid.save(r.task[phase], best)
}

func (r *running) saveSchedule(phases []update) error {
	var cells []*store.Cell
	for phase, u := range phases {
		cells = append(cells, record(r.question(phase), r.job, u))
	}
	if r.losesAPlan(cells) {
		return nil
	}
	return r.saveTogether(cells)
}

// losesAPlan reports that plans which nest would take the place of better ones that an earlier run stored. If those
// nested too, the solver began from them, and a cell is then worse only for the sake of the sum.
func (r *running) losesAPlan(cells []*store.Cell) bool {
	for phase, cell := range cells {
		isTradedOff := cell.Plan != nil && holdsSchedule(r.earlier)
		if hasBetterPlan(r.earlier[phase], cell) && !isTradedOff {
			return true
		}
	}
	return false
}

func (r *running) saveTogether(cells []*store.Cell) error {
	for phase, stored := range r.grid.cellsOf(r.task) {
		cells[phase] = withBoundOf(cells[phase], stored)
	}
	return r.grid.saveAll(r.task, cells)
}

// hasNoNews reports that the solver ended before it had a result for a cell.
func (r *running) hasNoNews(phase int) bool { return r.last[phase].Seconds == 0 }

// finish stores the task's cells.
func (r *running) finish(ctx context.Context) error {
	g := r.grid
	var cells []*store.Cell
	for phase, i := range r.task {
		cell := g.conclude(ctx, r.question(phase), r.job, r.last[phase])
		if err := brokenRule(cell); err != nil {
			return fmt.Errorf("%s: the solver's plan failed its check, which is a fault of this program: %w", g.label(i), err)
		}
		if r.crash != nil {
			cell.Note = r.crash.Error()
		}
		cells = append(cells, cell)
	}
	if err := r.saveLast(cells); err != nil {
		return err
	}
	for phase, cell := range g.cellsOf(r.task) {
		g.announce(g.label(r.task[phase]), cell)
	}
	return nil
}

func (r *running) saveLast(cells []*store.Cell) error {
	isFinished := !slices.ContainsFunc(cells, func(cell *store.Cell) bool { return !cell.Finished })
	isSchedule := r.job.isNested() && r.last[0].Final
	if isFinished || (isSchedule && !r.losesAPlan(cells)) {
		return r.saveTogether(cells)
	}
	for phase, cell := range cells {
		// One plan of a schedule must not be stored without the others.
		isKept := r.grid.cellsOf(r.task)[phase] != nil && (isSchedule || r.hasNoNews(phase))
		if isKept {
			continue
		}
		if isSchedule {
			cell = unnested(cell)
		}
		if err := r.saveCell(phase, cell); err != nil {
			return err
		}
	}
	return nil
}

// unnested returns a cell of a schedule as one that stands alone.
func unnested(cell *store.Cell) *store.Cell {
	alone := *cell
	alone.FreeObjective = store.None()
	alone.Schedule = nil
	if cell.Plan != nil {
		alone.Note = notNested
	}
	return &alone
}
