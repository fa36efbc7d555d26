package cells

import (
	"fmt"
	"strings"

	"crslp/internal/store"
	"crslp/solve"
)

func describeGap(hasPlan bool, objective, bound float64) string {
	if !hasPlan {
		return "no plan, bound " + short(bound)
	}
	return fmt.Sprintf("plan %s, bound %s, gap %.2f %%", short(objective), short(bound), solve.GapPercent(objective, bound))
}

func (g *Grid) announce(label string, cell *store.Cell) {
	text := fmt.Sprintf("%s: %s", label, cell.Status)
	if cell.PriceOfPhasing() > 0 {
		text += fmt.Sprintf(", plan %s, with a price of phasing of %s (this step alone: %s)", short(float64(cell.Objective)), short(float64(cell.PriceOfPhasing())),
			describeGap(true, float64(cell.FreeObjective), float64(cell.Bound)))
	} else if cell.Bound.Given() {
		text += ", " + describeGap(cell.Plan != nil, float64(cell.Objective), float64(cell.Bound))
	}
	if cell.Plan != nil && cell.DemandServedPercent < 100 {
		text += fmt.Sprintf(", serving %s %% of the demand", cell.DemandServedPercent.Round(2))
	}
	if stopping := cell.StoppingServedPercent(); stopping < 100 && cell.StoppingPercent < 100 {
		text += fmt.Sprintf(" (%s %% of that which needs a stop)", stopping.Round(2))
	}
	if s := cell.Spacing; s != nil {
		text += fmt.Sprintf(", with %s %% of the corridors within the rule", s.Percent.Round(2))
	}
	text += fmt.Sprintf(", %.2f s", cell.Seconds)
	if s := cell.Schedule; s != nil && cell.Plan != nil {
		text += "; " + s.Scope() + ": " + describeGap(true, float64(s.Sum), float64(s.Bound))
	}
	if len(cell.Dropped) > 0 {
		text += fmt.Sprintf("; dropped trips: %d, see %s", len(cell.Dropped), g.Path(cell.Dir(), "dropped.csv"))
	}
	if cell.Note != "" {
		text += "; " + cell.Note
	}
	g.Log.Line(text)
	if len(cell.Workers) > 0 {
		g.Log.Line("  workers: " + describeWorkers(cell.Workers) + describeFinders(cell.PlanBy, cell.BoundBy))
	}
	g.warn(cell)
}

func (g *Grid) warn(cell *store.Cell) {
	for _, warning := range cell.Warnings() {
		g.Log.Line(warningOf(cell.Spec, warning).String())
	}
}

func describeFinders(planBy, boundBy string) (text string) {
	if planBy != "" {
		text += "; plan by " + planBy
	}
	if boundBy != "" {
		text += "; bound by " + boundBy
	}
	return text
}

func describeWorkers(workers []store.Worker) string {
	var shares []string
	for _, worker := range workers {
		shares = append(shares, fmt.Sprintf("%s %s %%", worker.Name, worker.Percent.Round(0)))
	}
	return strings.Join(shares, ", ")
}
