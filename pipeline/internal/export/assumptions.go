package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"crslp/internal/store"
	"crslp/pipeline/internal/config"
	"crslp/pipeline/internal/inputs"
	"crslp/pipeline/internal/prepare"
)

// either lists the values that a measure takes over some cells, as "1, 2 or 3".
func either(specs []store.Spec, measure func(store.Spec) store.Number) string {
	var texts []string
	for _, spec := range specs {
		if text := measure(spec).Round(2).String(); !slices.Contains(texts, text) {
			texts = append(texts, text)
		}
	}
	if last := len(texts) - 1; last > 0 {
		return strings.Join(texts[:last], ", ") + " or " + texts[last]
	}
	return strings.Join(texts, "")
}

func describeVehicle(t config.VehicleType, specs []store.Spec) string {
	who, mustStop := "A vehicle", false
	if t.Name != "" {
		who = fmt.Sprintf("The vehicle %q", t.Name)
	}
	text := fmt.Sprintf("%s drives %s km on a full tank or battery. It sets out %s %% full, and must arrive at least %s %% full.", who,
		either(specs, func(s store.Spec) store.Number { return t.Own(s).RangeKm }),
		either(specs, func(s store.Spec) store.Number { start, _ := t.Tank(s); return start }),
		either(specs, func(s store.Spec) store.Number {
			start, reserve := t.Tank(s)
			mustStop = mustStop || reserve >= start
			return reserve
		}))
	if mustStop {
		text += " Where it must arrive as full as it set out, every trip has to stop, however short; start_percent and reserve_percent change that."
	}
	if refuel := either(specs, func(s store.Spec) store.Number { return t.Own(s).RefuelMinutes }); t.Rules.Battery.KWh > 0 {
		text += fmt.Sprintf(" Its battery of %s kWh gives %s kWh a km. It charges at %g kW, and more slowly from %.4g %% full.",
			either(specs, func(s store.Spec) store.Number { return store.Number(t.KWh(s)) }),
			either(specs, func(s store.Spec) store.Number { return store.Number(t.EnergyPerKm(s)) }), t.Rules.Battery.ChargerKW, 100*t.Rules.Battery.TaperFrom)
	} else if refuel != "0" {
		text += fmt.Sprintf(" Filling up from empty takes %s minutes.", refuel)
	}
	for _, rule := range []struct {
		format string
		value  float64
	}{{" It never uses the last %g km, and those shares are of the rest.", t.Rules.MarginKm}, {" A stop takes at most %g minutes.", t.Rules.MaxStopMinutes}, {" Two stops lie at least %g km apart.", t.Rules.MinLegKm}} {
		if rule.value > 0 {
			text += fmt.Sprintf(rule.format, rule.value)
		}
	}
	return text + describeStops(t, specs)
}

func describeStops(t config.VehicleType, specs []store.Spec) string {
	switch {
	case !t.Timed && t.Rules.Ahead:
		return " A stop's time and energy are counted for what the next leg needs, whatever charge is left."
	case !t.Timed:
		return " A stop's time and energy are counted for what the leg before used, and the vehicle is taken to leave full."
	}
	text := fmt.Sprintf(" Every stop lasts %s minutes", either(specs, func(s store.Spec) store.Number { return t.Own(s).StopMinutes }))
	if t.Rules.Battery.KWh > 0 {
		text += ", and takes on what the charger gives in that time"
	} else {
		text += ", and fills the tank"
	}
	if t.Rules.Needed {
		text += ", less what the trip will not use"
	}
	return text + ". The charge is carried from leg to leg."
}

// assumptions words the config for a reader who has not seen it.
func assumptions(in *prepare.Instance) (list []string) {
	if in.Config.Timetable {
		return timetableAssumptions(in)
	}
	c, specs := in.Config, in.Config.Questions()
	say := func(when bool, format string, values ...string) {
		for _, value := range values {
			format = strings.Replace(format, "%s", value, 1)
		}
		if when {
			list = append(list, format)
		}
	}
	for _, vehicle := range c.Vehicles() {
		list = append(list, describeVehicle(vehicle, specs))
	}
	measure, unit := "time, stops included,", "minutes"
	if c.NeedTimedStops() != "" && c.Sizes.Queue != nil {
		measure = "time, without the time that it holds a charger,"
	}
	if c.Solve.ByDistance {
		measure, unit = "distance", "km"
	} else if c.Solve.ByDriving {
		measure = "driving time"
	}
	deviation := either(specs, func(s store.Spec) store.Number { return s.DeviationPercent })
	say(deviation != "", "A trip's %s may exceed that of the direct drive by a deviation of %s %.", measure, deviation)
	say(c.Solve.DetourMinutes > 0, "However short a trip is, it may take %s %s more than the direct drive.", store.Number(c.Solve.DetourMinutes).String(), unit)
	say(slices.ContainsFunc(in.Trips.List, func(t inputs.Trip) bool { return !math.IsNaN(t.MaxMinutes) }), "Trips that have a limit of their own keep that one.")
	say(c.Solve.Breaks.EveryMinutes > 0, "A leg counts %s minutes of breaks for each full %s of its own driving. Any stop, however short, resets that count, and daily rests are left out, so routes need not be lawful. The limit grows by the breaks that it earns, which a route may spend otherwise.",
		store.Number(c.Solve.Breaks.Minutes).String(), store.Number(c.Solve.Breaks.EveryMinutes).String())
	if d := c.Solve.Driver; d.Given() {
		list = append(list, fmt.Sprintf("A driver takes a break of %g minutes before driving more than %g, and a rest of %g before more than %g, by the roadside or by prolonging a halt. "+
			"A limit from the direct drive includes that drive's own pauses. Time on a ferry is no driving, and no break. Any stop or halt that is as long counts as a break, even if the driver works. "+
			"The rule that a daily rest ends within 24 hours is not kept. Split breaks, ten-hour days and weekly rests are not modelled.", d.BreakMinutes, d.DriveMinutes, d.RestMinutes, d.DayMinutes))
	}
	say(c.Trips.HasTours(), "A tour carries its charge from halt to halt, and keeps the reserve only at its last. Dwells count towards no limit, but are halts for the driver. "+
		"A station at one of its halts charges for the longer of the dwell and a stop.")
	say(c.Trips.HasTours() && c.HasTimedBattery(), "The charge that a tour sets out with is not planned, and no charger for it is in the cost.")
	say(in.ServiceMinutes(specs[0]) > 0, "A charge at a halt holds its charger until the battery is full or the dwell ends. One that lasts longer than the usual time counts as that many more vehicles in a station's load.")
	say(slices.ContainsFunc(in.Trips.List, func(t inputs.Trip) bool { return t.Legs() != nil }), "A leg with km or kWh of its own uses those. A way by a station is longer than the roads' in the same proportion.")
	say(in.Trips.HasOwnStarts(), "Trips that have a start of their own set out with that charge.")
	say(slices.ContainsFunc(in.Sites.List, func(s inputs.Site) bool { return s.ChargerKW > 0 }) && c.HasTimedBattery(), "At a site whose chargers have less power than the battery takes, a stop charges at the site's.")
	demand := cmp.Or(c.Units.OfLoad(), "units of demand")
	capacity := either(specs, func(s store.Spec) store.Number { return s.Capacity })
	say(capacity != "unlimited", "A station with no capacity of its own takes %s %s.", capacity, demand)
	if queue := c.Sizes.Queue; queue != nil {
		last := c.Sizes.Menu[len(c.Sizes.Menu)-1]
		say(true, "A new station has up to %s chargers: enough to keep the mean wait within %s minutes in the peak hour, which brings %s % of the day's vehicles. A vehicle holds a charger for %s minutes. Waiting does not count in a trip's time.",
			fmt.Sprint(last.Chargers), store.Number(queue.WaitMinutes(last.Chargers, last.Capacity)).Round(1).String(), store.Number(100*queue.PeakHourShare).Round(2).String(),
			either(specs, func(s store.Spec) store.Number { return store.Number(c.SizesIn(s).Queue.ServiceMinutes) }))
	}
	for i := 0; i < len(c.Sizes.Menu) && c.Sizes.Queue == nil; i++ {
		size := c.Sizes.Menu[i]
		list = append(list, fmt.Sprintf("The size %q takes %s %s, and costs %s on top of the site.", size.Name, store.Number(size.Capacity), demand, strings.TrimSpace(store.Number(size.Cost).String()+" "+c.Units.Cost)))
	}
	list = append(list, supplyAssumptions(in)...)
	if c.OnlyCorridors() {
		return list
	}
	say(c.Solve.Split, "The vehicles of one trip may take different routes.")
	say(!c.Solve.Split, "All the vehicles of one trip take the same route.")
	say(c.Solve.Nested, "Each phase keeps the stations of the one before, at least as large.")
	return list
}
