package tolerance

import "math"

// Scale knows which values of an objective can occur, and so when a bound suffices. Lower values are better.
type Scale struct {
	// Step divides every value, or is 0.
	Step float64
	// Worst is a value that no plan passes.
	Worst float64
	// Under a budget the user's objective is Total less the value, and a plan that serves anything serves Least.
	Total, Least float64
	// depth counts the searches that this one is nested in.
	depth int
}

// Nested returns the scale for a search whose bound another takes over. Its gap is a quarter, so that all add up to less than Gap.
func (s Scale) Nested() Scale {
	s.depth++
	return s
}

// Seen is the size of the objective as the user sees it.
func (s Scale) Seen(value float64) float64 {
	if s.Total > 0 {
		return max(Of(s.Total, -value).Floor(), min(s.Least, s.Total))
	}
	return value
}

// gap is how far above its bound an optimal plan may lie, where there is no step.
func (s Scale) gap(value float64) float64 { return Gap * s.Seen(value) / float64(int(1)<<(2*s.depth)) }

// noise is how far a value may lie from the multiple of the step that it stands for.
func (s Scale) noise(value float64) float64 { return 1e-5*s.Step + Rounding*math.Abs(value) }

// RoundUp lifts a bound to the next value that a plan can have.
func (s Scale) RoundUp(bound float64) float64 {
	if s.Step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	return max(0, s.Step*math.Ceil((bound-s.noise(bound))/s.Step))
}

// CutoffBelow returns the bound from which nothing can beat a plan of this value; +Inf means that there is no plan.
// Where rounding could hide a step it lies above the value, and only looking at every plan gives a proof.
func (s Scale) CutoffBelow(value float64) float64 {
	switch {
	case math.IsInf(value, 1):
		return Beyond(s.Worst)
	case s.Step == 0:
		return value - s.gap(value) + s.noise(value)
	}
	return value - s.Step + 2*s.noise(value)
}

// Beyond returns a cutoff that a bound reaches only where nothing has a value of at most worst. A typical value is 1.
func Beyond(worst float64) float64 { return worst + 1e-3 + Gap*worst }

// Proves reports that a bound shows a plan of this value to be optimal or, for +Inf, that there is none.
func (s Scale) Proves(bound, value float64) bool {
	return max(bound, s.RoundUp(bound)) >= s.CutoffBelow(value)
}

// Contradicts reports that a plan of this value beats a bound by more than rounding explains.
func (s Scale) Contradicts(bound, value float64) bool {
	return bound > value+max(s.Step/2, s.gap(value))+SolverAmount*(1+value)
}

// Differ reports that the value lower lies below higher by more than rounding.
func (s Scale) Differ(lower, higher float64) bool {
	margin := Rounding * math.Abs(lower)
	if s.Step > 0 {
		margin = min(margin, s.Step/2)
	}
	return higher-lower > margin
}

// Inherited returns what another search's final bound shows. That of an optimal plan is the plan's own value,
// which may lie a gap above the optimum, and gaps must not add up from search to search.
func (s Scale) Inherited(bound Sum) float64 {
	if s.Step > 0 || math.IsInf(bound.Value(), 0) {
		return bound.Floor()
	}
	return min(bound.Floor(), s.CutoffBelow(bound.Value())+Rounding*bound.magnitude)
}
