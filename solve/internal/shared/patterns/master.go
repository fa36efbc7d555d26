package patterns

import (
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// The LP's columns are x by station, a rejection by group, one artificial, y by size of the stations that have
// several, then patterns. Its rows are the goal and, where loads matter, capacity by station, one pattern by
// group, and Σy = x by such station; then the covers, and then cuts.

// span is the sizes that a station may still have. Size 0 is not to build it.
type span struct{ least, most int }

// pattern is a route, or none, for each trip of a group.
type pattern struct {
	group int32
	// The route of the group's trip i is stops[ends[i]:ends[i+1]].
	stops, ends []int32
	// lost is the share of the group's worth that it leaves unserved.
	lost   float64
	loads  lp.Vector // by station
	closed bool
}

func (p *pattern) route(i int) routes.Route { return p.stops[p.ends[i]:p.ends[i+1]:p.ends[i+1]] }

// cut is a row over x and, unless group is -1, that group's patterns. With no sets, the share of the group's worth that
// is lost counts towards the row. Otherwise each stop of the group's trip i within sets[i] counts against it, by the trip's share of the load.
type cut struct {
	model.Cut
	group int32
	sets  [][]int32
	// branch is set for a row that holds only in part of the tree.
	branch *model.Cut
}

// master is the LP. It must be closed.
type master struct {
	in     *model.Instance
	groups []group
	lp     *lp.Model
	// routed says that loads matter. Otherwise there are no patterns, and cuts alone say what is lost.
	routed bool
	// unit is the objective's, and penalty the cost of breaking a row.
	unit, penalty float64

	spans []span
	// firstSize and sizeRow are by station, and 0 for one that has a single size.
	firstSize, sizeRow     []int32
	firstPattern, firstCut int
	firstCover             int32
	patterns               lp.Pool[*pattern]
	cuts                   lp.Pool[*cut]
	// pause ends a step of the worker.
	pause           func()
	lpWorkPerSearch int64
	// tightened is set when rows or bounds changed, which calls for the dual simplex method.
	tightened bool
	pricing
}

const goalRow = 0

func (m *master) capacityRow(v int) int32 { return int32(1 + v) }
func (m *master) groupRow(g int32) int32  { return int32(1+len(m.spans)) + g }
func (m *master) rejection(g int32) int32 { return int32(len(m.spans)) + g }
func (m *master) artificial() int32       { return m.rejection(int32(len(m.groups))) }

// newMaster makes the LP. A station that is not allowed can never be built.
func newMaster(in *model.Instance, groups []group, jobs int, allowed func(v int) bool) *master {
	n := len(in.Stations)
	m := &master{in: in, groups: groups, lp: lp.New(), routed: !in.Uncapacitated(), unit: 1, spans: make([]span, n), firstSize: make([]int32, n), sizeRow: make([]int32, n)}
	m.lpWorkPerSearch = worker.LPWorkPerSearch
	m.pricing = newPricing(groups, n, jobs)
	m.lp.SetTolerance(tolerance.SolverAmount)
	if in.Budgeted {
		m.unit = in.Scale().Worst / 100
	}
	rows := []lp.Row{{Lower: -lp.Infinity, Upper: 1}}
	if m.routed {
		rows = append(rows, slices.Repeat([]lp.Row{{Lower: -lp.Infinity}}, n)...)
		rows = append(rows, slices.Repeat([]lp.Row{{Lower: 1, Upper: 1}}, len(groups))...)
	}
	columns := make([]lp.Column, m.artificial()+1)
	for v := range in.Stations {
		station := &in.Stations[v]
		if !allowed(v) {
			continue
		}
		if m.spans[v] = m.fullSpan(v); station.Sizes == nil {
			columns[v] = m.sizeColumn(v, 1)
			columns[v].Lower, columns[v].Upper = float64(m.spans[v].least), float64(m.spans[v].most)
			continue
		}
		m.firstSize[v], m.sizeRow[v], rows = int32(len(columns)), int32(len(rows)), append(rows, lp.Row{})
		columns[v].Lower, columns[v].Upper = float64(m.spans[v].least), 1
		columns[v].Add(m.sizeRow[v], -1)
		for k := range station.Sizes {
			columns = append(columns, m.sizeColumn(v, k+1))
			columns[len(columns)-1].Add(m.sizeRow[v], 1)
		}
	}
	for g := range int32(len(groups)) {
		columns[m.rejection(g)] = m.groupColumn(g, 1)
		columns[m.rejection(g)].Upper = 1
	}
	columns[m.artificial()].Upper = lp.Infinity
	columns[m.artificial()].Add(goalRow, -1)
	m.firstCover = int32(len(rows))
	for c := range int32(len(in.Covers)) {
		rows = append(rows, lp.Row{Lower: 1, Upper: lp.Infinity})
		columns[m.artificial()].Add(m.firstCover+c, 1)
	}
	m.enterCovers(columns, allowed)
	m.lp.AddRows(rows)
	m.lp.AddColumns(columns)
	m.firstCut, m.firstPattern = len(rows), len(columns)
	m.patterns = lp.NewColumnPool[*pattern](m.lp)
	m.cuts = lp.NewRowPool[*cut](m.lp)
	m.resetPenalty()
	return m
}

// enterCovers lets each size count towards the covers that it keeps.
func (m *master) enterCovers(columns []lp.Column, allowed func(v int) bool) {
	for v := range m.in.Stations {
		station := &m.in.Stations[v]
		for k := 1; k <= station.Options() && allowed(v); k++ {
			column := &columns[v]
			if m.firstSize[v] > 0 {
				column = &columns[int(m.firstSize[v])+k-1]
			}
			for _, member := range station.InCovers {
				if member.Size <= k {
					column.Add(m.firstCover+member.Cover, 1)
				}
			}
		}
	}
}

func (m *master) close() { m.lp.Close() }

// fullSpan allows all sizes of a station that some trip can use. One that is free might as well be built.
func (m *master) fullSpan(v int) span {
	if station := &m.in.Stations[v]; station.IsOfUse() {
		return span{int(indicator(station.Cost+station.Price == 0)), station.Options()}
	}
	return span{}
}

// capacity is that of a size, without the tolerance that is left for the LP's own rounding.
func (m *master) capacity(v, k int) float64 {
	capacity := m.in.Stations[v].Size(k).Capacity
	if m.in.Split {
		return capacity / (1 + tolerance.SolverAmount)
	}
	return capacity
}

// scale is the unit of a station's capacity row.
func (m *master) scale(v int) float64 { return max(m.in.Stations[v].Capacity, 1e-300) }

// goalShare is what a price, or a worth lost, takes of the budget or of the allowance.
func (m *master) goalShare(price, worth float64) float64 {
	switch {
	case m.in.Budgeted:
		return min(price/max(m.in.Budget, 1e-300), 2)
	case m.in.Partial():
		return worth / m.in.Allowance
	}
	return 0
}

func (m *master) sizeColumn(v, k int) lp.Column {
	size := m.in.Stations[v].Size(k)
	column := lp.Column{Upper: 1, Cost: size.Cost}
	if share := m.goalShare(size.Price, 0); share > 0 {
		column.Add(goalRow, share)
	}
	if m.routed {
		column.Add(m.capacityRow(v), -m.capacity(v, k)/m.scale(v))
	}
	return column
}

// lossCost is the objective's part in losing all of a group.
func (m *master) lossCost(g int32) float64 {
	if m.in.Budgeted {
		return m.groups[g].worth / m.unit
	}
	return 0
}

// groupColumn begins the column of a pattern that loses a share of its group.
func (m *master) groupColumn(g int32, lost float64) lp.Column {
	column := lp.Column{Upper: lp.Infinity, Cost: lost * m.lossCost(g)}
	if share := m.goalShare(0, lost*m.groups[g].worth); share > 0 {
		column.Add(goalRow, share)
	}
	if m.routed {
		column.Add(m.groupRow(g), 1)
	}
	return column
}

func (m *master) resetPenalty() { m.setPenalty(tuning.FirstPenalty * m.in.Dearest()) }

func (m *master) setPenalty(penalty float64) {
	m.penalty = penalty
	m.lp.SetCost(int(m.artificial()), 100*penalty)
	for g := int32(0); int(g) < len(m.groups) && !m.in.Partial(); g++ {
		m.lp.SetCost(int(m.rejection(g)), penalty)
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// restrict sets the stations' spans.
func (m *master) restrict(spans []span) {
	closing := false
	for v, s := range spans {
		if s == m.spans[v] {
			continue
		}
		closing, m.spans[v], m.tightened = closing || (s.most == 0) != (m.spans[v].most == 0), s, true
		m.lp.SetBounds(v, indicator(s.least > 0), indicator(s.most > 0))
		for k := range m.in.Stations[v].Sizes {
			m.lp.SetBounds(int(m.firstSize[v])+k, 0, indicator(k+1 >= s.least && k+1 <= s.most))
		}
	}
	// The capacity row alone would let a trip too small for its tolerance stop at a closed station.
	for k := 0; k < len(m.patterns.Items) && closing; k++ {
		if p := m.patterns.Items[k]; p.closed != m.blocked(p) {
			p.closed = !p.closed
			m.lp.SetBounds(m.firstPattern+k, 0, indicator(!p.closed)*lp.Infinity)
		}
	}
}

func (m *master) blocked(p *pattern) bool {
	return slices.ContainsFunc(p.loads.Index, func(v int32) bool { return m.spans[v].most == 0 })
}

// entry is a pattern's in one of its group's cuts.
func (m *master) entry(c *cut, p *pattern) float64 {
	if c.sets == nil {
		return p.lost
	}
	g, used := &m.groups[p.group], 0.0
	for i, set := range c.sets {
		for _, v := range p.route(i) {
			if slices.Contains(set, v) {
				used += m.in.Trips[g.trips[i]].Load
			}
		}
	}
	return -used / g.load
}

// cutsByGroup lists positions in m.cuts.
func (m *master) cutsByGroup() [][]int32 {
	lists := make([][]int32, len(m.groups))
	for i, c := range m.cuts.Items {
		if c.group >= 0 {
			lists[c.group] = append(lists[c.group], int32(i))
		}
	}
	return lists
}

func (m *master) addPatterns(patterns []*pattern) {
	cutsOf, columns := m.cutsByGroup(), make([]lp.Column, len(patterns))
	for k, p := range patterns {
		column := m.groupColumn(p.group, p.lost)
		for i, v := range p.loads.Index {
			column.Add(m.capacityRow(int(v)), p.loads.Value[i]/m.scale(int(v)))
		}
		for _, i := range cutsOf[p.group] {
			if entry := m.entry(m.cuts.Items[i], p); entry != 0 {
				column.Add(int32(m.firstCut)+i, entry)
			}
		}
		if p.closed = m.blocked(p); p.closed {
			column.Upper = 0
		}
		columns[k] = column
	}
	m.patterns.AddColumns(patterns, columns)
}

func (m *master) addCuts(cuts []*cut) {
	patternsOf, rows := make([][]int, len(m.groups)), make([]lp.Row, len(cuts))
	for k, p := range m.patterns.Items {
		patternsOf[p.group] = append(patternsOf[p.group], k)
	}
	for i, c := range cuts {
		if m.tightened = true; c.group < 0 {
			rows[i] = c.Row(m.artificial())
			continue
		}
		// Rejecting the group keeps such a row, so it needs no artificial.
		rows[i] = lp.Row{Vector: lp.Vector{Index: slices.Clip(c.Index), Value: slices.Clip(c.Value)}, Lower: c.Least, Upper: lp.Infinity}
		if c.sets == nil {
			rows[i].Add(m.rejection(c.group), 1)
		}
		for _, k := range patternsOf[c.group] {
			if entry := m.entry(c, m.patterns.Items[k]); entry != 0 {
				rows[i].Add(int32(m.firstPattern+k), entry)
			}
		}
	}
	m.cuts.AddRows(cuts, rows)
}

// ageCuts follows a round of pricing. Within one, a cut can be idle only because its patterns have yet to come.
func (m *master) ageCuts() {
	m.cuts.Age()
	for i, c := range m.cuts.Items {
		if isImposed := c.branch != nil && c.Least == c.branch.Least; isImposed {
			m.cuts.Refresh(i)
		}
	}
}

// purge drops the patterns and cuts that have long been idle. They come back when needed.
func (m *master) purge() {
	m.purgePatterns()
	m.cuts.Drop(m.cuts.Stale(tuning.RowAge, nil))
}

func (m *master) purgePatterns() { m.patterns.Drop(m.patterns.Stale(tuning.PatternAge, nil)) }
