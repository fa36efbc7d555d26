package charging

// What a vehicle can do with the chargers to itself.

// NeededKWh is what one of the vehicles must take on in all.
func (d *Day) NeededKWh() float64 {
	if d.Refills {
		return d.TotalKWh
	}
	return max(0, d.TotalKWh-d.UsableKWh)
}

// NeedsCharger reports that more than rounding is needed.
func (d *Day) NeedsCharger() bool { return d.NeededKWh() > forgivenKWh }

// Lasts reports that the charge does, with a charger to itself at each site that is open.
func (d *Day) Lasts(isOpen func(site int) bool) bool {
	taken := 0.0
	for i := range d.Dwells {
		dwell := &d.Dwells[i]
		if dwell.UsedKWh-taken > d.UsableKWh+forgivenKWh {
			return false
		}
		if dwell.Site != NoSite && isOpen(dwell.Site) {
			taken = min(dwell.UsedKWh, taken+dwell.mostKWh())
		}
	}
	return d.NeededKWh()-taken <= forgivenKWh
}

// shortDwells lists those of a day in which it could use more than it gets for free, to make up for what it lacks later.
func (n *Network) shortDwells(day int32, freeKWh func(j int32) float64) (short []int32) {
	ahead := 0.0
	sinceFull := n.firstDwell[day]
	for j := sinceFull; j < n.firstDwell[day+1]; j++ {
		d := &n.dwells[j]
		ahead += freeKWh(j) - d.dueKWh
		if ahead < -forgivenKWh {
			for ; sinceFull <= j; sinceFull++ {
				short = append(short, sinceFull)
			}
			ahead = 0
		}
		if ahead >= d.mostAheadKWh {
			ahead = d.mostAheadKWh
			sinceFull = j + 1
		}
	}
	return short
}
