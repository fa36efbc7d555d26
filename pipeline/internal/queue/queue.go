// Package queue sizes a station from the wait that drivers should have: Erlang's delay formula,
// with the correction of Allen and Cunneen for service times that vary less than exponential ones.
package queue

import "math"

// Model describes how vehicles arrive and are served.
type Model struct {
	ServiceMinutes float64
	// PeakHourShare of a day's demand arrives in the busiest hour, at random.
	PeakHourShare float64
	// Spread is the standard deviation of the service time over its mean.
	Spread float64
	// Day is nil unless the arrivals over the whole day are known.
	Day *Day
}

// WaitMinutes is the mean wait in the peak hour for a daily demand, and +Inf if the chargers cannot keep up.
func (m Model) WaitMinutes(chargers int, demand float64) float64 {
	n, busy := float64(chargers), demand*m.PeakHourShare*m.ServiceMinutes/60
	if busy >= n {
		return math.Inf(1)
	}
	blocked := 1.0 // Erlang B, by its recurrence
	for k := 1.0; k <= n; k++ {
		blocked = busy * blocked / (k + busy*blocked)
	}
	delayed := n * blocked / (n - busy*(1-blocked))
	return (1 + m.Spread*m.Spread) / 2 * delayed * m.ServiceMinutes / (n - busy)
}

// Capacity is the greatest daily demand whose mean wait in the peak hour is at most waitMinutes.
func (m Model) Capacity(chargers int, waitMinutes float64) float64 {
	low, high := 0.0, float64(chargers)*60/(m.PeakHourShare*m.ServiceMinutes)
	for range 100 {
		if middle := (low + high) / 2; m.WaitMinutes(chargers, middle) <= waitMinutes {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}
