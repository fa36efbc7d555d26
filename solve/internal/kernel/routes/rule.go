package routes

import "slices"

// State is how a vehicle stands as it leaves a place.
type State struct {
	// Time is by the trip's own measure, with any pauses, and Second by that of a second limit.
	Time, Second Ticks
	// SinceBreak and SinceRest count driving.
	SinceBreak, SinceRest Ticks
	// UntilStop is how far a tour must still drive before it may stop again.
	UntilStop Ticks
	// Charge is in km.
	Charge float64
}

// beats reports that whatever can follow other can follow s too, with no more load at any stop.
func (s *State) beats(other *State) bool {
	return s.Time <= other.Time && s.Second <= other.Second && s.Charge >= other.Charge &&
		s.SinceBreak <= other.SinceBreak && s.SinceRest <= other.SinceRest && s.UntilStop <= other.UntilStop
}

// bestOf returns the worst state that beats both.
func (s State) bestOf(other *State) State {
	return State{
		Time:       min(s.Time, other.Time),
		Second:     min(s.Second, other.Second),
		SinceBreak: min(s.SinceBreak, other.SinceBreak),
		SinceRest:  min(s.SinceRest, other.SinceRest),
		UntilStop:  min(s.UntilStop, other.UntilStop),
		Charge:     max(s.Charge, other.Charge),
	}
}

// Step is a leg and the stop at its end.
type Step struct {
	State
	// Load is the share of a Metered trip's greatest load that it puts on the stop.
	Load float64
	// No way on ends before Earliest, or has fewer stops or less load.
	Earliest  Ticks
	StopsToGo int
	LoadToGo  float64
}

// Rule is what a route must keep beyond the arcs and the limit of its trip, which then only relax it.
// Every search first works on that relaxation, and turns to the exact search only if its route breaks the rule.
type Rule interface {
	// Start is the state at the origin.
	Start() State
	// Drive appends the ways to drive an arc, from a state.
	// It may omit those that cannot end in time.
	Drive(trip *Trip, state *State, from, to int32, steps []Step) []Step
	// Allows reports that a route keeps the rule.
	Allows(trip *Trip, route Route) bool
	// Second returns the trip by another measure that the rule limits, or nil. It lists no stations.
	Second() *Trip
	// Additive reports that this second limit is all of the rule.
	Additive() bool
}

// Keeps reports that a route is within the trip's limit, and keeps its rule if it has one.
func (t *Trip) Keeps(route Route) bool {
	if t.tour != nil {
		return t.keepsRule(route)
	}
	return t.Time(route) <= t.Limit && t.keepsRule(route)
}

func (t *Trip) keepsRule(route Route) bool { return t.Rule == nil || t.Rule.Allows(t, route) }

// Additive reports that limits on sums over its arcs say all about the trip's routes.
func (t *Trip) Additive() bool { return t.Rule == nil || t.Rule.Additive() }

// Second returns the trip by the measure of its second limit, or nil if it has none.
func (t *Trip) Second() *Trip {
	if t.Rule == nil {
		return nil
	}
	return t.Rule.Second()
}

// Relaxations appends the trip without its rule, and under any second limit alone. A route that keeps the rule is one of each. A tour has none.
func (t *Trip) Relaxations(trips []Trip) []Trip {
	if t.tour != nil {
		return trips
	}
	trips = append(trips, *t)
	trips[len(trips)-1].Rule = nil
	trips[len(trips)-1].Metered = false
	if second := t.Second(); second != nil {
		trips = append(trips, *second)
		trips[len(trips)-1].Stations = t.Stations
	}
	return trips
}

// WithRule returns the trip under a rule. It has no stations unless some route keeps that.
func (t Trip) WithRule(rule Rule, finder *Finder) Trip {
	t.Rule = rule
	if second := rule.Second(); second != nil {
		t.Stations = slices.DeleteFunc(t.Stations, func(v int32) bool {
			return second.Origin.Fastest[v]+second.Destination.Fastest[v] > second.Limit
		})
	}
	if !t.HasRoute(finder) {
		t.Stations = nil
	}
	return t
}

// HasRoute reports that the trip has a route through its stations.
func (t *Trip) HasRoute(finder *Finder) bool {
	finder.Begin(t, nil)
	for _, v := range t.Stations {
		finder.Allow(v, 0)
	}
	return finder.Exists()
}

// SecondLimit is the rule that a route is in time by another measure too.
type SecondLimit struct{ trip Trip }

// NewSecondLimit is given the same trip by that measure.
func NewSecondLimit(trip Trip) *SecondLimit {
	trip.Stations = nil
	return &SecondLimit{trip}
}

// Start implements Rule.
func (*SecondLimit) Start() State { return State{} }

// Drive implements Rule.
func (r *SecondLimit) Drive(trip *Trip, state *State, from, to int32, steps []Step) []Step {
	next := State{Time: state.Time + trip.Arc(from, to), Second: state.Second + r.trip.Arc(from, to)}
	earliest := next.Time + trip.toGo(to)
	if earliest > trip.Limit || next.Second+r.trip.toGo(to) > r.trip.Limit {
		return steps
	}
	return append(steps, Step{State: next, Earliest: earliest})
}

// Allows implements Rule.
func (r *SecondLimit) Allows(_ *Trip, route Route) bool { return r.trip.Time(route) <= r.trip.Limit }

// Second implements Rule.
func (r *SecondLimit) Second() *Trip { return &r.trip }

// Additive implements Rule.
func (*SecondLimit) Additive() bool { return true }
