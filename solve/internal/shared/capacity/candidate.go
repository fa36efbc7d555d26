package capacity

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// candidate is whole weights on the support, and how good their cut looks before lifting.
type candidate struct {
	stations []int32 // rising
	weights  []int
	divisor  float64
	merit    float64
}

// resembles reports that two candidates would give nearly the same cut.
func (c candidate) resembles(other candidate) bool {
	common := 0
	for i, v := range c.stations {
		if k, ok := slices.BinarySearch(other.stations, v); ok && other.weights[k] == c.weights[i] {
			common++
		}
	}
	return c.divisor == other.divisor && float64(common) > tuning.Resemblance*float64(max(len(c.stations), len(other.stations)))
}

// rounding is mixed-integer rounding of Σ a x ≥ total by a divisor.
type rounding struct{ divisor, least, fraction float64 }

func roundingOf(total, divisor float64) rounding {
	least := math.Ceil(total / divisor * (1 - tolerance.CutSlack))
	return rounding{divisor, least, min(1, total/divisor-(least-1))}
}

func (r rounding) coefficient(amount float64) float64 {
	whole, part := math.Modf(amount / r.divisor)
	return min(r.least, whole+min(1, part/r.fraction))
}

// rate finds the best divisor for weights whose trips total m, and reports whether the cut looks violated.
func (s *Separator) rate(c *candidate, total float64) bool {
	largest, top, norm := 0.0, 0, 0.0
	for i, v := range c.stations {
		largest, top, norm = max(largest, s.in.Stations[v].Capacity), max(top, c.weights[i]), norm+float64(c.weights[i]*c.weights[i])
	}
	for multiple := 1; multiple <= top && total > 0; multiple++ {
		r := roundingOf(total, largest*float64(multiple))
		violation := r.least
		for i, v := range c.stations {
			violation -= r.coefficient(float64(c.weights[i])*s.in.Stations[v].Capacity) * s.x[v]
		}
		if merit := violation * float64(multiple) / math.Sqrt(norm); violation > tuning.MinViolation && merit > c.merit {
			c.merit, c.divisor = merit, r.divisor
		}
	}
	return c.merit > 0
}

// fromPrices rounds the flow's dual prices to whole weights, on several scales.
func (s *Separator) fromPrices() (candidates []candidate) {
	var tried []candidate
	weights := make([]float64, len(s.prices))
	for _, scale := range tuning.Scales {
		var c candidate
		divisor := 0
		for v, price := range s.prices {
			weights[v] = math.Floor(price*scale[0] + scale[1])
			if weights[v] > 0 {
				c.stations, c.weights = append(c.stations, int32(v)), append(c.weights, int(weights[v]))
				for w := int(weights[v]); w != 0; {
					divisor, w = w, divisor%w
				}
			}
		}
		same := func(other candidate) bool {
			return slices.Equal(c.stations, other.stations) && slices.Equal(c.weights, other.weights)
		}
		if divisor != 1 || slices.ContainsFunc(tried, same) {
			continue
		}
		total := 0.0
		for q := range s.keys {
			total += s.in.Trips[q].Load * s.leastWeight(q, weights)
		}
		tried = append(tried, c)
		if s.rate(&c, total) {
			candidates = append(candidates, c)
		}
	}
	return candidates
}
