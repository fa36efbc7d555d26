package model

import "math"

// Scale knows which objective values can occur.
type Scale struct {
	Step  float64
	Worst float64 // no plan is worse
	// Under a budget the user's objective is Whole less the value, and the least that can be gained is Least.
	Whole, Least float64
}

// Scale returns the instance's scale.
func (in *Instance) Scale() Scale {
	scale := Scale{Step: in.Step}
	for _, cost := range in.Costs() {
		scale.Worst += cost
	}
	for _, station := range in.Stations {
		scale.Worst += station.Size(station.Options()).Cost - station.Cost
	}
	if in.Budgeted {
		scale.Whole, scale.Least = scale.Worst+in.Given, math.Inf(1)
		for q := range in.Trips {
			scale.Least = min(scale.Least, in.Trips[q].Penalty)
		}
	}
	return scale
}

// optimalityGap is the relative gap that counts as closed when no Step helps.
const optimalityGap = 1e-6

// tolerance is that share of the user's objective: the cost or, under a budget, what is served.
func (s Scale) tolerance(value float64) float64 {
	if s.Whole > 0 {
		return optimalityGap * max(s.Whole-value, min(s.Least, s.Whole))
	}
	return optimalityGap * value
}

func (s Scale) roundoff(value float64) float64 { return 1e-5*s.Step + 1e-11*math.Abs(value) }

// RoundUp lifts a bound to the next value that a plan can have.
func (s Scale) RoundUp(bound float64) float64 {
	if s.Step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	return max(0, s.Step*math.Ceil((bound-s.roundoff(bound))/s.Step))
}

// CutoffBelow returns the bound from which nothing can beat a plan of this value; +Inf means no plan.
func (s Scale) CutoffBelow(value float64) float64 {
	switch {
	case math.IsInf(value, 1):
		return s.Worst + 1e-3 + optimalityGap*s.Worst
	case s.Step == 0:
		return value - s.tolerance(value)
	}
	return value - s.Step + s.roundoff(value)
}
