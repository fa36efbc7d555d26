package cells

import (
	"math"
	"slices"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/solve"
)

// earlierSchedule returns what is stored of a nested study's phases, or of some years, or nil if nothing is.
func (g *Grid) earlierSchedule(task []int, questions []*Question) *solve.Schedule {
	cells := g.cellsOf(task)
	if !slices.ContainsFunc(cells, func(cell *store.Cell) bool { return cell != nil }) {
		return nil
	}
	schedule := &solve.Schedule{Bound: math.NaN()}
	for k, cell := range cells {
		schedule.Years = append(schedule.Years, questions[min(k, len(questions)-1)].phaseOf(cell))
	}
	isTrusted := !slices.ContainsFunc(cells, func(cell *store.Cell) bool { return cell == nil || cell.Doubtful || cell.Schedule == nil })
	if isTrusted {
		schedule.Bound = float64(cells[0].Schedule.Bound)
	}
	return schedule
}

// phaseOf turns a stored cell, which may be nil, into the solver's result. Of a doubtful one it takes only the plan.
func (q *Question) phaseOf(cell *store.Cell) solve.Phase {
	if cell == nil {
		return solve.Phase{}
	}
	result := &solve.Result{Status: solve.Unknown, Bound: math.NaN(), PlanBy: cell.PlanBy, BoundBy: cell.BoundBy}
	if cell.Plan != nil {
		result.Status = solve.Feasible
		result.Plan = q.planOf(cell.Plan)
	}
	if cell.Doubtful {
		return solve.Phase{Result: result}
	}
	result.Status = solve.Status(cell.Status)
	result.Bound = float64(cell.Bound)
	for _, dropped := range cell.Dropped {
		result.Dropped = append(result.Dropped, dropped.Trip)
	}
	phase := solve.Phase{Result: result}
	if isNested(cell) {
		phase.Free = float64(cell.FreeObjective)
	}
	return phase
}

// isNested reports that a cell has a plan that keeps those of the phases or years before it.
func isNested(cell *store.Cell) bool { return cell != nil && cell.FreeObjective.Given() }

// goesOn reports that a run on a cell goes on from its stored result. The paper's methods start cold.
func goesOn(stored *store.Cell) bool {
	return stored != nil && !stored.Doubtful && (stored.Method == string(solve.Auto) || stored.Method == string(config.Evaluate))
}

// isBetter compares two objectives of a cell. An absent one is the worst.
func isBetter(cell *store.Cell, one, other store.Number) bool {
	if !other.Given() {
		return one.Given()
	}
	if cell.SeeksMost() {
		return one > other
	}
	return one < other
}

// hasBetterPlan reports that a stored cell, which may be nil, has a better plan than a fresh one.
func hasBetterPlan(stored, fresh *store.Cell) bool {
	return goesOn(stored) && isBetter(stored, stored.Objective, fresh.Objective)
}

// withBoundOf returns a cell with the tighter of its own bound and that of another for the same problem, which may be nil.
func withBoundOf(cell, other *store.Cell) *store.Cell {
	if !goesOn(other) || !other.Bound.Given() || cell.Proven() {
		return cell
	}
	if isTighter := !cell.Bound.Given() || isBetter(cell, cell.Bound, other.Bound); !isTighter {
		return cell
	}
	tightened := *cell
	tightened.Bound = other.Bound
	tightened.BoundBy = other.BoundBy
	if isBetter(cell, cell.Objective, other.Bound) { // by rounding
		tightened.Bound = cell.Objective
	}
	if cell.Plan != nil {
		tightened.GapPercent = store.Number(solve.GapPercent(float64(cell.Objective), float64(tightened.Bound)))
	}
	if cell.Dropped == nil { // time may have run out before the trips were looked at
		tightened.Dropped = other.Dropped
	}
	return &tightened
}

// merged has the better plan and the tighter bound of a stored cell, which may be nil, and a fresh one.
func merged(stored, fresh *store.Cell) *store.Cell {
	if hasBetterPlan(stored, fresh) {
		return withBoundOf(stored, fresh)
	}
	return withBoundOf(fresh, stored)
}
