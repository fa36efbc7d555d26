package store

import (
	"bytes"
	"os"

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
	// Note explains an infeasible or a failed cell, or what a phase or a year lacks.
	Note string `json:"note"`
	// Warning says that many trips were dropped, and why.
	Warning string `json:"warning"`
	// Caveats say what the study states but the plan does not keep.
	Caveats []string  `json:"caveats,omitempty"`
	Dropped []Dropped `json:"dropped"`
	Plan    *Plan     `json:"plan"`

	// Baseline is what is served with nothing new. Schedule is set in each of some years if all have a plan, and Spacing with corridors.
	Baseline *Baseline `json:"baseline,omitempty"`
	Schedule *Schedule `json:"schedule,omitempty"`
	Spacing  *Spacing  `json:"spacing,omitempty"`
	// UnplannedKWh is what a timetable's vehicles must take on in a day, in the nights that the study does not plan.
	UnplannedKWh Number `json:"unplanned_kwh,omitzero"`
	// EarlierCost is that of the phase or the year before. The grid sets it.
	EarlierCost Number `json:"-"`

	// SeeksProfit says that the objective is that. Money is nil without a margin or a plan, and Cash until AddCash.
	SeeksProfit bool   `json:"seeks_profit,omitempty"`
	Money       *Money `json:"money,omitempty"`
	Cash        *Cash  `json:"-"`
	// StoppingPercent is the share of all demand that needs a stop.
	StoppingPercent Number `json:"stopping_percent,omitzero"`
	// Alternatives is nil unless they were sought.
	Alternatives []Alternative `json:"alternatives,omitzero"`
}

// SeeksMost reports that a larger objective is the better one.
func (c *Cell) SeeksMost() bool { return c.Budget.Given() || c.Method == "evaluate" || c.SeeksProfit }

// OfStopping turns a share of all demand that is served into the share of that which needs a stop. It is absent if none does.
func (c *Cell) OfStopping(servedPercent Number) Number {
	share := 100 * (servedPercent - 100 + c.StoppingPercent) / c.StoppingPercent.IfPositive()
	return max(0, share).Round(4)
}

// StoppingServedPercent is the share that the plan serves of the demand that needs a stop.
func (c *Cell) StoppingServedPercent() Number { return c.OfStopping(c.DemandServedPercent) }

// PriceOfPhasing is by how much a plan is worse than the best found for its step alone. It is absent unless the cells are nested.
func (c *Cell) PriceOfPhasing() Number { return c.Shortfall(c.Objective, c.FreeObjective) }

// Shortfall is by how much one objective is worse than another.
func (c *Cell) Shortfall(objective, other Number) Number {
	if c.SeeksMost() {
		return (other - objective).Round(6) + 0
	}
	return (objective - other).Round(6) + 0
}

// Alternative is the best found without one station. Its Price is how much worse that is than the plan or, if that is proven, the best for its step alone.
type Alternative struct {
	Site      int    `json:"site"`
	Status    string `json:"status"`
	Objective Number `json:"objective"`
	Price     Number `json:"price"`
	// No plan without it has a lower price than AtLeast.
	AtLeast Number `json:"at_least"`
	// StandIns lists the sites that it builds or enlarges, the nearest first. Spared lists the further ones that it does without.
	StandIns []int `json:"stand_ins"`
	Spared   []int `json:"spared"`
}

// Baseline has the shares served. Unless it is proven, more may be possible.
type Baseline struct {
	DemandPercent    Number `json:"demand_percent"`
	VehicleKmPercent Number `json:"vehicle_km_percent"`
	Proven           bool   `json:"proven"`
}

// Schedule has the discounted sum of the years' added costs or, under budgets, the sum of what they serve, or the net present value.
// None beats Bound. Where scenarios are joined, these are weighted means.
type Schedule struct {
	Sum             Number  `json:"sum"`
	Bound           Number  `json:"bound"`
	DiscountPercent float64 `json:"discount_percent"`
	// SumApart is set where scenarios are joined: the best found if each knew its own future.
	SumApart *Number `json:"sum_apart,omitempty"`
}

// Scope says what it is the sum of.
func (s *Schedule) Scope() string {
	if s.SumApart != nil {
		return "all scenarios"
	}
	return "all years"
}

// Apart is SumApart, or absent.
func (s *Schedule) Apart() Number {
	if s.SumApart == nil {
		return None()
	}
	return *s.SumApart
}

// Spacing is how a plan keeps the corridors' rules.
type Spacing struct {
	Percent Number `json:"percent"`
	Gaps    []Gap  `json:"gaps"`
}

// Gap is a stretch of a corridor on which drives go too far without a station.
type Gap struct {
	Corridor  string `json:"corridor"`
	Km        Number `json:"km"`
	Direction string `json:"direction"`
	From      GapEnd `json:"from"`
	To        GapEnd `json:"to"`
	// Mendable says that one of those drives passes a candidate, and Enforced that the rule then asks for one.
	Mendable bool `json:"mendable"`
	Enforced bool `json:"enforced"`
	// Lines has each as longitude, latitude, longitude, …
	Lines [][]float64 `json:"lines"`
}

// GapEnd is a place. Station is empty unless one is built there.
type GapEnd struct {
	Place   string  `json:"place"`
	Station string  `json:"station,omitempty"`
	Lon     float64 `json:"lon"`
	Lat     float64 `json:"lat"`
}

// Revision rises when a fault is mended that could have made a stored bound wrong.
const Revision = 3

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
	// KWhNeeded is the least battery with which a tour could keep its timetable, or 0 if none would do.
	KWhNeeded Number `json:"kwh_needed,omitzero"`
}

// Outage is the demand that is lost when one station fails, and the least that could be.
type Outage struct {
	Site    int    `json:"site"`
	Lost    Number `json:"lost"`
	AtLeast Number `json:"at_least"`
}
