package tolerance

import "math"

// Sum adds up terms, and knows how far rounding can have moved the total. The zero value is 0.
type Sum struct {
	// carry is what the additions have rounded away, so that the error does not grow with the number of terms.
	total, carry float64
	magnitude    float64
}

// Of returns the sum of some terms.
func Of(terms ...float64) Sum {
	var sum Sum
	for _, term := range terms {
		sum.Add(term)
	}
	return sum
}

// Add adds a term.
func (s *Sum) Add(term float64) {
	total := s.total + term
	taken := total - s.total
	s.carry += (s.total - (total - taken)) + (term - taken)
	s.total = total
	s.magnitude += math.Abs(term)
}

// Value is the sum, as nearly as a float64 can say it.
func (s Sum) Value() float64 {
	if math.IsInf(s.total, 0) {
		return s.total
	}
	return s.total + s.carry
}

// Floor is at most the sum that exact terms would have.
func (s Sum) Floor() float64 {
	if math.IsInf(s.total, 0) {
		return s.total
	}
	return s.Value() - Rounding*s.magnitude
}

// Ceiling is at least the sum that exact terms would have.
func (s Sum) Ceiling() float64 {
	if math.IsInf(s.total, 0) {
		return s.total
	}
	return s.Value() + Rounding*s.magnitude
}
