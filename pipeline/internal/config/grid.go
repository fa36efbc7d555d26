package config

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"crslp/internal/store"
)

// values lists an axis's values. One that the config leaves out has the one value NaN.
func (c *Config) values(axis store.Axis) []float64 {
	values := map[string][]float64{
		"range_km": c.RangesKm, "refuel_minutes": c.RefuelMinutes, "deviation_percent": c.Solve.DeviationsPercent,
		"capacity": c.Solve.Capacities, "budget": c.Solve.Budgets, "serve_percent": c.Solve.ServePercents,
		"start_percent": c.StartPercents, "reserve_percent": c.ReservePercents, "stop_minutes": c.StopMinutes,
	}[axis.Key]
	if values == nil {
		return []float64{math.NaN()}
	}
	return values
}

func (c *Config) checkGridSize() error {
	cells := float64(len(c.Solve.Methods))
	for _, axis := range store.Axes {
		cells *= float64(len(c.values(axis)))
	}
	if cells > maxCells {
		return fmt.Errorf("%s: the lists under vehicle and solve span %.0f cells, above the limit of %d; shorten some", c.Path, cells, maxCells)
	}
	return nil
}

// Questions lists the grid without its methods, in the order of the config's lists.
func (c *Config) Questions() []store.Spec {
	specs := []store.Spec{store.Nowhere()}
	for _, axis := range store.Axes {
		var longer []store.Spec
		for _, spec := range specs {
			for _, value := range c.values(axis) {
				*axis.Of(&spec) = store.Number(value)
				longer = append(longer, spec)
			}
		}
		specs = longer
	}
	return specs
}

// Cells lists the grid, the method varying fastest.
func (c *Config) Cells() (cells []store.Spec) {
	for _, spec := range c.Questions() {
		for _, method := range c.Solve.Methods {
			spec.Method = string(method)
			cells = append(cells, spec)
		}
	}
	return cells
}

// GoalOf returns a cell's budget, or the share that it must serve.
func GoalOf(spec store.Spec) store.Number {
	if spec.Budget.Given() {
		return spec.Budget
	}
	return spec.ServePercent
}

// Tasks lists the cells that are solved together, as positions in Cells: each alone, or the phases of a nested study in rising order.
func (c *Config) Tasks() (tasks [][]int) {
	cells, position := c.Cells(), map[string]int{}
	for i, spec := range cells {
		name := spec.UpTo(store.Supply).Name()
		if _, seen := position[name]; !seen || !c.Solve.Nested {
			position[name], tasks = len(tasks), append(tasks, nil)
		}
		tasks[position[name]] = append(tasks[position[name]], i)
	}
	for _, task := range tasks {
		slices.SortFunc(task, func(a, b int) int { return cmp.Compare(GoalOf(cells[a]), GoalOf(cells[b])) })
	}
	return tasks
}
