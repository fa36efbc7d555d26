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
	// PeriodDays is after how many a timetable repeats. It is 0 until the tours are completed.
	PeriodDays int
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
	// Legs has one for each drive. It is nil unless there are Stays, or some leg is its own.
	Legs []Leg
	// Stays has one for each end and each halt. It is nil unless the tour is on a timetable, or from a feed.
	Stays []Stay
	// IsDated says that its times count from 1970, and not from a midnight.
	IsDated bool
	// LastChargerKW is as a halt's ChargerKW, at its destination.
	LastChargerKW float64
}

// Stay is when a vehicle is at a site, in minutes. A time that an empty run gives is NaN until that is routed.
type Stay struct{ Arrival, Departure float64 }

// Leg is what a tour says of a drive. Absent numbers are NaN.
type Leg struct {
	Km, KWh, Minutes float64
	// IsEmptyRun says that nothing lists it: it leads to the next trip of a block, or from a depot or back.
	IsEmptyRun bool
}

func noLeg() Leg { return Leg{Km: math.NaN(), KWh: math.NaN(), Minutes: math.NaN()} }

func emptyRun() Leg {
	leg := noLeg()
	leg.IsEmptyRun = true
	return leg
}

// IsOwn reports that it uses what it says, whatever the roads do.
func (l Leg) IsOwn() bool { return !math.IsNaN(l.Km) || !math.IsNaN(l.KWh) }

func (l Leg) hasLength() bool { return l.Km > 0 || l.KWh > 0 }

// Legs is nil unless the trip is a tour that has such.
func (t *Trip) Legs() []Leg {
	if t.Tour == nil {
		return nil
	}
	return t.Tour.Legs
}

// OwnLeg returns one of the trip's legs, and whether it is its own.
func (t *Trip) OwnLeg(leg int) (_ Leg, isOwn bool) {
	if legs := t.Legs(); legs != nil {
		return legs[leg], legs[leg].IsOwn()
	}
	return noLeg(), false
}

// IsTour reports that the trip is more than one drive by the roads.
func (t *Trip) IsTour() bool { return t.Halts() != nil || t.Legs() != nil }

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

// EndOf returns the site at which a leg ends. That before the first is the origin.
func (t *Trip) EndOf(leg int) int {
	switch halts := t.Halts(); {
	case leg < 0:
		return t.Origin
	case leg < len(halts):
		return halts[leg].Site
	}
	return t.Destination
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
