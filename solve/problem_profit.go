package solve

import (
	"errors"
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// seeksProfit reports that the objective is what is earned, less the charge on the cost.
func (p *Problem) seeksProfit() bool { return p.Charge > 0 }

// gain is what the search counts for serving a trip.
func (p *Problem) gain(trip int) float64 {
	if p.seeksProfit() {
		return p.Earnings[trip]
	}
	return p.worth(trip)
}

// earningRate is what a unit of worth earns in the mean, and whether it earns just that on every trip.
func (p *Problem) earningRate() (rate float64, isUniform bool) {
	var earned, worth tolerance.Sum
	for q := range p.Trips {
		earned.Add(p.Earnings[q])
		worth.Add(p.worth(q))
	}
	if earned.Value() == 0 || worth.Value() == 0 {
		return 1, earned.Value() == worth.Value()
	}
	rate = earned.Value() / worth.Value()
	for q, earning := range p.Earnings {
		if math.Abs(earning-rate*p.worth(q)) > 1e-12*earning {
			return rate, false
		}
	}
	return rate, true
}

// countsTwoAmounts reports that the target is of something other than what earns. The model has only one worth for a trip.
func (p *Problem) countsTwoAmounts() bool {
	if !p.seeksProfit() || p.Target == nil {
		return false
	}
	_, isUniform := p.earningRate()
	return !isUniform
}

func (p *Problem) checkProfit() error {
	isInvalid := func(earning float64) bool { return !within(earning, 0, maxAmount*maxMeasure) }
	switch {
	case p.Charge == 0 && p.Earnings == nil:
		return nil
	case !within(p.Charge, math.SmallestNonzeroFloat64, maxAmount) || len(p.Earnings) != len(p.Trips) || slices.ContainsFunc(p.Earnings, isInvalid):
		return errors.New("a profit needs a charge above 0, and earnings of 0 or more for each trip")
	}
	return nil
}
