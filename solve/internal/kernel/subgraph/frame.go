package subgraph

import (
	"context"
	"iter"

	"crslp/expand"
	"crslp/solve/internal/kernel/routes"
	"crslp/solve/internal/kernel/tolerance"
)

// Frame is what some journeys over some stations share. It is read-only.
type Frame struct {
	networks     []*layers
	countsEnergy bool
}

// layers is one network, by each measure that its journeys need. The others are nil.
type layers struct {
	own, total, distance, driving *layer
	// wheel is the driving without ferries, where a driver's hours count.
	wheel *layer
	// vehicle is set where a state is carried from leg to leg.
	vehicle *routes.Vehicle
	// countsHalts says that a trip's stops and pauses are counted beside its driving.
	countsHalts bool
	// stationAt is by site, for tours.
	stationAt map[int]int32
}

// Frame prepares for these journeys. Station v is the one at nodes[v].
func (r Roads) Frame(ctx context.Context, jobs int, nodes []int32, journeys iter.Seq[Journey]) (*Frame, error) {
	f := &Frame{countsEnergy: r.CountsEnergy}
	for number, network := range r.Networks {
		l := r.layersOf(network, nodes)
		for journey := range journeys {
			if int(journey.Network) == number && journey.Tour != nil {
				for _, leg := range journey.legs(network.Vehicle.RangeKm) {
					l.distance.expect(leg, routes.Unlimited)
					l.driving.expect(leg, routes.Unlimited)
					l.wheel.expect(leg, routes.Unlimited)
				}
			} else if int(journey.Network) == number {
				l.own.expect(journey, journey.Limit)
				l.total.expect(journey, journey.TotalLimit)
				l.distance.expect(journey, routes.Unlimited)
				l.driving.expect(journey, journey.Limit)
				l.wheel.expect(journey, journey.Limit)
			}
		}
		for _, each := range []*layer{l.own, l.total, l.distance, l.driving, l.wheel} {
			if err := each.build(ctx, jobs, r.Deadline); err != nil {
				return nil, err
			}
		}
		f.networks = append(f.networks, l)
	}
	return f, nil
}

func (r *Roads) layersOf(network *expand.Network, nodes []int32) *layers {
	l := &layers{own: newLayer(network, r.Measure, nodes)}
	if r.TwoLimits {
		l.total = newLayer(network, expand.Time, nodes)
	}
	if !r.carriesState(network) {
		return l
	}
	l.vehicle = r.Vehicle(network, nodes)
	l.distance = newLayer(network, expand.Distance, nodes)
	// Otherwise the arcs' own times leave nothing to add.
	l.countsHalts = r.Measure == expand.Time && (l.vehicle.Gains != nil || network.Rules.Driver.Given())
	if l.countsHalts || network.Rules.Tours {
		l.driving = newLayer(network, expand.Driving, nodes)
	}
	if network.Aboard != nil && network.Rules.Driver.Given() {
		l.wheel = newLayer(network, expand.Driving, nodes)
		l.wheel.isAshore = true
	}
	l.stationAt = map[int]int32{}
	for v, node := range nodes {
		l.stationAt[network.Nodes[node].Site] = int32(v)
	}
	return l
}

// Vehicle returns that of a network with timed stops, for the stations at these nodes.
func (r *Roads) Vehicle(network *expand.Network, nodes []int32) *routes.Vehicle {
	rules := &network.Rules
	v := routes.Vehicle{
		Range:   network.Vehicle.RangeKm,
		Margin:  rules.MarginKm,
		Reserve: network.Vehicle.ReserveKm,
		Stop:    routes.TicksOf(rules.StopMinutes),
		Taper:   rules.Battery.TaperFrom,

		LeastBetweenStops: routes.TicksOf(max(0, rules.MinLegKm-tolerance.SolverLimit)),
	}
	if driver := rules.Driver; driver.Given() {
		v.Driver = routes.Driver{
			Drive: LimitOf(driver.DriveMinutes),
			Break: routes.TicksOf(driver.BreakMinutes),
			Day:   LimitOf(driver.DayMinutes),
			Rest:  routes.TicksOf(driver.RestMinutes),
		}
	}
	if rules.Battery.KWh == 0 {
		return v.Ready()
	}
	for _, node := range nodes {
		kW := rules.Battery.ChargerKW
		if r.ChargerKW != nil && r.ChargerKW[node] > 0 {
			kW = min(kW, r.ChargerKW[node])
		}
		v.Gains = append(v.Gains, kW*rules.StopMinutes/60/rules.Battery.KWh)
	}
	return v.Ready()
}

// Trip returns a journey's subgraph. It has no stations exactly when there is no route with a stop.
func (f *Frame) Trip(journey Journey, finder *routes.Finder) routes.Trip {
	l := f.networks[journey.Network]
	if l.vehicle != nil {
		var driving routes.Trip
		if l.countsHalts {
			driving = l.driving.ends(journey, journey.Limit)
		}
		return routes.NewTimedTrip(routes.TimedTrip{
			Own:      l.own.ends(journey, journey.Limit),
			Distance: l.distance.ends(journey, routes.Unlimited),
			Driving:  driving,
			Vehicle:  l.vehicle,
			StartKm:  journey.StartKm,
			Wheel:    l.wheel.ends(journey, journey.Limit),
			Metered:  f.countsEnergy,
		}, finder)
	}
	trip := l.own.ends(journey, journey.Limit)
	trip = trip.Graph.NewTrip(trip.Origin, trip.Destination, trip.Limit)
	if l.total == nil {
		return trip
	}
	return trip.WithRule(routes.NewSecondLimit(l.total.ends(journey, journey.TotalLimit)), finder)
}

// Tour is Trip and Direct for a journey with halts.
func (f *Frame) Tour(journey Journey, finder *routes.Finder) (trip routes.Trip, direct bool) {
	l := f.networks[journey.Network]
	network, battery := l.own.network, l.own.network.Rules.Battery
	counted := map[expand.Measure]routes.Counted{expand.Driving: routes.DrivingTime, expand.Distance: routes.Distance}
	tour := &routes.Tour{Vehicle: l.vehicle, StartKm: journey.StartKm, Limit: journey.Limit, Counted: counted[l.own.measure]}
	tour.Service, tour.LongestHold = routes.TicksOf(journey.Tour.ServiceMinutes), journey.Tour.LongestHold
	for i, part := range journey.legs(network.Vehicle.RangeKm) {
		leg := routes.Leg{
			Distance:    l.distance.ends(part, routes.Unlimited),
			Driving:     l.driving.ends(part, routes.Unlimited),
			DirectKm:    l.distance.directTime(part),
			DirectTime:  l.driving.directTime(part),
			Wheel:       l.wheel.ends(part, routes.Unlimited),
			DirectWheel: l.wheel.directTime(part),
			Stretch:     1,
			AtHalt:      routes.End,
		}
		if journey.Tour.Legs != nil && journey.Tour.Legs[i].IsOwn {
			own := journey.Tour.Legs[i]
			leg.IsOwn, leg.Stretch = true, own.Stretch
			leg.DirectKm, leg.DirectTime = routes.TicksOf(own.Km), routes.TicksOf(own.Minutes)
			sites := [2]int{network.Nodes[part.Origin].Site, network.Nodes[part.Destination].Site}
			leg.DirectWheel = routes.TicksOf(max(0, own.Minutes-network.Aboard[sites]))
		}
		if i < len(journey.Tour.Halts) {
			halt := journey.Tour.Halts[i]
			leg.Dwell = routes.TicksOf(halt.DwellMinutes)
			leg.OwnCharger = halt.ChargerKW > 0 && halt.DwellMinutes > 0
			if battery.KWh > 0 {
				leg.OwnGain = min(halt.ChargerKW, battery.ChargerKW) * halt.DwellMinutes / 60 / battery.KWh
			}
			if station, ok := l.stationAt[network.Nodes[halt.Node].Site]; ok {
				leg.AtHalt = station
			}
		}
		tour.Legs = append(tour.Legs, leg)
	}
	return routes.NewTour(tour, f.countsEnergy, finder)
}

// Direct reports that a journey is in time without a stop.
func (f *Frame) Direct(journey Journey) bool {
	l := f.networks[journey.Network]
	time := l.own.directTime(journey)
	switch {
	case time > journey.Limit:
		return false
	case l.vehicle != nil:
		km := float64(l.distance.directTime(journey)) / 1e9
		return l.vehicle.IsDirect(journey.StartKm, km, time, min(time, l.wheel.directTime(journey)), journey.Limit)
	}
	return l.total == nil || l.total.directTime(journey) <= journey.TotalLimit
}
