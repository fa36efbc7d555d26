package report

import (
	"fmt"
	"slices"
	"strings"

	"crslp/internal/store"
)

// gridView lays out cells that share a vehicle and a method, by deviation and by capacity or budget.
type gridView struct {
	Title, Corner string
	Columns       []string
	Rows          []gridRow
}

type gridRow struct {
	Label string
	Cells []gridCell
}

type gridCell struct {
	Plan                int // a position in Plans, or -1
	Status, Value, Hint string
	// Mark says that it drops trips.
	Mark string
}

func (r *results) grids() (grids []gridView) {
	// Budgets run across when there are any, and then each capacity has a grid of its own.
	across, corner := func(s *store.Spec) *store.Number { return &s.Capacity }, "Capacity"
	if len(r.Cells) > 0 && r.Cells[0].Budget.Given() {
		across, corner = func(s *store.Spec) *store.Number { return &s.Budget }, "Budget"
	} else if len(r.Cells) > 0 && r.Cells[0].ServePercent.Given() {
		across, corner = func(s *store.Spec) *store.Number { return &s.ServePercent }, "To serve (%)"
	}
	whole := func(s store.Spec) store.Spec {
		*across(&s), s.DeviationPercent = store.None(), store.None()
		return s
	}
	for _, cells := range groups(r.cells, whole) {
		grid := gridView{Title: whole(cells[0].Spec).String(), Corner: corner}
		for _, cell := range cells {
			if column := across(&cell.Spec).String(); !slices.Contains(grid.Columns, column) {
				grid.Columns = append(grid.Columns, column)
			}
		}
		for _, line := range groups(cells, func(s store.Spec) store.Spec { *across(&s) = store.None(); return s }) {
			row := gridRow{Label: "Own limits", Cells: slices.Repeat([]gridCell{{Plan: -1}}, len(grid.Columns))}
			if deviation := line[0].DeviationPercent; deviation.Given() {
				row.Label = strings.Replace(deviation.String()+" % deviation", "unlimited %", "Any", 1)
			}
			for _, cell := range line {
				row.Cells[slices.Index(grid.Columns, across(&cell.Spec).String())] = gridCellOf(cell, slices.Index(r.cells, cell))
			}
			grid.Rows = append(grid.Rows, row)
		}
		grids = append(grids, grid)
	}
	return grids
}

func gridCellOf(cell *store.Cell, plan int) gridCell {
	view := gridCell{plan, cell.Status, grouped(cell.Objective), cell.Status, droppedMark(cell)}
	if cell.Plan == nil {
		view.Value = absent
	} else if price := priceOfPhasing(cell); price.Given() {
		view.Hint = fmt.Sprintf("phasing %s, unproven %s", grouped(price), grouped(cell.Shortfall(cell.FreeObjective, cell.Bound)))
	} else if !cell.Proven() {
		view.Hint = "gap " + fixed(cell.GapPercent, 1) + " %"
	}
	if cell.Plan != nil && cell.TripsServed == 0 && !cell.SeeksProfit {
		view.Value, view.Hint = absent, standing(cell)
	}
	if view.Mark != "" && cell.Plan != nil {
		view.Status = "drops"
	}
	return view
}

func objectiveWords(cell *store.Cell) string {
	switch {
	case cell.SeeksProfit:
		return "profit a year of the best plan"
	case cell.SeeksMost():
		return "demand that the best plan serves"
	}
	return "cost of the best plan"
}
