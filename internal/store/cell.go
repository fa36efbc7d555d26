package store

import (
	"bytes"
	"iter"
	"os"
	"slices"

	"crslp/internal/atomicfile"
)

// Cell is the outcome of one Spec. Sites and trips are positions in the Study's lists.
type Cell struct {
	Spec
	// Key is a digest of the problem, and Settings of how it was searched.
	Key      string `json:"key"`
	Settings string `json:"settings"`
	// Revision is that of the solver. Doubtful is set on reading, if a fault mended since can have touched this cell.
	Revision int  `json:"revision"`
	Doubtful bool `json:"-"`
	// Finished is false while the cell runs, and after an interruption or a crash.
	Finished         bool    `json:"finished"`
	TimeLimitSeconds float64 `json:"time_limit_seconds"`
	Cores            int     `json:"cores"`
	// Shared is set when the cell began from other cells' plans or bounds, or from an earlier run's.
	Shared bool `json:"shared"`

	Status             string         `json:"status"`
	Objective          Number         `json:"objective"`
	Bound              Number         `json:"bound"`
	GapPercent         Number         `json:"gap_percent"`
	Seconds            float64        `json:"seconds"`
	FirstPlanSeconds   Number         `json:"first_plan_seconds"`
	Nodes              int64          `json:"nodes"`
	DijkstraCalls      int64          `json:"dijkstra_calls"`
	Events             map[string]int `json:"events"`
	UtilizationPercent Number         `json:"utilization_percent"`
	TripsServed        int            `json:"trips_served"`
	Cost               Number         `json:"cost"`
	// Start and Reserve are the default vehicle's, in percent. The shares served are of all trips.
	Start                  Number `json:"start"`
	Reserve                Number `json:"reserve"`
	DemandServedPercent    Number `json:"demand_served_percent"`
	VehicleKmServedPercent Number `json:"vehicle_km_served_percent"`
	// FreeObjective is that of a phase's best plan if it need not keep the others. It is absent unless the cells are nested.
	FreeObjective Number   `json:"free_objective"`
	Outages       []Outage `json:"outages,omitempty"`
	// Workers lists those that ran. PlanBy and BoundBy name the worker or the method that found each.
	Workers []Worker `json:"workers,omitempty"`
	PlanBy  string   `json:"plan_by,omitempty"`
	BoundBy string   `json:"bound_by,omitempty"`
	// Note explains an infeasible or a failed cell.
	Note string `json:"note"`
	// Warning says that many trips were dropped, and why.
	Warning string `json:"warning"`
	// Caveats say what the study states but the plan does not keep.
	Caveats []string  `json:"caveats,omitempty"`
	Dropped []Dropped `json:"dropped"`
	Plan    *Plan     `json:"plan"`
}

// Revision rises when a fault is mended that could have made a stored bound wrong.
const Revision = 2

// Refresh writes a cell that was read and annotated, if that changed it. One of the first release stays as it was stored.
func Refresh(path string, cell *Cell) error {
	content, err := seal(cell)
	if old, _ := os.ReadFile(path); err != nil || cell.Revision == 0 || bytes.Equal(old, content) {
		return err
	}
	return atomicfile.WriteBytes(path, content)
}

// Warnings lists the cell's warning and its caveats.
func (c *Cell) Warnings() []string {
	if c.Warning == "" {
		return c.Caveats
	}
	return append([]string{c.Warning}, c.Caveats...)
}

// Proven reports that the status is optimal or infeasible.
func (c *Cell) Proven() bool { return c.Status == "optimal" || c.Status == "infeasible" }

// NestingLossPercent is how far a phase lies from the bound for a free choice. It is absent unless the cells are nested.
func (c *Cell) NestingLossPercent() Number {
	if !c.FreeObjective.Given() {
		return None()
	}
	return c.GapPercent
}

// Worker is one of the solver's searches, with its share of the run.
type Worker struct {
	Name    string `json:"name"`
	Percent Number `json:"percent"`
}

// Dropped is a trip that no choice of stations can serve.
type Dropped struct {
	Trip   int    `json:"trip"`
	Reason string `json:"reason"`
}

// Outage is the demand that is lost when one station fails, and the least that could be.
type Outage struct {
	Site    int    `json:"site"`
	Lost    Number `json:"lost"`
	AtLeast Number `json:"at_least"`
}

// Plan is the stations built, and a route for each trip.
type Plan struct {
	Stations []Station `json:"stations"`
	Routes   []Route   `json:"routes"`
	// Parts lists the routes of the trips that do not travel whole, in order of trip. Routes has the largest of each.
	Parts []Part `json:"parts,omitempty"`
}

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
	Legs []int `json:"legs,omitempty"`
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
