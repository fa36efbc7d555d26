package patterns

import (
	"context"
	"math"

	"crslp/solve/internal/shared/worker"
)

// Work is the effort so far.
func (m *Master) Work() worker.Work { return m.searches + m.lp.Work/m.lpWorkPerSearch }

func (m *Master) solve(ctx context.Context) {
	if m.isTightened {
		m.lp.Dual(ctx)
	} else {
		m.lp.Primal(ctx)
	}
	m.isTightened = false
	m.patterns.Age()
}

// Exactly is the slack of an LP that is solved to the end.
func Exactly(float64) float64 { return 0 }

// Optimize prices patterns in until none helps, the LP is within slack of its bound, the bound reaches cutoff,
// or ctx ends. The bound is Lagrangian, so it holds in every case. Without patterns, ReducedCost goes with it.
func (m *Master) Optimize(ctx context.Context, cutoff float64, slack func(value float64) float64) *Solution {
	bound, purgedAt := math.Inf(-1), math.Inf(1)
	for round := 0; ; round++ {
		m.Pause()
		m.solve(ctx)
		lagrangian := m.readDuals()
		if isFullRound := round%(tuning.HeavyRounds+1) == 0; !isFullRound && m.priceHeavy(ctx) {
			continue
		}
		round = 0
		s := m.solution()
		found, least := m.price(ctx, m.all)
		found = m.unknown(found)
		lagrangian.Add(least)
		if proven := m.unit * lagrangian.Floor(); proven > bound || !m.IsRouted { // false for NaN
			bound = proven
		}
		s.Bound = bound
		isSolved := !s.IsBroken && (len(found) == 0 || s.Value-bound <= slack(s.Value))
		if isSolved || bound >= cutoff || ctx.Err() != nil {
			m.ageCuts()
			return s // without what was found, which would cost the dual simplex method its start
		}
		// Purging only after progress keeps patterns from coming and going for ever.
		if s.Value < purgedAt-1e-4*s.Value && len(m.patterns.Items) > 3*len(m.Groups) {
			purgedAt = s.Value
			m.purgePatterns()
		}
		switch {
		case len(found) > 0:
			m.addPatterns(found)
		case m.penalty < tuning.LastPenalty*m.in.Dearest():
			m.setPenalty(8 * m.penalty)
		default:
			return s
		}
	}
}

// priceHeavy adds patterns for the heavy groups, and reports whether it found any.
func (m *Master) priceHeavy(ctx context.Context) bool {
	if len(m.heavy) == 0 {
		return false
	}
	found, _ := m.price(ctx, m.heavy)
	m.addPatterns(found)
	return len(found) > 0
}
