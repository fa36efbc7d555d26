package covering

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/model"
	"crslp/solve/internal/shared/branchcut"
	"crslp/solve/internal/shared/separate"
)

// Params are the tuning numbers of the search in one part.
type Params struct {
	// SearchSteps is how long local search tries for each better cover, before the tree.
	SearchSteps int
	// It weighs up to Sampled columns against each other for dropping. One may not come back for up to Tenure steps.
	Sampled, Tenure int
	// CutsPerRound is how many parity cuts a round adds, and RootPatience how many rounds at the root may fail to raise the bound by RootGain.
	CutsPerRound, RootPatience int
	RootGain                   float64
	// CutDepth is how far below the root a node gets one round of them.
	CutDepth int
	// Probes is for strong branching, and RowsPerRound caps the rows that enter the LP at once.
	Probes, RowsPerRound int
}

var tuning = Params{
	SearchSteps: 2000, Sampled: 50, Tenure: 3,
	CutsPerRound: 100, RootPatience: 8, RootGain: 0.05, CutDepth: 6, Probes: 4, RowsPerRound: 500,
}

// Solver solves a problem whose rows grow. It remembers the parts that stay the same, and goes on with their search. It must be closed.
type Solver struct {
	// Probing turns on strong branching.
	Probing bool
	costs   []float64
	scale   tolerance.Scale
	parts   map[uint64]*part
	// Nodes counts tree nodes, and Work the LP effort.
	Nodes, Work int64
}

// New returns a solver for columns of these costs, whose bound a search on this scale takes over.
func New(costs []float64, scale tolerance.Scale) *Solver {
	return &Solver{costs: costs, scale: scale.Nested(), parts: map[uint64]*part{}}
}

// Close frees the LPs.
func (s *Solver) Close() { s.keep(nil) }

// keep forgets all parts but these.
func (s *Solver) keep(parts map[uint64]*part) {
	for key, p := range s.parts {
		if parts[key] == nil {
			p.tree.Close()
		}
	}
	s.parts = parts
}

// Outcome is what a search has shown.
type Outcome struct {
	// No cover costs less than Bound.
	Bound float64
	// Best is the cheapest cover found, and Optimal says that it is proven.
	Best    []float64
	Optimal bool
	// Relaxed is Best, but for the LP's point at the root of each part that is still open.
	Relaxed []float64
}

// Solve gives each part of the rows, which must each have a column, up to so many further nodes.
// It tells raise the bound after each node, and stops once that returns true.
func (s *Solver) Solve(ctx context.Context, rows []model.Cut, nodes int, raise func(bound float64) (enough bool)) Outcome {
	forced, left := reduce(s.costs, rows)
	o := Outcome{Best: make([]float64, len(s.costs)), Optimal: true}
	var forcedCost tolerance.Sum
	for _, j := range forced {
		o.Best[j] = 1
		forcedCost.Add(s.costs[j])
	}
	var parts []*part
	bound := func() float64 {
		sum := forcedCost
		for _, p := range parts {
			sum.Add(p.bound)
		}
		return sum.Floor()
	}
	present := map[uint64]*part{}
	for _, group := range split(left, len(s.costs)) {
		key := uint64(0)
		for _, row := range group {
			key += model.Mix(row.Hash(), 1) // in any order
		}
		present[key] = s.parts[key]
		if present[key] == nil {
			present[key] = s.newPart(ctx, group)
		}
		parts = append(parts, present[key])
	}
	s.keep(present)
	o.Relaxed = slices.Clone(o.Best)
	for _, p := range parts {
		work := p.tree.Work()
		for n := 0; n < nodes && !p.done && ctx.Err() == nil && !raise(bound()); n++ {
			p.done = p.tree.Run(ctx, 1)
			s.Nodes++
		}
		s.Work += p.tree.Work() - work
		o.Optimal = o.Optimal && p.done
		for k, j := range p.columns {
			o.Best[j] = p.best[k]
			o.Relaxed[j] = p.best[k]
			if !p.done && p.root != nil {
				o.Relaxed[j] = p.root[k]
			}
		}
	}
	o.Bound = bound()
	raise(o.Bound)
	return o
}

// part is branch-and-cut on rows that share no column with any others. It is its own tree's goal and oracle.
type part struct {
	tolerance.Scale
	// columns maps the part's own to the problem's.
	columns []int32
	costs   []float64
	rows    []model.Cut
	tree    *branchcut.Solver

	best, root   []float64
	value, bound float64
	rootBounds   []float64
	done         bool
}

func (s *Solver) newPart(ctx context.Context, rows []model.Cut) *part {
	p := &part{Scale: s.scale, value: math.Inf(1)}
	own := map[int32]int32{}
	for _, row := range rows {
		index := make([]int32, len(row.Index))
		for k, j := range row.Index {
			if _, known := own[j]; !known {
				own[j] = int32(len(p.columns))
				p.columns = append(p.columns, j)
				p.costs = append(p.costs, s.costs[j])
			}
			index[k] = own[j]
		}
		p.rows = append(p.rows, model.AtLeastOne(index))
	}
	p.Check(ctx, slices.Repeat([]float64{1}, len(p.costs)))
	search := NewWeighting(p.costs, 1)
	search.Add(p.rows)
	x := search.Find(math.Inf(1), 4*len(p.costs))
	for x != nil && ctx.Err() == nil {
		p.Check(ctx, x)
		x = search.Find(p.Cutoff(), min(tuning.SearchSteps, 10*len(p.rows)))
	}
	problem := branchcut.Problem{Costs: p.costs, Oracle: p, Goal: p, Leading: len(p.costs), RowsPerRound: tuning.RowsPerRound}
	if s.Probing {
		problem.Probes = tuning.Probes
	}
	p.tree = branchcut.New(problem)
	p.tree.Pool(p.rows)
	return p
}

func (p *part) Cutoff() float64     { return p.CutoffBelow(p.value) }
func (p *part) Raise(bound float64) { p.bound = max(p.bound, min(p.RoundUp(bound), p.value)) }
func (p *part) CountNode()          {}

// Check implements branchcut.Oracle. A point that an LP in trouble gave may not be a cover.
func (p *part) Check(_ context.Context, x []float64) []model.Cut {
	if value := model.CostOf(x, p.costs); value < p.value && model.Keeps(x, p.rows) == nil {
		p.best, p.value = slices.Clone(x), value
	}
	return nil
}

// Tighten implements branchcut.Oracle.
func (p *part) Tighten(_ context.Context, x []float64, at branchcut.Position) []model.Cut {
	if at.Depth == 0 {
		p.root = slices.Clone(x)
		p.rootBounds = append(p.rootBounds, at.Bound)
		if n := len(p.rootBounds) - 1; n >= tuning.RootPatience && at.Bound-p.rootBounds[n-tuning.RootPatience] < tuning.RootGain {
			return nil
		}
	} else if at.Round > 0 || at.Depth > tuning.CutDepth {
		return nil
	}
	return separate.Parity(p.tree.Active(), x, tuning.CutsPerRound)
}

// Improve implements branchcut.Oracle.
func (*part) Improve(context.Context, []float64, branchcut.Position) {}
