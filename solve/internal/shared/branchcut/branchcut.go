// Package branchcut solves 0-1 programs whose rows are found along the way.
package branchcut

import (
	"context"
	"math"
	"slices"

	"crslp/solve/internal/kernel/lp"
	"crslp/solve/internal/kernel/tolerance"
	"crslp/solve/internal/kernel/tree"
	"crslp/solve/internal/model"
)

// Position tells an Oracle where in the search a point comes from.
type Position struct {
	Depth int
	Round int // how often cuts were added at this node
	// Stalled counts the latest rounds in a row that hardly raised the bound.
	Stalled int
	Bound   float64
}

// Oracle knows the rows that the LP does not. It must not keep x.
type Oracle interface {
	// Check judges a 0-1 point. It returns cuts that the point violates, or
	// else has recorded whatever solution the point stands for.
	Check(ctx context.Context, x []float64) []model.Cut
	// Tighten may return cuts that a fractional point violates.
	Tighten(ctx context.Context, x []float64, at Position) []model.Cut
	// Improve may search for solutions near a fractional point.
	Improve(ctx context.Context, x []float64, at Position)
}

// Problem describes a program. Costs are not negative.
type Problem struct {
	Costs  []float64
	Oracle Oracle
	Goal   tree.Goal
	// Leading columns are branched on before the others.
	Leading int
	// Probes is how many columns strong branching may try at a node.
	Probes int
	// RowsPerRound caps how many pooled cuts enter the LP at once.
	RowsPerRound int
}

// decision fixes a column. One made by branching has, for learning, the parent's bound and the column's value there.
type decision struct {
	tree.Fix
	parentBound, value float64
}

type node = tree.Node[decision]

// Solver is one goroutine's part in a search. It must be closed.
type Solver struct {
	Problem
	lp           *lp.Model
	rows         pool
	cursor       *tree.Cursor[decision]
	pseudo       *tree.PseudoCosts
	lower, upper []float64
	x, reduced   []float64
}

// New sets up the root.
func New(p Problem) *Solver {
	s := newSolver(p, new(model.CutList), tree.NewPseudoCosts(len(p.Costs)))
	s.cursor = tree.New(p.Goal, s.process)
	return s
}

// Join returns a solver for another goroutine, which may call it. They share the nodes,
// the pseudo-costs and the rows, which in the new one all wait until they are violated.
func (s *Solver) Join(oracle Oracle) *Solver {
	p := s.Problem
	p.Oracle = oracle
	other := newSolver(p, s.rows.archive, s.pseudo)
	other.cursor = s.cursor.Join(other.process)
	return other
}

func newSolver(p Problem, rows *model.CutList, pseudo *tree.PseudoCosts) *Solver {
	n := len(p.Costs)
	s := &Solver{
		Problem: p, lp: lp.New(), pseudo: pseudo,
		lower: make([]float64, n), upper: slices.Repeat([]float64{1}, n), x: make([]float64, n), reduced: make([]float64, n+1),
	}
	columns := make([]lp.Column, n+1)
	total := 1.0
	for j, cost := range p.Costs {
		columns[j], total = lp.Column{Upper: 1, Cost: cost}, total+cost
	}
	columns[n] = lp.Column{Upper: 1, Cost: 100 * total}
	s.lp.AddColumns(columns)
	s.rows = pool{archive: rows, active: lp.NewRowPool[*row](s.lp), artificial: int32(n)}
	return s
}

// Close frees the LP.
func (s *Solver) Close() { s.lp.Close() }

// Require puts rows into the LP for good.
func (s *Solver) Require(cuts []model.Cut) { s.rows.require(cuts) }

// Pool adds rows that enter the LP when violated.
func (s *Solver) Pool(cuts []model.Cut) { s.rows.add(cuts) }

// Active returns the rows that are in this solver's LP.
func (s *Solver) Active() []model.Cut {
	cuts := make([]model.Cut, len(s.rows.active.Items))
	for i, r := range s.rows.active.Items {
		cuts[i] = r.Cut
	}
	return cuts
}

// Audit has the record test its final solution against every row found, given the point that stands for a solution.
// If the record has a debug solution, every node is checked against that too. It must come before the search.
func (s *Solver) Audit(record *model.Record, point func(model.Solution) []float64) {
	archive := s.rows.archive // which outlives Close
	record.Watch(func(solution model.Solution) error { return model.Keeps(point(solution), archive.Since(0)) })
	debug := record.DebugSolution()
	if debug == nil {
		return
	}
	x := point(debug.Solution)
	keeps := func(d decision) bool { return x[d.Column] == d.Value() }
	s.cursor.Watch(&tree.Witness[decision]{Value: model.CostOf(x, s.Costs), Keeps: keeps, Fail: debug.Fail})
}

// Work is the LP effort so far.
func (s *Solver) Work() int64 { return s.lp.Work }

// Run processes up to limit nodes, and reports whether the search is complete.
func (s *Solver) Run(ctx context.Context, limit int) bool { return s.cursor.Run(ctx, limit) }

// Idle reports that Run left this solver with no node in hand.
func (s *Solver) Idle() bool { return s.cursor.Idle() }

// Yield leaves the next node to the other solvers, before a pause.
func (s *Solver) Yield() { s.cursor.Yield() }

func (s *Solver) setBounds(j int, lower, upper float64) {
	if s.lower[j] != lower || s.upper[j] != upper {
		s.lower[j], s.upper[j] = lower, upper
		s.lp.SetBounds(j, lower, upper)
	}
}

func (s *Solver) moveTo(n *node) {
	// s.x is free to hold the fixes: -1 marks a free column.
	for j := range s.x {
		s.x[j] = -1
	}
	n.Each(func(d decision) { s.x[d.Column] = d.Value() })
	for j, value := range s.x {
		s.setBounds(j, max(0, value), math.Abs(value))
	}
}

// relax solves the LP into s.x and returns its proven bound, with the matching reduced costs in s.reduced.
func (s *Solver) relax(ctx context.Context) float64 {
	cutoff := s.Goal.Cutoff()
	optimal := s.lp.Probe(ctx, 10000+20*s.lp.Rows(), cutoff+1e-4*(1+cutoff))
	bound := s.lp.SafeBound(s.reduced)
	if !optimal && bound < cutoff {
		s.lp.Dual(ctx)
		bound = s.lp.SafeBound(s.reduced)
	}
	var fixed tolerance.Sum
	for j, value := range s.lp.Values()[:len(s.x)] {
		if !tolerance.Fractional(value) { // also catches NaN
			value = math.Round(value)
		}
		s.x[j] = s.lower[j]
		if value > s.lower[j] {
			s.x[j] = min(value, s.upper[j])
		}
		fixed.Add(s.lower[j] * s.Costs[j])
	}
	if bound > fixed.Floor() {
		return bound
	}
	// That is the bound of duals of 0, whose reduced costs are the costs.
	copy(s.reduced, s.Costs)
	return fixed.Floor()
}

func (s *Solver) process(ctx context.Context, n *node) []*node {
	s.moveTo(n)
	s.rows.retire()
	at := Position{Depth: n.Depth}
	for improved, fresh := false, n.Depth > 0; ctx.Err() == nil; fresh = false {
		bound := s.relax(ctx)
		if fresh && n.Decisions[0].value > 0 {
			d := n.Decisions[0]
			s.pseudo.Learn(d.Fix, d.value, min(bound, s.Goal.Cutoff())-d.parentBound)
		}
		n.Bound = max(n.Bound, bound)
		if n.Bound >= s.Goal.Cutoff() {
			return nil
		}
		if n.Depth == 0 {
			s.cursor.Report()
		}
		s.rows.active.Age()
		if bound > at.Bound+1e-4*bound {
			if n.Depth == 0 {
				s.rows.retire() // only after progress, or rows could come and go for ever
			}
			at.Stalled = 0
		}
		at.Bound = bound
		if s.rows.activate(s.x, s.RowsPerRound) > 0 {
			continue
		}
		if s.separate(ctx, at) > 0 {
			at.Round, at.Stalled = at.Round+1, at.Stalled+1
			continue
		}
		if !improved && slices.ContainsFunc(s.x, tolerance.Fractional) {
			improved = true
			s.Oracle.Improve(ctx, s.x, at)
		}
		if n.Bound >= s.Goal.Cutoff() {
			return nil
		}
		s.fixByReducedCost(n, bound)
		if children, again := s.branch(ctx, n, bound); !again {
			return children
		}
	}
	return nil
}

// separate asks the oracle, and returns how many new rows entered the LP.
func (s *Solver) separate(ctx context.Context, at Position) int {
	if slices.ContainsFunc(s.x, tolerance.Fractional) {
		s.rows.add(s.Oracle.Tighten(ctx, s.x, at))
	} else {
		s.rows.add(s.Oracle.Check(ctx, s.x))
	}
	return s.rows.activate(s.x, s.RowsPerRound)
}

func (s *Solver) fix(n *node, fix tree.Fix) {
	n.Decisions = append(n.Decisions, decision{Fix: fix})
	s.setBounds(int(fix.Column), fix.Value(), fix.Value())
}

func (s *Solver) fixByReducedCost(n *node, bound float64) {
	cutoff := s.Goal.Cutoff()
	for j, reduced := range s.reduced[:s.Leading] {
		fix := tree.Fix{Column: int32(j), Up: reduced < 0}
		isFree := s.lower[j] < s.upper[j]
		if isFree && s.x[j] == fix.Value() && tolerance.Of(bound, math.Abs(reduced)).Floor() >= cutoff {
			s.fix(n, fix)
		}
	}
}
