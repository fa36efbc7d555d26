package report

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"crslp/internal/store"
)

func seriesOf(cells []*store.Cell, published bool) (all []series) {
	for _, method := range methodsOf(cells) {
		all = append(all, series{method, published, false, slices.DeleteFunc(slices.Clone(cells), func(c *store.Cell) bool { return c.Method != method })})
	}
	return all
}

func objectiveLabel(spec store.Spec) string {
	if spec.Budget.Given() {
		return "Demand served"
	}
	return "Cost of the stations"
}

// panels makes the paper's figure for each range and deviation: four measures against capacity.
func (r *results) panels() (figures []*figure) {
	for _, cells := range groups(r.cells, withoutCapacity) {
		questions := groups(cells, store.Spec.Question)
		if len(questions) == 1 && !cells[0].Capacity.Finite() {
			continue
		}
		var theirs []*store.Cell
		for _, same := range questions {
			for _, p := range r.publishedFor(same[0].Spec) {
				if !p.DijkstraCalls.Given() { // those belong to the separation table
					theirs = append(theirs, asCell(p))
				}
			}
		}
		part, all := withoutCapacity(cells[0].Spec), append(seriesOf(cells, false), seriesOf(theirs, true)...)
		f := &figure{name: fileName("panels", part), Title: titled("Results by capacity", part), width: 620, height: 480}
		if len(theirs) > 0 && !r.Published.Comparable {
			f.Title += " (published values: another instance)"
		}
		capacity := func(c *store.Cell) store.Number { return c.Capacity }
		f.paint = func(c draw.Canvas) {
			plots := [][]*plot.Plot{{
				chart{"(a) Optimality gap", "Capacity", "Gap (%)", capacity, gap, false}.plot(all),
				chart{"(b) Solution time", "Capacity", "Seconds", capacity, seconds, true}.plot(all),
			}, {
				chart{"(c) Utilisation", "Capacity", "Mean utilisation (%)", capacity, utilization, false}.plot(all),
				chart{"(d) Objective", "Capacity", objectiveLabel(part), capacity, objective, false}.plot(all),
			}}
			for i, row := range plot.Align(plots, draw.Tiles{Rows: 2, Cols: 2, PadX: 18, PadY: 14}, caption(c, f.Title, legend(all))) {
				for j, tile := range row {
					plots[i][j].Draw(tile)
				}
			}
		}
		figures = append(figures, f)
	}
	return figures
}

// coverageCurves shows the demand served against the budget, where there are several.
func (r *results) coverageCurves() (figures []*figure) {
	for _, cells := range groups(r.cells, withoutBudget) {
		if len(groups(cells, store.Spec.Question)) < 2 {
			continue
		}
		part, all := withoutBudget(cells[0].Spec), seriesOf(cells, false)
		f := &figure{name: fileName("coverage", part), Title: titled("Coverage", part), width: 480, height: 320}
		f.paint = func(c draw.Canvas) {
			budget := func(c *store.Cell) store.Number { return c.Budget }
			chart{"", "Budget", "Demand served", budget, objective, false}.plot(all).Draw(caption(c, f.Title, legend(all)))
		}
		figures = append(figures, f)
	}
	return figures
}
