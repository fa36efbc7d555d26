package inputs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Trip is a demand between two sites, by their positions.
type Trip struct {
	Origin, Destination int
	Demand              float64
	// MaxMinutes and StartPercent are NaN unless the trip has its own.
	MaxMinutes, StartPercent float64
	// Vehicle is a position in the fleet's Vehicles.
	Vehicle int
	// Table is a position in Trips.Places.
	Table, Line int
	// Tour is nil for a plain trip.
	Tour *Tour
}

// NewTrip returns a trip of demand 1 with the first vehicle.
func NewTrip(origin, destination int) Trip {
	return Trip{Origin: origin, Destination: destination, Demand: 1, MaxMinutes: math.NaN(), StartPercent: math.NaN()}
}

// Trips is a study's trips. Repeated ones stay separate.
type Trips struct {
	List []Trip
	// Places has, for each table, what goes before a trip's line to name its row.
	Places []string
}

// Where names the row of trip q, for messages.
func (t *Trips) Where(q int) string { return fmt.Sprint(t.Places[t.List[q].Table], t.List[q].Line) }

// Demand returns that of trip q.
func (t *Trips) Demand(q int) float64 { return t.List[q].Demand }

// HasOwnStarts reports that some trip sets out with a charge of its own.
func (t *Trips) HasOwnStarts() bool {
	return slices.ContainsFunc(t.List, func(trip Trip) bool { return !math.IsNaN(trip.StartPercent) })
}

// Tour is what a trip with several legs has besides.
type Tour struct {
	// Name is empty for a trip there and back.
	Name string
	// Halts lists those between the ends.
	Halts []Halt
}

// Halt is a call at a site. ChargerKW is 0 unless the vehicle has a charger of its own there.
type Halt struct {
	Site                    int
	DwellMinutes, ChargerKW float64
}

// Halts is nil unless the trip has several legs.
func (t *Trip) Halts() []Halt {
	if t.Tour == nil {
		return nil
	}
	return t.Tour.Halts
}

// Sites lists the origin, the halts and the destination.
func (t *Trip) Sites() []int {
	sites := []int{t.Origin}
	for _, halt := range t.Halts() {
		sites = append(sites, halt.Site)
	}
	return append(sites, t.Destination)
}

// Returning makes the trip a tour that halts at its destination and comes back.
func (t *Trip) Returning(halt Halt) Trip {
	tour := *t
	tour.Destination = t.Origin
	tour.Tour = &Tour{Halts: []Halt{halt}}
	return tour
}

// TourName is that of trip q: the table's, its number for a trip there and back, or "" for a plain trip.
func (t *Trips) TourName(q int) string {
	if tour := t.List[q].Tour; tour != nil {
		return cmp.Or(tour.Name, strconv.Itoa(q+1))
	}
	return ""
}
