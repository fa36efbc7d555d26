package patterns

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
)

// solution is the LP's answer. Its values are in the instance's units.
type solution struct {
	// value is that of the restricted LP. Only bound is proven.
	value, bound float64
	// x is by station, and so are the capacity built and the smallest and largest size that make it up.
	x, capacity []float64
	sizes       []span
	// lost is by group, and mixes holds each group's patterns with their shares.
	lost  []float64
	mixes [][]portion
	// broken is set when the LP rejects a trip that must be served, or breaks a row.
	broken bool
}

// largestSizes has, by station, the largest that the solution has a part of.
func (s *solution) largestSizes() []int {
	sizes := make([]int, len(s.sizes))
	for v := range sizes {
		sizes[v] = s.sizes[v].most
	}
	return sizes
}

type portion struct {
	*pattern
	share float64
}

// work is the effort so far, in route searches.
func (m *master) work() int64 { return m.searches + m.lp.Work/m.lpWorkPerSearch }

func (m *master) solve(ctx context.Context) {
	if m.tightened {
		m.lp.Dual(ctx)
	} else {
		m.lp.Primal(ctx)
	}
	m.tightened = false
	m.patterns.Age()
}

// optimize prices patterns in until none helps, the LP is within slack of its bound, the bound reaches cutoff,
// or ctx ends. The bound is Lagrangian, so it holds in every case. Without patterns, m.opening goes with it.
func (m *master) optimize(ctx context.Context, cutoff float64, slack func(value float64) float64) *solution {
	bound, purgedAt := math.Inf(-1), math.Inf(1)
	for round := 0; ; round++ {
		m.pause()
		m.solve(ctx)
		base := m.readDuals()
		if len(m.heavy) > 0 && round%(tuning.HeavyRounds+1) != 0 {
			if found, _ := m.price(ctx, m.heavy); len(found) > 0 {
				m.addPatterns(found)
				continue
			}
		}
		round = 0
		s := m.solution()
		found, least := m.price(ctx, m.all)
		base.Add(least)
		if proven := m.unit * base.Floor(); proven > bound || !m.routed { // false for NaN
			bound = proven
		}
		found = slices.DeleteFunc(found, m.knows())
		if s.bound = bound; ctx.Err() != nil || bound >= cutoff || (!s.broken && (len(found) == 0 || s.value-bound <= slack(s.value))) {
			m.ageCuts()
			return s // without what was found, which would cost the dual simplex method its start
		}
		// Purging only after progress keeps patterns from coming and going for ever.
		if s.value < purgedAt-1e-4*s.value && len(m.patterns.Items) > 3*len(m.groups) {
			purgedAt = s.value
			m.purgePatterns()
		}
		if m.addPatterns(found); len(found) == 0 {
			if m.penalty >= tuning.LastPenalty*m.in.Dearest() {
				return s
			}
			m.setPenalty(8 * m.penalty)
		}
	}
}

// knows returns a test for patterns that the LP has already. Pricing finds those only after numerical trouble.
func (m *master) knows() func(*pattern) bool {
	patternsOf := make([][]*pattern, len(m.groups))
	for _, p := range m.patterns.Items {
		patternsOf[p.group] = append(patternsOf[p.group], p)
	}
	return func(p *pattern) bool {
		return slices.ContainsFunc(patternsOf[p.group], func(other *pattern) bool {
			return slices.Equal(p.stops, other.stops) && slices.Equal(p.ends, other.ends)
		})
	}
}

// unitValue makes any number one between 0 and 1.
func unitValue(value float64) float64 {
	if value > tolerance.Share {
		return min(value, 1)
	}
	return 0
}

func (m *master) solution() *solution {
	values, n := m.lp.Values(), len(m.spans)
	s := &solution{
		value: m.unit * m.lp.Objective(), x: make([]float64, n), capacity: make([]float64, n), sizes: make([]span, n),
		lost: make([]float64, len(m.groups)), mixes: make([][]portion, len(m.groups)), broken: values[m.artificial()] > 1e-10,
	}
	for v, allowed := range m.spans {
		x := unitValue(values[v])
		if !tolerance.Fractional(x) {
			x = math.Round(x)
		}
		x = min(max(x, indicator(allowed.least > 0)), indicator(allowed.most > 0))
		if s.x[v] = x; x == 0 {
			continue
		}
		for k := max(1, allowed.least); k <= allowed.most; k++ {
			y := x
			if m.firstSize[v] > 0 {
				y = unitValue(values[int(m.firstSize[v])+k-1])
			}
			if s.capacity[v] += y * m.capacity(v, k); y > 1e-7 || (k == allowed.most && s.sizes[v].most == 0) {
				if s.sizes[v].most = k; s.sizes[v].least == 0 {
					s.sizes[v].least = k
				}
			}
		}
	}
	for g := range int32(len(m.groups)) {
		s.lost[g] = unitValue(values[m.rejection(g)])
		if s.broken = s.broken || (!m.in.Partial() && s.lost[g] > tolerance.SolverAmount); s.lost[g] > 0 && m.in.Partial() {
			s.mixes[g] = []portion{{nil, s.lost[g]}}
		}
	}
	for k, p := range m.patterns.Items {
		if share := unitValue(values[m.firstPattern+k]); share > 0 && !p.closed {
			s.lost[p.group], s.mixes[p.group] = s.lost[p.group]+share*p.lost, append(s.mixes[p.group], portion{p, share})
		}
	}
	return s
}

// plan routes each trip as its group's patterns do.
func (m *master) plan(s *solution) (model.Plan, model.Parts) {
	plan, parts := make(model.Plan, len(m.in.Trips)), model.Parts{}
	var flows []model.Flow
	for g, mix := range s.mixes {
		total := 0.0
		for _, p := range mix {
			total += p.share
		}
		for i, q := range m.groups[g].trips {
			flows = flows[:0]
			for _, p := range mix {
				if p.pattern != nil {
					flows = append(flows, model.Flow{Route: p.route(i), Share: p.share / total})
				}
			}
			parts.Set(plan, int(q), flows)
		}
	}
	return plan, parts
}

// seed adds the patterns of a plan.
func (m *master) seed(plan model.Plan) {
	var patterns []*pattern
	for g, group := range m.groups {
		chosen := make([]routes.Route, len(group.trips))
		for i, q := range group.trips {
			chosen[i] = plan[q]
		}
		if m.in.Partial() || !slices.ContainsFunc(chosen, func(route routes.Route) bool { return len(route) == 0 }) {
			patterns = append(patterns, m.newPattern(&m.workers[0], int32(g), chosen))
		}
	}
	m.addPatterns(slices.DeleteFunc(patterns, m.knows()))
}
