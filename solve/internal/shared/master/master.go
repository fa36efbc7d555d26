// Package master is the LP over stations and routes (the paper's MP), solved by column generation.
package master

import (
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// The LP's columns are x by station, a rejection by trip, one artificial, then
// routes. Its rows are coverage by trip, capacity by station, then added rows.
// The first columns thus match the instance's choices.

// row is an added row: a usage, or else a cut on the choices.
type row struct {
	usage    *usage
	cut      model.Cut
	required bool
}

type column struct {
	trip   int32
	route  routes.Route
	closed bool // by a ban
}

// entry is a usage row's weight on one trip's stop at a station.
type entry struct {
	row, station int32
	weight       float64
}

// Master is the restricted master problem. It must be closed.
type Master struct {
	// Larac makes pricing try that heuristic before the exact search.
	Larac bool
	// Jobs is the number of cores that pricing uses.
	Jobs int
	// Pause, if set, is called before each round of pricing. A large LP takes minutes of them, and must not keep a core for so long.
	Pause func()

	in      *model.Instance
	lp      *lp.Model
	rows    lp.Pool[row]
	columns lp.Pool[column]
	byTrip  [][]int32 // positions in columns
	entries [][]entry // by trip

	lower, upper []float64 // by station, then by trip's rejection
	bans         []routes.Bans
	pinned       []bool
	// penalty is the cost of rejecting a trip that must be served. It starts low,
	// which steadies the duals, and grows while rejections remain.
	penalty float64
	// tightened is set when rows or bounds changed, which calls for the dual simplex method.
	tightened bool
	// covers keeps the latest for Check, also once they have left the LP.
	covers []*usage
	pricing
}

// New returns a master with no routes yet. It has no row for an allowance, and side rows must come as cuts.
func New(in *model.Instance) *Master {
	n, trips := len(in.Stations), len(in.Trips)
	m := &Master{
		Jobs: 1, in: in, lp: lp.New(), byTrip: make([][]int32, trips), entries: make([][]entry, trips),
		lower: make([]float64, n+trips), upper: slices.Repeat([]float64{1}, n+trips),
		bans: make([]routes.Bans, trips), pinned: make([]bool, trips),
	}
	rows := make([]lp.Row, trips+n)
	columns := make([]lp.Column, n+trips+1)
	for v := range in.Stations {
		rows[trips+v] = lp.Row{Lower: -lp.Infinity}
		columns[v] = lp.Column{Upper: 1, Cost: in.Objective.OfCost(in.Stations[v].Cost)}
		columns[v].Add(int32(trips+v), -1)
	}
	for q := range in.Trips {
		rows[q] = lp.Row{Lower: 1, Upper: 1}
		columns[n+q] = lp.Column{Upper: lp.Infinity, Cost: in.Objective.OfLoss(in.Trips[q].Worth)}
		columns[n+q].Add(int32(q), 1)
		if !in.Objective.MayLose() {
			m.upper[n+q] = 0
		}
	}
	columns[n+trips].Upper = lp.Infinity
	m.lp.AddRows(rows)
	m.lp.AddColumns(columns)
	m.rows = lp.NewRowPool[row](m.lp)
	m.columns = lp.NewColumnPool[column](m.lp)
	m.setPenalty(tuning.FirstPenalty)
	if in.Objective.HasBudget() {
		m.AddCuts([]model.Cut{in.BudgetCut()})
		m.rows.Items[0].required = true
	}
	return m
}

// Close frees the LP.
func (m *Master) Close() { m.lp.Close() }

// Work is the LP effort so far.
func (m *Master) Work() int64 { return m.lp.Work }

func (m *Master) artificial() int    { return len(m.lower) }
func (m *Master) firstRoute() int    { return len(m.lower) + 1 }
func (m *Master) firstAddedRow() int { return len(m.lower) }

// mustServe reports that trip q's rejection is only there to keep the LP feasible.
func (m *Master) mustServe(q int) bool { return m.upper[len(m.in.Stations)+q] == 0 }

func (m *Master) setPenalty(penalty float64) {
	m.penalty = penalty
	m.lp.SetCost(m.artificial(), 100*penalty)
	for q := range m.in.Trips {
		m.priceRejection(q)
	}
}

func (m *Master) priceRejection(q int) {
	cost := m.in.Objective.OfLoss(m.in.Trips[q].Worth)
	if m.mustServe(q) {
		cost += m.penalty
	}
	m.lp.SetCost(len(m.in.Stations)+q, cost)
}

// Bounds returns the range of a choice.
func (m *Master) Bounds(choice int) (lower, upper float64) { return m.lower[choice], m.upper[choice] }

// SetBounds restricts a choice.
func (m *Master) SetBounds(choice int, lower, upper float64) {
	if m.lower[choice] == lower && m.upper[choice] == upper {
		return
	}
	m.lower[choice], m.upper[choice], m.tightened = lower, upper, true
	if q := choice - len(m.in.Stations); q >= 0 {
		m.priceRejection(q)
		upper = lp.Infinity
	}
	m.lp.SetBounds(choice, lower, upper)
}

// Bans returns the arcs that trip q may not use.
func (m *Master) Bans(q int) routes.Bans { return m.bans[q] }

// SetBans replaces the arcs that trip q may not use, and lifts its pin.
func (m *Master) SetBans(q int, bans routes.Bans) {
	if len(bans) == 0 && len(m.bans[q]) == 0 && !m.pinned[q] {
		return
	}
	m.bans[q], m.pinned[q] = bans, false
	m.closeRoutes(q, func(route routes.Route) bool { return !bans.Allow(route) })
}

// Pin leaves trip q only this route, which is in the LP. While any trip is pinned, bounds prove nothing.
func (m *Master) Pin(q int, pin routes.Route) {
	m.pinned[q] = true
	m.closeRoutes(q, func(route routes.Route) bool { return !slices.Equal(route, pin) })
}

func (m *Master) closeRoutes(q int, closed func(routes.Route) bool) {
	for _, k := range m.byTrip[q] {
		if c := &m.columns.Items[k]; c.closed != closed(c.route) {
			c.closed, m.tightened = !c.closed, true
			upper := lp.Infinity
			if c.closed {
				upper = 0
			}
			m.lp.SetBounds(m.firstRoute()+int(k), 0, upper)
		}
	}
}

// AddRoutes adds each trip's route unless it is empty, known or banned, and returns how many were new.
func (m *Master) AddRoutes(plan model.Plan) int {
	var added []column
	var batch []lp.Column
	for q, route := range plan {
		known := func(k int32) bool { return slices.Equal(m.columns.Items[k].route, route) }
		if len(route) == 0 || m.pinned[q] || !m.bans[q].Allow(route) || slices.ContainsFunc(m.byTrip[q], known) {
			continue
		}
		c := lp.Column{Upper: lp.Infinity}
		c.Add(int32(q), 1)
		for v, load := range m.in.Trips[q].LoadsByStation(route) {
			c.Add(int32(len(m.in.Trips))+v, load/m.in.Stations[v].Capacity)
		}
		for _, e := range m.entries[q] {
			if slices.Contains(route, e.station) {
				c.Add(int32(m.firstAddedRow())+e.row, e.weight)
			}
		}
		batch = append(batch, c)
		m.byTrip[q] = append(m.byTrip[q], int32(len(m.columns.Items)+len(added)))
		added = append(added, column{trip: int32(q), route: slices.Clone(route)})
	}
	m.columns.AddColumns(added, batch)
	return len(batch)
}

// AddCuts adds cuts on the choices. They leave pricing as it is.
func (m *Master) AddCuts(cuts []model.Cut) {
	batch := make([]lp.Row, len(cuts))
	added := make([]row, len(cuts))
	for i, cut := range cuts {
		batch[i] = cut.Row(int32(m.artificial()))
		added[i].cut = cut
		m.tightened = true
	}
	m.rows.AddRows(added, batch)
}

// Cuts returns the cuts on the choices that are in the LP.
func (m *Master) Cuts() (cuts []model.Cut) {
	for _, r := range m.rows.Items {
		if r.usage == nil {
			cuts = append(cuts, r.cut)
		}
	}
	return cuts
}
