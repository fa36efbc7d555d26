package store

import (
	"iter"
	"slices"
)

// Plan is the stations built, and a route for each trip.
type Plan struct {
	Stations []Station `json:"stations"`
	Routes   []Route   `json:"routes"`
	// Parts lists the routes of the trips that do not travel whole, in order of trip. Routes has the largest of each.
	Parts []Part `json:"parts,omitempty"`
	// Timetable is nil unless the vehicles keep one.
	Timetable *Timetable `json:"timetable,omitempty"`
}

// Timetable is when a plan's vehicles charge. All repeats after so many Days.
type Timetable struct {
	Days     int       `json:"days"`
	Sessions []Session `json:"sessions"`
	// PeakKW is the most that all stations draw at one moment.
	PeakKW Number `json:"peak_kw"`
}

// Session is one vehicle at one charger, at a steady rate. Its times are minutes from the first midnight.
type Session struct {
	Trip int `json:"trip"`
	// Vehicle tells those of one trip apart, and Charger those of one site. Both count from 1. A Charger of 0 is the vehicle's own.
	Vehicle int     `json:"vehicle"`
	Site    int     `json:"site"`
	Charger int     `json:"charger"`
	Start   float64 `json:"start"`
	End     float64 `json:"end"`
	KWh     float64 `json:"kwh"`
}

// KW is its rate.
func (s Session) KW() float64 { return 60 * s.KWh / (s.End - s.Start) }

// Part is some of a trip's demand, and its route.
type Part struct {
	Trip   int     `json:"trip"`
	Demand float64 `json:"demand"`
	Route
}

// PartsOf lists what is served of trip q, which has this demand.
func (p *Plan) PartsOf(q int, demand float64) []Part {
	byTrip := func(part Part, q int) int { return part.Trip - q }
	if first, split := slices.BinarySearchFunc(p.Parts, q, byTrip); split {
		end, _ := slices.BinarySearchFunc(p.Parts, q+1, byTrip)
		return p.Parts[first:end:end]
	}
	if !p.Routes[q].Served() {
		return nil
	}
	return []Part{{q, demand, p.Routes[q]}}
}

// AllPartsOf is PartsOf, and after them a part for what is not served.
func (p *Plan) AllPartsOf(q int, demand float64) []Part {
	parts, left := p.PartsOf(q, demand), demand
	for _, part := range parts {
		left -= part.Demand
	}
	if left > 1e-8*demand {
		parts = append(parts, Part{q, left, Route{Km: None(), Minutes: None()}})
	}
	return parts
}

// Served yields all that is served, given each trip's demand.
func (p *Plan) Served(demand func(q int) float64) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		for q := range p.Routes {
			for _, part := range p.PartsOf(q, demand(q)) {
				if !yield(part) {
					return
				}
			}
		}
	}
}

// Stopping yields those of them that stop.
func (p *Plan) Stopping(demand func(q int) float64) iter.Seq[Part] {
	return func(yield func(Part) bool) {
		for part := range p.Served(demand) {
			if len(part.Stops) > 0 && !yield(part) {
				return
			}
		}
	}
}

// Station is a site that a plan builds.
type Station struct {
	Site        int    `json:"site"`
	Load        Number `json:"load"`
	Capacity    Number `json:"capacity"`
	Cost        Number `json:"cost"`
	RefuelledKm Number `json:"refuelled_km"`
	Existing    bool   `json:"existing"`
	// Size and Chargers are empty and 0 where it has none.
	Size        string `json:"size,omitempty"`
	Chargers    int    `json:"chargers,omitempty"`
	Energy      Number `json:"energy"`
	WaitMinutes Number `json:"wait_minutes"`

	// The rest is 0 or empty where it does not apply. GridKW is what its chargers need, and ConnectionKW what it has with any upgrade.
	ChargersAdded int    `json:"chargers_added,omitzero"`
	GridKW        Number `json:"grid_kw,omitzero"`
	ConnectionKW  Number `json:"connection_kw,omitzero"`
	UpgradeCost   Number `json:"upgrade_cost,omitzero"`
	PeakKW        Number `json:"peak_kw,omitzero"`
	BreakEven     Number `json:"break_even,omitzero"`
	NeededFor     string `json:"needed_for,omitempty"`
	// Stops counts those of a day, where some hold a charger for so long that they are more than one load each.
	Stops Number `json:"stops,omitzero"`
	Hours []Hour `json:"hours,omitempty"`
	// InUsePercent is the share of the day that its chargers are in use. Revenue and Profit are a year's.
	InUsePercent Number `json:"in_use_percent,omitzero"`
	Revenue      Number `json:"revenue,omitzero"`
	Profit       Number `json:"profit,omitzero"`
	Region       string `json:"region,omitempty"`
}

// Hour has a station's means in one hour of the day. KW is absent where the energy is not known in kWh.
type Hour struct {
	Arrivals    Number `json:"arrivals"`
	KW          Number `json:"kw"`
	WaitMinutes Number `json:"wait_minutes"`
}

// NewChargers counts those that the plan pays for.
func (s Station) NewChargers() int {
	if s.Existing {
		return s.ChargersAdded
	}
	return s.Chargers
}

// Energy is that of all stations in a day, and absent where it is not known.
func (p *Plan) Energy() Number {
	sum := Number(0)
	for _, station := range p.Stations {
		sum += station.Energy
	}
	return sum.Round(6)
}

// PeakKW is the mean of all stations together in the busiest hour, and absent where it is not known. On a timetable it is the highest at any moment.
func (p *Plan) PeakKW() Number {
	if p.Timetable != nil {
		return p.Timetable.PeakKW.IfPositive()
	}
	var hours [24]Number
	for _, station := range p.Stations {
		for hour := range hours {
			if station.Hours != nil {
				hours[hour] += station.Hours[hour].KW
			} else {
				hours[hour] += station.PeakKW
			}
		}
	}
	return slices.Max(hours[:]).Round(3).IfPositive()
}

// UtilizationPercent is absent where the capacity is unlimited or 0.
func (s Station) UtilizationPercent() Number {
	if !s.Capacity.Finite() || s.Capacity == 0 {
		return None()
	}
	return (100 * s.Load / s.Capacity).Round(2)
}

// Route is one trip's part of a plan. Km and Minutes are absent when it is not served.
type Route struct {
	Stops []int `json:"stops"`
	// Legs has, for each stop of a tour, the leg that it is on, from 0.
	Legs    []int  `json:"legs,omitempty"`
	Km      Number `json:"km"`
	Minutes Number `json:"minutes"`
}

// LegOf returns the leg that a stop is on.
func (r Route) LegOf(stop int) int {
	if r.Legs == nil {
		return 0
	}
	return r.Legs[stop]
}

// Served reports whether the plan carries the trip.
func (r Route) Served() bool { return r.Km.Given() }
