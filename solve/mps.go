package solve

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/subgraph"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/stages"
)

// maxMPSArcs keeps an exported model to about 1 GB.
const maxMPSArcs = 5_000_000

// WriteMPS writes the problem as a compact mixed-integer program in free MPS
// format: a unit of flow for each trip on its own arcs, under its time limit.
// Column xV builds station V, yV_K in size K, rQ leaves trip Q unserved, and aQ_U_V is an arc, where
// e stands for the trip's ends; all count from 0. A trip that may split, or whose charge or driver
// is carried along, has a column pQ_N for each of its routes instead.
// On a timetable, nV counts a station's chargers, eQ_C_N is the energy of call C in its Nth slot, and dQ_C how far that leaves the vehicle below its start.
// Under a budget the model minimises the negated demand served, and with a Charge the negated profit. It refuses a model of over 5 million arcs or stops.
func WriteMPS(ctx context.Context, w io.Writer, p *Problem) error {
	return writePhases(ctx, w, []*Problem{p}, inChain([]float64{1}))
}

// WritePhasesMPS writes the phases of SolvePhases as one model, whose objective is the sum of theirs. The names of phase N begin with fN_.
func WritePhasesMPS(ctx context.Context, w io.Writer, p *Problem, goals []float64) error {
	phases, err := p.phases(goals)
	if err != nil {
		return err
	}
	return writePhases(ctx, w, phases, inChain(slices.Repeat([]float64{1}, len(phases))))
}

// WriteYearsMPS likewise writes the years of SolveYears.
func WriteYearsMPS(ctx context.Context, w io.Writer, years []Year) error {
	return WriteTogetherMPS(ctx, w, []Scenario{{years, 1}}, 0)
}

// WriteTogetherMPS likewise writes the years of SolveTogether, those of one scenario after those of the other.
func WriteTogetherMPS(ctx context.Context, w io.Writer, scenarios []Scenario, sharedYears int) error {
	problems, tree, err := treeOf(scenarios, sharedYears)
	if err != nil {
		return err
	}
	return writePhases(ctx, w, problems, tree.Stages)
}

func writePhases(ctx context.Context, w io.Writer, phases []*Problem, tree []stages.Stage) error {
	m := mpsWriter{out: bufio.NewWriter(w), ended: ctx.Err, stages: tree}
	var writers []mpsWriter
	for m.phase, m.p = range phases {
		if err := m.layOut(ctx, maxMPSArcs/len(phases)); err != nil {
			return err
		}
		writers = append(writers, m)
	}
	section := func(heading string, write func(mpsWriter)) {
		m.line(heading)
		for _, phase := range writers {
			write(phase)
		}
	}
	section("NAME crslp FREE\nROWS\n N obj", mpsWriter.rows)
	section("COLUMNS\n M1 'MARKER' 'INTORG'", func(m mpsWriter) {
		m.stationColumns()
		m.lossColumns()
		if !m.p.Split {
			m.eachTrip(m.tripColumns)
		}
	})
	section(" M2 'MARKER' 'INTEND'", func(m mpsWriter) {
		m.timetableColumns()
		if m.p.Split {
			m.eachTrip(m.tripColumns)
		}
	})
	section("RHS", mpsWriter.rightSides)
	section("BOUNDS", mpsWriter.bounds)
	if err := ctx.Err(); err != nil {
		return err
	}
	m.line("ENDATA")
	return m.out.Flush()
}

// mpsWriter writes one phase.
type mpsWriter struct {
	out *bufio.Writer // it keeps the first error for Flush
	p   *Problem
	*subgraph.List
	// ended is the context's error. Once there is one, no further trip is written.
	ended func() error
	// routes is by trip, where they go by routes. Arcs would let a slow route and a fast one average out.
	routes [][]routes.Route
	// stages is by phase.
	phase  int
	stages []stages.Stage
	// timetable is nil unless the problem has one.
	timetable *mpsTimetable
}

// layOut lists what the phase's columns stand for, and refuses more than a limit.
func (m *mpsWriter) layOut(ctx context.Context, limit int) (err error) {
	if err := m.p.check(); err != nil {
		return err
	}
	if m.p.hasTimetable() {
		m.timetable, m.List, err = m.p.layOutTimetable(limit)
		return err
	}
	m.timetable = nil
	m.List, err = m.p.subgraphs(ctx, 0)
	if err == nil {
		m.routes, err = m.measure(limit)
	}
	return err
}

// measure refuses a model that is too large, and lists the routes if it needs them.
func (m mpsWriter) measure(limit int) ([][]routes.Route, error) {
	all := make([][]routes.Route, len(m.Trips))
	size, steps := 0, 0
	// Each stop of a route takes a step at most, so further steps are spent in dead ends.
	fits := func() bool { return size <= limit && steps <= 2*limit }
	m.eachTrip(func(q int) {
		switch {
		case !fits():
		case m.byRoutes(q):
			found := func(route routes.Route) {
				all[q] = append(all[q], slices.Clone(route))
				size += len(route)
			}
			m.Trips[q].Enumerate(found, func() bool {
				steps++
				return fits() && m.ended() == nil
			})
		default:
			m.eachArc(q, func(_, _ int32) { size++ })
		}
	})
	if !fits() {
		return nil, fmt.Errorf("the compact model would have more arc variables, or stops on the routes to look through, than the limit of %d; lower the deviation, or export fewer trips", maxMPSArcs)
	}
	return all, m.ended()
}

func (m mpsWriter) line(text string) { _, _ = m.out.WriteString(text + "\n") }

func (m mpsWriter) entry(column, row string, value float64) {
	m.line(" " + column + " " + row + " " + strconv.FormatFloat(value, 'g', -1, 64))
}

func (m mpsWriter) name(kind string, numbers ...int) string {
	if len(m.stages) > 1 {
		kind = "f" + strconv.Itoa(m.phase) + "_" + kind
	}
	for i, number := range numbers {
		if i > 0 {
			kind += "_"
		}
		if number == int(routes.End) {
			kind += "e"
		} else {
			kind += strconv.Itoa(number)
		}
	}
	return kind
}

// eachTrip visits the trips that need a stop. The others cost nothing.
func (m mpsWriter) eachTrip(visit func(q int)) {
	for q := range m.Trips {
		if !m.Dropped(q) && !m.Direct[q] && m.ended() == nil {
			visit(q)
		}
	}
}

func (m mpsWriter) eachArc(q int, visit func(from, to int32)) {
	nodes := append([]int32{routes.End}, m.Trips[q].Stations...)
	for _, from := range nodes {
		for _, to := range nodes {
			if second := m.Trips[q].Second(); m.Trips[q].HasArc(from, to) && (second == nil || second.HasArc(from, to)) {
				visit(from, to)
			}
		}
	}
}

func (m mpsWriter) sized(v int) bool { return len(m.p.menu(v)) > 0 }

func (m mpsWriter) capped(v int) bool { return m.sized(v) || !math.IsInf(m.p.Stations[v].Capacity, 1) }

// eachSize visits those that a station may have.
func (m mpsWriter) eachSize(v int, visit func(name string, size Size, position int)) {
	for k, size := range m.p.menu(v) {
		if size.Capacity <= m.p.Stations[v].Capacity {
			visit(m.name("y", v, k), size, k)
		}
	}
}

// ample stands in for an unlimited size: it is above all demand, and above the station's other sizes.
func (m mpsWriter) ample(v int) (capacity float64) {
	for _, size := range m.p.menu(v) {
		if !math.IsInf(size.Capacity, 1) {
			capacity = max(capacity, size.Capacity)
		}
	}
	for q := range m.p.Trips {
		capacity += m.p.greatestLoad(q) * float64(1+len(m.p.halts(q)))
	}
	return capacity
}

func (m mpsWriter) rows() {
	m.timetableRows()
	if m.p.Budget != nil {
		m.line(" L " + m.name("budget"))
	}
	if m.p.Target != nil {
		m.line(" L " + m.name("target"))
	}
	m.eachQuotaSide(func(side quotaSide) { m.line(" " + side.sense + " " + side.name) })
	for c := range m.p.Covers {
		m.line(" G " + m.name("cover", c))
	}
	for v := range m.p.Stations {
		if m.p.isBarred(v) {
			m.line(" L " + m.name("barred", v))
		}
		if m.capped(v) {
			m.line(" L " + m.name("cap", v))
		}
		if m.sized(v) {
			m.line(" E " + m.name("size", v))
		}
		m.linkRows(v)
	}
	m.eachTrip(func(q int) {
		if m.line(" E " + m.name("go", q)); !m.byRoutes(q) {
			m.line(" L " + m.name("time", q))
		}
		if !m.p.Split && m.p.TotalLimits != nil {
			m.line(" L " + m.name("total", q))
		}
		for _, v := range m.Trips[q].Stations {
			if !m.byRoutes(q) {
				m.line(" E " + m.name("flow", q, int(v)))
			}
			m.line(" L " + m.name("link", q, int(v)))
		}
	})
}

// servable adds up an amount over the trips that are not dropped.
func (m mpsWriter) servable(amount func(trip int) float64) (sum float64) {
	for q := range m.p.Trips {
		if !m.Dropped(q) {
			sum += amount(q)
		}
	}
	return sum
}

// spend enters a column's cost in the objective and in the budget.
func (m mpsWriter) spend(column string, cost float64) {
	switch weight := m.stages[m.phase].Weight; {
	case m.p.seeksProfit():
		m.entry(column, "obj", weight*m.p.Charge*cost)
	case m.p.Budget == nil:
		m.entry(column, "obj", weight*cost)
	}
	if m.p.Budget != nil {
		m.entry(column, m.name("budget"), cost)
	}
}

// gainOf is what serving a trip takes off the objective.
func (m mpsWriter) gainOf(q int) float64 {
	if m.p.seeksProfit() || m.p.Budget != nil {
		return m.stages[m.phase].Weight * m.p.gain(q)
	}
	return 0
}

// lose enters the loss of a trip in the objective and in the target.
func (m mpsWriter) lose(q int) {
	m.entry(m.name("r", q), "obj", m.gainOf(q))
	if m.p.Target != nil {
		m.entry(m.name("r", q), m.name("target"), m.p.worth(q))
	}
}

func (m mpsWriter) stationColumns() {
	users, stays := make([][]int, len(m.p.Stations)), m.staysAt()
	m.eachTrip(func(q int) {
		for _, v := range m.Trips[q].Stations {
			users[v] = append(users[v], q)
		}
	})
	quotas := m.quotaEntries()
	needs := make([]map[int]float64, len(m.p.Stations))
	for c, cover := range m.p.Covers {
		for _, need := range cover {
			if needs[need.Station] == nil {
				needs[need.Station] = map[int]float64{}
			}
			if old, seen := needs[need.Station][c]; !seen || need.Capacity < old {
				needs[need.Station][c] = need.Capacity
			}
		}
	}
	for v, station := range m.p.Stations {
		name := m.name("x", v)
		count := func(column string, size int, capacity float64) {
			for _, entry := range quotas[v][size] {
				m.entry(column, entry.row, entry.value)
			}
			for _, c := range slices.Sorted(maps.Keys(needs[v])) {
				if capacity >= needs[v][c] {
					m.entry(column, m.name("cover", c), 1)
				}
			}
		}
		if !m.sized(v) {
			count(name, 0, station.Capacity)
		}
		m.spend(name, station.Cost)
		if m.p.isBarred(v) {
			m.entry(name, m.name("barred", v), 1)
		}
		if m.sized(v) {
			m.entry(name, m.name("size", v), -1)
		} else if m.capped(v) {
			m.entry(name, m.name("cap", v), -station.Capacity)
		}
		for _, link := range stays[v] {
			m.entry(name, link.row, link.value)
		}
		for _, q := range users[v] {
			m.entry(name, m.name("link", q, v), -1)
		}
		m.nest(name, func(l link) string { return l.built }, v, 1)
		m.eachSize(v, func(name string, size Size, k int) {
			count(name, k, size.Capacity)
			if math.IsInf(size.Capacity, 1) {
				size.Capacity = m.ample(v)
			}
			m.spend(name, size.Cost)
			m.entry(name, m.name("size", v), 1)
			m.entry(name, m.name("cap", v), -size.Capacity)
			m.nest(name, func(l link) string { return l.sized }, v, float64(m.p.rank(v, k)))
		})
	}
	// A fixed column carries the objective's constant, on whose sign in RHS readers disagree.
	m.entry(m.name("one"), "obj", 0-m.servable(m.gainOf))
}

func (m mpsWriter) rejection(q int) {
	if m.p.partial() {
		m.lose(q)
		m.entry(m.name("r", q), m.name("go", q), 1)
	}
}

func (m mpsWriter) stop(column string, q, v int, load float64) {
	m.entry(column, m.name("link", q, v), 1)
	if m.capped(v) {
		m.entry(column, m.name("cap", v), load)
	}
}

// byRoutes reports that trip q has a column for each route, and none for its arcs.
func (m mpsWriter) byRoutes(q int) bool { return m.p.Split || !m.Trips[q].Additive() }

func (m mpsWriter) tripColumns(q int) {
	if m.byRoutes(q) {
		m.routeColumns(q)
	} else {
		m.arcColumns(q)
	}
}

func (m mpsWriter) arcColumns(q int) {
	m.rejection(q)
	m.eachArc(q, func(from, to int32) {
		name := m.name("a", q, int(from), int(to))
		m.entry(name, m.name("time", q), float64(m.Trips[q].Arc(from, to))/1e9)
		if second := m.Trips[q].Second(); second != nil {
			m.entry(name, m.name("total", q), float64(second.Arc(from, to))/1e9)
		}
		if from == routes.End {
			m.entry(name, m.name("go", q), 1)
		} else {
			m.entry(name, m.name("flow", q, int(from)), -1)
		}
		if to != routes.End {
			m.entry(name, m.name("flow", q, int(to)), 1)
			m.stop(name, q, int(to), m.p.Trips[q].Demand)
		}
	})
}

func (m mpsWriter) routeColumns(q int) {
	m.rejection(q)
	for i, route := range m.routes[q] {
		name := m.name("p", q, i)
		m.entry(name, m.name("go", q), 1)
		trip := model.Trip{Trip: m.Trips[q], Load: m.p.greatestLoad(q)}
		for v, load := range trip.LoadsByStation(route) {
			m.stop(name, q, int(v), load)
		}
	}
}

func (m mpsWriter) rightSides() {
	m.timetableRightSides()
	if m.p.Budget != nil {
		m.entry("rhs", m.name("budget"), min(*m.p.Budget, 1e20))
	}
	if m.p.Target != nil {
		m.entry("rhs", m.name("target"), m.servable(m.p.worth)-*m.p.Target*(1-tolerance.SolverAmount))
	}
	m.eachQuotaSide(func(side quotaSide) { m.entry("rhs", side.name, side.limit) })
	for c := range m.p.Covers {
		m.entry("rhs", m.name("cover", c), 1)
	}
	m.eachTrip(func(q int) {
		if m.entry("rhs", m.name("go", q), 1); !m.byRoutes(q) {
			m.entry("rhs", m.name("time", q), float64(m.Trips[q].Limit)/1e9)
		}
		if second := m.Trips[q].Second(); second != nil && !m.byRoutes(q) {
			m.entry("rhs", m.name("total", q), float64(second.Limit)/1e9)
		}
	})
}

func (m mpsWriter) bounds() {
	upToOne := func(name string) { m.line(" UP b " + name + " 1") }
	m.line(" FX b " + m.name("one") + " 1")
	m.timetableBounds()
	for v, station := range m.p.Stations {
		if station.Required {
			m.line(" FX b " + m.name("x", v) + " 1")
		} else {
			upToOne(m.name("x", v))
		}
		m.eachSize(v, func(name string, _ Size, _ int) { upToOne(name) })
	}
	m.eachTrip(func(q int) {
		if m.p.partial() {
			upToOne(m.name("r", q))
		}
		if !m.byRoutes(q) {
			m.eachArc(q, func(from, to int32) { upToOne(m.name("a", q, int(from), int(to))) })
		} else if !m.p.Split {
			for i := range m.routes[q] {
				upToOne(m.name("p", q, i))
			}
		}
	})
}
