// Package lp is the one place that talks to the LP solver, COIN-OR Clp. It
// minimises, and every solve starts from the basis of the one before.
package lp

// #cgo pkg-config: clp
// #cgo CXXFLAGS: -std=c++14 -O2 -w
// #include "clp.h"
import "C"

import (
	"context"
	"math"
	"unsafe"

	"crslp/solve/internal/kernel/tolerance"
)

// Infinity is the absent side of a row or column.
const Infinity = math.MaxFloat64

// dearest caps a cost, since Clp aborts on far larger ones. No column is negative, so that only lowers a bound.
const dearest = 1e22

// Vector is a sparse row or column.
type Vector struct {
	Index []int32
	Value []float64
}

// Add appends an entry. An index may appear once.
func (v *Vector) Add(index int32, value float64) {
	v.Index, v.Value = append(v.Index, index), append(v.Value, value)
}

// Dot returns the product with a dense vector.
func (v *Vector) Dot(dense []float64) float64 {
	sum := 0.0
	for k, i := range v.Index {
		sum += v.Value[k] * dense[i]
	}
	return sum
}

// Column is a variable, with its entries in the rows.
type Column struct {
	Vector
	Lower, Upper, Cost float64
}

// Row is a constraint, with its entries in the columns.
type Row struct {
	Vector
	Lower, Upper float64
}

// Model is a linear program. It is not safe for concurrent use, and must be closed.
type Model struct {
	clp           *C.lp_model
	rows, columns int
	// Work adds up pivots, weighted by the model's size: a clock that runs the same every time.
	Work int64
}

// New returns an empty model.
func New() *Model { return &Model{clp: C.lp_new()} }

// Close frees the model.
func (m *Model) Close() { C.lp_free(m.clp) }

// SetTolerance changes how far a solution may be from feasible and from optimal, which is 10⁻⁷ at first.
func (m *Model) SetTolerance(within float64) { C.lp_set_tolerance(m.clp, C.double(within)) }

// Rows returns the number of rows.
func (m *Model) Rows() int { return m.rows }

// packed is a batch of vectors in Clp's form.
type packed struct {
	Vector
	start              []int32
	lower, upper, cost []float64
}

func (p *packed) add(v Vector, lower, upper, cost float64) {
	p.Index, p.Value = append(p.Index, v.Index...), append(p.Value, v.Value...)
	p.start = append(p.start, int32(len(p.Index)))
	p.lower, p.upper, p.cost = append(p.lower, lower), append(p.upper, upper), append(p.cost, cost)
}

func newPacked() packed {
	return packed{Vector: Vector{make([]int32, 0, 1), make([]float64, 0, 1)}, start: []int32{0}}
}

func ints(s []int32) *C.int         { return (*C.int)(unsafe.SliceData(s)) }
func doubles(s []float64) *C.double { return (*C.double)(unsafe.SliceData(s)) }

// AddColumns appends columns, at their lower bounds.
func (m *Model) AddColumns(columns []Column) {
	if len(columns) == 0 {
		return
	}
	p := newPacked()
	for _, c := range columns {
		p.add(c.Vector, c.Lower, c.Upper, min(c.Cost, dearest))
	}
	C.lp_add_columns(m.clp, C.int(len(columns)), doubles(p.lower), doubles(p.upper), doubles(p.cost), ints(p.start), ints(p.Index), doubles(p.Value))
	m.columns += len(columns)
}

// AddRows appends rows, with their slacks in the basis.
func (m *Model) AddRows(rows []Row) {
	if len(rows) == 0 {
		return
	}
	p := newPacked()
	for _, r := range rows {
		p.add(r.Vector, r.Lower, r.Upper, 0)
	}
	C.lp_add_rows(m.clp, C.int(len(rows)), doubles(p.lower), doubles(p.upper), ints(p.start), ints(p.Index), doubles(p.Value))
	m.rows += len(rows)
}

// DeleteColumns removes columns; the rest keep their order.
func (m *Model) DeleteColumns(which []int32) {
	if len(which) > 0 {
		C.lp_delete_columns(m.clp, C.int(len(which)), ints(which))
		m.columns -= len(which)
	}
}

// DeleteRows removes rows; the rest keep their order.
func (m *Model) DeleteRows(which []int32) {
	if len(which) > 0 {
		C.lp_delete_rows(m.clp, C.int(len(which)), ints(which))
		m.rows -= len(which)
	}
}

// SetBounds changes a column's bounds.
func (m *Model) SetBounds(column int, lower, upper float64) {
	C.lp_set_bounds(m.clp, C.int(column), C.double(lower), C.double(upper))
}

// SetRowLower changes a row's lower side.
func (m *Model) SetRowLower(row int, lower float64) {
	C.lp_set_row_lower(m.clp, C.int(row), C.double(lower))
}

// SetCost changes a column's cost.
func (m *Model) SetCost(column int, cost float64) {
	C.lp_set_cost(m.clp, C.int(column), C.double(min(cost, dearest)))
}

// Primal runs the primal simplex method, which suits new columns, and reports whether it reached an optimum.
func (m *Model) Primal(ctx context.Context) bool { return m.solve(ctx, true) }

// Dual runs the dual simplex method, which suits new rows and bounds, and reports whether it reached an optimum.
func (m *Model) Dual(ctx context.Context) bool { return m.solve(ctx, false) }

// solve tries once more from scratch after trouble. Our models always have an optimum.
func (m *Model) solve(ctx context.Context, primal bool) bool {
	stallLimit := 10000 + 50*(m.rows+m.columns)
	if m.run(ctx, primal, stallLimit, Infinity) {
		return true
	}
	if ctx.Err() != nil {
		return false
	}
	C.lp_reset_basis(m.clp)
	return m.run(ctx, !primal, stallLimit, Infinity)
}

// Probe runs the dual simplex method until the objective passes cutoff, or for
// so many pivots. It reports whether it reached an optimum; SafeBound holds either way.
func (m *Model) Probe(ctx context.Context, pivots int, cutoff float64) bool {
	return m.run(ctx, false, pivots, cutoff)
}

func (m *Model) run(ctx context.Context, primal bool, pivots int, cutoff float64) bool {
	if ctx.Err() != nil {
		return false
	}
	C.lp_set_stop(m.clp, 0)
	flagged := make(chan struct{})
	unwatch := context.AfterFunc(ctx, func() {
		C.lp_set_stop(m.clp, 1)
		close(flagged)
	})
	method := C.int(0)
	if primal {
		method = 1
	}
	status := C.lp_solve(m.clp, method, C.int(min(pivots, math.MaxInt32)), C.double(cutoff))
	if !unwatch() {
		<-flagged // or Close could free the flag first
	}
	m.Work += (int64(C.lp_iterations(m.clp)) + 10) * int64(m.rows+m.columns)
	if Sabotage != nil {
		return Sabotage(m.Values(), m.Duals()) && status == 0
	}
	return status == 0
}

// Sabotage is for tests. It may spoil the outcome of each solve, and reports whether the solve may still claim an optimum.
var Sabotage func(values, duals []float64) bool

// Objective returns the value of the last solve. It proves nothing; SafeBound does.
func (m *Model) Objective() float64 { return float64(C.lp_objective(m.clp)) }

// SafeBound returns a lower bound that holds however the last solve ended: it
// is the Lagrangian value of the duals at hand, worked out afresh, less what rounding can have added, as in
// tolerance.Sum. It needs finite column bounds that are not negative, and fills reduced with the matching reduced costs.
func (m *Model) SafeBound(reduced []float64) float64 {
	return float64(C.lp_safe_bound(m.clp, tolerance.Rounding, doubles(reduced[:m.columns])))
}

func view(p *C.double, n int) []float64 { return unsafe.Slice((*float64)(p), n) }

// Values returns the columns' values. Like Activities and Duals it is Clp's own memory, valid until the model changes.
func (m *Model) Values() []float64 { return view(C.lp_values(m.clp), m.columns) }

// Activities returns the rows' values.
func (m *Model) Activities() []float64 { return view(C.lp_activities(m.clp), m.rows) }

// Duals returns the rows' prices: above 0 where a lower side binds, below 0 for an upper side.
func (m *Model) Duals() []float64 { return view(C.lp_duals(m.clp), m.rows) }

// Basis is the status of each column, then of each row.
type Basis []byte

// Basis returns Clp's own basis, valid until the model changes. Copying an earlier one into it restores that.
func (m *Model) Basis() Basis {
	return unsafe.Slice((*byte)(C.lp_basis(m.clp)), m.columns+m.rows)
}

// Basic reports whether entry i is in the basis.
func (b Basis) Basic(i int) bool { return b[i]&7 == 1 }
