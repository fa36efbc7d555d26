package export

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"crslp/internal/store"
	"crslp/internal/table"
	"crslp/pipeline/internal/cells"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
	"crslp/solve"
)

// Cash writes cash.csv beside each plan whose schedule has a cash flow, and removes it beside the others.
func Cash(grid *cells.Grid) error {
	for _, cell := range grid.Results() {
		path := grid.Path(cell.Dir(), "cash.csv")
		err := os.Remove(path)
		if cell.Cash != nil {
			err = table.WriteCSV(path, cashRows(cell.Cash))
		}
		if err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

func cashRows(cash *store.Cash) [][]string {
	rows := [][]string{{"year", "spending", "revenue", "upkeep", "balance", "value_left", "format_version"}}
	for _, year := range cash.Years {
		row := []string{strconv.Itoa(year.Year)}
		for _, amount := range []store.Number{year.Spending, year.Revenue, year.Upkeep, year.Balance, year.ValueLeft} {
			row = append(row, amount.Round(6).String())
		}
		rows = append(rows, append(row, formatVersion))
	}
	return rows
}

func alternativeRows(in *prepare.Instance, cell *store.Cell) [][]string {
	if cell.Alternatives == nil {
		return nil
	}
	idsOf := func(sites []int) string {
		var ids []string
		for _, site := range sites {
			ids = append(ids, in.Sites.List[site].ID)
		}
		return inputs.JoinStops(ids)
	}
	rows := [][]string{{"id", "name", "stand_in", "price", "price_at_least", "proven", "status", "objective", "added", "spared", "format_version"}}
	for _, a := range cell.Alternatives {
		site := &in.Sites.List[a.Site]
		isProven := a.Status == string(solve.Optimal) || a.Status == string(solve.Infeasible)
		rows = append(rows, []string{
			site.ID, site.Name, idsOf(a.StandIns[:min(1, len(a.StandIns))]), a.Price.String(), a.AtLeast.String(), strconv.FormatBool(isProven),
			a.Status, a.Objective.Round(6).String(), idsOf(a.StandIns), idsOf(a.Spared), formatVersion,
		})
	}
	return rows
}

// goalAssumptions words what is counted and earned, the quotas, the rivals and the scenarios that are joined.
func goalAssumptions(in *prepare.Instance) (list []string) {
	c := in.Config
	say := func(text string) { list = append(list, text) }
	if c.HasMargin() {
		say(fmt.Sprintf("A unit of energy earns %s. A trip buys what its direct km and its reserve need beyond its start, whatever its route. "+
			"Profit is that revenue, the existing stations' too, less %.4g %% a year of the cost of all that stands.", withCostUnit(c, c.Money.Margin), 100*c.Money.Charge()))
		say("Profit assumes that vehicles go where the plan sends them, and buy nowhere else. Drivers who choose for themselves may not.")
	}
	if text, isCounted := countWords[c.Solve.Count]; isCounted {
		say("Budgets and shares count " + text + ".")
	}
	for i := range c.Quotas {
		say(fmt.Sprintf("A plan must have %s, existing stations included.", c.Quotas[i].Words("")))
	}
	if in.Rivals() != nil && len(in.Trips.List) > 0 {
		say(fmt.Sprintf("Rivals have %d stations, which carry none of our routes. A trip that those alone could carry keeps %g %% of its demand.", len(in.Rivals()), in.ContestedPercent(in.Trips.List[0])))
	}
	if t := c.Together; t != nil && c.Year != "" {
		say(fmt.Sprintf("All scenarios build the same up to %d. What is sought is the best weighted mean over them.", c.Years[t.SharedYears-1]))
	} else if t != nil {
		say("All scenarios build the same. What is sought is the best weighted mean over them.")
	}
	if t := c.Together; t != nil {
		say(fmt.Sprintf("The scenario has a weight of %.3g %%.", 100*t.Weight))
	}
	return list
}

var countWords = map[string]string{
	config.CountVehicleKm: "vehicle-km, so long trips weigh more",
	config.CountStopping:  "only the demand that needs a stop",
	config.CountEnergy:    "the energy that the trips need beyond their start",
}

func withCostUnit(c *config.Config, amount float64) string {
	return strings.TrimSpace(table.FormatNumber(amount) + " " + c.Units.Cost)
}
