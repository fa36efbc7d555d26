package patterns

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/model"
)

// Pattern is a route, or none, for each trip of a group.
type Pattern struct {
	group int32
	// The route of the group's trip i is stops[ends[i]:ends[i+1]].
	stops, ends []int32
	// lost is the share of the group's worth that it leaves unserved.
	lost      float64
	loads     lp.Vector // by station
	isBlocked bool
}

// Route returns that of the group's trip i.
func (p *Pattern) Route(i int) routes.Route { return p.stops[p.ends[i]:p.ends[i+1]:p.ends[i+1]] }

// newPattern is given scratch space by station, which is 0 before and after.
func (m *Master) newPattern(g int32, chosen []routes.Route, loads []float64) *Pattern {
	group := &m.Groups[g]
	p := &Pattern{group: g, stops: slices.Concat(chosen...), ends: make([]int32, 1, len(chosen)+1)}
	for i, route := range chosen {
		trip := &m.in.Trips[group.Trips[i]]
		p.ends = append(p.ends, p.ends[i]+int32(len(route)))
		if len(route) == 0 {
			p.lost += trip.Worth / group.Worth
		}
		for v, load := range trip.Loads(route) {
			if loads[v] == 0 {
				p.loads.Index = append(p.loads.Index, v)
			}
			loads[v] += max(load, math.SmallestNonzeroFloat64) // so that it is listed once
		}
	}
	for _, v := range p.loads.Index {
		p.loads.Value = append(p.loads.Value, loads[v])
		loads[v] = 0
	}
	return p
}

func (m *Master) usesClosedStation(p *Pattern) bool {
	return slices.ContainsFunc(p.loads.Index, func(v int32) bool { return m.Spans[v].Most == 0 })
}

// blockPatterns holds those at 0 that use a closed station. Its capacity row alone would let in a trip that is too small for the LP's tolerance.
func (m *Master) blockPatterns() {
	for k, p := range m.patterns.Items {
		if p.isBlocked != m.usesClosedStation(p) {
			p.isBlocked = !p.isBlocked
			m.lp.SetBounds(m.firstPattern+k, 0, indicator(!p.isBlocked)*lp.Infinity)
		}
	}
}

func (m *Master) addPatterns(patterns []*Pattern) {
	cutsOf := m.cutsByGroup()
	columns := make([]lp.Column, len(patterns))
	for k, p := range patterns {
		column := m.groupColumn(p.group, p.lost)
		for i, v := range p.loads.Index {
			column.Add(m.capacityRow(int(v)), p.loads.Value[i]/m.scale(int(v)))
		}
		for _, i := range cutsOf[p.group] {
			addNonzero(&column.Vector, int32(m.firstCut)+i, m.entry(m.cuts.Items[i], p))
		}
		p.isBlocked = m.usesClosedStation(p)
		if p.isBlocked {
			column.Upper = 0
		}
		columns[k] = column
	}
	m.patterns.AddColumns(patterns, columns)
}

// unknown drops the patterns that the LP has already. Pricing finds those after numerical trouble, or on a long tour.
func (m *Master) unknown(patterns []*Pattern) []*Pattern {
	patternsOf := make([][]*Pattern, len(m.Groups))
	for _, p := range m.patterns.Items {
		patternsOf[p.group] = append(patternsOf[p.group], p)
	}
	return slices.DeleteFunc(patterns, func(p *Pattern) bool {
		return slices.ContainsFunc(patternsOf[p.group], func(other *Pattern) bool {
			return slices.Equal(p.stops, other.stops) && slices.Equal(p.ends, other.ends)
		})
	})
}

// seed adds the patterns of a plan.
func (m *Master) seed(plan model.Plan) {
	var patterns []*Pattern
	for g, group := range m.Groups {
		chosen := make([]routes.Route, len(group.Trips))
		servesAll := true
		for i, q := range group.Trips {
			chosen[i] = plan[q]
			servesAll = servesAll && len(plan[q]) > 0
		}
		if servesAll || m.in.Objective.MayLose() {
			patterns = append(patterns, m.newPattern(int32(g), chosen, m.pricers[0].loads))
		}
	}
	m.addPatterns(m.unknown(patterns))
}

func (m *Master) purgePatterns() { m.patterns.Drop(m.patterns.Stale(tuning.PatternAge, nil)) }
