package patterns

import (
	"cmp"
	"math"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// Solution is the LP's answer. Its values are in the instance's units.
type Solution struct {
	// Value is that of the restricted LP. Only Bound is proven.
	Value, Bound float64
	// X is by station, and so are the Capacity built and the smallest and largest of the Sizes that make it up.
	X, Capacity []float64
	Sizes       []Span
	// Lost is by group, and Mixes holds each group's patterns with their shares.
	Lost  []float64
	Mixes [][]Portion
	// IsBroken says that the LP rejects a trip that must be served, or breaks a row.
	IsBroken bool

	// rejected is by group: the share that has no pattern.
	rejected []float64
}

// Portion is how much of its group takes a pattern.
type Portion struct {
	*Pattern
	Share float64
}

// LargestSizes has, by station, the largest that the solution has a part of.
func (s *Solution) LargestSizes() []int {
	sizes := make([]int, len(s.Sizes))
	for v := range sizes {
		sizes[v] = s.Sizes[v].Most
	}
	return sizes
}

// SizeBelow is for a station with a mix of sizes. Its capacity lies between that of this size and the next.
func (s *Solution) SizeBelow(in *model.Instance, v int) int {
	return min(max(in.Stations[v].SizeFor(s.Capacity[v])-1, s.Sizes[v].Least), s.Sizes[v].Most-1)
}

// unitValue makes any number one between 0 and 1.
func unitValue(value float64) float64 {
	if value > tolerance.Share {
		return min(value, 1)
	}
	return 0
}

func (m *Master) solution() *Solution {
	values, stations, groups := m.lp.Values(), len(m.Spans), len(m.Groups)
	s := &Solution{
		Value:    m.unit * m.lp.Objective(),
		X:        make([]float64, stations),
		Capacity: make([]float64, stations),
		Sizes:    make([]Span, stations),
		Lost:     make([]float64, groups),
		Mixes:    make([][]Portion, groups),
		IsBroken: values[m.artificial()] > 1e-10,
		rejected: make([]float64, groups),
	}
	for v := range stations {
		m.readStation(s, v, values)
	}
	for g := range int32(groups) {
		s.Lost[g] = unitValue(values[m.rejection(g)])
		if m.in.Objective.MayLose() {
			s.rejected[g] = s.Lost[g]
		} else if s.Lost[g] > tolerance.SolverAmount {
			s.IsBroken = true
		}
	}
	for k, p := range m.patterns.Items {
		if share := unitValue(values[m.firstPattern+k]); share > 0 && !p.isBlocked {
			s.Lost[p.group] += share * p.lost
			s.Mixes[p.group] = append(s.Mixes[p.group], Portion{p, share})
		}
	}
	return s
}

func (m *Master) readStation(s *Solution, v int, values []float64) {
	allowed := m.Spans[v]
	x := unitValue(values[v])
	if !tolerance.Fractional(x) {
		x = math.Round(x)
	}
	s.X[v] = min(max(x, indicator(allowed.Least > 0)), indicator(allowed.Most > 0))
	if s.X[v] == 0 {
		return
	}
	used := &s.Sizes[v]
	for k := max(1, allowed.Least); k <= allowed.Most; k++ {
		y := s.X[v]
		if m.in.Stations[v].Sizes != nil {
			y = unitValue(values[m.firstSize[v]+k-1])
		}
		s.Capacity[v] += y * m.capacity(v, k)
		isLastChance := k == allowed.Most && used.Most == 0
		if y > 1e-7 || isLastChance {
			used.Least = cmp.Or(used.Least, k)
			used.Most = k
		}
	}
}

// plan routes each trip as its group's patterns do.
func (m *Master) plan(s *Solution) (model.Plan, model.Parts) {
	plan, parts := make(model.Plan, len(m.in.Trips)), model.Parts{}
	var flows []model.Flow
	for g, mix := range s.Mixes {
		total := s.rejected[g]
		for _, portion := range mix {
			total += portion.Share
		}
		for i, q := range m.Groups[g].Trips {
			flows = flows[:0]
			for _, portion := range mix {
				flows = append(flows, model.Flow{Route: portion.Route(i), Share: portion.Share / total})
			}
			parts.Set(plan, int(q), flows)
		}
	}
	return plan, parts
}
