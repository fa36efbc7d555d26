package solve

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
)

// mpsTimetable is what the model of a timetable has beside its stations. It shares nothing with the search, and so can check that.
type mpsTimetable struct {
	// trips lists those that can be served, and stays has their calls.
	trips []int
	stays [][]mpsStay
	// edges is by station: the minutes of the period at which some vehicle comes or goes, from 0 to its end.
	edges [][]float64
}

// mpsStay is a call. It has no slots unless a station can charge it.
type mpsStay struct {
	station int
	kW      float64
	slots   []int
}

// layOutTimetable refuses a model with more energy columns than a limit. In the list that it returns, no trip needs a route.
func (p *Problem) layOutTimetable(limit int) (*mpsTimetable, *subgraph.List, error) {
	t := &mpsTimetable{stays: make([][]mpsStay, len(p.Days)), edges: make([][]float64, len(p.Stations))}
	list := &subgraph.List{Trips: make([]routes.Trip, len(p.Days)), Direct: make([]bool, len(p.Days))}
	stationAt, period := p.stationsByNode(), p.period()
	withinPeriod := func(minutes float64) float64 {
		return math.Round((minutes-period*math.Floor(minutes/period))*1e9) / 1e9
	}
	for q, strain := range p.strains() {
		if !strain.isBearable() {
			continue
		}
		list.Direct[q] = true
		t.trips = append(t.trips, q)
		for _, call := range p.Days[q].Calls {
			station, kW := p.supplierOf(&p.Days[q], &call, stationAt)
			t.stays[q] = append(t.stays[q], mpsStay{station: station, kW: kW})
			if station >= 0 && call.From < call.Until {
				t.edges[station] = append(t.edges[station], 0, withinPeriod(call.From), withinPeriod(call.Until), period)
			}
		}
	}
	for v := range t.edges {
		t.edges[v] = slices.Compact(slices.Sorted(slices.Values(t.edges[v])))
	}
	columns := 0
	for _, q := range t.trips {
		for c, call := range p.Days[q].Calls {
			stay := &t.stays[q][c]
			if stay.station < 0 || call.From == call.Until {
				continue
			}
			edges := t.edges[stay.station]
			i, _ := slices.BinarySearch(edges, withinPeriod(call.From))
			for left := call.Until - call.From; left > 1e-8; i++ {
				i %= len(edges) - 1
				stay.slots = append(stay.slots, i)
				left -= edges[i+1] - edges[i]
			}
			columns += len(stay.slots)
		}
	}
	if columns > limit {
		return nil, nil, fmt.Errorf("the model would have %d columns of energy, above the limit of %d; export fewer tours", columns, maxMPSArcs)
	}
	return t, list, nil
}

func (t *mpsTimetable) hours(station, slot int) float64 {
	return (t.edges[station][slot+1] - t.edges[station][slot]) / 60
}

// eachStay visits none unless the problem has a timetable.
func (m mpsWriter) eachStay(visit func(q, c int, stay *mpsStay)) {
	for i := 0; m.timetable != nil && i < len(m.timetable.trips) && m.ended() == nil; i++ {
		q := m.timetable.trips[i]
		for c := range m.timetable.stays[q] {
			visit(q, c, &m.timetable.stays[q][c])
		}
	}
}

func (m mpsWriter) eachSlot(v int, visit func(slot int)) {
	for slot := 0; m.timetable != nil && slot+1 < len(m.timetable.edges[v]); slot++ {
		visit(slot)
	}
}

func (m mpsWriter) timetableRows() {
	for v := range m.p.Stations {
		m.eachSlot(v, func(slot int) { m.line(" L " + m.name("slot", v, slot)) })
	}
	m.eachStay(func(q, c int, stay *mpsStay) {
		m.line(" E " + m.name("charge", q, c))
		if stay.slots != nil {
			m.line(" L " + m.name("link", q, c))
		}
	})
}

// staysAt lists, by station, the rows that let a vehicle charge there only if it is built, each with the most that it can take on.
func (m mpsWriter) staysAt() [][]mpsEntry {
	links := make([][]mpsEntry, len(m.p.Stations))
	m.eachStay(func(q, c int, stay *mpsStay) {
		if day := &m.p.Days[q]; stay.slots != nil {
			most := min(day.UsableKWh, stay.kW*(day.Calls[c].Until-day.Calls[c].From)/60)
			links[stay.station] = append(links[stay.station], mpsEntry{m.name("link", q, c), -most})
		}
	})
	return links
}

type mpsEntry struct {
	row   string
	value float64
}

// lossColumns has one for each trip that may go unserved. Such a trip uses no energy.
func (m mpsWriter) lossColumns() {
	m.eachStay(func(q, c int, _ *mpsStay) {
		if !m.p.partial() {
			return
		}
		if c == 0 {
			m.lose(q)
		}
		m.entry(m.name("r", q), m.name("charge", q, c), m.p.Days[q].Calls[c].KWh)
	})
}

// timetableColumns has each station's chargers, the energy of each call in each slot, and how far a vehicle leaves each call below its start.
func (m mpsWriter) timetableColumns() {
	for v := 0; m.timetable != nil && v < len(m.p.Stations); v++ {
		if m.capped(v) {
			m.entry(m.name("n", v), m.name("cap", v), 1)
		}
		m.eachSlot(v, func(slot int) { m.entry(m.name("n", v), m.name("slot", v, slot), -m.timetable.hours(v, slot)) })
	}
	m.eachStay(func(q, c int, stay *mpsStay) {
		balance := m.name("charge", q, c)
		for k, slot := range stay.slots {
			name := m.name("e", q, c, k)
			m.entry(name, balance, 1)
			m.entry(name, m.name("link", q, c), 1)
			m.entry(name, m.name("slot", stay.station, slot), m.p.Trips[q].Demand/stay.kW)
		}
		if stay.station == OwnCharger {
			m.entry(m.name("e", q, c), balance, 1)
		}
		m.entry(m.name("d", q, c), balance, 1)
		if c+1 < len(m.p.Days[q].Calls) {
			m.entry(m.name("d", q, c), m.name("charge", q, c+1), -1)
		}
	})
}

func (m mpsWriter) timetableRightSides() {
	m.eachStay(func(q, c int, _ *mpsStay) { m.entry("rhs", m.name("charge", q, c), m.p.Days[q].Calls[c].KWh) })
}

func (m mpsWriter) timetableBounds() {
	upTo := func(name string, most float64) {
		m.line(" UP b " + name + " " + strconv.FormatFloat(most, 'g', -1, 64))
	}
	m.eachStay(func(q, c int, stay *mpsStay) {
		day := &m.p.Days[q]
		if c == 0 && m.p.partial() {
			upTo(m.name("r", q), 1)
		}
		for k, slot := range stay.slots {
			upTo(m.name("e", q, c, k), stay.kW*m.timetable.hours(stay.station, slot))
		}
		if stay.station == OwnCharger {
			upTo(m.name("e", q, c), stay.kW*(day.Calls[c].Until-day.Calls[c].From)/60)
		}
		switch {
		case c+1 < len(day.Calls):
			upTo(m.name("d", q, c), max(0, day.UsableKWh-day.Calls[c+1].KWh))
		case day.Refills:
			upTo(m.name("d", q, c), 0)
		}
	})
}
