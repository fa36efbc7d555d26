package expand

import (
	"errors"
	"fmt"
	"math"

	"crslp/routing"
)

// Rules are what a battery truck adds to a Vehicle. The zero value adds nothing.
type Rules struct {
	// MarginKm is range that is never used. The Vehicle's RangeKm is what remains.
	MarginKm float64 `json:"margin_km,omitzero"`
	// Ahead makes a stop take on what the next leg needs, in place of what the one before used.
	Ahead bool `json:"ahead,omitzero"`
	// Battery, if set, gives a stop's time in place of the Vehicle's RefuelMinutes.
	Battery Battery `json:"battery,omitzero"`
	// MaxStopMinutes, if above 0, is the longest that a stop may take. MinLegKm is the least between two stations.
	MaxStopMinutes float64 `json:"max_stop_minutes,omitzero"`
	MinLegKm       float64 `json:"min_leg_km,omitzero"`
	Breaks         Breaks  `json:"breaks,omitzero"`
	// StopMinutes, if above 0, makes every stop last that long, and carries the charge from leg to leg. It excludes
	// Ahead, MaxStopMinutes and Breaks. The arcs from terminals are then those of a full tank, since a trip may set
	// out with its own charge.
	StopMinutes float64 `json:"stop_minutes,omitzero"`
	// Needed makes such stops leave out what the trip will not use. It and Driver need StopMinutes.
	Needed bool   `json:"needed,omitzero"`
	Driver Driver `json:"driver,omitzero"`
	// Tours says that a terminal may be a halt on the way, so that the arcs into it need leave no reserve. It needs StopMinutes.
	Tours bool `json:"tours,omitzero"`
}

// Timed reports that every stop lasts StopMinutes.
func (r *Rules) Timed() bool { return r.StopMinutes > 0 }

// Driver says when a driver must pause. The zero value never must.
type Driver struct {
	// A break is due before more than DriveMinutes of driving since the last, and a rest before more than DayMinutes
	// since the last rest. A rest counts as a break too.
	DriveMinutes float64 `json:"drive_minutes"`
	BreakMinutes float64 `json:"break_minutes"`
	DayMinutes   float64 `json:"day_minutes"`
	RestMinutes  float64 `json:"rest_minutes"`
}

// EUDriver returns the regular hours of Regulation (EC) 561/2006.
func EUDriver() Driver {
	return Driver{DriveMinutes: 270, BreakMinutes: 45, DayMinutes: 540, RestMinutes: 660}
}

// Given reports that there are rules.
func (d Driver) Given() bool { return d != Driver{} }

// Battery charges at full power up to the level TaperFrom, of at most 1. From there the power falls evenly in time to nothing.
type Battery struct {
	KWh       float64 `json:"kwh"`
	ChargerKW float64 `json:"charger_kw"`
	TaperFrom float64 `json:"taper_from"`
}

// MinutesTo is the time from empty to a level.
func (b Battery) MinutesTo(level float64) float64 {
	if level > b.TaperFrom {
		level = 2 - b.TaperFrom - 2*math.Sqrt((1-b.TaperFrom)*max(0, 1-level))
	}
	return 60 * b.KWh / b.ChargerKW * level
}

// LevelAfter undoes MinutesTo, and is 1 from the time that filling up takes.
func (b Battery) LevelAfter(minutes float64) float64 {
	untapered := minutes * b.ChargerKW / (60 * b.KWh)
	switch {
	case untapered <= b.TaperFrom:
		return untapered
	case untapered >= 2-b.TaperFrom:
		return 1
	}
	toGo := 2 - b.TaperFrom - untapered
	return 1 - toGo*toGo/(4*(1-b.TaperFrom))
}

// Breaks are a driver's: so many Minutes for each EveryMinutes of driving. The zero value has none.
type Breaks struct {
	EveryMinutes float64 `json:"every_minutes"`
	Minutes      float64 `json:"minutes"`
}

// Earned returns the breaks in so many minutes of driving.
func (b Breaks) Earned(driving float64) float64 {
	if b.Minutes == 0 {
		return 0
	}
	return b.Minutes * math.Floor(driving/b.EveryMinutes)
}

// Measure is what a limit holds for.
type Measure uint8

// Time has stops and breaks in it, and Driving has neither.
const (
	Time Measure = iota
	Distance
	Driving
)

// Of measures an arc of a network with these breaks.
func (m Measure) Of(arc *Arc, b Breaks) float64 {
	switch m {
	case Time:
		return arc.Minutes
	case Distance:
		return arc.Km
	}
	return b.without(arc.Minutes - arc.RefuelMinutes)
}

// without undoes adding Earned. No sum lies within a break, so half a one is a safe margin for rounding.
func (b Breaks) without(minutes float64) float64 {
	if b.Minutes > 0 {
		minutes -= b.Minutes * math.Floor((minutes+b.Minutes/2)/(b.EveryMinutes+b.Minutes))
	}
	return max(0, minutes)
}

func (r *Rules) check() error {
	battery, sum := r.Battery, r.MarginKm+r.MaxStopMinutes+r.MinLegKm+r.Breaks.Minutes+r.Battery.KWh
	valid := min(r.MarginKm, r.MaxStopMinutes, r.MinLegKm, r.Breaks.Minutes) >= 0 && !math.IsInf(sum, 0) && (r.Breaks.Minutes == 0 || r.Breaks.EveryMinutes > 0) &&
		(battery == Battery{} || (battery.KWh > 0 && battery.ChargerKW > 0 && battery.TaperFrom >= 0 && battery.TaperFrom <= 1))
	if !valid {
		return fmt.Errorf("rules %+v: none may be negative, breaks need a period, and a battery a size, a power and a taper between 0 and 1", *r)
	}
	return r.checkTimed()
}

func (r *Rules) checkTimed() error {
	const longest = 1e5
	d := r.Driver
	hasPeriods := min(d.DriveMinutes, d.DayMinutes) >= 1 && max(d.DriveMinutes, d.DayMinutes) <= longest
	hasPauses := d.BreakMinutes >= 0 && d.RestMinutes >= d.BreakMinutes && d.RestMinutes <= longest
	switch {
	case !(r.StopMinutes >= 0 && r.StopMinutes <= longest):
		return fmt.Errorf("a stop of %g minutes must last from 0 to %g", r.StopMinutes, longest)
	case !r.Timed() && (r.Needed || r.Tours || d.Given()):
		return errors.New("the rules Needed, Tours and Driver need StopMinutes")
	case r.Timed() && (r.Ahead || r.MaxStopMinutes > 0 || r.Breaks != Breaks{}):
		return errors.New("the rule StopMinutes excludes Ahead, MaxStopMinutes and Breaks")
	case d.Given() && (!hasPeriods || !hasPauses):
		return fmt.Errorf("driver %+v: each time must be at most %g minutes, a period at least 1, and a rest no shorter than a break", d, longest)
	}
	return nil
}

// Check returns an error if the network's vehicle or rules are not valid.
func (n *Network) Check() error { return errors.Join(n.Vehicle.check(), n.Rules.check()) }

// TakenKm is the range that is taken on for a leg: at its start if Ahead, and else at its end. It is 0 where that is no station.
func (r *Rules) TakenKm(v Vehicle, km float64, from, to Kind) float64 {
	switch {
	case (r.Ahead && from != Station) || (!r.Ahead && to != Station):
		return 0
	case to == Terminal:
		return km + v.ReserveKm
	}
	return km
}

// stopMinutes is the time of the stop that goes with a leg.
func (r *Rules) stopMinutes(v Vehicle, km float64, from, to Kind) float64 {
	switch {
	case !r.Timed():
		return r.MinutesFor(v, r.TakenKm(v, km, from, to))
	case to == Station:
		return r.StopMinutes
	}
	return 0
}

// MinutesFor is how long an untimed stop takes that adds so much range. A battery charges ahead from its margin up,
// and behind until it is full.
func (r *Rules) MinutesFor(v Vehicle, takenKm float64) float64 {
	whole := v.RangeKm + r.MarginKm
	switch {
	case r.Battery.KWh == 0 || takenKm == 0:
		return v.RefuelMinutes * takenKm / whole
	case r.Ahead:
		return r.Battery.MinutesTo((r.MarginKm+takenKm)/whole) - r.Battery.MinutesTo(r.MarginKm/whole)
	}
	return r.Battery.MinutesTo(1) - r.Battery.MinutesTo(1-takenKm/whole)
}

func (r *Rules) tooLong(minutes float64) bool {
	return r.MaxStopMinutes > 0 && minutes > r.MaxStopMinutes+1e-9
}

// DirectArc returns the arc between two terminals that a leg makes, and whether it is allowed.
func (r *Rules) DirectArc(v Vehicle, leg routing.Leg) (Arc, bool) {
	return r.arc(v, leg, Terminal, Terminal)
}

// arc returns a leg as an arc with no ends yet, and whether it is allowed.
func (r *Rules) arc(v Vehicle, leg routing.Leg, from, to Kind) (Arc, bool) {
	if leg.Km > v.ReachKm(from, to) || (from == Station && to == Station && leg.Km < r.MinLegKm-rangeSlackKm) {
		return Arc{}, false
	}
	stop := r.stopMinutes(v, leg.Km, from, to)
	return Arc{Km: leg.Km, Minutes: leg.Minutes + r.Breaks.Earned(leg.Minutes) + stop, RefuelMinutes: stop}, !r.tooLong(stop)
}

// reachKm is the Vehicle's, or less where the longest stop allows less.
func (r *Rules) reachKm(v Vehicle, from, to Kind) float64 {
	low, high := 0.0, v.ReachKm(from, to)
	if high < 0 || !r.tooLong(r.stopMinutes(v, high, from, to)) {
		return high
	}
	for range 50 {
		if middle := (low + high) / 2; r.tooLong(r.stopMinutes(v, middle, from, to)) {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}
