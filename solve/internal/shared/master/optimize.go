package master

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// Flow is the share of a trip that takes a route.
type Flow = model.Flow

// Solution is the LP's answer.
type Solution struct {
	// Value is that of the restricted LP. Only Bound is proven.
	Value, Bound float64
	X            []float64 // by choice
	Flows        [][]Flow  // by trip, largest first
	// Artificial is set when the LP rejects a trip that must be served, or breaks a cut.
	Artificial bool
}

// Stop decides that pricing may end early.
type Stop func(*Solution) bool

// Rounds counts the pricing rounds so far.
func (m *Master) Rounds() int { return m.rounds }

// Optimize prices routes in until none helps, the bound reaches cutoff, stop
// says so, or ctx ends. The bound is Lagrangian, so it holds in every case.
func (m *Master) Optimize(ctx context.Context, cutoff float64, stop Stop) *Solution {
	bound, purgedAt := m.fixedCost(), math.Inf(1)
	for {
		if m.tightened {
			m.lp.Dual(ctx)
		} else {
			m.lp.Primal(ctx)
		}
		m.tightened = false
		m.columns.Age()
		m.rows.Age()
		solution := m.solution()
		settled := func() bool {
			solution.Bound = bound
			return ctx.Err() != nil || bound >= cutoff || (!solution.Artificial && stop(solution))
		}
		if settled() {
			return solution
		}
		if m.Pause != nil {
			m.Pause()
		}
		added := 0
		m.rounds++
		for _, exact := range []bool{!m.Larac, true} {
			found, lagrangian := m.price(ctx, exact)
			if lagrangian > bound { // false for NaN
				bound = lagrangian
			}
			if settled() {
				return solution
			}
			// Purging only after progress keeps routes from coming and going for ever.
			if solution.Value < purgedAt-1e-4*solution.Value && len(m.columns.Items) > 2*m.lp.Rows() {
				purgedAt = solution.Value
				m.purgeRoutes()
			}
			added = m.AddRoutes(found)
			if added > 0 || exact {
				break
			}
		}
		if added == 0 {
			if !solution.Artificial || m.penalty >= tuning.LastPenalty*m.in.Dearest() {
				return solution
			}
			m.setPenalty(8 * m.penalty)
		}
	}
}

// Relax lowers the penalty again, after a part of the search that needed a high one.
func (m *Master) Relax() {
	if m.penalty > 64*tuning.FirstPenalty {
		m.setPenalty(64 * tuning.FirstPenalty)
	}
}

// fixedCost is the bound that the fixed choices give, and +Inf when they break the budget.
func (m *Master) fixedCost() float64 {
	var cost, lost tolerance.Sum
	for v := range m.in.Stations {
		cost.Add(m.lower[v] * m.in.Stations[v].Cost)
	}
	for q := range m.in.Trips {
		lost.Add(m.lower[len(m.in.Stations)+q] * m.in.Trips[q].Worth)
	}
	if cost.Value() > m.in.Objective.Budget {
		return math.Inf(1)
	}
	return m.in.Objective.Value(cost.Floor(), lost.Floor())
}

func (m *Master) solution() *Solution {
	values, n := m.lp.Values(), len(m.in.Stations)
	s := &Solution{
		Value: m.lp.Objective(), X: make([]float64, m.in.Choices()), Flows: make([][]Flow, len(m.in.Trips)),
		Artificial: values[m.artificial()] > 1e-8,
	}
	for j := range s.X {
		value := values[j]
		if !tolerance.Fractional(value) {
			value = math.Round(value)
		}
		s.X[j] = m.lower[j]
		if value > m.lower[j] {
			s.X[j] = min(value, m.upper[j])
		}
	}
	pool := make([]Flow, 0, 2*len(m.in.Trips))
	for q := range m.in.Trips {
		s.Artificial = s.Artificial || (m.mustServe(q) && values[n+q] > 1e-7)
		start := len(pool)
		for _, k := range m.byTrip[q] {
			if share := values[m.firstRoute()+int(k)]; share > 1e-7 && !m.columns.Items[k].closed {
				pool = append(pool, Flow{Route: m.columns.Items[k].route, Share: share})
				for i := len(pool) - 1; i > start && pool[i].Share > pool[i-1].Share; i-- {
					pool[i], pool[i-1] = pool[i-1], pool[i]
				}
			}
		}
		s.Flows[q] = pool[start:len(pool):len(pool)]
	}
	return s
}

// Plan gives each trip that is mostly served the route that carries most of it.
func (s *Solution) Plan(in *model.Instance) model.Plan {
	plan := make(model.Plan, len(s.Flows))
	for q, flows := range s.Flows {
		if len(flows) > 0 && in.ServedAt(q, s.X) > 0.5 {
			plan[q] = flows[0].Route
		}
	}
	return plan
}

// Whole reports that every choice is 0 or 1.
func (s *Solution) Whole() bool { return !slices.ContainsFunc(s.X, tolerance.Fractional) }
