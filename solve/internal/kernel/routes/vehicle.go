package routes

import (
	"math"
	"slices"

	"crslp/solve/internal/kernel/tolerance"
)

// Vehicle is one whose stops all last alike. Its charge is in km above the Margin.
type Vehicle struct {
	Range, Margin, Reserve float64
	Stop                   Ticks
	// LeastBetweenStops is a distance. The arcs keep it, except across a halt.
	LeastBetweenStops Ticks
	// Gains is by station: the share of a battery that a stop would give if the power never tapered, which it does
	// from the share Taper. It is nil where a stop fills the tank.
	Gains []float64
	Taper float64
	// Driver is set only where the trips' limits are on all their time.
	Driver Driver
	// mostGain is the most km that any stop adds.
	mostGain float64
}

// Ready completes a vehicle whose fields are set.
func (v Vehicle) Ready() *Vehicle {
	v.mostGain = v.Range
	if len(v.Gains) > 0 {
		strongest := slices.Index(v.Gains, slices.Max(v.Gains))
		v.mostGain = max(v.charged(0, int32(strongest)), tolerance.Charge)
	}
	return &v
}

// charged returns the charge after a stop. A fuller vehicle leaves no emptier, and takes on no more.
func (v *Vehicle) charged(km float64, station int32) float64 {
	if v.Gains == nil {
		return v.Range
	}
	return v.chargedBy(km, v.Gains[station])
}

// shareTaken is the share of the range that a stop adds. Even one that takes on nothing needs its station built.
func (v *Vehicle) shareTaken(arriving, leaving float64) float64 {
	const faint = 1e-12
	return min(max((leaving-arriving)/v.Range, faint), 1)
}

// chargedBy is charged for a gain of its own.
func (v *Vehicle) chargedBy(km, gain float64) float64 {
	if v.Gains == nil {
		return v.Range
	}
	full := v.Range + v.Margin
	level := (km + v.Margin) / full
	if level+gain <= v.Taper {
		return km + gain*full
	}
	// Above the taper, what is lacking falls with the square of the time that filling up would still take.
	toFull := v.gainToFill(km) - gain
	if toFull <= 0 {
		return v.Range
	}
	return max(km, v.Range-full*toFull*toFull/(4*(1-v.Taper)))
}

// gainToFill is the gain that fills the battery from a charge.
func (v *Vehicle) gainToFill(km float64) float64 {
	level, tapering := (km+v.Margin)/(v.Range+v.Margin), 2*(1-v.Taper)
	if level > v.Taper {
		return math.Sqrt(2 * tapering * max(0, 1-level))
	}
	return tapering + v.Taper - level
}

// lack is the charge that is missing to drive so many km and keep the reserve, less what rounding could explain.
func (v *Vehicle) lack(km, charge float64) float64 {
	return max(0, km+v.Reserve-charge-2*tolerance.Charge)
}

// stopsFor is the fewest stops that make up for a lack of so many km.
func (v *Vehicle) stopsFor(lack float64) int { return v.stopsOf(lack, v.mostGain) }

// stopsOf is stopsFor where no stop adds more than gain.
func (v *Vehicle) stopsOf(lack, gain float64) int {
	if lack <= 2*tolerance.Charge {
		return 0
	}
	const most = 1e6 // no trip makes more, and their time cannot overflow
	return int(min(math.Ceil((lack-2*tolerance.Charge)/gain), most/max(1, float64(v.Stop)/1e12)))
}

// halts is the least time that so many stops take, with some pauses.
func (v *Vehicle) halts(stops int, p pauses) Ticks {
	return Ticks(stops)*v.Stop + v.Driver.beyond(p, stops, v.Stop)
}

// IsDirect reports that a leg of so many km and so much time, by the trip's measure and at the wheel, is a route by itself.
func (v *Vehicle) IsDirect(start, km float64, time, wheel, limit Ticks) bool {
	if start-km < v.Reserve-tolerance.Charge || time > limit {
		return false
	}
	return !v.Driver.given() || len(v.Driver.drive(State{Time: time}, wheel, limit, nil)) > 0
}
