package inputs

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"crslp/expand"
	"crslp/internal/suggest"
	"crslp/internal/table"
	"crslp/pipeline/internal/config"
)

// Trip is a demand between two sites, by their positions.
type Trip struct {
	Origin, Destination int
	Demand              float64
	// MaxMinutes is NaN unless the trip has a limit of its own.
	MaxMinutes float64
	// Vehicle is a position in the fleet's Vehicles.
	Vehicle int
}

// NewTrip returns a trip of demand 1 with the first vehicle.
func NewTrip(origin, destination int) Trip { return Trip{origin, destination, 1, math.NaN(), 0} }

var (
	originField      = required("origin", "from", "origin_id", "source", "start")
	destinationField = required("destination", "to", "destination_id", "dest", "target", "end")
)

// Trips reads a table with a row for each trip. Repeated trips stay separate.
func (r Reader) Trips(c *config.Config, sites *Sites) ([]Trip, error) {
	t, err := r.open(c.Trips.Table, []table.Field{
		originField, destinationField, field("demand", "flow", "volume", "trips", "count", "vehicles"),
		field("max_minutes", "max_time", "time_limit"), field("vehicle", "vehicle_type"),
	})
	if err != nil {
		return nil, err
	}
	var names []string
	for _, vehicle := range c.Vehicles() {
		names = append(names, vehicle.Name)
	}
	var trips []Trip
	idle, unsized := 0, 0
	for row := range t.Rows() {
		if tooMany(row, len(trips)) {
			break
		}
		trip := NewTrip(sites.find(row, "origin", row.Need("origin"), expand.Terminal), sites.find(row, "destination", row.Need("destination"), expand.Terminal))
		if trip.Origin == trip.Destination && trip.Origin >= 0 {
			row.Fault("destination", fmt.Sprintf("the trip goes from %q to its own origin; give a round trip as two trips", row.Text("origin")))
		}
		if demand, ok := row.Amount("demand", maxAmount); ok {
			trip.Demand = demand
		} else if t.Has("demand") && row.Text("demand") == "" {
			unsized++
		}
		if limit, ok := row.Amount("max_minutes", maxMeasure); ok {
			if trip.MaxMinutes = limit; c.Solve.ByDistance {
				row.Fault("max_minutes", "this needs `measure: time` in the config")
			}
		}
		if trip.Vehicle = vehicleOf(row, names); trip.Demand == 0 {
			idle++
		} else {
			trips = append(trips, trip)
		}
	}
	r.noteDefault(c.Trips.Table.Name, "demand", unsized, 1)
	if idle > 0 {
		r.Note(fmt.Sprintf("%s: leaving out %d trips whose demand is 0", c.Trips.Table.Name, idle))
	}
	return trips, nonEmpty(t, c.Trips.Table, trips)
}

func vehicleOf(row table.Row, names []string) int {
	name := row.Text("vehicle")
	i := slices.Index(names, name)
	if i < 0 {
		i = slices.IndexFunc(names, func(known string) bool { return strings.EqualFold(known, name) })
	}
	named := slices.DeleteFunc(slices.Clone(names), func(known string) bool { return known == "" })
	switch {
	case i >= 0:
		return i
	case name == "":
		row.Fault("vehicle", "the trip names no vehicle; name one, or set vehicle.range_km as the default")
	case len(named) == 0:
		row.Fault("vehicle", fmt.Sprintf("unknown vehicle %.40q; describe it under `vehicles` in the config", name))
	default:
		row.Fault("vehicle", fmt.Sprintf("unknown vehicle %.40q; %s", name, suggest.Among(name, named)))
	}
	return 0
}

func tooMany(row table.Row, trips int) bool {
	if trips >= config.MaxTrips {
		row.Fault("", fmt.Sprintf("more than the limit of %d trips; merge trips between the same sites by adding their demand", config.MaxTrips))
	}
	return trips >= config.MaxTrips
}

func nonEmpty(t *table.Table, from *config.Table, trips []Trip) error {
	if len(trips) == 0 && t.Err() == nil {
		return fmt.Errorf("%s: there are no trips; add some below the header", from.Name)
	}
	return t.Err()
}

// TripMatrix reads demands with an origin in each row and a destination in each column. Empty cells and zeros are no trips.
func (r Reader) TripMatrix(from *config.Table, sites *Sites) ([]Trip, error) {
	t, err := r.open(from, nil)
	if err != nil {
		return nil, err
	}
	first := 0 // the origins' column, left of the first destination
	for first+1 < len(t.Header()) && t.Header()[first+1] == "" {
		first++
	}
	t.Bind("origin", first)
	var trips []Trip
	var destinations []int
	for row := range t.Rows() {
		for i := first + 1 + len(destinations); i < len(t.Header()); i++ {
			t.Bind(strconv.Itoa(i), i)
			destinations = append(destinations, sites.find(row, strconv.Itoa(i), t.Header()[i], expand.Terminal))
		}
		origin := sites.find(row, "origin", row.Need("origin"), expand.Terminal)
		for k, destination := range destinations {
			column := strconv.Itoa(first + 1 + k)
			if row.Text(column) == "-" {
				continue
			}
			trip := NewTrip(origin, destination)
			switch trip.Demand, _ = row.Amount(column, maxAmount); {
			case trip.Demand == 0:
			case t.Header()[first+1+k] == "":
				row.Fault(column, "this column has a demand but no destination in the header")
			case origin == destination && origin >= 0:
				row.Fault(column, fmt.Sprintf("the trip goes from %q to its own origin; set the diagonal to 0", row.Text("origin")))
			case tooMany(row, len(trips)):
				return nil, t.Err()
			default:
				trips = append(trips, trip)
			}
		}
	}
	return trips, nonEmpty(t, from, trips)
}
