package replay

import (
	"math"
	"slices"

	"crslp/expand"
)

// Clock is a driver's account under one choice of pauses. All of it is in minutes.
type Clock struct {
	// SinceBreak and SinceRest count driving. Paused leaves out what the stops take in any case.
	SinceBreak, SinceRest, Paused float64
}

// Beats reports that whatever can follow other can follow c too, with no more pauses.
func (c Clock) Beats(other Clock) bool {
	return c.Paused <= other.Paused && c.SinceBreak <= other.SinceBreak && c.SinceRest <= other.SinceRest
}

func (c Clock) afterBreak(minutes float64) Clock {
	return Clock{SinceRest: c.SinceRest, Paused: c.Paused + minutes}
}

func (c Clock) afterRest(minutes float64) Clock { return Clock{Paused: c.Paused + minutes} }

// Driver applies the rules on hours. It forgives Slack minutes at the wheel.
type Driver struct {
	expand.Driver
	Slack float64
}

// underway is a clock with some of a leg still to drive.
type underway struct {
	Clock
	left float64
}

// Drive returns the clocks with which a leg can end. A pause never gains by coming before it is due, but a rest may
// take a break's place.
func (d Driver) Drive(from Clock, minutes float64) (ends []Clock) {
	if !d.Given() {
		return []Clock{from}
	}
	pending := []underway{{from, minutes}}
	consider := func(next underway) {
		beats := func(other underway) bool { return other.left <= next.left && other.Beats(next.Clock) }
		if !slices.ContainsFunc(pending, beats) {
			pending = append(pending, next)
		}
	}
	for len(pending) > 0 {
		at := pending[0]
		pending = pending[1:]
		toBreak := d.DriveMinutes + d.Slack - at.SinceBreak
		toRest := d.DayMinutes + d.Slack - at.SinceRest
		driven := min(at.left, toBreak, toRest)
		at.SinceBreak += driven
		at.SinceRest += driven
		if driven == at.left {
			ends = append(ends, at.Clock)
			continue
		}
		if toBreak < toRest {
			consider(underway{at.afterBreak(d.BreakMinutes), at.left - driven})
		}
		consider(underway{at.afterRest(d.RestMinutes), at.left - driven})
	}
	return ends
}

// Halt returns the clocks with which a halt can end: as it is, or prolonged to a break or to a rest.
func (d Driver) Halt(from Clock, minutes float64) []Clock {
	if !d.Given() {
		return []Clock{from}
	}
	return []Clock{from, from.afterBreak(max(0, d.BreakMinutes-minutes)), from.afterRest(max(0, d.RestMinutes-minutes))}
}

// LeastPauses returns the minutes of breaks and rests that a drive with no halt needs.
func (d Driver) LeastPauses(minutes float64) float64 {
	if !d.Given() || minutes <= min(d.DriveMinutes, d.DayMinutes) || math.IsInf(minutes, 1) {
		return 0
	}
	least := math.Inf(1)
	for _, end := range d.Drive(Clock{}, minutes) {
		least = min(least, end.Paused)
	}
	return least
}

// schedule is one choice of pauses, up to some leg or halt.
type schedule struct {
	Clock
	before *schedule
}

// follow extends each schedule in every way, and keeps those that no other beats.
func follow(schedules []*schedule, ways func(Clock) []Clock) (next []*schedule) {
	for _, before := range schedules {
		for _, clock := range ways(before.Clock) {
			if slices.ContainsFunc(next, func(other *schedule) bool { return other.Beats(clock) }) {
				continue
			}
			next = slices.DeleteFunc(next, func(other *schedule) bool { return clock.Beats(other.Clock) })
			next = append(next, &schedule{clock, before})
		}
	}
	return next
}

// place fills in a drive's least pauses.
func (d Driver) place(legs []Leg, ends []End) {
	if !d.Given() {
		return
	}
	schedules := []*schedule{{}}
	for _, leg := range legs {
		schedules = follow(schedules, func(c Clock) []Clock { return d.Drive(c, leg.WheelMinutes()) })
		schedules = follow(schedules, func(c Clock) []Clock { return d.Halt(c, leg.StopMinutes) })
	}
	best := schedules[0]
	for _, other := range schedules {
		if other.Paused < best.Paused {
			best = other
		}
	}
	for i := range slices.Backward(ends) {
		arrived := best.before
		ends[i].PauseMinutes = best.Paused - arrived.Paused
		ends[i].RoadsideMinutes = arrived.Paused - arrived.before.Paused
		best = arrived.before
	}
}
