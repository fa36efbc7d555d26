package routes

// Driver is the rules on a driver's hours. The zero value has none.
type Driver struct {
	// A Break is due after Drive at the wheel, and a Rest after Day. A rest is no shorter than a break.
	Drive, Break, Day, Rest Ticks
}

func (d *Driver) given() bool { return d.Drive > 0 }

// pauses counts breaks and rests together, and the rests among them.
type pauses struct{ all, rests int }

// pausesIn returns the fewest in so much driving from a state.
func (d *Driver) pausesIn(state *State, driving Ticks) (p pauses) {
	if !d.given() {
		return p
	}
	if state.SinceRest+driving > d.Day {
		p.rests = int((state.SinceRest + driving - 1) / d.Day)
	}
	if state.SinceBreak+driving > d.Drive {
		p.all = int((state.SinceBreak + driving - 1) / d.Drive)
	}
	p.all = max(p.all, p.rests)
	return p
}

// beyond is the least time that pauses add to so many stops of a length, each of which one pause can overlap.
func (d *Driver) beyond(p pauses, stops int, stop Ticks) Ticks {
	breaks := p.all - p.rests
	restsAtStops := min(stops, p.rests)
	breaksAtStops := min(stops-restsAtStops, breaks)
	overlap := Ticks(restsAtStops)*min(stop, d.Rest) + Ticks(breaksAtStops)*min(stop, d.Break)
	return Ticks(p.rests)*d.Rest + Ticks(breaks)*d.Break - overlap
}

// MostDriving returns a bound on what can be driven within a limit, on a route with a stop of this length.
func (d *Driver) MostDriving(limit, stop Ticks) Ticks {
	low, high := Ticks(-1), limit-stop
	const nearEnough = 1e8 // a tenth of a minute
	for high-low > nearEnough {
		middle := low + (high-low)/2
		if middle+stop+d.beyond(d.pausesIn(&State{}, middle), 1, stop) <= limit {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// drive appends the states in which a leg can end by a time. The state's Time has the leg's driving in it already.
// No pause gains by coming before it is due, but a rest may take a break's place.
func (d *Driver) drive(state State, left, latest Ticks, steps []Step) []Step {
	for state.Time <= latest {
		toBreak, toRest := d.Drive-state.SinceBreak, d.Day-state.SinceRest
		driven := min(left, toBreak, toRest)
		state.SinceBreak += driven
		state.SinceRest += driven
		left -= driven
		if left == 0 {
			return append(steps, Step{State: state})
		}
		if toBreak < toRest {
			steps = d.drive(state.afterBreak(d.Break), left, latest, steps)
		}
		state = state.afterRest(d.Rest)
	}
	return steps
}

func (s State) afterBreak(time Ticks) State {
	s.Time += time
	s.SinceBreak = 0
	return s
}

func (s State) afterRest(time Ticks) State {
	s.SinceRest = 0
	return s.afterBreak(time)
}

// halt appends the ways to prolong a stop of this length at which the steps from first on have arrived.
func (d *Driver) halt(steps []Step, first int, stop Ticks) []Step {
	for i, arrivals := first, len(steps); i < arrivals; i++ {
		arrived := steps[i].State
		switch {
		case stop >= d.Rest:
			steps[i].State = arrived.afterRest(0)
			continue
		case stop >= d.Break:
			steps[i].State = arrived.afterBreak(0)
		default:
			steps = append(steps, Step{State: arrived.afterBreak(d.Break - stop)})
		}
		steps = append(steps, Step{State: arrived.afterRest(d.Rest - stop)})
	}
	return steps
}
