package charging

import (
	"cmp"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// Inequality holds for every schedule: the gains of the chargers that are built are at least the needs of the days that are served.
type Inequality struct {
	Supplies []Supply
	Needs    []Need
}

// Supply has the gain of a site's first charger, of its second, and so on. Further ones gain nothing.
type Supply struct {
	Site  int
	Gains []float64
}

// Need is a day's.
type Need struct {
	Day    int
	Amount float64
}

// tally is the room in which an inequality is added up.
type tally struct {
	// bids is by slot, and gains by site. slots and sites list those in use.
	bids         [][]bid
	gains        [][]float64
	slots, sites []int32
	// offered is by site: what the day in hand can get there outside the contested slots. offering lists those in use.
	offered  []float64
	offering []int32
}

// bid is what an hour of a charger counts if it goes to one of so many vehicles.
type bid struct {
	value    float64
	vehicles int
}

func newTally(n *Network) tally {
	return tally{bids: make([][]bid, len(n.slots)), gains: make([][]float64, len(n.sites)), offered: make([]float64, len(n.sites))}
}

// Inequalities returns that of a shortage. Where vehicles differ in their kW, a second one counts hours in place of energy.
func (f *Flow) Inequalities(shortage Shortage) []Inequality {
	list := []Inequality{f.inequality(shortage, func(k int) float64 {
		if shortage.prices == nil {
			return 1
		}
		return shortage.prices[k]
	})}
	if f.isMixed && shortage.prices == nil {
		list = append(list, f.inequality(shortage, func(k int) float64 { return max(1, f.dwells[shortage.dwells[k]].weight) }))
	}
	return list
}

// inequality prices each kWh by the dwell in which it is taken on. A vehicle then pays at least its need, and the chargers take
// in no more than their gains. That is so for any prices that are not negative, so nothing here rests on the flow being right.
func (f *Flow) inequality(shortage Shortage, priceAt func(position int) float64) (result Inequality) {
	contestsAll := shortage.prices != nil
	f.byDay(shortage.dwells, func(day int32, first, end int) {
		prices := make([]float64, end-first)
		for k := range prices {
			prices[k] = priceAt(first + k)
		}
		if need := f.tallyDay(day, shortage.dwells[first:end], prices, contestsAll); need > 0 {
			result.Needs = append(result.Needs, Need{int(day), need})
		}
	})
	if !contestsAll {
		result.Needs = append(result.Needs, f.tallyUnserved()...)
	}
	f.awardSlots()
	t := &f.tally
	slices.Sort(t.sites)
	for _, s := range t.sites {
		result.Supplies = append(result.Supplies, Supply{int(s), t.gains[s]})
		t.gains[s] = nil
	}
	t.sites = t.sites[:0]
	return result
}

// tallyDay returns a day's need, and notes where it can meet that.
//
// What a site offers outside the contested slots counts if the site is built at all. It can also be taken off the need,
// as if it were built. Either is valid, and the second is tighter where the day is served less than the site is built.
func (f *Flow) tallyDay(day int32, dwells []int32, prices []float64, contestsAll bool) float64 {
	t := &f.tally
	need := f.leastPayment(dwells, prices)
	t.offering = t.offering[:0]
	for k, j := range dwells {
		d := &f.dwells[j]
		offer := prices[k] * f.uncontestedKWh(j)
		if contestsAll || offer == 0 {
			continue
		}
		if f.served[day] < f.built[d.site]-tolerance.Integral || f.served[day] == 0 {
			need -= offer
			continue
		}
		t.offering = append(t.offering, d.site)
		t.offered[d.site] += offer
	}
	for _, s := range t.offering {
		if need > 0 && t.offered[s] > 0 {
			f.gain(s, 0, f.vehicles(day)*min(t.offered[s], need))
		}
		t.offered[s] = 0
	}
	for k := 0; k < len(dwells) && need > 0; k++ {
		f.placeBids(dwells[k], prices[k], contestsAll)
	}
	return f.vehicles(day) * need
}

// tallyUnserved adds the days that are not served, but would need the slots that have bids. Without them an LP would
// only swap one day for the next.
func (f *Flow) tallyUnserved() (needs []Need) {
	t := &f.tally
	var sites, days []int32
	for _, i := range t.slots {
		sites = append(sites, f.slots[i].site)
	}
	slices.Sort(sites)
	for _, s := range slices.Compact(sites) {
		for _, day := range f.sites[s].days {
			if f.served[day] == 0 {
				days = append(days, day)
			}
		}
	}
	slices.Sort(days)
	for _, day := range slices.Compact(days) {
		short := f.shortDwells(day, f.kWhWithoutBids)
		need := f.leastKWh(short) - forgivenKWh
		for _, j := range short {
			need -= f.kWhWithoutBids(j)
		}
		if need <= 0 {
			continue
		}
		needs = append(needs, Need{int(day), f.vehicles(day) * need})
		for _, j := range short {
			f.joinBids(j)
		}
	}
	return needs
}

// leastPayment is what one vehicle pays at the least in some dwells, less what rounding may cost it. It adds up the levels of the prices.
func (f *Flow) leastPayment(dwells []int32, prices []float64) (payment float64) {
	below := 0.0
	for _, level := range slices.Compact(slices.Sorted(slices.Values(prices))) {
		var dearer []int32
		for k, j := range dwells {
			if prices[k] >= level {
				dearer = append(dearer, j)
			}
		}
		payment += (level - below) * (f.leastKWh(dearer) - forgivenKWh)
		below = level
	}
	return payment
}

// kWhOutside is what one vehicle can get in a dwell, outside some slots.
func (f *Flow) kWhOutside(j int32, isExcluded func(slot int32) bool) (kWh float64) {
	d := &f.dwells[j]
	f.Work += int64(d.endArc - d.firstArc)
	for _, arc := range f.arcs[d.firstArc:d.endArc] {
		if !isExcluded(arc.slot) {
			kWh += d.kW * f.slots[arc.slot].hours
		}
	}
	return kWh
}

func (f *Flow) hasBids(i int32) bool { return len(f.tally.bids[i]) > 0 }

func (f *Flow) uncontestedKWh(j int32) float64 { return f.kWhOutside(j, f.isContested) }

func (f *Flow) kWhWithoutBids(j int32) float64 { return f.kWhOutside(j, f.hasBids) }

func (f *Flow) placeBids(j int32, price float64, contestsAll bool) {
	t, d := &f.tally, &f.dwells[j]
	for _, arc := range f.arcs[d.firstArc:d.endArc] {
		if !contestsAll && !f.isContested(arc.slot) {
			continue
		}
		if !f.hasBids(arc.slot) {
			t.slots = append(t.slots, arc.slot)
		}
		t.bid(arc.slot, bid{price * d.kW, f.Days[d.day].Vehicles})
	}
}

// joinBids bids a price of 1 in those of a dwell's slots that have bids.
func (f *Flow) joinBids(j int32) {
	d := &f.dwells[j]
	for _, arc := range f.arcs[d.firstArc:d.endArc] {
		if f.hasBids(arc.slot) {
			f.tally.bid(arc.slot, bid{d.kW, f.Days[d.day].Vehicles})
		}
	}
}

func (t *tally) bid(i int32, b bid) {
	for k := range t.bids[i] {
		if other := &t.bids[i][k]; other.value == b.value {
			other.vehicles += b.vehicles
			return
		}
	}
	t.bids[i] = append(t.bids[i], b)
}

// awardSlots gives each slot's first charger to the highest bid, its second to the next, and so on.
func (f *Flow) awardSlots() {
	t := &f.tally
	for _, i := range t.slots {
		slices.SortFunc(t.bids[i], func(a, b bid) int { return cmp.Compare(b.value, a.value) })
		charger := 0
		for _, b := range t.bids[i] {
			for range b.vehicles {
				f.gain(f.slots[i].site, charger, b.value*f.slots[i].hours)
				charger++
			}
		}
		f.Work += int64(charger)
		t.bids[i] = t.bids[i][:0]
	}
	t.slots = t.slots[:0]
}

// gain adds to that of one of a site's chargers. They are counted from 0, and come in order.
func (f *Flow) gain(site int32, charger int, amount float64) {
	t := &f.tally
	if t.gains[site] == nil {
		t.sites = append(t.sites, site)
	}
	if charger == len(t.gains[site]) {
		t.gains[site] = append(t.gains[site], 0)
	}
	t.gains[site][charger] += amount
}
