package charging

import (
	"slices"
)

// Shortage is some dwells that cannot all get what they need, or only just. It is valid until its flow changes.
type Shortage struct {
	// dwells rise. prices, if set, has what a kWh counts in each, and says that all their slots are contested.
	// Otherwise only those are that the last search reached.
	dwells []int32
	prices []float64
	// IsClosed says that no vehicle outside it uses its contested slots. Such a shortage is a minimum cut.
	IsClosed bool
}

// Shortages follows an Augment that failed. It lists the parts of the minimum cut that share no vehicle and no slot.
//
// One vehicle that calls at two sites joins their parts, so a city is often a single one, and one inequality says little about it.
// If asked, the list therefore goes on with each crowded site's own vehicles.
func (f *Flow) Shortages(bySite bool) (shortages []Shortage) {
	reached := slices.Sorted(slices.Values(f.search.reached))
	dwellsOf := make([][]int32, len(f.Days))
	for _, j := range reached {
		day := f.dwells[j].day
		dwellsOf[day] = append(dwellsOf[day], j)
	}
	groups := newGroups(len(f.Days))
	daysAt := make([][]int32, len(f.sites))
	firstDayIn := map[int32]int32{}
	for _, j := range reached {
		d := &f.dwells[j]
		for a := d.firstArc; a < d.endArc; a++ {
			i := f.arcs[a].slot
			if !f.isContested(i) {
				continue
			}
			if first, isSeen := firstDayIn[i]; isSeen {
				groups.join(first, d.day)
			} else {
				firstDayIn[i] = d.day
			}
			if days := daysAt[d.site]; len(days) == 0 || days[len(days)-1] != d.day {
				daysAt[d.site] = append(days, d.day)
			}
		}
	}
	parts := make([][]int32, len(f.Days))
	for _, j := range reached {
		leader := groups.leader(f.dwells[j].day)
		parts[leader] = append(parts[leader], j)
	}
	for _, dwells := range parts {
		if dwells != nil {
			shortages = append(shortages, Shortage{dwells: dwells, IsClosed: true})
		}
	}
	for s := 0; s < len(daysAt) && bySite; s++ {
		var dwells []int32
		for _, day := range daysAt[s] {
			dwells = append(dwells, dwellsOf[day]...)
		}
		if dwells != nil && !slices.Equal(dwells, parts[groups.leader(daysAt[s][0])]) {
			shortages = append(shortages, Shortage{dwells: dwells})
		}
	}
	return shortages
}

// isContested reports that the last search reached a slot. After one that failed, such a slot is full.
func (f *Flow) isContested(i int32) bool { return f.search.slots[i].phase == f.search.phase }

// CrowdedSites follows an Augment that failed. It lists the sites that have a contested slot.
func (f *Flow) CrowdedSites() (sites []int) {
	for i := range int32(len(f.slots)) {
		if f.isContested(i) {
			sites = append(sites, int(f.slots[i].site))
		}
	}
	return slices.Compact(sites)
}

// byDay yields the positions in a shortage of each day's dwells, from first up to end.
func (f *Flow) byDay(dwells []int32, visit func(day int32, first, end int)) {
	for first := 0; first < len(dwells); {
		day, end := f.dwells[dwells[first]].day, first
		for end < len(dwells) && f.dwells[dwells[end]].day == day {
			end++
		}
		visit(day, first, end)
		first = end
	}
}

// leastKWh is what one vehicle must take on within some of its dwells, which rise.
func (n *Network) leastKWh(dwells []int32) (kWh float64) {
	run := 0.0
	for k, j := range dwells {
		beginsRun := k == 0 || dwells[k-1] != j-1
		if beginsRun {
			kWh += max(0, run)
			run = 0
		}
		if beginsRun && j > n.firstDwell[n.dwells[j].day] {
			run = -n.dwells[j-1].mostAheadKWh
		}
		run += n.dwells[j].dueKWh
	}
	return kWh + max(0, run)
}

// groups is a union-find structure.
type groups []int32

func newGroups(count int) groups {
	g := make(groups, count)
	for i := range g {
		g[i] = int32(i)
	}
	return g
}

func (g groups) leader(i int32) int32 {
	for g[i] != i {
		g[i] = g[g[i]]
		i = g[i]
	}
	return i
}

func (g groups) join(a, b int32) { g[g.leader(a)] = g.leader(b) }
