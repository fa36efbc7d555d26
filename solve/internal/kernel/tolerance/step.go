package tolerance

import "math"

// Step is a unit in which some amounts are all integers, so that their sums are exact. 0 means that there is none.
type Step float64

// nearlyInteger allows for the few roundings that a number has been through since the user wrote it.
func nearlyInteger(value float64) bool {
	const fewRoundings = 0x1p-50
	return math.Abs(value-math.Round(value)) <= fewRoundings*value
}

// CommonStep returns the largest number with at most six decimals that divides all the values, or 0.
func CommonStep(values []float64) Step {
	for scale := 1.0; scale <= 1e6; scale *= 10 {
		if divisor, ok := commonDivisor(values, scale); ok {
			return Step(float64(divisor) / scale)
		}
	}
	return 0
}

// commonDivisor is that of the scaled values, if they are all integers.
func commonDivisor(values []float64, scale float64) (divisor int64, ok bool) {
	for _, value := range values {
		scaled := value * scale
		if scaled > 1<<62 || !nearlyInteger(scaled) {
			return 0, false
		}
		for n := int64(math.Round(scaled)); n != 0; {
			divisor, n = n, divisor%n
		}
	}
	return divisor, true
}

// Count returns one of the amounts in steps.
func (s Step) Count(amount float64) float64 {
	if s == 0 {
		return amount
	}
	return math.Round(amount / float64(s))
}

// Within returns the most, in steps, that fits a capacity or a budget.
func (s Step) Within(limit float64) float64 {
	if s == 0 {
		return limit * (1 + SolverAmount)
	}
	steps := limit / float64(s)
	if steps >= 1<<53 { // sums so large are rounded
		return steps * (1 + SolverAmount)
	}
	if nearlyInteger(steps) {
		return math.Round(steps)
	}
	return math.Floor(steps)
}
