package charging

import "slices"

// Flow is a schedule that may still lack energy. Each change leaves the rest of it as it is, so that little must be made up.
// Its energies are those of all a day's vehicles.
type Flow struct {
	*Network
	// Work counts the arcs that were looked at: a clock that runs the same every time.
	Work int64

	// By site: how many chargers it has, how far it is built at all, and the kW that it may draw. An LP's point may have fractions.
	chargers, built, limitKW []float64
	// served is by day, from 0 to 1.
	served []float64
	// energy is by arc, and load by slot: the sum of its arcs' energies times their weights.
	energy, load []float64
	// By dwell: what it leaves with ahead of need, and what it lacks.
	ahead, lacking []float64

	// journal has the old values of what a trial changed.
	journal   []change
	isOnTrial bool
	search    search
	tally     tally
}

type change struct {
	value *float64
	old   float64
}

// NewFlow has no chargers, and serves no day.
func NewFlow(n *Network) *Flow {
	return &Flow{
		Network:  n,
		chargers: make([]float64, len(n.sites)),
		built:    make([]float64, len(n.sites)),
		limitKW:  make([]float64, len(n.sites)),
		served:   make([]float64, len(n.Days)),
		energy:   make([]float64, len(n.arcs)),
		load:     make([]float64, len(n.slots)),
		ahead:    make([]float64, len(n.dwells)),
		lacking:  make([]float64, len(n.dwells)),
		search:   newSearch(n),
		tally:    newTally(n),
	}
}

// Try makes some changes, and undoes them unless they report success. Trials do not nest.
func (f *Flow) Try(changes func() bool) (isKept bool) {
	f.isOnTrial = true
	isKept = changes()
	f.isOnTrial = false
	for i := len(f.journal) - 1; i >= 0 && !isKept; i-- {
		*f.journal[i].value = f.journal[i].old
	}
	f.journal = f.journal[:0]
	return isKept
}

func (f *Flow) set(value *float64, to float64) {
	if f.isOnTrial {
		f.journal = append(f.journal, change{value, *value})
	}
	*value = to
}

func (f *Flow) add(value *float64, amount float64) { f.set(value, *value+amount) }

// SetChargers gives a site a whole number of them.
func (f *Flow) SetChargers(site, chargers int) {
	f.SetFractions(site, float64(chargers), float64(min(1, chargers)))
}

// SetFractions gives a site chargers as an LP does. No vehicle gets more of a charger there than the site is built.
func (f *Flow) SetFractions(site int, chargers, built float64) {
	f.setSupply(site, chargers, built, chargers*f.sites[site].kW)
}

func (f *Flow) setSupply(site int, chargers, built, limitKW float64) {
	hasShrunk := built < f.built[site] || limitKW < f.limitKW[site]
	f.set(&f.chargers[site], chargers)
	f.set(&f.built[site], built)
	f.set(&f.limitKW[site], limitKW)
	for i := f.sites[site].firstSlot; i < f.sites[site].endSlot && hasShrunk; i++ {
		f.shed(i)
	}
}

// shed takes from a slot what it can no longer give.
func (f *Flow) shed(i int32) {
	arcs := f.slots[i].arcs
	f.Work += int64(len(arcs))
	for _, a := range arcs {
		if f.energy[a] > 0 {
			f.withdraw(a, f.energy[a]-f.capacity(a))
		}
	}
	for _, a := range slices.Backward(arcs) {
		excess := -f.spare(i)
		if excess <= trickleKWh {
			return
		}
		f.withdraw(a, min(f.energy[a], excess/f.dwells[f.arcs[a].dwell].weight))
	}
}

// withdraw takes energy off an arc, if the amount is positive. Its dwell then lacks that.
func (f *Flow) withdraw(a int32, kWh float64) {
	if kWh <= 0 {
		return
	}
	arc := f.arcs[a]
	f.add(&f.energy[a], -kWh)
	f.add(&f.load[arc.slot], -kWh*f.dwells[arc.dwell].weight)
	f.add(&f.lacking[arc.dwell], kWh)
}

// SetServed says how far a day is served.
func (f *Flow) SetServed(day int, share float64) {
	before := f.served[day]
	if share == before {
		return
	}
	f.set(&f.served[day], share)
	for j := f.firstDwell[day]; j < f.firstDwell[day+1]; j++ {
		if share > before {
			f.add(&f.lacking[j], (share-before)*f.vehicles(int32(day))*f.dwells[j].dueKWh)
		} else {
			f.scale(j, share/before)
		}
	}
}

// scale multiplies all that passes a dwell by a factor below 1.
func (f *Flow) scale(j int32, factor float64) {
	d, lacking := &f.dwells[j], f.lacking[j]
	f.Work += int64(d.endArc - d.firstArc)
	for a := d.firstArc; a < d.endArc; a++ {
		f.withdraw(a, (1-factor)*f.energy[a])
	}
	f.set(&f.lacking[j], factor*lacking)
	f.set(&f.ahead[j], factor*f.ahead[j])
}

// restart takes all energy out of the flow.
func (f *Flow) restart() {
	clear(f.energy)
	clear(f.load)
	clear(f.ahead)
	for j := range f.dwells {
		f.lacking[j] = f.servedVehicles(f.dwells[j].day) * f.dwells[j].dueKWh
	}
}

func (f *Flow) servedVehicles(day int32) float64 { return f.served[day] * f.vehicles(day) }

// power is the most kW that a dwell's vehicles take together.
func (f *Flow) power(d *dwell) float64 {
	if d.site == NoSite {
		return 0
	}
	return d.kW * f.vehicles(d.day) * min(f.built[d.site], f.served[d.day])
}

func (f *Flow) capacity(a int32) float64 {
	return f.power(&f.dwells[f.arcs[a].dwell]) * f.slots[f.arcs[a].slot].hours
}

// spare is the load that a slot can still take.
func (f *Flow) spare(i int32) float64 {
	return f.limitKW[f.slots[i].site]*f.slots[i].hours - f.load[i]
}

// roomAhead is how much more a dwell can take on for later ones.
func (f *Flow) roomAhead(j int32) float64 {
	return f.servedVehicles(f.dwells[j].day)*f.dwells[j].mostAheadKWh - f.ahead[j]
}

func (f *Flow) isLacking(j int32) bool {
	return f.lacking[j] > forgivenKWh && f.lacking[j] > 2*forgivenKWh*f.vehicles(f.dwells[j].day)
}

// LackingKWh is what a day's vehicles lack together.
func (f *Flow) LackingKWh(day int) (kWh float64) {
	for j := f.firstDwell[day]; j < f.firstDwell[day+1]; j++ {
		if f.isLacking(j) {
			kWh += f.lacking[j]
		}
	}
	return kWh
}

// Schedule is the energy on each of a network's arcs.
type Schedule []float64

// Schedule returns a copy of the flow's.
func (f *Flow) Schedule() Schedule { return slices.Clone(f.energy) }

// Adopt replaces the flow's schedule by one for the same chargers and days. Whatever does not fit is left lacking.
func (f *Flow) Adopt(schedule Schedule) {
	f.restart()
	for j := range int32(len(f.dwells)) {
		d := &f.dwells[j]
		got := 0.0
		if j > f.firstDwell[d.day] {
			got = f.ahead[j-1]
		}
		due := f.lacking[j]
		most := due + f.roomAhead(j)
		for a := d.firstArc; a < d.endArc; a++ {
			i := f.arcs[a].slot
			f.energy[a] = max(0, min(schedule[a], f.capacity(a), f.spare(i)/d.weight, most-got))
			f.load[i] += f.energy[a] * d.weight
			got += f.energy[a]
		}
		f.lacking[j] = max(0, due-got)
		f.ahead[j] = max(0, got-due)
	}
}
