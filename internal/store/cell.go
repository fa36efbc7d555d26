package store

import (
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"crslp/internal/table"
)

// Spec is a point of the grid.
type Spec struct {
	RangeKm          Number `json:"range_km"`
	RefuelMinutes    Number `json:"refuel_minutes"`
	DeviationPercent Number `json:"deviation_percent"`
	Capacity         Number `json:"capacity"`
	Budget           Number `json:"budget"`
	Method           string `json:"method"`
}

// Name is the cell's own, and safe as a folder name.
func (s Spec) Name() string {
	var parts []string
	add := func(label string, n Number) {
		if text := strconv.FormatFloat(float64(n), 'f', -1, 64); n.Finite() && len(text) < 24 {
			parts = append(parts, label+text)
		} else if n.Finite() {
			parts = append(parts, label+strconv.FormatFloat(float64(n), 'g', -1, 64))
		} else if n.Given() {
			parts = append(parts, label+"-unlimited")
		}
	}
	add("range", s.RangeKm)
	if s.RefuelMinutes != 0 {
		add("refuel", s.RefuelMinutes)
	}
	add("dev", s.DeviationPercent)
	add("cap", s.Capacity)
	add("budget", s.Budget)
	if s.Method != "" {
		parts = append(parts, s.Method)
	}
	return strings.Join(parts, "_")
}

// Dir is the cell's folder, relative to the output folder.
func (s Spec) Dir() string { return path.Join("plans", s.Name()) }

// CellFile is where the cell's record lies.
func (s Spec) CellFile(out string) string { return filepath.Join(out, s.Dir(), "cell.json") }

// Question is the cell without its method.
func (s Spec) Question() Spec {
	s.Method = ""
	return s
}

func (s Spec) String() string {
	var parts []string
	add := func(before string, n Number, after string) {
		if n.Given() {
			parts = append(parts, before+n.String()+after)
		}
	}
	add("", s.RangeKm, " km")
	if s.RefuelMinutes != 0 {
		add("refuel ", s.RefuelMinutes, " min")
	}
	add("deviation ", s.DeviationPercent, " %")
	add("capacity ", s.Capacity, "")
	add("budget ", s.Budget, "")
	if s.Method != "" {
		parts = append(parts, s.Method)
	}
	return strings.Join(parts, ", ")
}

// Cell is the outcome of one Spec. Sites and trips are positions in the Study's lists.
type Cell struct {
	Spec
	// Key is a digest of the problem, and Settings of how it was searched.
	Key      string `json:"key"`
	Settings string `json:"settings"`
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
	// Note explains an infeasible or a failed cell.
	Note    string    `json:"note"`
	Dropped []Dropped `json:"dropped"`
	Plan    *Plan     `json:"plan"`
}

// Proven reports that the status is optimal or infeasible.
func (c *Cell) Proven() bool { return c.Status == "optimal" || c.Status == "infeasible" }

// Dropped is a trip that no choice of stations can serve.
type Dropped struct {
	Trip   int    `json:"trip"`
	Reason string `json:"reason"`
}

// Plan is the stations built, and a route for each trip.
type Plan struct {
	Stations []Station `json:"stations"`
	Routes   []Route   `json:"routes"`
}

// Station is a site that a plan builds.
type Station struct {
	Site        int    `json:"site"`
	Load        Number `json:"load"`
	Capacity    Number `json:"capacity"`
	Cost        Number `json:"cost"`
	RefuelledKm Number `json:"refuelled_km"`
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
	Stops   []int  `json:"stops"`
	Km      Number `json:"km"`
	Minutes Number `json:"minutes"`
}

// Served reports whether the plan carries the trip.
func (r Route) Served() bool { return r.Km.Given() }

// ResultRows returns the content of results.csv, the header first.
func ResultRows(cells []*Cell) [][]string {
	rows := [][]string{{
		"range_km", "deviation_percent", "capacity", "budget", "method", "status", "objective", "bound", "gap_percent", "seconds",
		"nodes", "utilization_percent", "trips_served", "trips_dropped", "plan",
		"refuel_minutes", "stations", "cost", "first_plan_seconds", "dijkstra_calls", "cores", "shared", "finished", "note", "format_version",
	}}
	for _, c := range cells {
		plan, stations := "", ""
		if c.Plan != nil {
			plan, stations = c.Dir(), strconv.Itoa(len(c.Plan.Stations))
		}
		rows = append(rows, []string{
			c.RangeKm.String(), c.DeviationPercent.String(), c.Capacity.String(), c.Budget.String(), c.Method, c.Status,
			c.Objective.String(), c.Bound.String(), c.GapPercent.Round(6).String(), table.FormatNumber(c.Seconds),
			strconv.FormatInt(c.Nodes, 10), c.UtilizationPercent.String(), strconv.Itoa(c.TripsServed), strconv.Itoa(len(c.Dropped)), plan,
			c.RefuelMinutes.String(), stations, c.Cost.String(), c.FirstPlanSeconds.String(), strconv.FormatInt(c.DijkstraCalls, 10),
			strconv.Itoa(c.Cores), strconv.FormatBool(c.Shared), strconv.FormatBool(c.Finished), c.Note, strconv.Itoa(FormatVersion),
		})
	}
	return rows
}
