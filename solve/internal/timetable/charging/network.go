// Package charging decides when the vehicles of a timetable charge, once the chargers are given.
//
// The arrivals and departures at a site cut its time into slots. Energy flows from a slot to the dwells that span it, and
// in the battery from one dwell to the next. A slot gives what its chargers can, and so a schedule is a maximum flow.
package charging

import (
	"math"
	"slices"
)

// NoSite is that of a dwell at which nothing can be built.
const NoSite = -1

// Day is what some identical vehicles do. Its energies are those of one.
type Day struct {
	Vehicles int
	// UsableKWh lies between the start, which is also the fullest that it gets, and the reserve.
	UsableKWh, TotalKWh float64
	// Refills says that the last dwell brings it back to its start.
	Refills bool
	Dwells  []Dwell
}

// Dwell is a time in which a vehicle can charge, in minutes.
type Dwell struct {
	Site        int
	From, Until float64
	KW          float64
	// UsedKWh is what the day has used before it.
	UsedKWh float64
}

const (
	// forgivenKWh is what rounding may cost a vehicle.
	forgivenKWh = 1e-7
	// trickleKWh is too little to move.
	trickleKWh = 1e-10
)

// Times are whole nanoseconds, so that they wrap round the period exactly.
const ticksPerMinute = 60e9

func ticksOf(minutes float64) int64 { return int64(math.Round(minutes * ticksPerMinute)) }

// dwell is a node of the network. Its energies are those of one vehicle.
type dwell struct {
	day, site int32
	// Its arcs run from firstArc up to endArc, in order of time.
	firstArc, endArc int32
	kW               float64
	// weight is the part of a slot that a kWh takes up. It is above 1 where a slower vehicle holds a charger.
	weight float64
	// dueKWh must be taken on by the end of this dwell, beyond what was due before. No more than mostAheadKWh can be taken on ahead of need.
	dueKWh, mostAheadKWh float64
	// mostKWh is what it gets with a charger to itself.
	mostKWh float64
	until   float64
}

// slot is a time at a site in which no vehicle comes or goes.
type slot struct {
	site         int32
	start, hours float64
	arcs         []int32
}

// arc joins a dwell to a slot. lap counts the periods before it.
type arc struct{ dwell, slot, lap int32 }

type site struct {
	firstSlot, endSlot int32
	// kW is the most that any vehicle takes there, and crowd the most vehicles that are there at once.
	kW    float64
	crowd int
	days  []int32
}

// Network is read-only.
type Network struct {
	Days          []Day
	periodMinutes float64
	dwells        []dwell
	// firstDwell is by day, with the last one's end.
	firstDwell []int32
	slots      []slot
	arcs       []arc
	sites      []site
	// isMixed says that some site's vehicles take different kW. The flow then has gains, and can get stuck short of its maximum.
	isMixed bool
}

// NewNetwork is for days that repeat after a period. Each must be possible with a charger to itself at every dwell.
func NewNetwork(days []Day, sites int, periodMinutes float64) *Network {
	n := &Network{Days: days, periodMinutes: periodMinutes, sites: make([]site, sites)}
	period := ticksOf(periodMinutes)
	edges := make([][]int64, sites)
	for d := range days {
		n.firstDwell = append(n.firstDwell, int32(len(n.dwells)))
		n.dwells = append(n.dwells, dwellsOf(&days[d], d)...)
		for _, given := range days[d].Dwells {
			if given.Site == NoSite {
				continue
			}
			s := &n.sites[given.Site]
			s.kW = max(s.kW, given.KW)
			if len(s.days) == 0 || s.days[len(s.days)-1] != int32(d) {
				s.days = append(s.days, int32(d))
			}
			_, from := wrapped(ticksOf(given.From), period)
			_, until := wrapped(ticksOf(given.Until), period)
			edges[given.Site] = append(edges[given.Site], from, until)
		}
	}
	n.firstDwell = append(n.firstDwell, int32(len(n.dwells)))
	for s := range edges {
		edges[s] = append(edges[s], 0, period)
		slices.Sort(edges[s])
		edges[s] = slices.Compact(edges[s])
		n.addSlots(s, edges[s])
	}
	for d := range days {
		for k, given := range days[d].Dwells {
			n.addArcs(n.firstDwell[d]+int32(k), given, edges)
		}
	}
	n.countCrowds()
	return n
}

// wrapped splits a time into whole periods and the rest.
func wrapped(time, period int64) (lap, rest int64) {
	rest = (time%period + period) % period
	return (time - rest) / period, rest
}

func dwellsOf(day *Day, number int) []dwell {
	needed := day.NeededKWh()
	dwells := make([]dwell, len(day.Dwells))
	dueBefore := 0.0
	for k, given := range day.Dwells {
		due := needed
		if k+1 < len(day.Dwells) {
			due = max(0, day.Dwells[k+1].UsedKWh-day.UsableKWh)
		}
		room := min(given.UsedKWh, needed)
		dwells[k] = dwell{
			day:          int32(number),
			site:         int32(given.Site),
			kW:           given.KW,
			dueKWh:       due - dueBefore,
			mostAheadKWh: max(0, room-due),
			mostKWh:      given.mostKWh(),
			until:        given.Until,
		}
		dueBefore = due
	}
	return dwells
}

func (d *Dwell) mostKWh() float64 {
	if d.Site == NoSite {
		return 0
	}
	return d.KW * (d.Until - d.From) / 60
}

func (n *Network) addSlots(s int, edges []int64) {
	n.sites[s].firstSlot = int32(len(n.slots))
	for i := 1; i < len(edges); i++ {
		start := float64(edges[i-1]) / ticksPerMinute
		hours := float64(edges[i]-edges[i-1]) / ticksPerMinute / 60
		n.slots = append(n.slots, slot{site: int32(s), start: start, hours: hours})
	}
	n.sites[s].endSlot = int32(len(n.slots))
}

func (n *Network) addArcs(j int32, given Dwell, edgesBySite [][]int64) {
	d := &n.dwells[j]
	d.firstArc = int32(len(n.arcs))
	d.endArc = d.firstArc
	if given.Site == NoSite {
		return
	}
	s, edges := &n.sites[given.Site], edgesBySite[given.Site]
	d.weight = s.kW / given.KW
	n.isMixed = n.isMixed || d.weight != 1
	period, until := ticksOf(n.periodMinutes), ticksOf(given.Until)
	lap, from := wrapped(ticksOf(given.From), period)
	i, _ := slices.BinarySearch(edges, from)
	for lap*period+edges[i] < until {
		at := s.firstSlot + int32(i)
		n.slots[at].arcs = append(n.slots[at].arcs, int32(len(n.arcs)))
		n.arcs = append(n.arcs, arc{j, at, int32(lap)})
		i++
		if edges[i] == period {
			i = 0
			lap++
		}
	}
	d.endArc = int32(len(n.arcs))
}

func (n *Network) countCrowds() {
	for i := range n.slots {
		present := 0
		for _, a := range n.slots[i].arcs {
			present += n.Days[n.dwells[n.arcs[a].dwell].day].Vehicles
		}
		s := &n.sites[n.slots[i].site]
		s.crowd = max(s.crowd, present)
	}
}

// Sites is their number.
func (n *Network) Sites() int { return len(n.sites) }

// Crowd is the most vehicles that are at a site at once, and so the most chargers that are of use there.
func (n *Network) Crowd(site int) int { return n.sites[site].crowd }

// DaysAt lists those that dwell at a site. The caller must not change it.
func (n *Network) DaysAt(site int) []int32 { return n.sites[site].days }

func (n *Network) vehicles(day int32) float64 { return float64(n.Days[day].Vehicles) }
