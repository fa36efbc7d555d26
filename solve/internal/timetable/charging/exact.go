package charging

import (
	"context"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
)

// Settle is Augment by an LP, for a flow with gains that is stuck. It is far slower. If something is still lacking, the shortage has the LP's prices.
func (f *Flow) Settle(ctx context.Context) (isComplete bool, shortage Shortage) {
	model := lp.New()
	defer model.Close()
	model.SetTolerance(tolerance.SolverAmount)
	// A dwell's row is its balance. The slots' rows follow.
	var rows []lp.Row
	for j := range f.dwells {
		due := f.servedVehicles(f.dwells[j].day) * f.dwells[j].dueKWh
		rows = append(rows, lp.Row{Lower: due, Upper: due})
	}
	for i := range f.slots {
		rows = append(rows, lp.Row{Lower: -lp.Infinity, Upper: f.limitKW[f.slots[i].site] * f.slots[i].hours})
	}
	model.AddRows(rows)
	arcs, columns := f.energyColumns()
	model.AddColumns(append(columns, f.dwellColumns()...))
	model.Dual(ctx)
	f.Work += model.Work

	schedule := make(Schedule, len(f.arcs))
	for k, a := range arcs {
		if value := model.Values()[k]; value > 0 {
			schedule[a] = value
		}
	}
	f.Adopt(schedule)
	shortage = Shortage{prices: []float64{}, IsClosed: true}
	for j, dual := range model.Duals()[:len(f.dwells)] {
		if price := tolerance.Multiplier(dual); price > tolerance.SolverAmount && f.served[f.dwells[j].day] > 0 {
			shortage.dwells = append(shortage.dwells, int32(j))
			shortage.prices = append(shortage.prices, price)
		}
	}
	return f.Augment(ctx), shortage
}

// energyColumns has one for each arc that can carry any.
func (f *Flow) energyColumns() (arcs []int32, columns []lp.Column) {
	for a, arc := range f.arcs {
		column := lp.Column{Upper: f.capacity(int32(a))}
		if column.Upper == 0 {
			continue
		}
		column.Add(arc.dwell, 1)
		column.Add(int32(len(f.dwells))+arc.slot, f.dwells[arc.dwell].weight)
		arcs = append(arcs, int32(a))
		columns = append(columns, column)
	}
	return arcs, columns
}

// dwellColumns has what each dwell lacks, which is the objective, and what it passes on to the next.
func (f *Flow) dwellColumns() (columns []lp.Column) {
	for j := range int32(len(f.dwells)) {
		d := &f.dwells[j]
		vehicles := f.servedVehicles(d.day)
		lacking := lp.Column{Upper: vehicles * (1 + f.Days[d.day].TotalKWh), Cost: 1}
		lacking.Add(j, 1)
		columns = append(columns, lacking)
		if j+1 < f.firstDwell[d.day+1] {
			ahead := lp.Column{Upper: vehicles * d.mostAheadKWh}
			ahead.Add(j, -1)
			ahead.Add(j+1, 1)
			columns = append(columns, ahead)
		}
	}
	return columns
}
