package timetable

import (
	"cmp"
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// draft is a whole point on its way to a plan. The judge's flow is kept at it.
type draft struct {
	*judge
	x []float64
	// guide is the point that it was rounded from.
	guide []float64
}

// build makes a plan near a point, if it can, and offers it.
func (j *judge) build(ctx context.Context, guide []float64) {
	guide = j.packed(guide)
	d := &draft{judge: j, x: j.rounded(guide), guide: guide}
	j.moveTo(j.flow, d.x)
	if j.Goal.Maximises() {
		d.dropLacking(ctx)
	} else if !d.enlarge(ctx) {
		return
	}
	if j.Goal.Maximises() || d.loss(d.x) > d.losable {
		d.serveMore(ctx)
	}
	if !d.reachTarget(ctx) {
		return
	}
	d.accept(d.x)
	if j.Goal.CostWeight > 0 {
		d.shrink(ctx)
		d.accept(d.x)
	}
}

// packed moves each site's chargers into its first steps. An LP is as glad of a quarter of four steps as of one.
func (p *program) packed(x []float64) []float64 {
	packed := slices.Clone(x)
	for s := range p.Sites {
		chargers, built := p.supplyAt(x, s)
		chargers -= float64(p.chargersOf(s, p.least[s]))
		for j := p.firstStep[s]; j < p.firstStep[s+1]; j++ {
			added := float64(p.steps[j].chargers - p.steps[j].fewer)
			packed[j] = min(built, chargers/added)
			if !tolerance.Fractional(packed[j]) {
				packed[j] = math.Round(packed[j])
			}
			chargers = max(0, chargers-packed[j]*added)
		}
	}
	return packed
}

// rounded takes the steps that are highest in a point: those from a half or, where cost is no aim, all that the budget pays for.
// It serves the days that the point serves whole.
func (p *program) rounded(guide []float64) []float64 {
	x := make([]float64, len(guide))
	order := positions(len(p.steps), func(j int) float64 { return -guide[j] })
	spent := 0.0
	for _, j := range order {
		isWanted := guide[j] >= 0.5 || (guide[j] > 0 && p.Goal.CostWeight == 0)
		isNext := j == p.firstStep[p.steps[j].site] || x[j-1] == 1
		if isWanted && isNext && spent+p.steps[j].cost <= p.spendable {
			x[j] = 1
			spent += p.steps[j].cost
		}
	}
	for j := len(p.steps); j < len(x); j++ {
		x[j] = math.Ceil(guide[j] - tolerance.Integral)
	}
	return x
}

// positions sorts those of a list by a key, and keeps equal ones in order.
func positions(count int, key func(int) float64) []int {
	order := make([]int, count)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	return order
}

func (d *draft) setStep(j int, value float64) {
	d.x[j] = value
	chargers, _ := d.supplyAt(d.x, d.steps[j].site)
	d.flow.SetChargers(d.steps[j].site, int(chargers))
}

func (d *draft) setServed(day int, share float64) {
	d.x[d.lossColumn(day)] = 1 - share
	d.flow.SetServed(day, share)
}

// dropLacking gives up days until the others have a schedule.
func (d *draft) dropLacking(ctx context.Context) {
	d.flow.Augment(ctx)
	for day := range d.Worths {
		if d.flow.LackingKWh(day) > 0 {
			d.setServed(day, 0)
		}
	}
}

// enlarge takes steps until the days have a schedule, for each shortage the one that mends most for its cost. It reports whether it got there.
func (d *draft) enlarge(ctx context.Context) bool {
	for !d.flow.Augment(ctx) {
		if ctx.Err() != nil {
			return false
		}
		knapsacks := d.knapsacksOf(d.flow.Shortages(false))
		isEnlarged := false
		for _, knapsack := range knapsacks {
			if j, found := d.bestStep(knapsack); found {
				d.setStep(j, 1)
				isEnlarged = true
			}
		}
		if !isEnlarged && !d.enlargeCrowded() {
			return false
		}
	}
	return true
}

func (d *draft) bestStep(knapsack model.Cut) (best int, found bool) {
	lacking, bestGain := knapsack.Violation(d.x), 0.0
	for k, column := range knapsack.Index {
		j := int(column)
		if j >= len(d.steps) || j != d.nextStep(d.steps[j].site) {
			continue
		}
		// What the LP has half built costs only the other half.
		cost := d.steps[j].cost*(1-d.guide[j]) + tolerance.Gap
		if gain := min(knapsack.Value[k], lacking) / cost; gain > bestGain {
			best, bestGain = j, gain
		}
	}
	return best, bestGain > 0
}

// nextStep returns a site's first that is not taken, or else the next site's first.
func (d *draft) nextStep(site int) int {
	j := d.firstStep[site]
	for j < d.firstStep[site+1] && d.x[j] == 1 {
		j++
	}
	return j
}

// enlargeCrowded is for a flow with gains, whose shortage may show no step.
func (d *draft) enlargeCrowded() bool {
	for _, s := range d.flow.CrowdedSites() {
		if j := d.nextStep(s); j < d.firstStep[s+1] {
			d.setStep(j, 1)
			return true
		}
	}
	return false
}

// lostDays lists them, first those that the guide serves most, and then those that are worth most for their energy.
func (d *draft) lostDays() []int {
	days := positions(len(d.Worths), func(day int) float64 {
		own := &d.Network.Days[day]
		return own.NeededKWh() * float64(own.Vehicles) / d.Worths[day]
	})
	slices.SortStableFunc(days, func(a, b int) int { return cmp.Compare(d.servedAt(d.guide, b), d.servedAt(d.guide, a)) })
	return slices.DeleteFunc(days, func(day int) bool { return d.servedAt(d.x, day) == 1 })
}

func (d *draft) isOpen(site int) bool {
	_, built := d.supplyAt(d.x, site)
	return built == 1
}

// serveMore adds the days for which the chargers have room. It gives up on a site after some that found none there.
func (d *draft) serveMore(ctx context.Context) {
	const patience = 4
	refusals := make([]int, len(d.Sites))
	hasRoom := func(site int) bool { return d.isOpen(site) && refusals[site] < patience }
	for _, day := range d.lostDays() {
		isEnough := !d.Goal.Maximises() && d.loss(d.x) <= d.losable
		if isEnough || ctx.Err() != nil {
			return
		}
		if !d.Network.Days[day].Lasts(hasRoom) {
			continue
		}
		fits := d.flow.Try(func() bool {
			d.flow.SetServed(day, 1)
			return d.flow.Augment(ctx)
		})
		if fits {
			d.setServed(day, 1)
			continue
		}
		for _, s := range d.flow.CrowdedSites() {
			if slices.Contains(d.sitesOf[day], s) {
				refusals[s]++
			}
		}
	}
}

// reachTarget serves further days, whatever they need built.
func (d *draft) reachTarget(ctx context.Context) bool {
	if d.loss(d.x) <= d.losable {
		return true
	}
	for _, day := range d.lostDays() {
		if d.loss(d.x) > d.losable {
			d.setServed(day, 1)
		}
	}
	return d.enlarge(ctx)
}

// shrink gives up the steps that the schedule can do without, first those that the guide has least of.
func (d *draft) shrink(ctx context.Context) {
	order := positions(len(d.steps), func(j int) float64 { return d.guide[j] - tolerance.Integral*float64(d.steps[j].chargers) })
	knapsacks := d.knapsacks.Since(0)
	slacks, entries := make([]float64, len(knapsacks)), make([][][2]int, len(d.steps))
	for i, knapsack := range knapsacks {
		slacks[i] = -knapsack.Violation(d.x)
		for k, j := range knapsack.Index {
			if int(j) < len(d.steps) && d.x[j] == 1 {
				entries[j] = append(entries[j], [2]int{i, k})
			}
		}
	}
	for _, j := range order {
		breaks := func(entry [2]int) bool { return slacks[entry[0]] < knapsacks[entry[0]].Value[entry[1]] }
		isLast := j+1 == d.nextStep(d.steps[j].site)
		if !isLast || d.x[j] == 0 || slices.ContainsFunc(entries[j], breaks) || ctx.Err() != nil {
			continue
		}
		if !d.tryWithout(ctx, j) {
			continue
		}
		for _, entry := range entries[j] {
			slacks[entry[0]] -= knapsacks[entry[0]].Value[entry[1]]
		}
	}
}

func (d *draft) tryWithout(ctx context.Context, j int) bool {
	site := d.steps[j].site
	d.x[j] = 0
	isStranded := func(day int32) bool { return d.servedAt(d.x, int(day)) == 1 && !d.Network.Days[day].Lasts(d.isOpen) }
	fits := !slices.ContainsFunc(d.Network.DaysAt(site), isStranded) && d.flow.Try(func() bool {
		d.flow.SetChargers(site, d.steps[j].fewer)
		return d.flow.Augment(ctx)
	})
	if !fits {
		d.x[j] = 1
	}
	return fits
}
