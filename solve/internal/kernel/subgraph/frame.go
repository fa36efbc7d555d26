package subgraph

import (
	"context"
	"iter"

	"crslp/expand"
	"crslp/solve/internal/kernel/routes"
)

// Frame is what some journeys over some stations share. It is read-only.
type Frame struct {
	networks []*layers
	metered  bool
}

// layers is one network, by each measure that its journeys need. The others are nil.
type layers struct {
	own, total, distance, driving *layer
	// vehicle is set where a state is carried from leg to leg.
	vehicle *routes.Vehicle
}

// Frame prepares for these journeys. Station v is the one at nodes[v].
func (r Roads) Frame(ctx context.Context, jobs int, nodes []int32, journeys iter.Seq[Journey]) (*Frame, error) {
	f := &Frame{metered: r.Metered}
	for number, network := range r.Networks {
		l := r.layersOf(network, nodes)
		for journey := range journeys {
			if int(journey.Network) == number {
				l.own.expect(journey, journey.Limit)
				l.total.expect(journey, journey.TotalLimit)
				l.distance.expect(journey, routes.Unlimited)
				l.driving.expect(journey, journey.Limit)
			}
		}
		for _, each := range []*layer{l.own, l.total, l.distance, l.driving} {
			if err := each.build(ctx, jobs); err != nil {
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
	if r.Measure == expand.Time && (l.vehicle.Gains != nil || network.Rules.Driver.Given()) {
		l.driving = newLayer(network, expand.Driving, nodes)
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
		return routes.NewTimedTrip(routes.TimedTrip{
			Own:      l.own.ends(journey, journey.Limit),
			Distance: l.distance.ends(journey, routes.Unlimited),
			Driving:  l.driving.ends(journey, journey.Limit),
			Vehicle:  l.vehicle,
			StartKm:  journey.StartKm,
			Metered:  f.metered,
		}, finder)
	}
	trip := l.own.ends(journey, journey.Limit)
	trip = trip.Graph.NewTrip(trip.Origin, trip.Destination, trip.Limit)
	if l.total == nil {
		return trip
	}
	return trip.WithRule(routes.NewSecondLimit(l.total.ends(journey, journey.TotalLimit)), finder)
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
		return l.vehicle.IsDirect(journey.StartKm, km, time, journey.Limit)
	}
	return l.total == nil || l.total.directTime(journey) <= journey.TotalLimit
}
