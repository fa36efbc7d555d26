package charging

import (
	"context"
	"maps"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
)

// Spread returns a schedule with the least sum of the sites' peak kW, or the best found when ctx ends. The flow must lack nothing.
//
// It is a cutting-plane method on the peaks. Each trial lies halfway between the LP's point and the best that is known to do,
// so it gives either a cut or a better schedule.
func (f *Flow) Spread(ctx context.Context) Schedule {
	best, enough := f.Schedule(), slices.Clone(f.limitKW)
	model := lp.New()
	defer model.Close()
	var columns []lp.Column
	for _, kW := range enough {
		columns = append(columns, lp.Column{Upper: kW, Cost: 1})
	}
	model.AddColumns(columns)
	least := make([]float64, len(enough))
	rows := lp.NewRowPool[struct{}](model)
	for towardsLP := 1.0; ctx.Err() == nil && sum(enough)-sum(least) > tolerance.Gap*sum(enough); {
		trial := make([]float64, len(enough))
		for s := range trial {
			trial[s] = towardsLP*least[s] + (1-towardsLP)*enough[s]
		}
		f.limitPeaks(trial)
		if f.Augment(ctx) {
			best, enough = f.Schedule(), trial
			towardsLP = 1
			continue
		}
		cuts := f.peakCuts(least)
		if len(cuts) == 0 && towardsLP < 1 {
			// The flow has gains, or the rest is rounding. The sites at which it is stuck stay above this trial.
			stuck := slices.DeleteFunc(f.CrowdedSites(), func(s int) bool { return trial[s]-least[s] <= tolerance.Gap*enough[s] })
			if len(stuck) == 0 {
				break
			}
			for _, s := range stuck {
				model.SetBounds(s, trial[s], columns[s].Upper)
			}
		}
		towardsLP = 0.5
		const patience = 30
		rows.Drop(rows.Stale(patience, nil))
		rows.AddRows(make([]struct{}, len(cuts)), cuts)
		if !model.Dual(ctx) {
			break
		}
		rows.Age()
		for s, kW := range model.Values() {
			least[s] = min(max(0, kW), columns[s].Upper)
		}
	}
	return f.afresh(ctx, enough, best)
}

func sum(values []float64) (total float64) {
	for _, value := range values {
		total += value
	}
	return total
}

func (f *Flow) limitPeaks(kW []float64) {
	for s := range kW {
		f.setSupply(s, f.chargers[s], f.built[s], kW[s])
	}
}

// peakCuts returns rows on the peaks that a point violates: the contested slots must give what the others cannot.
func (f *Flow) peakCuts(point []float64) (cuts []lp.Row) {
	for _, shortage := range f.Shortages(true) {
		row := lp.Row{Upper: lp.Infinity}
		isCounted, hours := map[int32]bool{}, map[int32]float64{}
		f.byDay(shortage.dwells, func(day int32, first, end int) {
			need := f.leastKWh(shortage.dwells[first:end]) - forgivenKWh
			for _, j := range shortage.dwells[first:end] {
				d := &f.dwells[j]
				if f.power(d) == 0 {
					continue
				}
				need -= f.uncontestedKWh(j)
				for _, arc := range f.arcs[d.firstArc:d.endArc] {
					if f.isContested(arc.slot) && !isCounted[arc.slot] {
						isCounted[arc.slot] = true
						hours[d.site] += f.slots[arc.slot].hours
					}
				}
			}
			row.Lower += f.vehicles(day) * need
		})
		for _, s := range slices.Sorted(maps.Keys(hours)) {
			row.Add(s, hours[s])
		}
		if len(hours) > 0 && row.Lower-row.Dot(point) > tolerance.Limit {
			cuts = append(cuts, row)
		}
	}
	return cuts
}

// afresh finds a schedule within some peaks from nothing, since one that was changed many times is in small pieces.
// If it cannot, it returns the one that is known.
func (f *Flow) afresh(ctx context.Context, peaks []float64, known Schedule) Schedule {
	f.limitPeaks(peaks)
	f.restart()
	if f.Augment(context.WithoutCancel(ctx)) {
		return f.Schedule()
	}
	return known
}
