// Package tolerance holds every allowance for rounding on which a result depends, and the one rule by which a bound
// may prune or prove:
//
//  1. A bound is the Floor of a Sum, so rounding can only have lowered it.
//  2. It prunes a node, or proves a plan, only once it reaches the Scale's cutoff below that plan.
//  3. A search that has run out of nodes has shown its cutoff, and no more.
//
// Thresholds that only steer a search, such as how violated a cut must be, are tuning numbers and live with it.
package tolerance

import (
	"math"

	"crslp/internal/replay"
)

// What Verify forgives.
const (
	// Limit is by how many minutes or km a route may pass its limit, a driver's hours or its charge.
	Limit = replay.Slack
	// Amount is the share by which a load, a cost or the amount served may miss its capacity, budget or target.
	Amount = 1e-8
)

// What the solvers allow themselves. It is less, so that their plans pass Verify.
const (
	// SolverLimit stands in for Limit.
	SolverLimit = Limit / 2
	// Charge is by how many km the charge may fall short.
	Charge = Limit / 10
	// SolverAmount stands in for Amount, where the amounts share no step. It is also how far an LP over patterns may break a row.
	SolverAmount = Amount / 10
	// Share is the part of a trip that counts as none of it.
	Share = 1e-11
	// Integral is how far an LP's value may lie from an integer and count as one.
	Integral = 1e-6
)

// What makes a proof.
const (
	// Gap is the share of the objective within which a plan is optimal, where the objective has no step.
	Gap = 1e-6
	// FinestStep is the least step, in median costs or worths, that an LP can tell apart.
	FinestStep = 1e-7
	// Rounding bounds the error of a sum, as a share of the magnitudes that went into it.
	// It allows for some hundred operations on each term.
	Rounding = 1e-13
	// CutSlack is the share by which a cut's right side is lowered, where its terms come from long sums.
	CutSlack = 1e-9
	// CutCheck is by how much a plan must violate a cut to show that the cut is wrong.
	CutCheck = 1e-6
	// SinglePrecision is the share of a limit that covers the rounding of times held as float32.
	SinglePrecision = 1e-6
)

// Multiplier makes any dual that an LP returns a valid multiplier of a row: not negative, and safe from overflow.
func Multiplier(dual float64) float64 {
	if dual > 0 && dual < 1e30 {
		return dual
	}
	return 0
}

// Fractional reports that an LP's value is not an integer.
func Fractional(value float64) bool { return math.Abs(value-math.Round(value)) > Integral }

// Tidy removes the noise of scaling from a number that has at most six decimals.
func Tidy(value float64) float64 {
	if math.Abs(value) > 1e9 { // a float64 has no six decimals there
		return value
	}
	rounded := math.Round(value*1e6) / 1e6
	isNoise := math.Abs(rounded-value) <= 10*Rounding*math.Max(1, math.Abs(value))
	if !isNoise {
		return value
	}
	return rounded + 0 // no negative zero
}
