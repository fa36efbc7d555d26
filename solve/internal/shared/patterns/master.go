// Package patterns is the LP over stations, their sizes, and patterns of routes for groups of trips. It does not grow
// with the trips, and has every feature of the model.
//
// Its columns are x by station, a rejection by group, one artificial, y by size of the stations that have several, and
// then patterns. Its rows are the budget and the allowance; where loads matter, capacity by station and one pattern by
// group; Σy = x by station with sizes; the side rows; and then cuts.
package patterns

import (
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/worker"
)

// Span is the sizes that a station may still have. Size 0 is not to build it.
type Span struct{ Least, Most int }

// Master is the LP. It must be closed.
type Master struct {
	Groups []Group
	// IsRouted says that loads matter. Otherwise there are no patterns, and cuts alone say what is lost.
	IsRouted bool
	// Spans is by station. Only Restrict changes it.
	Spans []Span
	// Pause ends a step of the worker.
	Pause func()

	in *model.Instance
	lp *lp.Model
	// unit is the objective's, and penalty the cost of breaking a row.
	unit, penalty float64
	// firstSize is by station: the column of its smallest size, which is x itself unless it has several.
	firstSize              []int
	firstSideRow           int32
	firstPattern, firstCut int
	patterns               lp.Pool[*Pattern]
	cuts                   lp.Pool[*Cut]
	lpWorkPerSearch        int64
	// isTightened is set when rows or bounds changed, which calls for the dual simplex method.
	isTightened bool
	pricing
}

const (
	budgetRow = iota
	allowanceRow
	limitRows
)

func (m *Master) capacityRow(v int) int32 { return int32(limitRows + v) }
func (m *Master) groupRow(g int32) int32  { return m.capacityRow(len(m.Spans)) + g }
func (m *Master) rejection(g int32) int32 { return int32(len(m.Spans)) + g }
func (m *Master) artificial() int32       { return m.rejection(int32(len(m.Groups))) }

// NewMaster makes the LP. A station that is not allowed can never be built.
func NewMaster(in *model.Instance, groups []Group, jobs int, isAllowed func(v int) bool) *Master {
	stations := len(in.Stations)
	m := &Master{
		Groups:          groups,
		IsRouted:        !in.Uncapacitated(),
		Spans:           make([]Span, stations),
		in:              in,
		lp:              lp.New(),
		unit:            in.Unit(),
		firstSize:       make([]int, stations),
		lpWorkPerSearch: worker.LPWorkPerSearch,
		pricing:         newPricing(groups, stations, jobs),
	}
	m.lp.SetTolerance(tolerance.SolverAmount)
	rows, columns := m.firstRows(), m.firstColumns()
	for v := range stations {
		m.firstSize[v] = v
		if isAllowed(v) {
			rows, columns = m.addStation(v, rows, columns)
		}
	}
	m.lp.AddRows(rows)
	m.lp.AddColumns(columns)
	m.firstCut, m.firstPattern = len(rows), len(columns)
	m.patterns = lp.NewColumnPool[*Pattern](m.lp)
	m.cuts = lp.NewRowPool[*Cut](m.lp)
	m.ResetPenalty()
	return m
}

// firstRows returns all but those on sizes.
func (m *Master) firstRows() []lp.Row {
	rows := slices.Repeat([]lp.Row{{Lower: -lp.Infinity, Upper: 1}}, limitRows)
	if m.IsRouted {
		rows = append(rows, slices.Repeat([]lp.Row{{Lower: -lp.Infinity}}, len(m.Spans))...)
		rows = append(rows, slices.Repeat([]lp.Row{{Lower: 1, Upper: 1}}, len(m.Groups))...)
	}
	m.firstSideRow = int32(len(rows))
	for _, row := range m.in.SideRows {
		rows = append(rows, lp.Row{Lower: row.Least, Upper: lp.Infinity})
	}
	return rows
}

// firstColumns returns the rejections and the artificial, after an empty column for each station.
func (m *Master) firstColumns() []lp.Column {
	columns := make([]lp.Column, len(m.Spans))
	for g := range int32(len(m.Groups)) {
		rejection := m.groupColumn(g, 1)
		rejection.Upper = 1
		columns = append(columns, rejection)
	}
	artificial := lp.Column{Upper: lp.Infinity}
	artificial.Add(budgetRow, -1)
	artificial.Add(allowanceRow, -1)
	for r := range int32(len(m.in.SideRows)) {
		artificial.Add(m.firstSideRow+r, 1)
	}
	return append(columns, artificial)
}

func (m *Master) addStation(v int, rows []lp.Row, columns []lp.Column) ([]lp.Row, []lp.Column) {
	m.Spans[v] = m.FullSpan(v)
	if sizes := m.in.Stations[v].Sizes; sizes == nil {
		columns[v] = m.sizeColumn(v, 1)
	} else {
		sizeRow := int32(len(rows))
		rows = append(rows, lp.Row{})
		columns[v].Add(sizeRow, -1)
		m.firstSize[v] = len(columns)
		for k := range sizes {
			column := m.sizeColumn(v, k+1)
			column.Add(sizeRow, 1)
			columns = append(columns, column)
		}
	}
	columns[v].Lower = indicator(m.Spans[v].Least > 0)
	columns[v].Upper = indicator(m.Spans[v].Most > 0)
	return rows, columns
}

// Close frees the LP.
func (m *Master) Close() { m.lp.Close() }

// FullSpan allows all sizes of a station that is of use. One that is free might as well be built.
func (m *Master) FullSpan(v int) Span {
	switch station := &m.in.Stations[v]; {
	case !station.IsOfUse():
		return Span{}
	case station.IsFree():
		return Span{1, station.Options()}
	default:
		return Span{0, station.Options()}
	}
}

// capacity is that of a size, without the tolerance that is left for the LP's own rounding.
func (m *Master) capacity(v, k int) float64 {
	capacity := m.in.Stations[v].Size(k).Capacity
	if m.in.Split {
		return capacity / (1 + tolerance.SolverAmount)
	}
	return capacity
}

// scale is the unit of a station's capacity row.
func (m *Master) scale(v int) float64 { return max(m.in.Stations[v].Capacity, 1e-300) }

// sizeCost is the objective's part in a size.
func (m *Master) sizeCost(v, k int) float64 {
	return m.in.Objective.OfCost(m.in.Stations[v].Size(k).Cost) / m.unit
}

// budgetShare is capped for a size that is out of reach, which keeps the row well scaled.
func (m *Master) budgetShare(v, k int) float64 {
	return min(m.in.Objective.BudgetShare(m.in.Stations[v].Size(k).Cost), 2)
}

func (m *Master) sizeColumn(v, k int) lp.Column {
	column := lp.Column{Upper: 1, Cost: m.sizeCost(v, k)}
	addNonzero(&column.Vector, budgetRow, m.budgetShare(v, k))
	if m.IsRouted {
		column.Add(m.capacityRow(v), -m.capacity(v, k)/m.scale(v))
	}
	for _, term := range m.in.Stations[v].Terms {
		addNonzero(&column.Vector, m.firstSideRow+term.Row, term.BySize[k])
	}
	return column
}

func addNonzero(vector *lp.Vector, index int32, value float64) {
	if value != 0 {
		vector.Add(index, value)
	}
}

// lossCost is the objective's part in losing all of a group.
func (m *Master) lossCost(g int32) float64 { return m.in.Objective.OfLoss(m.Groups[g].Worth) / m.unit }

// groupColumn begins the column of a pattern that loses a share of its group.
func (m *Master) groupColumn(g int32, lost float64) lp.Column {
	column := lp.Column{Upper: lp.Infinity, Cost: lost * m.lossCost(g)}
	addNonzero(&column.Vector, allowanceRow, m.in.Objective.AllowanceShare(lost*m.Groups[g].Worth))
	if m.IsRouted {
		column.Add(m.groupRow(g), 1)
	}
	return column
}

// ResetPenalty makes breaking a row as cheap as it was at first.
func (m *Master) ResetPenalty() { m.setPenalty(tuning.FirstPenalty * m.in.Dearest()) }

func (m *Master) setPenalty(penalty float64) {
	m.penalty = penalty
	m.lp.SetCost(int(m.artificial()), 100*penalty)
	if m.in.Objective.MayLose() {
		return
	}
	for g := range int32(len(m.Groups)) {
		m.lp.SetCost(int(m.rejection(g)), penalty)
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Restrict sets the stations' spans.
func (m *Master) Restrict(spans []Span) {
	opensOrCloses := false
	for v, span := range spans {
		if span == m.Spans[v] {
			continue
		}
		opensOrCloses = opensOrCloses || (span.Most == 0) != (m.Spans[v].Most == 0)
		m.Spans[v] = span
		m.isTightened = true
		m.lp.SetBounds(v, indicator(span.Least > 0), indicator(span.Most > 0))
		for k := range m.in.Stations[v].Sizes {
			m.lp.SetBounds(m.firstSize[v]+k, 0, indicator(k+1 >= span.Least && k+1 <= span.Most))
		}
	}
	if opensOrCloses {
		m.blockPatterns()
	}
}

// Purge drops the patterns and cuts that have long been idle. They come back when needed.
func (m *Master) Purge() {
	m.purgePatterns()
	m.cuts.Drop(m.cuts.Stale(tuning.RowAge, nil))
}
