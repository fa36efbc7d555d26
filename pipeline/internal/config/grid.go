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
		"battery_kwh": c.BatteriesKWh, "kwh_per_km": c.KWhPerKm,
	}[axis.Key]
	if values == nil || (axis.Key == "range_km" && c.KWhPerKm[0] > 0) {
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
	specs[0].Variant = c.Variant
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
	for i, spec := range specs {
		if spec.KWhPerKm > 0 {
			specs[i].RangeKm = spec.BatteryKWh / spec.KWhPerKm
		}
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

// IsFirstStep reports that no year or phase comes before a cell.
func (c *Config) IsFirstStep(cell store.Spec) bool {
	if c.Solve.Nested {
		return float64(GoalOf(cell)) == slices.Min(slices.Concat(c.Solve.Budgets, c.Solve.ServePercents))
	}
	return c.Year == "" || c.YearNumber() == c.Years[0]
}

// Yearly reports that the config is one of some years that are solved together.
func (c *Config) Yearly() bool { return c.Year != "" && c.Solve.Methods[0] != Evaluate }

// IsJoint reports that the config's cells are solved together with those of other years or scenarios.
func (c *Config) IsJoint() bool {
	return c.Yearly() || (c.Together != nil && c.Solve.Methods[0] != Evaluate)
}

// IsJoinedTo reports that the cells of two variants are solved together.
func (c *Config) IsJoinedTo(other *Config) bool {
	return c.IsJoint() && other.IsJoint() && (c.Together != nil || c.Scenario == other.Scenario)
}

// Tasks lists the cells that are solved together, as positions in the Cells of all the variants in a row:
// each alone, the phases of a nested study in rising order, or the same cell in each year of a scenario, or of all that are joined.
func Tasks(variants []*Config) (tasks [][]int) {
	first := 0
	for i, c := range variants {
		own := c.tasks()
		if i == 0 || !c.IsJoinedTo(variants[i-1]) {
			tasks = append(tasks, make([][]int, len(own))...)
		}
		for k, task := range own {
			joint := &tasks[len(tasks)-len(own)+k]
			for _, cell := range task {
				*joint = append(*joint, first+cell)
			}
		}
		first += len(c.Cells())
	}
	return tasks
}

func (c *Config) tasks() (tasks [][]int) {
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
