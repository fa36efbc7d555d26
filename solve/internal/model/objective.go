package model

import (
	"math"

	"crslp/solve/internal/kernel/tolerance"
)

// Objective is the question that an instance asks:
//
//	minimise   CostWeight × cost + LossWeight × lost worth
//	such that  cost ≤ Budget,  lost worth ≤ Allowance
//
// Serving all, a share, a budget and a profit differ only in these numbers.
type Objective struct {
	// CostWeight is 0 or 1, since costs are scaled to make it so.
	CostWeight, LossWeight float64
	// Budget and Allowance are +Inf where there is no limit. An Allowance of 0 says that every trip must be served.
	Budget, Allowance float64
	// Need is the Allowance seen from the other side: the least worth to serve. It is the one that a solution is held to.
	Need float64
	// Given is the worth of the trips that need no stop. They are always served.
	Given float64
}

// LeastCost asks for the cheapest stations that serve every trip.
func LeastCost() Objective { return Objective{CostWeight: 1, Budget: math.Inf(1)} }

// LeastLoss asks for the most worth that a budget can serve.
func LeastLoss(budget float64) Objective {
	return Objective{LossWeight: 1, Budget: budget, Allowance: math.Inf(1)}
}

// Value is the objective of a solution, a move or a column that costs and loses so much.
func (o *Objective) Value(cost, lost float64) float64 { return o.OfCost(cost) + o.OfLoss(lost) }

// OfCost is the part of the objective that a cost makes.
func (o *Objective) OfCost(cost float64) float64 { return weighted(o.CostWeight, cost) }

// OfLoss is the part of the objective that lost worth makes.
func (o *Objective) OfLoss(worth float64) float64 { return weighted(o.LossWeight, worth) }

// weighted is a product in which 0 times infinity is 0.
func weighted(weight, amount float64) float64 {
	if weight == 0 || amount == 0 {
		return 0
	}
	return weight * amount
}

// WeighsCost reports that a cheaper solution is a better one.
func (o *Objective) WeighsCost() bool { return o.CostWeight > 0 }

// WeighsLoss reports that a solution that serves more is a better one.
func (o *Objective) WeighsLoss() bool { return o.LossWeight > 0 }

// MayLose reports that trips may go unserved.
func (o *Objective) MayLose() bool { return o.Allowance > 0 }

// HasBudget reports that the cost has a limit.
func (o *Objective) HasBudget() bool { return !math.IsInf(o.Budget, 1) }

// HasAllowance reports that some worth may be lost, but not any amount.
func (o *Objective) HasAllowance() bool { return o.MayLose() && !math.IsInf(o.Allowance, 1) }

// Admits reports that a solution of this cost, which serves so much, keeps both limits.
func (o *Objective) Admits(cost, served float64) bool { return cost <= o.Budget && served >= o.Need }

// MostCost is what a solution may cost that is to keep the budget and have a value of at most cutoff.
func (o *Objective) MostCost(cutoff float64) float64 {
	if !o.WeighsCost() {
		return o.Budget
	}
	return min(o.Budget, cutoff/o.CostWeight)
}

// HarmlessLoss is the worth that can be lost without making a solution worse or infeasible.
func (o *Objective) HarmlessLoss() float64 {
	if o.WeighsLoss() {
		return 0
	}
	return o.Allowance
}

// WorthOf estimates the lost worth that changes the objective by some amount, at a solution of this value.
func (o *Objective) WorthOf(amount, value float64) float64 {
	if o.WeighsLoss() {
		return amount / o.LossWeight
	}
	return amount * o.Allowance / max(value, 1e-9)
}

// BudgetShare is the share of the budget that a cost takes.
func (o *Objective) BudgetShare(cost float64) float64 { return cost / max(o.Budget, 1e-300) }

// AllowanceShare is the share of the allowance that losing some worth takes, or 0 where there is no such limit.
func (o *Objective) AllowanceShare(worth float64) float64 {
	if !o.HasAllowance() {
		return 0
	}
	return worth / o.Allowance
}

// The rest is for searches that relax both limits, and minimise cost + rate × lost worth instead.

// ownRate is the rate at which that sum is the objective itself.
func (o *Objective) ownRate() float64 {
	if !o.WeighsCost() {
		return math.Inf(1)
	}
	return o.LossWeight / o.CostWeight
}

// NearestRate returns the nearest rate that multipliers of the limits can give. One on the allowance raises the rate, and one on the budget lowers it.
func (o *Objective) NearestRate(rate float64) float64 {
	if math.IsInf(o.Allowance, 1) {
		rate = min(rate, o.ownRate())
	}
	if !o.HasBudget() {
		rate = max(rate, o.ownRate())
	}
	return rate
}

// Lagrangian turns cost + rate × lost worth into the objective, with the limit that the rate stands for priced in.
// A bound on that sum gives a bound on the objective. The rate must be a NearestRate.
func (o *Objective) Lagrangian(sum tolerance.Sum, rate float64) float64 {
	switch own := o.ownRate(); {
	case !o.MayLose():
		return o.OfCost(sum.Floor())
	case rate >= own:
		sum.Add(-weighted(rate-own, o.Allowance))
		return o.OfCost(sum.Floor())
	case rate == 0:
		return 0
	default:
		sum.Add(-weighted(1-rate/own, o.Budget))
		return sum.Floor() * o.LossWeight / rate
	}
}

// Subgradient says whether a rate should rise or fall, and how urgently, if the best solution at that rate costs and loses so much.
// It lies between -2 and 2.
func (o *Objective) Subgradient(rate, cost, lost float64) float64 {
	isTooShort := o.HasAllowance() && lost > o.Allowance
	switch own := o.ownRate(); {
	case isTooShort, o.HasAllowance() && rate > own:
		return (lost - o.Allowance) / (lost + o.Allowance)
	case cost > o.Budget, o.HasBudget() && rate < own:
		return 2 * (o.Budget - cost) / (o.Budget + cost + 1e-300)
	}
	return 0
}

// Offer is some worth that can be served for a cost at a rate.
type Offer struct{ Rate, Worth float64 }

// MarginalRate is the best rate for offers that can be taken in part: that of the last one to be taken. They must come
// cheapest first. The rebate is taken off their cost.
func (o *Objective) MarginalRate(offers []Offer, rebate float64) (rate float64) {
	cost, lost := -rebate, 0.0
	for _, offer := range offers {
		lost += offer.Worth
	}
	for _, offer := range offers {
		pays := offer.Rate < o.ownRate()
		if !pays && lost <= o.Allowance {
			return max(rate, o.ownRate())
		}
		rate = offer.Rate
		cost += offer.Rate * offer.Worth
		lost -= offer.Worth
		if pays && cost > o.Budget {
			break
		}
	}
	return o.NearestRate(rate)
}
