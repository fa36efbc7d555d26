package solve

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"

	"crslp/solve/internal/routes"
)

// maxMPSArcs keeps an exported model to about 1 GB.
const maxMPSArcs = 5_000_000

// WriteMPS writes the problem as a compact mixed-integer program in free MPS
// format: a unit of flow for each trip on its own arcs, under its time limit.
// Column xV builds station V, rQ leaves trip Q unserved, and aQ_U_V is an arc, where
// e stands for the trip's ends; all count from 0. Under a budget the model
// minimises the negated demand served. It refuses a model of over 5 million arcs.
func WriteMPS(ctx context.Context, w io.Writer, p *Problem) error {
	sizes, err := SubgraphSizes(ctx, p, 0)
	if err != nil {
		return err
	}
	arcs := 0
	for _, size := range sizes {
		arcs += size.Arcs
	}
	if arcs > maxMPSArcs {
		return fmt.Errorf("the compact model would have %d arc variables, above the limit of %d; lower the deviation, or export fewer trips", arcs, maxMPSArcs)
	}
	s, err := p.buildSubgraphs(ctx, 0)
	if err != nil {
		return err
	}
	m := mpsWriter{bufio.NewWriter(w), p, s}
	m.line("NAME crslp FREE\nROWS\n N obj")
	m.rows()
	m.line("COLUMNS\n M1 'MARKER' 'INTORG'")
	m.stationColumns()
	m.eachTrip(m.tripColumns)
	m.line(" M2 'MARKER' 'INTEND'\nRHS")
	m.rightSides()
	m.line("BOUNDS")
	m.bounds()
	m.line("ENDATA")
	return m.out.Flush()
}

type mpsWriter struct {
	out *bufio.Writer // it keeps the first error for Flush
	p   *Problem
	*subgraphs
}

func (m mpsWriter) line(text string) { _, _ = m.out.WriteString(text + "\n") }

func (m mpsWriter) entry(column, row string, value float64) {
	m.line(" " + column + " " + row + " " + strconv.FormatFloat(value, 'g', -1, 64))
}

func mpsName(prefix string, first int, rest ...int32) string {
	name := prefix + strconv.Itoa(first)
	for _, v := range rest {
		if v == routes.End {
			name += "_e"
		} else {
			name += "_" + strconv.Itoa(int(v))
		}
	}
	return name
}

// eachTrip visits the trips that need a stop. The others cost nothing.
func (m mpsWriter) eachTrip(visit func(q int)) {
	for q := range m.trips {
		if !m.dropped(q) && !m.direct[q] {
			visit(q)
		}
	}
}

func (m mpsWriter) eachArc(q int, visit func(name string, from, to int32)) {
	nodes := append([]int32{routes.End}, m.trips[q].Stations...)
	for _, from := range nodes {
		for _, to := range nodes {
			if m.trips[q].HasArc(from, to) {
				visit(mpsName("a", q, from, to), from, to)
			}
		}
	}
}

func (m mpsWriter) capped(v int32) bool { return !math.IsInf(m.p.Stations[v].Capacity, 1) }

func (m mpsWriter) rows() {
	if m.p.Budget != nil {
		m.line(" L budget")
	}
	for v := range m.p.Stations {
		if m.capped(int32(v)) {
			m.line(" L " + mpsName("cap", v))
		}
	}
	m.eachTrip(func(q int) {
		m.line(" E " + mpsName("go", q) + "\n L " + mpsName("time", q))
		for _, v := range m.trips[q].Stations {
			m.line(" E " + mpsName("flow", q, v) + "\n L " + mpsName("link", q, v))
		}
	})
}

func (m mpsWriter) stationColumns() {
	users := make([][]int, len(m.p.Stations))
	m.eachTrip(func(q int) {
		for _, v := range m.trips[q].Stations {
			users[v] = append(users[v], q)
		}
	})
	for v, station := range m.p.Stations {
		name, row := mpsName("x", v), "obj"
		if m.p.Budget != nil {
			row = "budget"
		}
		if m.entry(name, row, station.Cost); m.capped(int32(v)) {
			m.entry(name, mpsName("cap", v), -station.Capacity)
		}
		for _, q := range users[v] {
			m.entry(name, mpsName("link", q, int32(v)), -1)
		}
	}
	// A fixed column carries the objective's constant, on whose sign in RHS readers disagree.
	servable := 0.0
	for q, trip := range m.p.Trips {
		if m.p.Budget != nil && !m.dropped(q) {
			servable -= trip.Demand
		}
	}
	m.entry("one", "obj", servable)
}

func (m mpsWriter) tripColumns(q int) {
	demand := m.p.Trips[q].Demand
	if m.p.Budget != nil {
		m.entry(mpsName("r", q), "obj", demand)
		m.entry(mpsName("r", q), mpsName("go", q), 1)
	}
	m.eachArc(q, func(name string, from, to int32) {
		m.entry(name, mpsName("time", q), float64(m.trips[q].Arc(from, to))/1e9)
		if from == routes.End {
			m.entry(name, mpsName("go", q), 1)
		} else {
			m.entry(name, mpsName("flow", q, from), -1)
		}
		if to != routes.End {
			m.entry(name, mpsName("flow", q, to), 1)
			if m.entry(name, mpsName("link", q, to), 1); m.capped(to) {
				m.entry(name, mpsName("cap", int(to)), demand)
			}
		}
	})
}

func (m mpsWriter) rightSides() {
	if m.p.Budget != nil {
		m.entry("rhs", "budget", min(*m.p.Budget, 1e20))
	}
	m.eachTrip(func(q int) {
		m.entry("rhs", mpsName("go", q), 1)
		m.entry("rhs", mpsName("time", q), float64(m.trips[q].Limit)/1e9)
	})
}

func (m mpsWriter) bounds() {
	m.line(" FX b one 1")
	for v, station := range m.p.Stations {
		kind := " UP b "
		if station.Required {
			kind = " FX b "
		}
		m.line(kind + mpsName("x", v) + " 1")
	}
	m.eachTrip(func(q int) {
		if m.p.Budget != nil {
			m.line(" UP b " + mpsName("r", q) + " 1")
		}
		m.eachArc(q, func(name string, _, _ int32) { m.line(" UP b " + name + " 1") })
	})
}
